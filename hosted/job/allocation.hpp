// The data sets of a job: what each DD statement stands for, and what becomes of it after its step.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "hosted/job/jcl.hpp"
#include "hosted/options.hpp"

namespace jit360::hosted {

class Allocation {
public:
    /// Permanent data sets live in `folder`. If that is empty they last for the run. The options
    /// must outlive this.
    Allocation(const Options& options, std::string folder)
        : options_(options), folder_(std::move(folder)) {}

    /// Forgets the temporary data sets, and the earlier steps.
    void begin_job();
    /// For a DD name of the step that is about to run. Throws JobError.
    Binding allocate(const JobStep& step, const Concatenation& file, bool wants_cards);
    /// What an earlier DD statement stood for: `reference` is such as "*.LKED.SYSLMOD".
    [[nodiscard]] const Binding& referred_to(const JobStep& step, std::string_view reference,
                                             const std::string& place) const;
    /// Keeps or deletes the step's data sets. Returns a sentence for each that could not be kept.
    std::vector<std::string> end_step(bool has_failed);
    /// For a step that could not start: as if its DD statements had never been read.
    void abandon_step();

private:
    struct Disposition {
        std::string name;
        bool is_new = false;
        bool deletes = false;
        bool deletes_on_failure = false;
    };

    Binding allocate_part(const JobStep& step, const std::string& ddname, const DataDefinition& dd,
                          bool wants_cards);
    void find_data_set(Binding& binding, const DataDefinition& dd, const std::string& name,
                       const std::string& member, bool wants_cards);
    std::shared_ptr<StoredDataSet> existing(const std::string& name);
    LibraryList stand_ins(const std::string& ddname, const std::string& name,
                          bool wants_cards) const;
    RecordFormat format_of(const JobStep& step, const DataDefinition& dd);
    [[nodiscard]] std::string path_of(const std::string& name) const;
    void save(StoredDataSet& data, std::vector<std::string>& warnings) const;

    const Options& options_;
    std::string folder_;
    std::map<std::string, std::shared_ptr<StoredDataSet>>
        sets_;                                             ///< A temporary name begins with &&
    std::map<std::string, Binding, std::less<>> earlier_;  ///< By "caller.step.ddname"
    std::vector<Disposition> dispositions_;
    unsigned unnamed_ = 0;
};

/// In-stream data, or a source, as a data set.
Binding in_stream_binding(std::string name, std::span<const Record> cards);
/// An empty data set that lasts as long as the binding.
Binding work_file_binding(std::string name);

}  // namespace jit360::hosted
