// ASSIST's pseudo-instructions. No CPU has them, so they arrive as operation exceptions.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <ctime>
#include "hosted/services/task.hpp"

namespace jit360::hosted {

/// With one of the completion codes that ASSIST adds to those of OS/360.
Abend assist_completion(unsigned code, std::string_view cause);

class Assist {
public:
    /// Where the model has taken ASSIST's opcodes, this call comes before each instruction.
    static constexpr unsigned escape_svc = 254;

    explicit Assist(Task& task) : task_(task), cpu_(task.cpu) {}

    /// Carries out the instruction that caused `stop`, or returns false if it is not one of
    /// ASSIST's. Throws ProgramException as any instruction may.
    bool simulate(const Stop& stop);
    /// The same for the instruction that follows an escape.
    bool simulate_next();
    void close_all();

    /// The count at which to stop and ask exceeded_limit(). The exit is no instruction of the
    /// program.
    [[nodiscard]] std::uint64_t instruction_limit() const;
    /// Of the job's limits on instructions and time.
    [[nodiscard]] std::optional<Abend> exceeded_limit() const;

private:
    struct Field {
        Address start;
        std::uint32_t length;
    };

    [[nodiscard]] std::uint32_t length_in(const Instruction& in) const;
    [[nodiscard]] Field field(const Instruction& in, std::uint32_t default_length) const;
    /// Opens the printer or the punch at first use.
    DataSet& unit(std::optional<DataSet>& unit, std::string_view name);

    bool transfer(const Stop& stop);
    void read_card(Field area);
    void print_or_punch(DataSet& unit, std::span<const Byte> record);
    void punch_card(Field area);
    /// Null if it cannot be opened.
    DataSet* open_file(const std::string& name, Direction direction, std::uint32_t length);
    ConditionCode transfer_record(const Instruction& in, Direction direction);
    void decimal_input(Rx in);
    void decimal_output(Rx in);
    void hexadecimal_input(Rx in);
    void hexadecimal_output(Rx in);
    void dump(const Stop& stop, std::string_view subject, const std::vector<std::string>& lines);

    Task& task_;
    Cpu& cpu_;
    std::optional<DataSet::Medium> cards_;
    std::size_t card_columns_ = 0;  ///< Of the longest line so far
    bool has_cut_card_ = false;
    bool has_read_all_cards_ = false;
    std::uint64_t records_written_ = 0;
    std::clock_t start_time_ = std::clock();
    std::optional<DataSet> printer_;
    std::optional<DataSet> punch_;
    std::map<std::string, std::pair<Direction, DataSet>> files_;
    std::vector<Byte> record_;
    std::uint64_t dumps_ = 0;
};

}  // namespace jit360::hosted
