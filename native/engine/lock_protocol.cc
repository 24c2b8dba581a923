#include "engine/lock_protocol.h"

namespace xbase {
namespace {

constexpr uint64_t kFoxTop = 0x7FFFFFFE;
constexpr uint64_t kFoxBottom = 0x40000000;
constexpr uint64_t kBillion = 1000000000;
// Clipper 5.3 readers of a CDX lock one byte of a pool. Writers lock the byte before it and then
// all of it, so a reader that takes that byte too lets a waiting writer have its turn.
constexpr uint64_t kComixPool = 0xFFFF0000;
constexpr uint64_t kHarbour64Pool = 0x7FFFFFFF00000002;
constexpr uint64_t kPoolSize = 0x10000;
constexpr uint64_t kWritersWaiting = os::kPrivateLocks + 16;
constexpr uint64_t kWritingMemo = os::kPrivateLocks + 18;

os::Range Between(uint64_t first, uint64_t last) { return {first, last - first + 1}; }

// Counts down from `top`. Records beyond its reach share the lowest byte.
os::Range Below(uint64_t top, uint64_t first, uint64_t last) {
  return Between(top - std::min(last, top), top - std::min(first, top));
}

os::Range InPool(uint64_t pool, os::LockMode mode) {
  return {pool - 1, mode == os::LockMode::kShared ? 2 : kPoolSize + 1};
}

}  // namespace

LockRanges::LockRanges(LockProtocol protocol, const Header& header)
    : protocol_(protocol),
      header_length_(header.header_length),
      record_length_(header.record_length),
      fox_from_top_((header.flags & kHasProductionIndex) != 0 || header.IsVisualFoxPro()),
      fox_by_offset_((header.flags & kHasProductionIndex) == 0) {}

uint64_t LockRanges::DbaseTop() const {
  return protocol_ == LockProtocol::kDbaseSigned ? 2 * kBillion : 0xEFFFFFFF;
}

uint64_t LockRanges::ClipperBase() const {
  if (protocol_ == LockProtocol::kHarbour64) return 0x7F00000000000000;
  return protocol_ == LockProtocol::kClipperLock2 ? 4 * kBillion : kBillion;
}

os::Ranges LockRanges::ForHeader() const {
  if (protocol_ != LockProtocol::kFoxPro) return {{IsDbase() ? DbaseTop() : ClipperBase()}};
  if (fox_from_top_ && fox_by_offset_) return {{kFoxTop}, {kFoxBottom}};
  return {{fox_from_top_ ? kFoxTop : kFoxBottom}};
}

os::Ranges LockRanges::ForRecords(uint32_t first, uint32_t last) const {
  if (IsDbase()) return {Below(DbaseTop() - 1, first, last)};
  if (protocol_ != LockProtocol::kFoxPro)
    return {Between(ClipperBase() + first, ClipperBase() + last)};
  const auto byte_of = [&](uint64_t recno) {
    return kFoxBottom + header_length_ + (recno - 1) * record_length_;
  };
  const os::Range from_top = Below(kFoxTop, first, last);
  const os::Range by_offset = Between(byte_of(first), byte_of(last));
  if (fox_from_top_ && fox_by_offset_) return {from_top, by_offset};
  return {fox_from_top_ ? from_top : by_offset};
}

os::Ranges LockRanges::ForRecordGate() const {
  if (IsDbase()) return {{DbaseTop() - 1}};
  return {};
}

os::Ranges LockRanges::ForFile() const {
  switch (protocol_) {
    case LockProtocol::kFoxPro: return {Between(kFoxBottom, kFoxTop)};
    case LockProtocol::kDbase: return {Between(kFoxBottom, DbaseTop())};
    case LockProtocol::kDbaseSigned: return {Between(kBillion, DbaseTop())};
    case LockProtocol::kClipper: return {Between(kBillion, 2 * kBillion)};
    case LockProtocol::kClipperLock2: return {Between(ClipperBase(), UINT32_MAX)};
    case LockProtocol::kHarbour64: break;
  }
  return {{ClipperBase(), UINT32_MAX}};
}

os::Ranges LockRanges::ForIndex(IndexFormat format, os::LockMode mode) const {
  if (protocol_ == LockProtocol::kHarbour64) return {InPool(kHarbour64Pool, mode)};
  if (format == IndexFormat::kMdx || format == IndexFormat::kNdx) return {{DbaseTop() - 1}};
  if (format == IndexFormat::kNtx) {
    if (protocol_ == LockProtocol::kFoxPro) return {{kBillion}, {kFoxTop}};
    return {{kBillion}};
  }
  if (protocol_ == LockProtocol::kFoxPro || IsDbase()) return {{kFoxTop}};
  return {{kBillion}, InPool(kComixPool, mode)};
}

os::Ranges LockRanges::ForWaitingWriters() { return {{kWritersWaiting}}; }

os::Ranges LockRanges::ForMemo(MemoFormat format) const {
  if (format == MemoFormat::kFpt) return {{0}, {kFoxBottom}, {kFoxTop}};
  if (format == MemoFormat::kDbt3) return {{0}, {kWritingMemo}};
  return {{DbaseTop() - 1, 2}};
}

os::Ranges LockRanges::ForMemoTest(MemoFormat format) const {
  const os::Ranges ranges = ForMemo(format);
  const os::Range last = *(ranges.end() - 1);
  // Windows can test a lock only by taking it, and a lock on byte 0 would fail another's write.
  return {os::kMandatoryLocks ? last : Between(ranges.begin()->offset, last.end() - 1)};
}

uint64_t LockRanges::SharedTableLimit() const {
  if (protocol_ != LockProtocol::kFoxPro || fox_by_offset_) return ForFile().begin()->offset;
  return kFoxTop / (record_length_ + 1) * record_length_;
}

}  // namespace xbase
