#include "cache/held_file.h"

namespace xbase {
namespace {

constexpr size_t kExtentOverhead = 96;

}  // namespace

HeldFile::Extents::iterator HeldFile::FirstEndingAfter(uint64_t offset) {
  auto extent = extents_.upper_bound(offset);
  if (extent == extents_.begin()) return extent;
  const auto previous = std::prev(extent);
  return previous->first + previous->second.size() > offset ? previous : extent;
}

uint64_t HeldFile::HeldEnd() const {
  return extents_.empty() ? 0 : extents_.rbegin()->first + extents_.rbegin()->second.size();
}

uint64_t HeldFile::Size() { return std::max(std::min(system().Size(), cut_), HeldEnd()); }

size_t HeldFile::ReadHeld(uint64_t offset, MutableBytes out) {
  const auto reach = [&](uint64_t end) {
    return end > offset ? std::min<uint64_t>(out.size(), end - offset) : 0;
  };
  const size_t stored = system().Read(offset, out.first(reach(cut_)));
  const size_t size = std::max<size_t>(stored, reach(HeldEnd()));
  std::fill(out.data() + stored, out.data() + size, 0);
  for (auto extent = FirstEndingAfter(offset);
       extent != extents_.end() && extent->first < offset + size; ++extent) {
    const uint64_t begin = std::max(offset, extent->first);
    const uint64_t end = std::min<uint64_t>(offset + size, extent->first + extent->second.size());
    std::memcpy(&out[begin - offset], &extent->second[begin - extent->first], end - begin);
  }
  return size;
}

void HeldFile::Hold(uint64_t offset, Bytes data) {
  for (auto extent = FirstEndingAfter(offset); !data.empty();) {
    size_t size = data.size();
    if (extent != extents_.end() && extent->first <= offset) {
      size = std::min<uint64_t>(size, extent->first + extent->second.size() - offset);
      CopyBytes(&extent->second[offset - extent->first], data.first(size));
      ++extent;
    } else {
      if (extent != extents_.end()) size = std::min<uint64_t>(size, extent->first - offset);
      extents_.emplace_hint(extent, offset, Buffer(data.data(), data.data() + size));
      held_size_ += size + kExtentOverhead;
    }
    offset += size;
    data = data.subspan(size);
  }
}

void HeldFile::PassGate() {
  if (gate_) gate_();
  unsynced_ = true;
}

void HeldFile::Write(uint64_t offset, Bytes data) {
  if (holding_) return Hold(offset, data);
  PassGate();
  if (behind_ != nullptr) return behind_->Write(offset, data);
  file_->Write(offset, data);
}

void HeldFile::WriteParts(uint64_t offset, std::span<const Bytes> parts) {
  if (holding_) return File::WriteParts(offset, parts);
  PassGate();
  if (behind_ != nullptr) behind_->Finish();
  file_->WriteParts(offset, parts);
}

void HeldFile::Truncate(uint64_t size) {
  if (!holding_) {
    PassGate();
    return system().Truncate(size);
  }
  if (const uint64_t old_size = Size(); size > old_size)
    return Hold(old_size, Buffer(size - old_size));
  extents_.erase(extents_.lower_bound(size), extents_.end());
  if (HeldEnd() > size) extents_.rbegin()->second.resize(size - extents_.rbegin()->first);
  if (size < system().Size()) cut_ = std::min(cut_, size);
}

void HeldFile::Sync() {
  system().Sync();
  unsynced_ = false;
}

void HeldFile::Release(Order order) {
  if (!has_held()) return;
  PassGate();
  std::vector<std::pair<uint64_t, Buffer>> runs;
  for (const auto& extent : extents_) {
    if (runs.empty() || runs.back().first + runs.back().second.size() != extent.first)
      runs.emplace_back(extent.first, Buffer());
    runs.back().second.insert(runs.back().second.end(), extent.second.begin(), extent.second.end());
  }
  if (cut_ != kNoCut) system().Truncate(cut_);
  if (order == Order::kHeadLast && !runs.empty())
    std::rotate(runs.begin(), runs.begin() + 1, runs.end());
  for (const auto& run : runs) system().Write(run.first, run.second);
  Discard();
}

void HeldFile::Discard() {
  extents_.clear();
  cut_ = kNoCut;
  held_size_ = 0;
}

}  // namespace xbase
