#pragma once

#include "base/bytes.h"

namespace xbase::os {

// A large block straight from the system. It takes up memory only as it is touched, and gives all
// of it back when destroyed, which the C heap does not promise.
class Memory {
 public:
  // Large pages make scattered reads quicker. But a virtual machine often has to get them from its
  // host first, which a block that is soon given back does not repay.
  enum class Pages : uint8_t { kLarge, kSmall };

  Memory() = default;
  // Throws std::bad_alloc.
  explicit Memory(size_t size, Pages pages = Pages::kLarge);
  ~Memory();

  Memory(Memory&& other) noexcept { Swap(other); }
  Memory& operator=(Memory&& other) noexcept {
    Swap(other);
    return *this;
  }

  uint8_t* data() const { return data_; }
  size_t size() const { return size_; }

 private:
  void Swap(Memory& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

  uint8_t* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace xbase::os
