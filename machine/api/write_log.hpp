// Notes the stores that the interpreter, the channels and the host make.
#pragma once

#include <vector>

#include "arch/memory/storage.hpp"

namespace jit360 {

/// Logs into `stores` for as long as it lives. Logs nest: the outer one gets what the inner saw.
class WriteLog {
public:
    WriteLog(Storage& storage, std::vector<Extent>& stores)
        : storage_(storage), stores_(stores), outer_(storage.set_write_log(&stores)) {}
    ~WriteLog() {
        storage_.set_write_log(outer_);
        if (outer_ != nullptr) outer_->insert(outer_->end(), stores_.begin(), stores_.end());
    }
    WriteLog(const WriteLog&) = delete;
    WriteLog& operator=(const WriteLog&) = delete;

private:
    Storage& storage_;
    std::vector<Extent>& stores_;
    std::vector<Extent>* outer_;
};

/// Sorts the stores by address, and joins those that touch.
void coalesce(std::vector<Extent>& stores);

}  // namespace jit360
