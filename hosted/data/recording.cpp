#include "hosted/data/recording.hpp"

#include <algorithm>
#include <array>

namespace jit360::hosted {

class Recording::Player final : public std::streambuf {
public:
    explicit Player(std::shared_ptr<Recording> recording) : recording_(std::move(recording)) {}

private:
    int_type underflow() override {
        std::shared_ptr<std::streambuf>& source = recording_->source_;
        std::string& bytes = recording_->bytes_;
        if (position_ == bytes.size() && source && source->sgetc() == traits_type::eof())
            source.reset();
        if (position_ == bytes.size() && source) {
            const std::streamsize ready =
                std::clamp<std::streamsize>(source->in_avail(), 1, std::ssize(buffer_));
            bytes.append(buffer_.data(), source->sgetn(buffer_.data(), ready));
        }
        const std::size_t count = bytes.copy(buffer_.data(), buffer_.size(), position_);
        position_ += count;
        setg(buffer_.data(), buffer_.data(), buffer_.data() + count);
        return count == 0 ? traits_type::eof() : traits_type::to_int_type(buffer_[0]);
    }

    std::shared_ptr<Recording> recording_;
    std::size_t position_ = 0;
    std::array<char, 16 << 10U> buffer_{};
};

std::shared_ptr<std::streambuf> Recording::play() {
    return std::make_shared<Player>(shared_from_this());
}

}  // namespace jit360::hosted
