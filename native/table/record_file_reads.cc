// The members of RecordFile that read many records at once.

#include "base/parallel.h"
#include "table/record_file.h"

namespace xbase {
namespace {

// Reading through a gap of this size costs about as much as another system call.
constexpr uint64_t kWidestGap = 8192;

// Sorts `spots`, and drops those that always share a cache line with one of their neighbours.
void ThinOut(std::vector<uint32_t>& spots) {
  constexpr uint32_t kLine = 64;
  std::ranges::sort(spots);
  size_t kept = 0;
  for (size_t i = 0; i < spots.size(); ++i) {
    if (kept == 0 || i + 1 == spots.size() || spots[i + 1] - spots[kept - 1] > kLine)
      spots[kept++] = spots[i];
  }
  spots.resize(kept);
}

}  // namespace

void RecordFile::Gather(std::span<const uint32_t> recnos, uint8_t* out) {
  constexpr size_t kLookAhead = 16;
  constexpr size_t kMostPrefetched = 256;
  constexpr size_t kWorthSorting = 256;
  if (recnos.size() >= kWorthSorting) {
    if (!file_.FitsInCache()) return GatherSorted(recnos, out);
    if (!file_.IsAllCached()) LoadInOrder(recnos);
  }
  for (size_t i = 0; i < recnos.size(); ++i) {
    if (i + kLookAhead < recnos.size()) {
      if (const uint8_t* ahead = file_.Resident(OffsetOf(recnos[i + kLookAhead]), length())) {
        PrefetchAll({ahead, std::min<size_t>(length(), kMostPrefetched)});
        Prefetch(ahead + length() - 1);
      }
    }
    Read(recnos[i], 1, out + i * length());
  }
}

// The disk reads ahead for pages that are asked for in order, and neighbours in the file come to
// lie near each other in memory.
void RecordFile::LoadInOrder(std::span<const uint32_t> recnos) {
  std::vector<uint64_t> missing;
  for (const uint32_t recno : recnos) {
    if (file_.Resident(OffsetOf(recno), 1) == nullptr) missing.push_back(OffsetOf(recno));
  }
  std::ranges::sort(missing);
  for (const uint64_t offset : missing) file_.Peek(offset, 1);
}

// Reads in file order, so that records which lie close together share one system call.
void RecordFile::GatherSorted(std::span<const uint32_t> recnos, uint8_t* out) {
  std::vector<std::pair<uint32_t, uint32_t>> order(recnos.size());
  for (size_t i = 0; i < order.size(); ++i) order[i] = {recnos[i], static_cast<uint32_t>(i)};
  std::sort(order.begin(), order.end());
  Flush();
  scratch_.resize(kBlockBytes);
  for (size_t begin = 0, end = 1; begin < order.size(); begin = end++) {
    const uint64_t start = OffsetOf(order[begin].first);
    while (end < order.size() &&
           OffsetOf(order[end].first) - OffsetOf(order[end - 1].first) <= kWidestGap &&
           OffsetOf(order[end].first) + length() - start <= kBlockBytes) {
      ++end;
    }
    const size_t size = OffsetOf(order[end - 1].first) + length() - start;
    if (file_.raw().Read(start, {scratch_.data(), size}) < size) FailNoRecord(order[end - 1].first);
    for (size_t i = begin; i < end; ++i) {
      std::memcpy(out + size_t{order[i].second} * length(),
                  &scratch_[OffsetOf(order[i].first) - start], length());
    }
  }
}

// Calls `visit(worker, first, count)` for each block's worth of records.
template <typename Visit>
void RecordFile::ForEachShare(uint32_t first, uint32_t last, size_t workers, Visit visit) {
  if (last < first) return;
  file_.Flush();
  const uint64_t total = uint64_t{last} - first + 1;
  const uint64_t per_block = kBlockBytes / length();
  ParallelFor(CeilDiv(total, per_block), workers, [&](size_t worker, size_t index) {
    visit(worker, static_cast<uint32_t>(first + index * per_block),
          static_cast<uint32_t>(std::min(per_block, total - index * per_block)));
  });
}

void RecordFile::ReadAround(uint32_t first, uint32_t count, Buffer& buffer) {
  buffer.resize(size_t{count} * length());
  const size_t read = file_.raw().Read(OffsetOf(first), buffer);
  if (read < buffer.size()) FailNoRecord(first + read / length());
  if (uint64_t{count_} + 1 - first < count)
    buffer[size_t{count_ + 1 - first} * length()] = first_staged_byte_;
}

void RecordFile::ForEachBlock(uint32_t first, uint32_t last, size_t workers,
                              const std::function<void(size_t, const RecordBlock&)>& visit) {
  std::vector<Buffer> buffers(workers);
  ForEachShare(first, last, workers, [&](size_t worker, uint32_t from, uint32_t count) {
    ReadAround(from, count, buffers[worker]);
    visit(worker, {from, count, buffers[worker].data()});
  });
}

// False if a page is missing. A record that runs into the next page is put together in `spare`.
bool RecordFile::PointIntoCache(uint32_t first, std::span<const uint32_t> spots,
                                std::span<const uint8_t*> records, uint8_t* spare) const {
  const size_t step = length();
  const size_t reach = spots.back() + 1;
  for (size_t row = 0; row < records.size();) {
    const uint64_t offset = OffsetOf(first + row);
    if (const Bytes page = file_.RestOfPage(offset); page.size() >= reach) {
      for (size_t at = 0; at + reach <= page.size() && row < records.size(); at += step) {
        records[row++] = page.data() + at;
        for (const uint32_t spot : spots) Prefetch(page.data() + at + spot);
      }
      continue;
    }
    records[row++] = spare;
    for (size_t done = 0; done < reach;) {
      const Bytes page = file_.RestOfPage(offset + done);
      if (page.empty()) return false;
      const size_t size = std::min(page.size(), reach - done);
      spare = CopyBytes(spare, page.first(size));
      done += size;
    }
  }
  return true;
}

void RecordFile::ForEachInPlace(uint32_t first, uint32_t last, size_t workers,
                                std::vector<uint32_t> spots,
                                const std::function<void(size_t, const RecordList&)>& visit) {
  struct Worker {
    Buffer buffer;
    std::vector<const uint8_t*> records;
  };
  std::vector<Worker> all(workers);
  // In the other modes the cache may be behind what another user wrote.
  const bool current = file_.mode() == CachedFile::Mode::kWriteBack && !spots.empty();
  ThinOut(spots);
  ForEachShare(first, last, workers, [&](size_t worker, uint32_t from, uint32_t count) {
    auto& [buffer, records] = all[worker];
    records.resize(count);
    buffer.resize(size_t{count} * length());
    const bool published = uint64_t{from} + count <= uint64_t{count_} + 1;
    if (!current || !published || !PointIntoCache(from, spots, records, buffer.data())) {
      ReadAround(from, count, buffer);
      for (size_t row = 0; row < count; ++row) records[row] = &buffer[row * length()];
    }
    visit(worker, {from, records});
  });
}

}  // namespace xbase
