// The statements of a file, with those that it copies.
#pragma once

#include <optional>
#include <vector>

#include "assembler/source/card_reader.hpp"
#include "assembler/source/library.hpp"

namespace jit360::assembler {

class SourceReader {
public:
    SourceReader(Workspace& workspace, Library& library, std::uint32_t file);

    std::optional<Statement> next();

private:
    void copy(const Statement& statement);

    Workspace& workspace_;
    Library& library_;
    std::vector<CardReader> open_files_;
};

}  // namespace jit360::assembler
