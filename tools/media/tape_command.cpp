#include "devices/tape/tape_tools.hpp"
#include "tools/media/commands.hpp"

namespace jit360::tools {
namespace {

struct CreateTape {
    std::string path;
    devices::NewTape tape;
    bool force = false;
};

devices::TapeFormat parse_tape_format(const std::string& name) {
    if (const auto format = devices::find_tape_format(name)) return *format;
    throw std::invalid_argument("'" + name + "' is not aws, het or simh");
}

void declare_tape_create(Grammar& command) {
    auto& settings = command.settings<CreateTape>();
    command.text("FILE", "", settings.path, "The image to make").required();
    command.text("--serial", "NAME", settings.tape.volume_serial,
                 "The volume serial; without it the tape has no labels");
    command.text("--owner", "NAME", settings.tape.owner, "The owner in the label");
    command.value("--format", "NAME", settings.tape.format, parse_tape_format,
                  "aws, het or simh; by default het for FILE.het, simh for FILE.tap, or else aws");
    command.flag("--force", settings.force, "Replace FILE if it exists");
    command.examples(
        {"jit360 tape create scratch.aws", "jit360 tape create t1.het --serial TAPE01"});
    command.action([&settings] {
        return create_medium(settings.force, [&](HostFile::IfExists if_exists) {
            settings.tape.if_exists = if_exists;
            devices::create_tape(settings.path, settings.tape);
        });
    });
}

void declare_tape_list(Grammar& command) {
    auto& path = command.settings<std::string>();
    command.text("FILE", "", path, "An AWS, HET or SIMH image").required();
    command.examples({"jit360 tape list t1.het"});
    command.action([&path] {
        const devices::TapeListing listing = devices::list_tape(path);
        return print_listing(to_string(listing), listing.damage);
    });
}

}  // namespace

void declare_tape(Grammar& command) {
    command.command("create", "Make an empty tape", declare_tape_create);
    command.command("list", "Show a tape's files and labels", declare_tape_list);
    command.examples({"jit360 tape create scratch.aws", "jit360 tape list t1.het"});
}

}  // namespace jit360::tools
