#pragma once

#include <atomic>
#include <cstdint>

// Lets another thread end this one's lock waits and long work, by making a flag other than 0.
namespace xbase::os {

// `flag` must stay valid until it is replaced or the thread ends. Null means none.
void SetInterruptFlag(const std::atomic<int32_t>* flag);

bool Interrupted();

}  // namespace xbase::os
