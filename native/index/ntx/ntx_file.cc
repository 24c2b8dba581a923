#include "index/ntx/ntx_file.h"

#include <chrono>

#include "index/btree/tree_tag.h"

// The header is the first of the file's 1024-byte pages.
//
//   0 u16 signature     2 u16 change counter     4 u32 root     8 u32 first free page
//   12 u16 item size    14 u16 key length        16 u16 decimals     18, 20 u16 most keys, and half
//   22 key expression   278 unique   280 descending   282 filter   538 tag name   550 custom
namespace xbase::ntx {
namespace {

constexpr uint32_t kPageSize = 1024;
constexpr size_t kStampAt = 2;
constexpr size_t kShapeAt = 12;
constexpr size_t kExpressionAt = 22;
constexpr size_t kUniqueAt = 278;
constexpr size_t kDescendingAt = 280;
constexpr size_t kFilterAt = 282;
constexpr size_t kNameAt = 538;
constexpr size_t kCustomAt = 550;
constexpr size_t kTextSize = 256;
constexpr size_t kNameSize = 12;
constexpr size_t kLongestName = 10;
// No engine reads the header's last bytes. This text there stands for TagHeader::reversed_runs.
constexpr std::string_view kReversedMark = "RUNS DESCEND";
constexpr size_t kReversedAt = kPageSize - kReversedMark.size();

constexpr uint16_t kFiltered = 0x01;
constexpr uint16_t kPlainSignature = 0x06;
constexpr uint16_t kRunsInRecordOrder = 0x100;
constexpr uint16_t kKeptBits = kHighLocks | kRunsInRecordOrder;
// Harbour's pointers in pages, and several tags in a file.
constexpr uint16_t kOtherLayoutBits = 0x200 | 0x8000;
constexpr uint32_t kLongestNtxKey = 338;

// The counter has 16 bits. Nobody can lock, write and unlock often enough to wrap it in this time.
constexpr std::chrono::milliseconds kTrustedIdleTime{20};

uint32_t CapacityFor(uint32_t key_length) {
  return std::max<uint32_t>(((kPageSize - 2) / (key_length + 10) - 1) & ~1U, 2);
}

Buffer EncodeHeader(const CachedFile& file, const TagHeader& header) {
  if (header.key_length == 0 || header.key_length > kLongestNtxKey)
    FailKeyLength(file, header, "an NTX", kLongestNtxKey);
  RequireTextsFit(file, header, kTextSize);
  Buffer bytes(kPageSize);
  const auto put = [&](size_t at, uint32_t value) {
    StoreLe(&bytes[at], static_cast<uint16_t>(value));
  };
  put(0, kPlainSignature | (header.filter.empty() ? 0 : kFiltered) | (header.marks & kKeptBits));
  put(2, 1);
  put(12, header.key_length + 8);
  put(14, header.key_length);
  put(16, header.decimals);
  put(18, CapacityFor(header.key_length));
  put(20, CapacityFor(header.key_length) / 2);
  CopyBytes(&bytes[kExpressionAt], AsBytes(header.expression));
  bytes[kUniqueAt] = header.unique ? 1 : 0;
  bytes[kDescendingAt] = header.descending ? 1 : 0;
  CopyBytes(&bytes[kFilterAt], AsBytes(header.filter));
  if (header.name.size() <= kLongestName) CopyBytes(&bytes[kNameAt], AsBytes(header.name));
  if (header.reversed_runs) CopyBytes(&bytes[kReversedAt], AsBytes(kReversedMark));
  return bytes;
}

class NtxFile final : public btree::SoleTagFile {
 public:
  NtxFile(CachedFile& file, std::string name) : SoleTagFile(file), name_(std::move(name)) {}

  // A descending tag is taken to be stored as Harbour does it.
  btree::TreeTag& ReadTag() {
    bytes_ = btree::ReadHeaderBytes(file(), 0, kPageSize);
    const auto number = [&](size_t at) { return LoadLe<uint16_t>(&bytes_[at]); };
    const uint16_t signature = number(0);
    if ((signature & kOtherLayoutBits) != 0 && (signature & kPlainSignature) == kPlainSignature) {
      Fail(Code::kUnsupported, file().path(),
           ": this is one of Harbour's own kinds of NTX, with several tags or large pointers.");
    }
    btree::Layout layout;
    layout.page_size = layout.header_size = kPageSize;
    layout.root_at = 4;
    layout.free_list_at = 8;
    layout.stride = number(12);
    layout.key_length = number(14);
    layout.capacity = number(18);
    layout.items_at = 2 * layout.capacity + 4;
    layout.recno_at = 4;
    layout.key_at = 8;
    if ((signature & 0x02) == 0 || layout.key_length == 0 || layout.key_length > kLongestKey ||
        layout.stride != layout.key_length + 8 || layout.capacity == 0 ||
        layout.items_at + uint64_t{layout.capacity} * layout.stride + 4 > kPageSize) {
      FailHeader(file(), "it does not start with the header of a Clipper index");
    }

    TagHeader header;
    header.name = AsText(TrimRight(AsBytes(UpToNul({&bytes_[kNameAt], kNameSize})), ' '));
    if (header.name.empty() || signature < kPlainSignature) header.name = name_;
    header.expression = UpToNul({&bytes_[kExpressionAt], kTextSize});
    header.key_length = layout.key_length;
    header.decimals = number(16);
    header.unique = bytes_[kUniqueAt] != 0;
    // Before Clipper 5 the header ended here, and what follows may be anything.
    if (signature >= kPlainSignature) {
      header.descending = bytes_[kDescendingAt] != 0;
      if ((signature & kFiltered) != 0) header.filter = UpToNul({&bytes_[kFilterAt], kTextSize});
      header.reversed_runs = AsText(Bytes(bytes_).subspan(kReversedAt)) == kReversedMark;
      if (bytes_[kCustomAt] == 1) header.unwritable = "its own program chooses its keys";
    }
    header.marks = signature & kKeptBits;
    if ((signature & ~(kPlainSignature | kFiltered | kKeptBits)) != 0)
      header.unwritable = "it is a partial or custom index";
    if (layout.capacity < 2) header.unwritable = "its pages hold only one key";
    header.stored_descending = layout.descending = header.descending;
    layout.reversed_runs = header.reversed_runs;
    return Adopt(header, layout);
  }

  // CodeBase stores a descending tag in ascending order, and only the keys can tell.
  void AfterChangeOnDisk() override {
    if (!tag()->header().descending) return;
    Problems().Catching([&] {
      const std::unique_ptr<TagCursor> cursor = tag()->NewCursor();
      if (!cursor->First()) return;
      const Buffer first(cursor->key().begin(), cursor->key().end());
      if (!cursor->Last()) return;
      if (const int order = CompareBytes(first.data(), cursor->key().data(), first.size()))
        tag()->SetStoredDescending(order > 0);
    });
  }

  bool HasChangeCounter() const override { return true; }

  bool ChangedOnDisk() override {
    const auto before = stamp_;
    const Clock::time_point last_look = looked_at_;
    looked_at_ = Clock::now();
    file().raw().Read(kStampAt, stamp_.emplace());
    return stamp_ != before || looked_at_ - last_look > kTrustedIdleTime;
  }

  void MarkChanged() override {
    Stamp& stamp = stamp_.emplace();
    file().Read(kStampAt, stamp);
    StoreLe(stamp.data(), static_cast<uint16_t>(LoadLe<uint16_t>(stamp.data()) + 1));
    file().Write(kStampAt, stamp);
    looked_at_ = Clock::now();
  }

  bool HasSameTags() override {
    const uint8_t* now = file().Peek(0, kPageSize);
    return now != nullptr && std::equal(now + kShapeAt, now + kNameAt, &bytes_[kShapeAt]);
  }

  Tag& AddTag(const TagHeader& header) override {
    if (tag() != nullptr) Fail(Code::kLimit, file().path(), ": an NTX file holds one tag.");
    file().Write(0, EncodeHeader(file(), header));
    btree::TreeTag& added = ReadTag();
    added.SetStoredDescending(header.stored_descending);
    added.Plant();
    return added;
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Stamp = std::array<uint8_t, 10>;  // The counter, the root and the first free page.

  std::string name_;
  Buffer bytes_;  // The header as it was read.
  std::optional<Stamp> stamp_;
  Clock::time_point looked_at_;
};

}  // namespace

std::unique_ptr<IndexFile> Open(CachedFile& file, const std::string& name) {
  auto index = std::make_unique<NtxFile>(file, name);
  index->ReadTag();
  index->AfterChangeOnDisk();
  return index;
}

std::unique_ptr<IndexFile> Create(CachedFile& file, const std::string& name) {
  return std::make_unique<NtxFile>(file, name);
}

}  // namespace xbase::ntx
