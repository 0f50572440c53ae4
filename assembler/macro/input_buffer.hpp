// The records that AINSERT puts ahead of open code, and that AREAD takes from either.
#pragma once

#include <deque>
#include <string>

#include "assembler/macro/body.hpp"

namespace jit360::assembler {

class InputBuffer {
public:
    /// Statements that were made of inserted records.
    struct Inserted {
        SourceReader reader;
        Body body{reader};
        std::size_t next = 0;

        Inserted(Workspace& workspace, Library& library, std::uint32_t file)
            : reader(workspace, library, file) {}
    };

    InputBuffer(Workspace& workspace, Library& library)
        : workspace_(workspace), library_(library) {}

    /// Obeys an AINSERT whose variable symbols have been replaced.
    void insert(const Statement& statement);

    /// Those that come before the rest of open code, or null if none do.
    Inserted* statements();

    /// For AREAD: 80 characters from the buffer, or else from open code, whose index `next` moves
    /// on. Nothing at the end of the source.
    std::string read(Body& open_code, std::size_t& next);

private:
    std::string take_statement();

    Workspace& workspace_;
    Library& library_;
    std::deque<std::string> records_;
    std::deque<Inserted> inserted_;  ///< Macros and diagnostics go on pointing into them
};

}  // namespace jit360::assembler
