// jit360 compare. Its statistics are tested on made-up times, so that nothing here is timed.
#include <cmath>
#include <random>

#include "tests/tools/shell.hpp"
#include "tools/compare/ratio.hpp"

namespace jit360::test {
namespace {

/// As a busy host gives them: never below the true time, and now and then far above it.
std::vector<double> noisy_times(std::mt19937& random, double seconds, std::size_t rounds) {
    std::vector<double> times(rounds);
    for (double& time : times) {
        const double draw = (static_cast<double>(random()) + 1) / 4294967296.0;
        time = seconds * (1 - 0.08 * std::log(draw) + (random() % 10 == 0 ? 1 : 0));
    }
    return times;
}

unsigned differences_claimed(double first, double second, std::size_t rounds, unsigned trials) {
    std::mt19937 random;  // NOLINT(bugprone-random-generator-seed)
    unsigned claims = 0;
    for (; trials > 0; --trials) {
        const std::vector<double> times = noisy_times(random, first, rounds);
        if (compare::ratio_of(times, noisy_times(random, second, rounds)).is_different) ++claims;
    }
    return claims;
}

TEST(Ratio, IsThatOfTheMedians) {
    const compare::Ratio ratio =
        compare::ratio_of(std::vector{9.0, 3.0, 100.0, 6.0}, std::vector{2.0, 3.0, 1.0, 4.0});
    EXPECT_DOUBLE_EQ(ratio.value, 7.5 / 2.5);
    EXPECT_LE(ratio.low, ratio.value);
    EXPECT_GE(ratio.high, ratio.value);
    EXPECT_DOUBLE_EQ(compare::ratio_of(std::vector{0.0}, std::vector{0.0}).value, 1);
}

TEST(Ratio, SeldomClaimsADifferenceThatIsNotThereAndFindsOneThatIs) {
    EXPECT_LE(differences_claimed(1, 1, 10, 40), 2U);
    EXPECT_GE(differences_claimed(1.33, 1, 30, 5), 4U);
    EXPECT_GE(differences_claimed(1, 1.33, 30, 5), 4U);
    // Five heads in a row are no surprise.
    EXPECT_EQ(differences_claimed(9, 1, 5, 3), 0U);
    EXPECT_FALSE(compare::ratio_of(std::vector(20, 1.01), std::vector(20, 1.0)).is_different);
}

std::string writer_of(const std::string& record) {
    return "W PROLOG\n OPEN (F,OUTPUT)\n PUT F,A\n PUT F,B\n CLOSE F\n EPILOG\n"
           "F DCB DDNAME=OUT,MACRF=PM,LRECL=1,RECFM=F\nA DC C'A'\nB DC C'" +
           record + "'\n END\n";
}

TEST(Compare, SaysWhetherTheOutputsAgree) {
    const Files files{
        {"echo.asm", " USING *,15\nL XREAD C,3\n BCR 4,14\n XPRNT C,3\n B L\nC DS CL3\n END\n"},
        {"short.asm", " USING *,15\nL XREAD C,3\n BCR 4,14\n XPRNT C,2\n B L\nC DS CL3\n END\n"},
        {"zero.asm", " SR 15,15\n BR 14\n END\n"},
        {"=four,\".asm", " LA 15,4\n BR 14\n END\n"},
        {"caller.asm", " USING *,15\n L 15,=V(SUB)\n BR 15\n END\n"},
        {"sub.asm", "SUB CSECT\n SR 15,15\n BR 14\n END\n"},
        {"b.asm", writer_of("B")},
        {"c.asm", writer_of("C")},
        {"loop.asm", " BR 15\n END\n"},
        {"abend.asm", " DC H'0'\n END\n"}};
    const std::string outputs = " --runs 2 | grep outputs";
    check(files,
          {
              {"printf 'AB\\nCDE\\n' | jit360 compare echo.asm echo.asm" + outputs, 0,
               "The outputs agree.\n", ""},
              {"printf 'AB\\nCDE\\n' | jit360 compare echo.asm echo.asm short.asm" + outputs, 0,
               "The outputs of echo.asm and short.asm DIFFER, in line 2 of standard output.\n", ""},
              {"echo KEPT >o; jit360 compare b.asm c.asm --dd OUT=o" + outputs + "; cat o", 0,
               "The outputs of b.asm and c.asm DIFFER, in line 2 of o.\nKEPT\n", ""},
              {"jit360 compare zero.asm =four* --runs 2 --json | grep -e agree -e 'status, '", 0,
               "  \"outputs_agree\": false,\n      \"output_difference\": \"the exit status, 0 and "
               "4\"\n",
               ""},
              {"jit360 compare zero.asm =four* --runs 3 --csv | sed 's/,0\\.[0-9]*,.*,/ /'", 0,
               "file,exit_status,instructions,runs,median_seconds,least_seconds,most_seconds,ratio,"
               "ratio_low,ratio_high,significant,too_short,outputs_agree\n"
               "\"zero.asm\",0,3,3 true\n\"./=four,\"\".asm\",4,3,3 false\n",
               ""},
              {"jit360 compare caller.asm zero.asm --with sub.asm --seconds 0 | tail -2", 0,
               "10 runs of each, in turn; ranges have 99% confidence.\n"
               "These are CPU times of this host under emulation, not those of a mainframe.\n",
               ""},
              {"jit360 compare zero.asm loop.asm --runs 1 --max-instructions 9 >out", 123, "",
               "limit of 9"},
              {"jit360 compare zero.asm abend.asm", 122, "", "S0C1"},
              {"jit360 compare zero.asm missing.asm", 125, "", "missing.asm"},
              {"jit360 compare zero.asm", 125, "", "two or more programs"},
              {"jit360 compare zero.asm zero.asm --json --csv", 125, "", "excludes"},
          });
}

}  // namespace
}  // namespace jit360::test
