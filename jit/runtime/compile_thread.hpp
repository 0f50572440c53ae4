// The thread that compiles regions while the guest runs on.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "jit/compiler.hpp"
#include "jit/runtime/views.hpp"

namespace jit360::jit {

/// The compiler belongs to this thread from the first submit() until the next cancel().
class CompileThread {
public:
    /// Throws std::system_error if the host gives no thread.
    explicit CompileThread(Compiler& compiler);
    ~CompileThread();
    CompileThread(const CompileThread&) = delete;
    CompileThread& operator=(const CompileThread&) = delete;

    void submit(frontend::Request request, MachineSnapshot snapshot);
    /// Those that have been submitted and not yet taken.
    [[nodiscard]] std::size_t backlog() const { return backlog_; }
    [[nodiscard]] bool has_results() const { return has_results_.load(std::memory_order_relaxed); }
    /// In the order of their submission. Throws what the compiler threw.
    std::vector<CompiledRegion> take_results();
    /// Waits until the thread is idle, and drops all work. Returns the absolute entries of that.
    std::vector<Address> cancel();

private:
    struct Job {
        frontend::Request request;
        MachineSnapshot snapshot;
    };

    void work();

    Compiler& compiler_;
    std::size_t backlog_ = 0;
    std::atomic<bool> has_results_ = false;

    std::mutex mutex_;  ///< For all that follows
    std::condition_variable has_work_;
    std::condition_variable has_finished_;
    std::deque<Job> jobs_;
    std::vector<CompiledRegion> results_;
    std::exception_ptr failure_;
    bool is_busy_ = false;
    bool is_closing_ = false;
    std::thread thread_;
};

}  // namespace jit360::jit
