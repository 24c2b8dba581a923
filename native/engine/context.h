#pragma once

#include <functional>

#include "cache/page_cache.h"
#include "os/file.h"

namespace xbase {

class Transaction;

// What the tables of one Database share. They are all used from one thread.
struct Context {
  Context(os::FileSystem& file_system, size_t cache_bytes, size_t sort_bytes);
  ~Context();

  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  os::FileSystem& files;
  PageCache cache;
  size_t sort_memory;
  std::unique_ptr<Transaction> transaction;  // Never null.
};

// Told, on the calling thread, what share of some long work is done, from 0 to 1. It may be empty.
// Throwing from it abandons the work.
using Progress = std::function<void(double)>;

// The progress of step `step` of `steps` equal ones. `whole` must outlive the result.
inline Progress PartOf(const Progress& whole, size_t step, size_t steps) {
  if (!whole) return {};
  return [&whole, step, steps](double done) {
    whole((static_cast<double>(step) + done) / static_cast<double>(steps));
  };
}

}  // namespace xbase
