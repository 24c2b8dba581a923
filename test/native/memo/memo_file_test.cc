#include "memo/memo_file.h"

#include <doctest/doctest.h>

#include <random>

#include "support/memory_files.h"

namespace xbase {
namespace {

void CheckAgainstModel(MemoFormat format, uint32_t block_size, CachedFile::Mode mode) {
  test::MemoryFiles files;
  PageCache cache(0);
  CachedFile file(cache, files.Open("m", {true, os::Sharing::kExclusive, true}));
  file.SetMode(mode);
  const std::unique_ptr<MemoFile> memos = MemoFile::Create(format, file, block_size, "TABLE");
  std::mt19937 random(block_size);
  std::vector<std::pair<uint32_t, Buffer>> model(20);
  for (int step = 0; step < 300; ++step) {
    auto& memo = model[random() % model.size()];
    // Sizes around the end of a block are where a rewrite in place could spill over.
    memo.second.assign(500 + random() % 20 + random() % 3 * 512, 'a' + step % 26);
    memo.first = memos->Write(memo.first, {memo.second});
  }
  const std::unique_ptr<MemoFile> again = MemoFile::Open(format, file);
  Buffer read;
  for (const auto& memo : model) {
    CHECK(again->Read(memo.first, read) == MemoKind::kText);
    CHECK((read == memo.second));
  }
  CHECK(uint64_t{again->End()} * block_size == file.Size());
  CHECK_THROWS_AS(again->Read(again->End(), read), Error);
}

TEST_CASE("Memos of every format survive each other's rewrites") {
  for (const auto mode : {CachedFile::Mode::kDirect, CachedFile::Mode::kWriteBack}) {
    CheckAgainstModel(MemoFormat::kFpt, 1, mode);
    CheckAgainstModel(MemoFormat::kFpt, 64, mode);
    CheckAgainstModel(MemoFormat::kDbt3, 512, mode);
    CheckAgainstModel(MemoFormat::kDbt4, 64, mode);
    CheckAgainstModel(MemoFormat::kDbt4, 512, mode);
  }
}

TEST_CASE("A memo that is rewritten between any two reads of its file comes whole") {
  for (const MemoFormat format : {MemoFormat::kFpt, MemoFormat::kDbt3, MemoFormat::kDbt4}) {
    test::MemoryFiles files;
    PageCache cache(0);
    CachedFile file(cache, files.Open("m", {true, os::Sharing::kExclusive, true}));
    const std::unique_ptr<MemoFile> memos = MemoFile::Create(format, file, 512, "TABLE");
    Buffer text(5000, 'a');
    const uint32_t block = memos->Write(0, {text});
    const uint64_t start = uint64_t{block} * 512 + (format == MemoFormat::kDbt3 ? 0 : 8);
    files.before_read = [&](size_t) {
      std::ranges::fill(text, static_cast<uint8_t>(text[0] + 1));
      file.Write(start, text);
    };
    Buffer read;
    memos->Read(block, read);
    CHECK((read == text));
    CHECK(text[0] > 'b');
  }
}

TEST_CASE("An FPT memo keeps its kind, and a false length allocates nothing") {
  test::MemoryFiles files;
  PageCache cache(0);
  CachedFile file(cache, files.Open("m", {true, os::Sharing::kExclusive, true}));
  const std::unique_ptr<MemoFile> memos = MemoFile::Create(MemoFormat::kFpt, file, 64, "");
  const uint32_t block = memos->Write(0, {AsBytes("picture"), MemoKind::kPicture});
  Buffer read;
  CHECK(memos->Read(block, read) == MemoKind::kPicture);
  file.Write(uint64_t{block} * 64 + 4, AsBytes("\x10"));
  CHECK_THROWS_AS(memos->Read(block, read), Error);
  CHECK(read.capacity() < 4096);
  CHECK(memos->Write(block, {AsBytes("new")}) == block + 1);
}

TEST_CASE("A sweep reads much at once only while that serves many memos") {
  constexpr size_t kRecords = 5000;
  test::MemoryFiles files;
  PageCache cache(0);
  CachedFile file(cache, files.Open("m", {true, os::Sharing::kExclusive, true}));
  const std::unique_ptr<MemoFile> memos = MemoFile::Create(MemoFormat::kFpt, file, 64, "TABLE");
  const Buffer text(100, 'a');
  const std::vector<uint32_t> blocks = memos->Append(std::vector<Memo>(2 * kRecords, {text}));
  size_t reads = 0;
  size_t bytes = 0;
  files.before_read = [&](size_t size) {
    ++reads;
    bytes += size;
  };
  // Each record has two memos, side by side.
  const auto sweep = [&](size_t step) {
    reads = bytes = 0;
    const MemoSource::Sweep lasting(memos->source(), 1000);
    Buffer read;
    size_t wrong = 0;
    for (size_t i = 0; i < 2 * kRecords; ++i) {
      memos->Read(blocks[i / 2 * step % kRecords * 2 + i % 2], read);
      wrong += read == text ? 0 : 1;
    }
    CHECK(wrong == 0);
  };
  sweep(1237);
  CHECK(bytes < 2 * kRecords * 1024);
  sweep(1);
  CHECK(reads < kRecords / 5);
}

}  // namespace
}  // namespace xbase
