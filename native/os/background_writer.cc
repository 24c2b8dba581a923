#include "os/background_writer.h"

namespace xbase::os {

void BackgroundWriter::Write(uint64_t offset, Bytes data) {
  if (data.size() < kLeastBytes) {
    Finish();
    return file_.Write(offset, data);
  }
  // A third thread would only take turns with the first two.
  if (SideJob::IsOnSideThread()) {
    Finish();
    return WriteNow(offset, data);
  }
  next_.assign(data.begin(), data.end());
  Finish();
  writing_.swap(next_);
  job_.Start([this, offset] { WriteNow(offset, writing_); });
}

void BackgroundWriter::WriteNow(uint64_t offset, Bytes data) {
  try {
    file_.Write(offset, data);
    if (purpose_ == Purpose::kKeep) file_.StartSync({offset, data.size()});
  } catch (...) {
    failure_ = std::current_exception();
  }
}

void BackgroundWriter::Finish() {
  Wait();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace xbase::os
