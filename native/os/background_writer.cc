#include "os/background_writer.h"

namespace xbase::os {

void BackgroundWriter::Write(uint64_t offset, Bytes data) {
  if (data.size() < kLeastBytes) {
    Finish();
    return file_.Write(offset, data);
  }
  next_.assign(data.begin(), data.end());
  Finish();
  writing_.swap(next_);
  job_.Start([this, offset] {
    try {
      file_.Write(offset, writing_);
      if (purpose_ == Purpose::kKeep) file_.StartSync({offset, writing_.size()});
    } catch (...) {
      failure_ = std::current_exception();
    }
  });
}

void BackgroundWriter::Finish() {
  Wait();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace xbase::os
