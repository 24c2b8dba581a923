#pragma once

#include <exception>

#include "base/side_job.h"
#include "os/file.h"

namespace xbase::os {

// Makes one large write at a time on another thread, while the caller prepares the next. Call Wait
// before any other use of the file. Only Wait is thread-safe.
class BackgroundWriter {
 public:
  // Below this size, a write is not worth a thread.
  static constexpr size_t kLeastBytes = size_t{128} << 10;

  enum class Purpose : uint8_t { kKeep, kScratch };

  // `file` must outlive this. For kKeep the disk is asked to start on the writes as they come.
  BackgroundWriter(File& file, Purpose purpose) : file_(file), purpose_(purpose) {}

  // Copies `data`. It throws instead if an earlier write has failed.
  void Write(uint64_t offset, Bytes data);
  // Returns once no write is under way.
  void Wait() noexcept { job_.Wait(); }
  // As Wait, and then throws if a write has failed.
  void Finish();

 private:
  static constexpr uint64_t kSyncStep = uint64_t{1} << 20;

  void WriteNow(uint64_t offset, Bytes data);

  File& file_;
  Purpose purpose_;
  Buffer writing_;
  Buffer next_;
  std::exception_ptr failure_;
  SideJob job_;  // Last, so that destruction waits for it first. It says nothing of a failure.
};

}  // namespace xbase::os
