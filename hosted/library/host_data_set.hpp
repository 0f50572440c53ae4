// Data sets as host files: a file for a sequential one, and for a library a folder with a file for
// each member. docs/compilers.md describes the forms.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hosted/library/containers.hpp"

namespace jit360::hosted {

/// The name of a data set or a member as that of a file. It has no slash and no leading dot.
std::string file_name_for(std::string_view name);

/// Such as "FB".
std::string recfm_letters(Byte recfm);

/// A record for each line, without trailing blanks unless `keeps_blanks`. Throws DamagedData.
std::vector<Record> records_of_text(std::string_view bytes, CodePage page,
                                    bool keeps_blanks = false);

// These throw std::runtime_error, with a message that names the file.
StoredDataSet read_host_data_set(const std::string& path, CodePage page);
/// Each file is replaced in one step. Files that are not members are left in a library's folder.
void write_host_data_set(const StoredDataSet& data, const std::string& path, CodePage page);
/// Removes the files of the members that `data` does not have.
void remove_other_members(const StoredDataSet& data, const std::string& path);
void remove_host_data_set(const std::string& path);

/// The folder as a library, and each file and folder in it as a data set.
std::vector<ContainedDataSet> read_folder(const std::string& path, CodePage page);

}  // namespace jit360::hosted
