#include "jit/jit.hpp"

#include "jit/dispatcher.hpp"

namespace jit360::jit {

Jit::Jit(Cpu& cpu, const Options& options)
    : dispatcher_(std::make_unique<Dispatcher>(cpu, options)) {}

Jit::~Jit() = default;

void Jit::run(std::uint64_t limit) {
    run_about(limit, limit);
}

void Jit::run_about(std::uint64_t wish, std::uint64_t limit) {
    dispatcher_->follow_host();
    while (dispatcher_->can_run(wish)) dispatcher_->advance(wish, limit);
}

void Jit::forget_code() {
    dispatcher_->forget_code();
}

void Jit::step(std::uint64_t limit) {
    dispatcher_->follow_host();
    if (dispatcher_->can_run(limit))
        dispatcher_->advance(dispatcher_->instruction_count() + 1, limit);
}

void Jit::reset() {
    dispatcher_->reset();
}

EngineStatistics Jit::statistics() const {
    return dispatcher_->statistics();
}

Explanation Jit::explanation(Address address) const {
    return dispatcher_->explanations().find(address);
}

Listing Jit::listing(Address entry) const {
    return dispatcher_->log().listing(entry);
}

}  // namespace jit360::jit
