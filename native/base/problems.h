#pragma once

#include <string>
#include <vector>

#include "base/error.h"

namespace xbase {

// Collects what a check finds. One fault tends to cause thousands of findings, so each subject
// (a tag, a memo file) lists its first few and counts the rest.
class Problems {
 public:
  // Later findings are about `subject`.
  void About(std::string subject) {
    Summarize();
    subject_ = std::move(subject);
  }

  template <typename... Parts>
  void Add(const Parts&... parts) {
    if (++found_ <= kListed) list_.push_back(Join(subject_, ": ", parts...));
  }

  // Runs `check`, and records the damage that stops it as a finding. Returns whether it finished.
  template <typename Check>
  bool Catching(Check&& check) {
    try {
      check();
      return true;
    } catch (const Error& error) {
      if (error.code() != Code::kCorrupt) throw;
      if (++found_ <= kListed) list_.emplace_back(error.what());
      return false;
    }
  }

  std::vector<std::string> Take() {
    Summarize();
    return std::move(list_);
  }

 private:
  static constexpr std::size_t kListed = 10;

  void Summarize() {
    if (found_ > kListed)
      list_.push_back(Join(subject_, ": and ", found_ - kListed, " more problems"));
    found_ = 0;
  }

  std::vector<std::string> list_;
  std::string subject_;
  std::size_t found_ = 0;
};

}  // namespace xbase
