// Reads and writes a memo file of any format, and promises that what is written reads back.

#include "harness.h"
#include "memo/memo_file.h"

namespace xbase::fuzz {
namespace {

constexpr uint32_t kBlocksTried = 48;

void RequireStored(MemoFile& memos, uint32_t block, Bytes data) {
  Buffer read;
  memos.Read(block, read);
  Require(block != 0 && AsText(read) == AsText(data), "a memo reads as it was written");
}

void Run(CachedFile& file, MemoFormat format) {
  std::unique_ptr<MemoFile> memos;
  if (!Try([&] { memos = MemoFile::Open(format, file); })) return;
  std::vector<uint32_t> readable;
  Buffer read;
  for (uint32_t block = 1; block <= kBlocksTried; ++block) {
    if (Try([&] { memos->Read(block, read); })) readable.push_back(block);
  }
  Try([&] { memos->Read(UINT32_MAX, read); });

  memos->Avoid({kBlocksTried / 2, kBlocksTried});
  const Buffer small(3, 's');
  const Buffer large(700, 'l');
  const std::vector<Memo> added = {{large}, {small}};
  std::vector<uint32_t> blocks;
  if (!Try([&] { blocks = memos->Append(added); })) return;
  for (size_t i = 0; i < added.size(); ++i) RequireStored(*memos, blocks[i], added[i].data);
  Require(memos->End() > blocks.back(), "the header knows of new memos");

  for (const uint32_t old_block : readable) {
    const Bytes data = old_block % 2 == 0 ? small : large;
    uint32_t block = 0;
    if (Try([&] { block = memos->Write(old_block, {data}); })) RequireStored(*memos, block, data);
  }
}

}  // namespace
}  // namespace xbase::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  xbase::fuzz::InputFile input({data, size});
  xbase::fuzz::Run(input.file(), input.format(xbase::MemoFormat::kDbt4));
  return 0;
}
