// FoxPro memos. All numbers are big-endian.
//   Header, 512 bytes:  0 u32 next unused block,  6 u16 block size
//   Memo:               0 u32 kind,  4 u32 length,  8 data
// Only header bytes 0-3 are ever rewritten, because Harbour keeps data of its own in the rest.

#include <array>

#include "memo/formats.h"

namespace xbase {
namespace {

constexpr uint32_t kHeaderSize = 512;

class Fpt final : public MemoFile {
 public:
  Fpt(CachedFile& file, uint32_t block_size) : MemoFile(file, block_size, 8) {}

  MemoKind Read(uint32_t block, Buffer& out) override {
    if (OffsetOf(block) < kHeaderSize) FailAt(block, "the memo lies inside the file's header");
    uint32_t kind = 0;
    ReadFramed(block, out, [&](const uint8_t* frame) {
      kind = LoadBe<uint32_t>(frame);
      return LoadBe<uint32_t>(frame + 4);
    });
    if (kind > 2) FailAt(block, "the memo is of unknown type ", kind);
    return static_cast<MemoKind>(kind);
  }

  uint32_t End() override {
    std::array<uint8_t, 4> bytes{};
    file().Read(0, bytes);
    return std::max(LoadBe<uint32_t>(bytes.data()),
                    static_cast<uint32_t>(CeilDiv(kHeaderSize, block_size())));
  }

 private:
  void Encode(const Memo& memo, Buffer& out) const override {
    out.resize(out.size() + 8);
    StoreBe(&out[out.size() - 8], static_cast<uint32_t>(memo.kind));
    StoreBe(&out[out.size() - 4], static_cast<uint32_t>(memo.data.size()));
    out.insert(out.end(), memo.data.begin(), memo.data.end());
  }

  void SetEnd(uint32_t block) override {
    std::array<uint8_t, 4> bytes{};
    StoreBe(bytes.data(), block);
    file().Write(0, bytes);
  }
};

}  // namespace

std::unique_ptr<MemoFile> OpenFpt(CachedFile& file) {
  std::array<uint8_t, 2> size{};
  file.Read(6, size);
  return std::make_unique<Fpt>(file, std::max<uint32_t>(LoadBe<uint16_t>(size.data()), 1));
}

Buffer FptHeader(uint32_t block_size) {
  const auto blocks = static_cast<uint32_t>(CeilDiv(kHeaderSize, block_size));
  Buffer header(size_t{blocks} * block_size);
  StoreBe(header.data(), blocks);
  StoreBe(&header[6], static_cast<uint16_t>(block_size));
  return header;
}

}  // namespace xbase
