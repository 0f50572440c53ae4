// Any bytes as an XMIT file, a tape, a member's file or a job deck, and every member as a load
// module. Each reader must give a result or one of its own errors.
#include <sys/mman.h>
#include <unistd.h>

#include <string>

#include "assembler/source/source_text.hpp"
#include "hosted/job/jcl.hpp"
#include "hosted/library/host_data_set.hpp"
#include "hosted/link/load_module.hpp"
#include "support/descriptor.hpp"

namespace {

using namespace jit360;
using namespace jit360::hosted;

template <typename Work>
void attempt(Work work) {
    try {
        work();
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): a refusal is a result
    }
}

void read_members(const std::shared_ptr<StoredDataSet>& data) {
    attempt([&] { records_of(*data); });
    attempt([&] { static_cast<void>(data->directory_blocks()); });
    for (const auto& entry : data->directory) {
        attempt([&] { records_of(*data, &entry.second); });
        attempt([&] {
            StoredDataSet().copy_member(*data, entry.second);
            const auto module = std::make_shared<const LoadModule>(
                read_load_module(entry.first, {data, &entry.second}));
            to_program(module, Address(0x10000));
            to_object_module(*module);
        });
    }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    const Descriptor file(::memfd_create("library", 0));
    write_all(file.number(), {bytes, size}, "library");
    const std::string path = "/proc/self/fd/" + std::to_string(file.number());
    attempt([&] {
        for (const ContainedDataSet& data : open_container(path, CodePage::cp037))
            read_members(data.contents());
    });
    attempt([&] { read_host_data_set(path, CodePage::cp037); });
    attempt([&] {
        read_jobs(assembler::decode_source("deck", std::string(bytes, bytes + size)), {},
                  CodePage::cp037);
    });
    return 0;
}
