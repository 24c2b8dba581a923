#pragma once

#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "base/error.h"

// What the POSIX files of this folder share.
namespace xbase::os {

[[noreturn]] inline void FailWith(int error, const std::string& path, const char* action) {
  Code code = Code::kIo;
  if (error == ENOENT || error == ENOTDIR) code = Code::kFileNotFound;
  if (error == EEXIST) code = Code::kFileExists;
  if (error == EACCES || error == EPERM || error == EROFS) code = Code::kAccessDenied;
  if (error == ENOSPC || error == EDQUOT || error == EFBIG) code = Code::kDiskFull;
  Fail(code, path, ": cannot ", action, ": ", std::generic_category().message(error), ".",
       error == ENOLCK ? " A network share must be mounted with locking turned on." : "");
}

template <typename Call>
auto Uninterrupted(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

// Closes a file descriptor when destroyed.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int descriptor) : descriptor_(descriptor) {}
  Descriptor(Descriptor&& other) noexcept { *this = std::move(other); }
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~Descriptor() {
    if (is_open()) close(descriptor_);
  }

  int get() const { return descriptor_; }
  bool is_open() const { return descriptor_ >= 0; }

 private:
  int descriptor_ = -1;
};

}  // namespace xbase::os
