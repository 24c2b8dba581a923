#include "os/background_writer.h"

#include "base/error.h"

namespace xbase::os {

void BackgroundWriter::Write(uint64_t offset, Bytes data) {
  if (data.size() < kLeastBytes) {
    Finish();
    return file_.Write(offset, data);
  }
  next_.assign(data.begin(), data.end());
  Finish();
  writing_.swap(next_);
  const auto write = [this, offset] {
    try {
      file_.Write(offset, writing_);
      if (purpose_ == Purpose::kKeep) file_.StartSync({offset, writing_.size()});
    } catch (...) {
      failure_ = std::current_exception();
    }
  };
  if (!Attempt([&] { thread_ = std::thread(write); })) write();
}

void BackgroundWriter::Wait() noexcept {
  const std::scoped_lock lock(joining_);
  if (thread_.joinable()) thread_.join();
}

void BackgroundWriter::Finish() {
  Wait();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace xbase::os
