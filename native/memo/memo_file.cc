#include "memo/memo_file.h"

#include "memo/formats.h"

namespace xbase {

std::unique_ptr<MemoFile> MemoFile::Open(MemoFormat format, CachedFile& file) {
  constexpr size_t kShortestHeader = 8;
  if (file.Size() < (format == MemoFormat::kDbt3 ? 4 : kShortestHeader)) {
    Fail(Code::kCorrupt, file.path(),
         ": the memo file ends inside its header. Restore it from a backup.");
  }
  if (format == MemoFormat::kFpt) return OpenFpt(file);
  return format == MemoFormat::kDbt4 || HoldsDbt4Memos(file) ? OpenDbt4(file) : OpenDbt3(file);
}

std::unique_ptr<MemoFile> MemoFile::Create(MemoFormat format, CachedFile& file, uint32_t block_size,
                                           std::string_view table_name) {
  if (block_size == 0 || block_size > UINT16_MAX)
    Fail(Code::kInvalidArgument, file.path(), ": a memo block has 1 to 65535 bytes.");
  if (format == MemoFormat::kFpt) {
    file.Write(0, FptHeader(block_size));
  } else {
    file.Write(0, format == MemoFormat::kDbt3 ? Dbt3Header() : Dbt4Header(block_size, table_name));
  }
  return Open(format, file);
}

void MemoFile::ReadFramed(uint32_t block, Buffer& out,
                          const std::function<uint64_t(const uint8_t*)>& size_of) {
  constexpr size_t kFrame = 8;
  constexpr size_t kFirstGuess = 512;
  for (uint64_t wanted = kFirstGuess;;) {
    out.resize(wanted);
    const size_t read = source_.Read(OffsetOf(block), out);
    if (read < kFrame) FailAt(block, "the memo lies past the end of the file");
    const uint64_t size = size_of(out.data());
    if (kFrame + size <= read) {
      out.resize(kFrame + size);
      out.erase(out.begin(), out.begin() + kFrame);
      return;
    }
    if (read < wanted || OffsetOf(block) + kFrame + size > file_.Size())
      FailAt(block, "the memo claims ", size, " bytes, more than the file holds");
    if (size > source_.largest())
      FailAt(block, "the memo claims ", size, " bytes, past the limit of ", source_.largest());
    wanted = kFrame + size;
  }
}

uint32_t MemoFile::RoomAt(uint32_t block) {
  if (block == 0) return 0;
  try {
    Read(block, scratch_);
    return OwnsItsBlocks(scratch_) ? BlocksFor(scratch_.size()) : 0;
  } catch (const Error& error) {
    if (error.code() != Code::kCorrupt) throw;
    return 0;  // A damaged memo's blocks may belong to others.
  }
}

uint32_t MemoFile::Write(uint32_t old_block, const Memo& memo) {
  const uint64_t room = uint64_t{RoomAt(old_block)} * block_size_;
  scratch_.clear();
  Encode(memo, scratch_);
  if (scratch_.size() > room) return Append({&memo, 1})[0];
  file_.Write(OffsetOf(old_block), scratch_);
  return old_block;
}

// A header that lags behind the file, as after a crash, must not cost a memo. One that is ahead of
// it is believed within reason: other programs reserve blocks first and fill them afterwards.
uint64_t MemoFile::FirstUnused() {
  const uint64_t size = file_.Size();
  const uint32_t end = End();
  if (OffsetOf(end) > size + kLargestMemo) {
    Fail(Code::kCorrupt, file_.path(), ": the header calls block ", end,
         " the first unused one, far past the end of the file. Compress the memo file to mend it.");
  }
  return std::max<uint64_t>(end, CeilDiv(size, block_size_));
}

void MemoFile::Avoid(std::vector<uint32_t> blocks) {
  avoided_ = std::move(blocks);
  avoided_.push_back(kBlankBlock);
  std::sort(avoided_.begin(), avoided_.end());
  avoiding_ = true;
}

uint64_t MemoFile::FindRoom(uint64_t start, uint64_t blocks) const {
  auto avoided = std::lower_bound(avoided_.begin(), avoided_.end(), start);
  for (; avoided != avoided_.end() && *avoided < start + blocks; ++avoided)
    start = uint64_t{*avoided} + 1;
  return start;
}

std::vector<uint32_t> MemoFile::Append(std::span<const Memo> memos) {
  // No FoxPro or dBASE IV memo starts with this, and in dBASE III it ends one at once.
  constexpr uint8_t kFiller = 0x1A;
  constexpr uint64_t kMostFiller = uint64_t{32} << 20;
  const uint64_t first = FirstUnused();
  std::vector<uint32_t> blocks;
  scratch_.clear();
  Separate(first, scratch_);
  for (const Memo& memo : memos) {
    if (memo.data.size() > kLargestMemo)
      Fail(Code::kLimit, file_.path(), ": a memo holds at most ", kLargestMemo, " bytes.");
    const size_t at = scratch_.size();
    Encode(memo, scratch_);
    scratch_.resize(CeilDiv(scratch_.size(), block_size_) * block_size_);
    const uint64_t next = first + at / block_size_;
    const uint64_t block = FindRoom(next, (scratch_.size() - at) / block_size_);
    const uint64_t gap = (block - next) * block_size_;
    if (gap > kMostFiller + memo.data.size()) {
      Fail(Code::kCorrupt, file_.path(),
           ": records point at many memos past the end of the file. Restore it from a backup, or "
           "set those memos to null and compress it.");
    }
    scratch_.insert(scratch_.begin() + static_cast<std::ptrdiff_t>(at), gap, kFiller);
    blocks.push_back(static_cast<uint32_t>(block));
  }
  const uint64_t end = first + scratch_.size() / block_size_;
  if (end > UINT32_MAX)
    Fail(Code::kLimit, file_.path(), ": the memo file has run out of block numbers. Compress it.");
  file_.Write(first * block_size_, scratch_);
  if (scratch_.size() >= CachedFile::kLargeTransfer)
    file_.raw().StartSync({first * block_size_, scratch_.size()});
  SetEnd(static_cast<uint32_t>(end));
  return blocks;
}

}  // namespace xbase
