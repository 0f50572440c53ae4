// The second pass: from a laid-out program to its text and relocations.
#pragma once

#include <span>
#include <vector>

#include "assembler/assembly/program.hpp"
#include "assembler/module.hpp"
#include "assembler/output/listing.hpp"

namespace jit360::assembler {

/// Fills in all of the module but its files, and records the object code in `listed` unless that
/// is null.
Module generate(const Statements& statements, Program& program, const SourceFiles& files,
                const Model& model, Reporter& reporter, std::vector<ListedItem>* listed);

}  // namespace jit360::assembler
