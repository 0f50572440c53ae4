// jit360 profile: its counts, fields and routines, which do not depend on how long anything takes.
#include <nlohmann/json.hpp>

#include "tests/tools/shell.hpp"

namespace jit360::test {
namespace {

using Json = nlohmann::json;

const Files profiled_files{{"p.asm",
                            "P CSECT\n USING P,15\n LA 3,100\n"
                            "AGAIN BAL 9,OUTER\n BAL 8,INNER\n BCT 3,AGAIN\n"          // 4 to 6
                            " BAL 1,*+8\n DC F'0'\n EX 0,SUB\n SR 15,15\n BR 14\n"     // 7 to 11
                            "OUTER ZAP WORK,SUM <script>alert(1)</script> & \"\n"      // 12
                            " MP WORK,=P'-25'\n DP WORK,=P'7'\n BAL 8,INNER\n BR 9\n"  // 13 to 16
                            "INNER AP SUM,=P'4'\n BR 8\n"                              // 17, 18
                            "SUB SP TINY,SUM\nSUM DC PL2'0'\nTINY DC P'0'\nWORK DS PL12\n END\n"},
                           {"long.asm",
                            " USING *,15\n L 2,=F'700000'\nL LA 3,1(,3)\n LA 4,1(,4)\n BCT 2,L\n "
                            "SR 15,15\n BR 14\n END\n"},
                           {"recurse.asm",
                            " USING *,15\n LA 2,5\n LA 3,S\n BAL 9,F\n SR 15,15\n BR 14\n"
                            "F ST 9,0(,3)\n LA 3,4(,3)\n BCT 2,D\n B U\nD BAL 9,F\nU S 3,=F'4'\n L "
                            "9,0(,3)\n BR 9\nS DS 9F\n END\n"}};

Json profile_of(const std::string& arguments, EngineKind engine = EngineKind::jit) {
    const Folder folder(profiled_files);
    EXPECT_EQ(
        folder.run("jit360 asm p.asm -o p.obj; on_engine profile --json --samples 20 " + arguments,
                   engine),
        0);
    return Json::parse(folder.read("stdout"));
}

Json item_with(const Json& items, const std::string& key, const Json& value) {
    for (const Json& item : items) {
        if (item[key] == value) return item;
    }
    ADD_FAILURE() << "no " << key << " is " << value;
    return {};
}

/// Each as "role name length capacity digits signs verdict".
std::string fields_of(const Json& profile, unsigned line) {
    std::string text;
    const Json fields = item_with(profile["lines"], "line", line)["decimal_fields"];
    for (const Json& field : fields) {
        for (const char* key :
             {"role", "name", "length", "capacity", "most_digits", "signs", "verdict"}) {
            text +=
                (field[key].is_string() ? field[key].get<std::string>() : field[key].dump()) + ' ';
        }
        text.back() = ';';
    }
    return text;
}

TEST(Profile, CountsLinesAndCallsOnEveryEngine) {
    for (const EngineKind engine : {EngineKind::interp, EngineKind::jit, EngineKind::jit_eager}) {
        const Json profile = profile_of("p.asm", engine);
        EXPECT_EQ(profile["exact"], true);
        EXPECT_EQ(item_with(profile["lines"], "line", 13)["instructions"], 100);
        EXPECT_EQ(item_with(profile["lines"], "line", 17)["instructions"], 200);
        EXPECT_EQ(item_with(profile["lines"], "line", 17)["file"], "p.asm");
        // The BAL that leaps over a word is no call.
        ASSERT_EQ(profile["routines"].size(), 3U);
        EXPECT_EQ(item_with(profile["routines"], "name", "INNER")["calls"], 200);
        EXPECT_EQ(item_with(profile["routines"], "name", "OUTER")["instructions"], 500);
        EXPECT_EQ(item_with(profile["routines"], "name", "OUTER")["callees"],
                  Json::parse(R"([{"name": "INNER", "calls": 100}])"));

        double sum = 0, last = 1;
        for (const Json& line : profile["lines"]) {
            EXPECT_LE(line["share"].get<double>(), last);
            sum += last = line["share"].get<double>();
        }
        EXPECT_NEAR(sum + profile["share_elsewhere"].get<double>(), 1, 1e-9);
        EXPECT_NEAR(item_with(profile["routines"], "name", "P")["total_share"].get<double>(), sum,
                    1e-9);
    }
}

TEST(Profile, SeesWhatDecimalFieldsHold) {
    // SUM is at most 792 at the ZAP, and ends as 800. 792 * 25 = 19800, and 19800 / 7 = 2828.
    const Json profile = profile_of("p.asm");
    EXPECT_EQ(fields_of(profile, 12), "result WORK 12 23 3 C oversized;source SUM 2 3 3 C fits;");
    EXPECT_EQ(fields_of(profile, 13),
              "multiplicand WORK 12 19 3 C oversized;multiplier =P'-25' 2 3 2 D fits;product WORK "
              "12 23 5 D fits;");
    EXPECT_EQ(fields_of(profile, 14),
              "dividend WORK 12 23 5 D fits;divisor =P'7' 1 1 1 C fits;quotient WORK 12 21 4 D "
              "oversized;");
    EXPECT_EQ(fields_of(profile, 17), "result SUM 2 3 3 C full;source =P'4' 1 1 1 C fits;");
    EXPECT_EQ(fields_of(profile, 9), "result TINY 1 1 0 D overflowed;source SUM 2 3 3 C fits;");
}

TEST(Profile, EstimatesTheCountsOfALongRun) {
    const Json profile = profile_of("long.asm");
    EXPECT_EQ(profile["exact"], false);
    EXPECT_NEAR(item_with(profile["lines"], "line", 4)["instructions"].get<double>(), 700'000,
                7000);
}

TEST(Profile, TakesRecursionAndCodeWithoutSource) {
    EXPECT_EQ(item_with(profile_of("recurse.asm")["routines"], "name", "F")["calls"], 5);
    const Json line = item_with(profile_of("p.obj")["lines"], "text", "BR    8");
    EXPECT_EQ(line["file"], "p.obj");
    EXPECT_EQ(line["instructions"], 200);
}

TEST(Profile, WritesAPageInWhichSourceStaysText) {
    const std::string quick = "jit360 profile --samples 1 ";
    check(profiled_files,
          {
              {"cp p.asm '<img src=x>'; " + quick +
                   "'<img src=x>' --html - >page; grep -c -e '<script' -e '<img' page; "
                   "grep -o '<title>.*' page; grep -o 'OUTER ZAP[^<]*' page | uniq; grep -o "
                   "'>INNER <b>' page",
               0,
               "0\n<title>Profile of &lt;img src=x&gt;</title>\n"
               "OUTER ZAP WORK,SUM &lt;script&gt;alert(1)&lt;/script&gt; &amp; &quot;\n>INNER "
               "<b>\n>INNER <b>\n",
               ""},
              {quick + "recurse.asm --html page | grep -c mainframe; grep -o 'F (recursive)' page",
               0, "1\nF (recursive)\n", ""},
              {quick + "p.asm --lines 1 | grep OVERFLOWED | tr -s ' '", 0,
               "p.asm:9 SP result TINY 1 1 0 D OVERFLOWED\n", ""},
              {quick + "p.asm --html p.asm", 125, "", "would replace"},
              {quick + "p.asm --html nowhere/page", 125, "", "nowhere/page"},
              {quick + "p.asm --engine verify", 125, "", "profile one of them"},
              {quick + "p.asm --max-instructions 50 | grep -c '^50 instructions'", 0, "1\n",
               "limit of 50"},
          });
}

}  // namespace
}  // namespace jit360::test
