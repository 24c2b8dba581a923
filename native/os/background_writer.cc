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
    // A page that the next write will add to is not sent yet.
    const uint64_t begin = offset / kSyncStep * kSyncStep;
    const uint64_t end = (offset + data.size()) / kSyncStep * kSyncStep;
    if (purpose_ == Purpose::kKeep && end > begin) file_.StartSync({begin, end - begin});
  } catch (...) {
    failure_ = std::current_exception();
  }
}

void BackgroundWriter::Finish() {
  Wait();
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace xbase::os
