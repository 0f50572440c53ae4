#include "arch/model.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <stdexcept>
#include <string>

namespace jit360 {
namespace {

using Facilities = EnumSet<Facility>;
using Features = EnumSet<Feature>;

constexpr Facilities universal_set{Facility::standard, Facility::decimal, Facility::floating_point,
                                   Facility::protection};
constexpr Facilities first_edition =
    universal_set |
    Facilities{Facility::channels, Facility::interval_timer, Facility::direct_control};
constexpr Facilities added_by_1968{Facility::test_and_set, Facility::extended_precision};
constexpr Facilities common_to_370 =
    universal_set | added_by_1968 | Facilities{Facility::channels,         Facility::interval_timer,
                                               Facility::branch_and_save,  Facility::system370,
                                               Facility::system370_subset, Facility::translation,
                                               Facility::real_address,     Facility::late_370};

constexpr Features features_of_1964{Feature::decimal, Feature::floating_point, Feature::protection,
                                    Feature::timer, Feature::direct_control};
constexpr Features features_of_1968 =
    features_of_1964 | Features{Feature::extended_precision, Feature::fetch_protection};

constexpr Rules rules_of_370{.translation = TranslationFormat::system370};

constexpr Rules rules_of_360{
    .requires_alignment = true,
    .ascii_mode = AsciiMode::system360,
    .psw_format = PswFormat::system360,
    .keys = {.reference_and_change = false},
    .channels = {.indirect_data_addressing = false},
    .has_restart_interruption = false,
    .holds_masked_machine_checks = false,
};

constexpr Rules rules_of_1964 = [] {
    Rules rules = rules_of_360;
    rules.floating_point = FloatingPointEdition::first;
    rules.keys.fetch_protection = false;
    rules.keys.zero_key_is_open = true;
    rules.channels.address_mask = 0x07FF;
    rules.channels.last_channel = 6;
    rules.channels.halts_idle_devices = false;
    return rules;
}();

constexpr Rules rules_of_67 = [] {
    Rules rules = rules_of_360;
    rules.psw_format = PswFormat::model67;
    rules.translation = TranslationFormat::model67;
    rules.keys.reference_and_change = true;
    return rules;
}();

constexpr Rules rules_of_80 = [] {
    Rules rules = rules_of_360;
    rules.ascii_mode = AsciiMode::system80;
    rules.srp_checks_unused_rounding_digit = false;
    rules.srp_takes_every_sign = false;
    rules.is_bootable = false;
    return rules;
}();

struct Option {
    Feature feature;
    std::string_view name;
    Facilities facilities;  ///< Those that go with it
    Features dependants{};
};

constexpr std::array options{
    Option{Feature::decimal, "no-decimal", {Facility::decimal}},
    Option{Feature::floating_point,
           "no-floating-point",
           {Facility::floating_point, Facility::extended_precision},
           {Feature::extended_precision}},
    Option{Feature::extended_precision, "no-extended-precision", {Facility::extended_precision}},
    Option{
        Feature::protection, "no-protection", {Facility::protection}, {Feature::fetch_protection}},
    Option{Feature::fetch_protection, "no-fetch-protection", {}},
    Option{Feature::timer, "no-timer", {Facility::interval_timer}},
    Option{Feature::direct_control, "no-direct-control", {Facility::direct_control}},
};

template <typename Enum>
EnumSet<Enum> difference(EnumSet<Enum> set, EnumSet<Enum> removed) {
    EnumSet<Enum> rest;
    for (unsigned value = 0; value < 32; ++value) {
        const auto member = static_cast<Enum>(value);
        if (set.contains(member) && !removed.contains(member)) rest.insert(member);
    }
    return rest;
}

Features remaining(Features features, const Option& option) {
    return difference(features, option.dependants | Features{option.feature});
}

/// Every way to leave features out of a model. A deque keeps the names where the models point.
class Variants {
public:
    Variants() {
        for (const Model* model : all_models()) add(*model, *model, options);
    }

    [[nodiscard]] const Model& find(const Model& base, Features features) const {
        return std::ranges::find_if(variants_,
                                    [&](const Variant& variant) {
                                        return variant.base == &base &&
                                               variant.model.optional_features == features;
                                    })
            ->model;
    }

private:
    struct Variant {
        const Model* base;
        std::string name;
        Model model;
    };

    void add(const Model& base, const Model& parent, std::span<const Option> rest) {
        while (!rest.empty()) {
            const Option& option = rest.front();
            rest = rest.subspan(1);
            if (!parent.optional_features.contains(option.feature)) continue;
            auto& [unused, name, model] = variants_.emplace_back(Variant{&base, {}, parent});
            model.name = name.append(parent.name).append(",").append(option.name);
            model.facilities = difference(parent.facilities, option.facilities);
            model.optional_features = remaining(parent.optional_features, option);
            model.rules.keys.fetch_protection =
                model.optional_features.contains(Feature::fetch_protection);
            add(base, model, rest);
        }
    }

    std::deque<Variant> variants_;
};

const Model& base_named(std::string_view name) {
    std::string known;
    for (const Model* model : all_models()) {
        if (model->name == name) return *model;
        known.append(known.empty() ? "" : ", ").append(model->name);
    }
    throw std::invalid_argument("'" + std::string(name) + "' is not a model; use one of " + known);
}

const Option& option_named(std::string_view name, const Model& base) {
    std::string known;
    for (const Option& option : options) {
        if (!base.optional_features.contains(option.feature)) continue;
        if (option.name == name) return option;
        known.append(known.empty() ? "" : ", ").append(option.name);
    }
    throw std::invalid_argument("'" + std::string(name) + "' is not an option of model " +
                                std::string(base.name) +
                                (known.empty() ? ", which has none" : "; use any of " + known));
}

}  // namespace

constinit const Model system370{"s370", common_to_370 | Facilities{Facility::direct_control},
                                rules_of_370};
constinit const Model hosted370{
    "s370", common_to_370 | Facilities{Facility::later, Facility::esa390, Facility::z_architecture},
    rules_of_370};
constinit const Model system360{"s360", first_edition | added_by_1968, rules_of_360,
                                features_of_1968};
constinit const Model system360_1964{"s360-1964", first_edition, rules_of_1964, features_of_1964};
constinit const Model system360_67{
    "s360-67",
    first_edition | added_by_1968 |
        Facilities{Facility::branch_and_save, Facility::real_address, Facility::model67},
    rules_of_67, features_of_1968};
constinit const Model system80{
    "sys80",
    universal_set |
        Facilities{Facility::test_and_set, Facility::system370_subset, Facility::system80},
    rules_of_80};

std::span<const Model* const> all_models() {
    static constexpr std::array models{&system370, &system360, &system360_1964, &system360_67,
                                       &system80};
    return models;
}

const Model& model_named(std::string_view name) {
    std::size_t comma = name.find(',');
    const Model& base = base_named(name.substr(0, comma));
    if (comma == std::string_view::npos) return base;

    Features features = base.optional_features;
    while (comma != std::string_view::npos) {
        name.remove_prefix(comma + 1);
        comma = name.find(',');
        features = remaining(features, option_named(name.substr(0, comma), base));
    }
    static const Variants variants;
    return variants.find(base, features);
}

const Model* find_model(std::string_view name) {
    try {
        return &model_named(name);
    } catch (const std::invalid_argument&) {
        return nullptr;
    }
}

const Model& with_hosted_instructions(const Model& model) {
    // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): a model outlives all its users.
    return &model == &system370 ? hosted370 : model;
}

const Model& with_required_alignment(const Model& model) {
    static const Model aligned = [] {
        Model result = hosted370;
        result.rules.requires_alignment = true;
        return result;
    }();
    // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): as above.
    return &model == &hosted370 ? aligned : model;
}

}  // namespace jit360
