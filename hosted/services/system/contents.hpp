// The programs in storage: LINK, XCTL, LOAD, DELETE, IDENTIFY and the overlay supervisor. Every
// external name of the linked program also counts as a module.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "hosted/link/load_module.hpp"
#include "hosted/services/task.hpp"

namespace jit360::hosted {

class Bsam;

class Contents {
public:
    Contents(Task& task, const Bsam& files);

    void link();
    void transfer_control();  ///< XCTL
    void load();
    void remove();  ///< DELETE
    void identify();
    void call_segment();  ///< SVC 45, which a table between the segments of an overlay issues
    void load_segment();  ///< SEGWT and SEGLD

    /// The libraries of STEPLIB or JOBLIB.
    [[nodiscard]] const LibraryList& step_libraries() const { return step_libraries_; }
    /// In the step's libraries, and then in all the others.
    [[nodiscard]] FoundMember search(std::string_view name) const;
    /// Such as "IHEERRA+1C4". Empty unless the address is in a module that has been fetched.
    [[nodiscard]] std::string place(Address address) const;

private:
    struct Copy {
        std::shared_ptr<const LoadModule> module;
        const StoredDataSet* library = nullptr;
        Ttr first{};  ///< With the library, the same for a module and its aliases
        Address origin{};
        std::map<std::string, Address> entries{};  ///< The names that it has been asked for by
        unsigned loads = 0;                        ///< LOADs that no DELETE has answered
        unsigned users = 0;                        ///< LINKs and XCTLs in progress
        bool is_used = false;
        std::vector<bool> has_segment{};
    };

    struct Found {
        Address entry;
        Copy* copy = nullptr;  ///< Null for a name of the linked program
    };

    enum class Purpose : std::uint8_t { load, run };

    Found find(const std::string& name, Address dcb, Purpose purpose);
    Copy& fetch(const std::shared_ptr<const LoadModule>& module, const FoundMember& found);
    std::shared_ptr<const LoadModule> read(const std::string& name, const FoundMember& found);
    void store_segment(Copy& copy, std::size_t segment);
    void bring_in(Address table, unsigned segment);
    /// The program at the present depth of calls is now this one, which may be null.
    void set_running(Copy* copy);
    void release_if_unused(Copy& copy);
    bool build_buffer_pool(std::string_view name);

    Task& task_;
    const Bsam& files_;
    LibraryList step_libraries_;
    std::list<Copy> copies_;
    std::vector<Copy*> running_;                 ///< By depth of calls
    std::multimap<std::string, Copy*> loaded_;   ///< One for each LOAD, the latest last
    std::map<std::string, Address> identified_;  ///< Names within the linked program
    std::map<std::pair<const StoredDataSet*, std::string>,
             std::pair<Ttr, std::shared_ptr<const LoadModule>>>
        read_;
};

}  // namespace jit360::hosted
