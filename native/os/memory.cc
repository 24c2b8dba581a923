#include "os/memory.h"

#include <new>

#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#endif

namespace xbase::os {

Memory::Memory(size_t size, [[maybe_unused]] Pages pages) : size_(size) {
  if (size == 0) return;
#ifdef _WIN32
  void* block = VirtualAlloc(nullptr, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
  if (block == nullptr) throw std::bad_alloc();
#else
  void* block = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (pages == Pages::kLarge) madvise(block, size, MADV_HUGEPAGE);
#endif
#endif
  data_ = static_cast<uint8_t*>(block);
}

Memory::~Memory() {
  if (data_ == nullptr) return;
#ifdef _WIN32
  VirtualFree(data_, 0, MEM_RELEASE);
#else
  munmap(data_, size_);
#endif
}

}  // namespace xbase::os
