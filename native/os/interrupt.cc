#include "os/interrupt.h"

namespace xbase::os {
namespace {

thread_local const std::atomic<int32_t>* interrupt_flag = nullptr;

}  // namespace

void SetInterruptFlag(const std::atomic<int32_t>* flag) { interrupt_flag = flag; }

bool Interrupted() {
  return interrupt_flag != nullptr && interrupt_flag->load(std::memory_order_relaxed) != 0;
}

}  // namespace xbase::os
