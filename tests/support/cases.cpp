#include "tests/support/cases.hpp"

#include <fstream>
#include <sstream>
#include <stdexcept>

#include "tests/support/hex.hpp"

namespace jit360::test {
namespace {

constexpr Address origin(0x1000);

struct Setting {
    std::string key;
    std::string value;

    template <typename T>
    [[nodiscard]] T number() const {
        return static_cast<T>(std::stoull(value, nullptr, 16));
    }
};

struct CaseText {
    std::string name;
    std::vector<Setting> given{};
    std::vector<Setting> expected{};
};

/// The settings that mean the same before and after.
void apply(const Setting& setting, const Model* model, CpuState& state,
           std::vector<Patch>& patches) {
    const std::string& key = setting.key;
    if (key == "cc") {
        state.psw.condition_code = setting.number<ConditionCode>();
    } else if (key == "mask") {
        state.psw.program_mask = {setting.number<Byte>()};
    } else if (key == "status") {
        const auto right_half = static_cast<std::uint32_t>(state.psw.to_bits());
        state.psw = Psw::from_bits(setting.number<std::uint64_t>() << 48U | right_half,
                                   psw_layout(model != nullptr ? *model : system370, {}));
    } else if (key == "amode") {
        state.psw.addressing_31 = setting.value == "31";
    } else if (key.starts_with('a')) {
        state.ar.at(std::stoul(key.substr(1))) = setting.number<std::uint32_t>();
    } else if (key.starts_with('r')) {
        state.gpr.at(std::stoul(key.substr(1))) = setting.number<std::uint32_t>();
    } else if (key.starts_with('f')) {
        state.fpr.at(std::stoul(key.substr(1)) / 2) = setting.number<std::uint64_t>();
    } else if (key.starts_with('@')) {
        const Address address(std::stoi(key.substr(1), nullptr, 16));
        patches.push_back({address, from_hex(setting.value)});
    } else {
        throw std::invalid_argument("unknown setting: " + key);
    }
}

void apply_expected(const Setting& setting, Case& result) {
    if (setting.key == "svc" || setting.key == "program") {
        if (setting.key == "program") result.interruption.kind = InterruptionClass::program;
        result.interruption.code = setting.number<std::uint16_t>();
    } else if (setting.key == "stop" && setting.value == "unsupported") {
        result.reason = Stop::Reason::unsupported;
        result.interruption = {};
    } else if (setting.key == "length") {
        result.interruption.instruction_length = setting.number<Byte>();
    } else if (setting.key == "next") {
        result.after.psw.instruction_address = Address(setting.number<std::uint32_t>());
    } else {
        if (setting.key == "cc") result.sets_condition_code = true;
        apply(setting, result.model, result.after, result.changes);
    }
}

Case interpret(const CaseText& text, const Model* model) {
    Case result;
    result.name = model == nullptr ? text.name : text.name + " on " + std::string(model->name);
    result.model = model;
    if (model != nullptr) result.storage_size = 0x10000;
    result.before.psw.instruction_address = origin;
    result.before.psw.problem_state = true;
    Address end = origin;
    for (const Setting& setting : text.given) {
        if (setting.key == "code") {
            result.contents.push_back({origin, from_hex(setting.value + "0AFF")});
            end = origin + static_cast<std::uint32_t>(result.contents.back().bytes.size());
        } else if (setting.key == "storage") {
            result.storage_size = setting.number<std::uint32_t>();
        } else if (setting.key != "model") {
            apply(setting, result.model, result.before, result.contents);
        }
    }
    result.after = result.before;
    result.after.psw.instruction_address = end;
    result.interruption = {InterruptionClass::supervisor_call, 0xFF, 2};
    for (const Setting& setting : text.expected) apply_expected(setting, result);
    return result;
}

void read_settings(const std::string& line, CaseText& text) {
    std::istringstream words(line);
    std::string word;
    words >> word;
    if (word != "given" && word != "expect") throw std::invalid_argument("bad line: " + line);
    auto& settings = word == "given" ? text.given : text.expected;
    while (words >> word) {
        const std::size_t equals = word.find('=');
        if (equals == std::string::npos) throw std::invalid_argument("bad setting: " + word);
        settings.push_back({word.substr(0, equals), word.substr(equals + 1)});
    }
}

}  // namespace

std::vector<Case> read_cases(const std::string& path) {
    std::ifstream file(path);
    std::vector<CaseText> texts;
    for (std::string line; std::getline(file, line);) {
        if (line.empty() || line.starts_with('#')) continue;
        if (line.starts_with(' ') && !texts.empty()) {
            read_settings(line, texts.back());
        } else {
            texts.push_back({line});
        }
    }
    if (texts.empty()) throw std::invalid_argument("no cases in " + path);

    std::vector<Case> cases;
    cases.reserve(texts.size());
    for (const CaseText& text : texts) {
        if (text.given.empty() || text.given.front().key != "model") {
            cases.push_back(interpret(text, nullptr));
            continue;
        }
        std::istringstream names(text.given.front().value);
        for (std::string name; std::getline(names, name, '+');) {
            cases.push_back(interpret(text, &model_named(name)));
        }
    }
    return cases;
}

}  // namespace jit360::test
