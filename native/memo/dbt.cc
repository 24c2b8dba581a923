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
constexpr uint8_t kTerminator = 0x1A;
constexpr uint32_t kDbt4Signature = 0x0008FFFF;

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

// Reads up to the terminator or the end of the file. False if there is nothing at `offset`, or no
// end within the largest memo.
bool ReadTerminated(CachedFile& file, uint64_t offset, Buffer& out) {
  out.clear();
  for (size_t wanted = kDbt3BlockSize; out.size() <= kLargestMemo;
       wanted = std::min<size_t>(wanted * 2, 1 << 20)) {
    const size_t start = out.size();
    out.resize(start + wanted);
    const size_t read = file.Read(offset + start, {&out[start], wanted});
    const size_t end = AsText({&out[start], read}).find(kTerminator);
    out.resize(start + std::min(end, read));
    if (end < read || read < wanted) return start + read > 0;
  }
  return false;
}

class Dbt3 final : public MemoFile {
 public:
  explicit Dbt3(CachedFile& file) : MemoFile(file, kDbt3BlockSize, 1) {}

  MemoKind Read(uint32_t block, Buffer& out) override {
    if (!ReadTerminated(file(), OffsetOf(block), out))
      FailAt(block, "the memo lies past the end of the file, or has no end");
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
};

class Dbt4 final : public MemoFile {
 public:
  Dbt4(CachedFile& file, uint32_t block_size) : MemoFile(file, block_size, 8) {}

  MemoKind Read(uint32_t block, Buffer& out) override {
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

  // Free runs are left to dBASE: new memos go at the end of the chain.
  Link LastLink() {
    const uint64_t size = file().Size();
    Link link{0, ReadLink(file(), 0)};
    while (link.block != 0 && OffsetOf(link.block) + 8 <= size) {
      const uint32_t next = ReadLink(file(), OffsetOf(link.block));
      // A link to a memo in use, or one that leads backwards, is the end of what can be trusted.
      if (next == kDbt4Signature || next <= link.block) break;
      link = {OffsetOf(link.block), next};
    }
    return link;
  }

  void Encode(const Memo& memo, Buffer& out) const override {
    out.resize(out.size() + 8);
    StoreLe(&out[out.size() - 8], kDbt4Signature);
    StoreLe(&out[out.size() - 4], static_cast<uint32_t>(memo.data.size() + 8));
    out.insert(out.end(), memo.data.begin(), memo.data.end());
  }

  void SetEnd(uint32_t block) override { WriteLink(file(), last_link_, block); }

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

std::unique_ptr<MemoFile> OpenDbt4(CachedFile& file) {
  std::array<uint8_t, 2> bytes{};
  file.Read(20, bytes);
  const auto size = LoadLe<uint16_t>(bytes.data());
  return std::make_unique<Dbt4>(file, size == 0 ? kDbt3BlockSize : size);
}

Buffer Dbt4Header(uint32_t block_size, std::string_view table_name) {
  constexpr uint32_t kHeaderSize = 24;
  const auto blocks = static_cast<uint32_t>(CeilDiv(kHeaderSize, block_size));
  Buffer header(size_t{blocks} * block_size);
  StoreLe(header.data(), blocks);
  CopyPadded({&header[8], 8}, AsBytes(table_name), 0);
  header[18] = 2;
  header[19] = 1;
  StoreLe(&header[20], static_cast<uint16_t>(block_size));
  return header;
}

}  // namespace xbase
