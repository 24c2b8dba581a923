#include "engine/context.h"

#include "engine/transaction.h"

namespace xbase {

Context::Context(os::FileSystem& file_system, size_t cache_bytes, size_t sort_bytes)
    : files(file_system),
      cache(cache_bytes),
      sort_memory(sort_bytes),
      transaction(std::make_unique<Transaction>(file_system)) {}

Context::~Context() = default;

}  // namespace xbase
