// Runs the jobs of a deck, step by step. It runs compilers, linkers and utilities itself, and hands
// each other program to its caller, who may time it, trace it or debug it.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "assembler/assembler.hpp"
#include "hosted/compile/translation.hpp"
#include "hosted/job/allocation.hpp"

namespace jit360::hosted {

struct JobSetting {
    /// For every step. A binding replaces the DD statement NAME, or STEP.NAME.
    Options options;
    Configuration machine;  ///< For the compilers
    assembler::Options assembling;
    std::string datasets{};  ///< The folder of permanent data sets
    /// Gets lines of the form "file:line: error: text".
    std::function<void(std::string_view)> report;
};

struct ProgramStep {
    Program program;
    Options options;
    bool is_last = false;  ///< No later step will be handed over
};

class JobStream {
public:
    /// The worst that has happened.
    struct Outcome {
        std::uint32_t return_code = 0;  ///< The highest, apart from those of compilers and linkers
        bool has_errors = false;        ///< In the JCL, a source or a link
        std::optional<Completion::Kind> abnormal_end{};
    };

    /// The streams are the card reader and the printer.
    JobStream(std::vector<JobPlan> jobs, JobSetting setting, std::streambuf& input,
              std::streambuf& output);

    /// Goes on to the next step that the caller is to run, and then to finish(). Nothing at the
    /// end.
    std::optional<ProgramStep> next();
    void finish(const Completion& completion);

    [[nodiscard]] const Outcome& outcome() const { return outcome_; }
    /// What the compilers and linkers have printed.
    [[nodiscard]] const std::string& listing() const { return listing_; }

private:
    struct StepResult {
        const JobStep* step;
        std::uint32_t return_code;
    };

    [[nodiscard]] const JobStep& step() const { return jobs_[job_].steps[step_]; }
    [[nodiscard]] bool is_bypassed() const;
    [[nodiscard]] bool holds(const std::string& test) const;
    [[nodiscard]] bool hands_over_later() const;
    Options options_for(bool is_translator, bool wants_cards);
    std::optional<ProgramStep> start_step();
    std::optional<ProgramStep> run_built_in(Options options);
    void run_translator(Translator translator, const Program& program, Options options);
    void end_step(const Completion& completion, bool is_translator);

    std::vector<JobPlan> jobs_;
    JobSetting setting_;
    std::streambuf& input_;
    std::streambuf& output_;
    Allocation allocation_;
    std::size_t job_ = 0;
    std::size_t step_ = 0;
    std::vector<StepResult> results_;  ///< Of the steps of this job that have returned
    bool has_abended_ = false;
    std::vector<SectionSource> sources_;
    std::string listing_;
    Outcome outcome_;
};

/// Whether a deck is more than the one assembly, link and run that read_job_deck() takes.
bool needs_job_stream(const assembler::SourceFile& file, bool has_libraries);

}  // namespace jit360::hosted
