#include "jit/runtime/compile_thread.hpp"

#include <csignal>
#include <utility>

namespace jit360::jit {
namespace {

/// A thread inherits its maker's mask. Ctrl-C must go on waking the guest's thread, not this one.
class SignalsBlocked {
public:
    SignalsBlocked() {
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, &before_);
    }
    ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
    SignalsBlocked(const SignalsBlocked&) = delete;
    SignalsBlocked& operator=(const SignalsBlocked&) = delete;

private:
    sigset_t before_{};
};

}  // namespace

CompileThread::CompileThread(Compiler& compiler) : compiler_(compiler) {
    const SignalsBlocked blocked;
    thread_ = std::thread([this] { work(); });
}

CompileThread::~CompileThread() {
    {
        const std::lock_guard lock(mutex_);
        is_closing_ = true;
    }
    has_work_.notify_one();
    thread_.join();
}

void CompileThread::submit(frontend::Request request, MachineSnapshot snapshot) {
    {
        const std::lock_guard lock(mutex_);
        jobs_.push_back({std::move(request), std::move(snapshot)});
    }
    ++backlog_;
    has_work_.notify_one();
}

std::vector<CompiledRegion> CompileThread::take_results() {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    has_results_.store(false, std::memory_order_relaxed);
    backlog_ -= results_.size();
    return std::exchange(results_, {});
}

std::vector<Address> CompileThread::cancel() {
    std::vector<Address> entries;
    std::unique_lock lock(mutex_);
    for (const Job& job : std::exchange(jobs_, {})) entries.push_back(job.request.absolute_entry);
    has_finished_.wait(lock, [this] { return !is_busy_; });
    for (const CompiledRegion& region : std::exchange(results_, {})) {
        entries.push_back(region.absolute_entry);
    }
    backlog_ = 0;
    return entries;
}

void CompileThread::work() {
    std::unique_lock lock(mutex_);
    for (;;) {
        has_work_.wait(lock, [this] { return is_closing_ || !jobs_.empty(); });
        if (is_closing_) return;
        Job job = std::move(jobs_.front());
        jobs_.pop_front();
        is_busy_ = true;
        lock.unlock();
        try {
            CompiledRegion region = compiler_.compile(std::move(job.request), job.snapshot);
            lock.lock();
            results_.push_back(std::move(region));
        } catch (...) {
            if (!lock.owns_lock()) lock.lock();
            failure_ = std::current_exception();
        }
        is_busy_ = false;
        has_results_.store(true, std::memory_order_relaxed);
        has_finished_.notify_one();
    }
}

}  // namespace jit360::jit
