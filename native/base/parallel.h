#pragma once

#include <cstddef>
#include <functional>

namespace xbase {

// How many threads bulk work may use, the caller's included.
std::size_t WorkerCount();

// Runs `task(worker, index)` for each index below `tasks`, handing indexes out in order, on up to
// `workers` threads. Worker 0 is the calling thread. After an exception no new task starts, and
// the first exception is rethrown once all threads have ended.
void ParallelFor(std::size_t tasks, std::size_t workers,
                 const std::function<void(std::size_t worker, std::size_t index)>& task);

}  // namespace xbase
