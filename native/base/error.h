#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>

namespace xbase {

// Each code reaches JavaScript as the `code` of an XbaseError.
enum class Code : std::uint8_t {
  kAborted,
  kAccessDenied,
  kBusy,
  kClosed,
  kCorrupt,
  kDiskFull,
  kDuplicateKey,
  kFileExists,
  kFileNotFound,
  kInvalidArgument,
  kInvalidValue,
  kIo,
  kLimit,
  kLocked,
  kNeedsRecovery,
  kNoMatch,
  kNoRecord,
  kNotLocked,
  kReadOnly,
  kStaleIndex,
  kTransaction,
  kUnsupported,
};

const char* CodeName(Code code);

// The one exception type that the core throws on purpose.
class Error : public std::runtime_error {
 public:
  Error(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}
  Code code() const { return code_; }

 private:
  Code code_;
};

// Joins strings and integers into a message.
template <typename... Parts>
std::string Join(const Parts&... parts) {
  std::string text;
  const auto add = [&text]<typename Part>(const Part& part) {
    if constexpr (std::is_integral_v<Part>) {
      text += std::to_string(part);
    } else {
      text += std::string_view(part);
    }
  };
  (add(parts), ...);
  return text;
}

template <typename... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void Fail(Code code, const Parts&... parts) {
  throw Error(code, Join(parts...));
}

// Runs clean-up where an exception must not escape, as in a destructor. Returns whether it worked.
template <typename Action>
bool Attempt(Action&& action) noexcept {
  try {
    action();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace xbase
