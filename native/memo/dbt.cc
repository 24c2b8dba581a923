// dBASE and Clipper memos.
//   DBT III header:  0 u32 next unused block. Blocks have 512 bytes.
//           memo:    text, ended by 0x1A
//   DBT IV  header:  0 u32 first free run,  8 table name,  20 u16 block size
//           memo:    FF FF 08 00,  4 u32 length with these 8 bytes,  8 data
//           free:    0 u32 next free run,  4 u32 blocks. The last link is the end of the file.

#include <array>

#include "memo/formats.h"

namespace xbase {
namespace {

constexpr uint32_t kDbt3BlockSize = 512;
constexpr uint32_t kDbt4HeaderSize = 24;
constexpr uint8_t kTerminator = 0x1A;
constexpr uint32_t kDbt4Signature = 0x0008FFFF;
// A free run at the end of the file need not have been written out. Text read as a size is larger.
constexpr uint32_t kLongestUnwrittenRun = 0xFFFF;

uint32_t ReadLink(CachedFile& file, uint64_t offset) {
  std::array<uint8_t, 4> bytes{};
  file.Read(offset, bytes);
  return LoadLe<uint32_t>(bytes.data());
}

void WriteLink(CachedFile& file, uint64_t offset, uint32_t block) {
  std::array<uint8_t, 4> bytes{};
  StoreLe(bytes.data(), block);
  file.Write(offset, bytes);
}

uint32_t ReadBlockSize(CachedFile& file) { return ReadLink(file, 20) & 0xFFFF; }

// Whether `bytes`, whose first terminator is at `end`, are blocks that were never written and then
// the block of EndLastMemo. A file that was cut short and then added to has such a gap.
bool IsGap(Bytes bytes, size_t end) {
  return end > 0 && end % kDbt3BlockSize == 0 && end + 1 < bytes.size() && bytes[end + 1] == 0 &&
         TrimRight(bytes.first(end), 0).empty();
}

// Reads up to the terminator or the end of the file. False if there is nothing at `offset`, or no
// end within the largest memo. One read fetches it all: with several, another user's rewrites could
// tear two readings at the same place, and so make them agree.
bool ReadTerminated(MemoSource& source, uint64_t offset, Buffer& out) {
  for (size_t wanted = kDbt3BlockSize;; wanted = std::min(wanted * 2, source.largest() + 1)) {
    out.clear();
    out.resize(wanted);
    out.resize(source.Read(offset, out));
    const size_t end = std::min(AsText(out).find(kTerminator), out.size());
    if (end < wanted) {
      const bool found = !out.empty() && !IsGap(out, end);
      out.resize(end);
      return found;
    }
    if (wanted > source.largest()) return false;
  }
}

// A last memo that lacks its terminator, as in a file that was cut short, would run on into a new
// one at `block`. This puts a block that ends it between them.
void EndLastMemo(CachedFile& file, uint64_t block, Buffer& out) {
  if (block <= 1) return;
  std::array<uint8_t, kDbt3BlockSize> last{};
  file.Read((block - 1) * kDbt3BlockSize, last);
  if (AsText(last).find(kTerminator) != std::string_view::npos) return;
  out.assign(kDbt3BlockSize, 0);
  out[0] = kTerminator;
}

class Dbt3 final : public MemoFile {
 public:
  explicit Dbt3(CachedFile& file) : MemoFile(file, kDbt3BlockSize, 1) {}

  MemoKind Read(uint32_t block, Buffer& out) override {
    if (!ReadTerminated(source(), OffsetOf(block), out))
      FailAt(block, "the memo lies past the end of the file or in a gap, or has no end");
    return MemoKind::kText;
  }

  uint32_t End() override { return std::max<uint32_t>(ReadLink(file(), 0), 1); }

 private:
  void Encode(const Memo& memo, Buffer& out) const override {
    if (AsText(memo.data).find(kTerminator) != std::string_view::npos) {
      Fail(Code::kInvalidValue, file().path(),
           ": a dBASE III or Clipper memo cannot hold the byte 0x1A, which ends it. Remove it, or "
           "use another dialect.");
    }
    out.insert(out.end(), memo.data.begin(), memo.data.end());
    out.insert(out.end(), 2, kTerminator);
  }

  void SetEnd(uint32_t block) override { WriteLink(file(), 0, block); }
  void Separate(uint64_t block, Buffer& out) override { EndLastMemo(file(), block, out); }
  // NULs are the sign of a memo that ran on through padding or a gap.
  bool OwnsItsBlocks(Bytes data) const override {
    return AsText(data).find('\0') == std::string_view::npos;
  }
};

class Dbt4 final : public MemoFile {
 public:
  Dbt4(CachedFile& file, uint32_t block_size, bool started_as_dbt3)
      : MemoFile(file, block_size, 8), started_as_dbt3_(started_as_dbt3) {}

  MemoKind Read(uint32_t block, Buffer& out) override {
    framed_ = !StartsAsText(block);
    if (!framed_) {
      if (!ReadTerminated(source(), OffsetOf(block), out)) FailAt(block, "the memo has no end");
      return MemoKind::kText;
    }
    ReadFramed(block, out, [&](const uint8_t* frame) {
      const auto size = LoadLe<uint32_t>(frame + 4);
      if (LoadLe<uint32_t>(frame) != kDbt4Signature || size < 8)
        FailAt(block, "no memo starts here");
      return size - 8;
    });
    return MemoKind::kText;
  }

  uint32_t End() override {
    const Link last = LastLink();
    last_link_ = last.offset;
    return std::max<uint32_t>(last.block, 1);
  }

 private:
  struct Link {
    uint64_t offset;
    uint32_t block;
  };

  // dBASE IV goes on using a dBASE III file, so one that started as such can have memos of both
  // kinds. Frames and free runs have a NUL in their first four bytes.
  bool StartsAsText(uint32_t block) {
    if (!started_as_dbt3_) return false;
    std::array<uint8_t, 4> start{};
    const std::string_view text = AsText(Bytes(start).first(source().Read(OffsetOf(block), start)));
    return !text.empty() &&
           text.substr(0, text.find(kTerminator)).find('\0') == std::string_view::npos;
  }

  // Free runs are left to dBASE: new memos go at the end of the chain.
  Link LastLink() {
    const uint64_t size = file().Size();
    Link link{0, ReadLink(file(), 0)};
    while (link.block != 0 && OffsetOf(link.block) + 8 <= size) {
      const uint32_t next = ReadLink(file(), OffsetOf(link.block));
      const uint64_t run_end = uint64_t{link.block} + ReadLink(file(), OffsetOf(link.block) + 4);
      // A link to anything but a free run is the end of what can be trusted.
      if (next == kDbt4Signature || run_end == link.block || run_end > next ||
          run_end > CeilDiv(size, block_size()) + kLongestUnwrittenRun) {
        break;
      }
      link = {OffsetOf(link.block), next};
    }
    return link;
  }

  void Encode(const Memo& memo, Buffer& out) const override {
    out.resize(out.size() + 8);
    StoreLe(&out[out.size() - 8], kDbt4Signature);
    StoreLe(&out[out.size() - 4], static_cast<uint32_t>(memo.data.size() + 8));
    out.insert(out.end(), memo.data.begin(), memo.data.end());
    // Some readers take eight bytes too many, and rely on this mark to cut them off.
    if ((memo.data.size() + 8) % block_size() != 0) out.push_back(0x1F);
  }

  void SetEnd(uint32_t block) override { WriteLink(file(), last_link_, block); }
  bool OwnsItsBlocks(Bytes /*data*/) const override { return framed_; }

  bool started_as_dbt3_;
  bool framed_ = true;      // The memo that was read last.
  uint64_t last_link_ = 0;  // Found by End, which Append calls before it writes.
};

}  // namespace

std::unique_ptr<MemoFile> OpenDbt3(CachedFile& file) { return std::make_unique<Dbt3>(file); }

Buffer Dbt3Header() {
  Buffer header(kDbt3BlockSize);
  header[0] = 1;
  header[16] = 3;
  return header;
}

bool HoldsDbt4Memos(CachedFile& file) {
  const uint32_t size = ReadBlockSize(file);
  return size >= kDbt4HeaderSize && ReadLink(file, size) == kDbt4Signature;
}

std::unique_ptr<MemoFile> OpenDbt4(CachedFile& file) {
  const uint32_t size = ReadBlockSize(file);
  return std::make_unique<Dbt4>(file, size == 0 ? kDbt3BlockSize : size, size == 0);
}

Buffer Dbt4Header(uint32_t block_size, std::string_view table_name) {
  const auto blocks = static_cast<uint32_t>(CeilDiv(kDbt4HeaderSize, block_size));
  Buffer header(size_t{blocks} * block_size);
  StoreLe(header.data(), blocks);
  CopyPadded({&header[8], 8}, AsBytes(table_name), 0);
  header[18] = 2;
  header[19] = 1;
  StoreLe(&header[20], static_cast<uint16_t>(block_size));
  return header;
}

}  // namespace xbase
