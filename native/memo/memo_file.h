#pragma once

#include "base/error.h"
#include "memo/memo_source.h"

namespace xbase {

enum class MemoFormat : uint8_t { kFpt, kDbt3, kDbt4 };

// FPT files record which of these a memo is. The values are those stored.
enum class MemoKind : uint8_t { kPicture = 0, kText = 1, kObject = 2 };

struct Memo {
  Bytes data;
  MemoKind kind = MemoKind::kText;
};

// A file of memos, each a run of blocks. Block 0 means no memo. Nothing of the file is remembered
// between calls but the block size, so other users' changes are seen. It takes no locks. Not
// thread-safe.
class MemoFile {
 public:
  // `file` must outlive the result. Throws Error(kCorrupt) if the header is damaged.
  static std::unique_ptr<MemoFile> Open(MemoFormat format, CachedFile& file);
  // Writes a header to the empty `file`. DBT IV headers hold the table's name.
  static std::unique_ptr<MemoFile> Create(MemoFormat format, CachedFile& file, uint32_t block_size,
                                          std::string_view table_name);

  virtual ~MemoFile() = default;

  uint32_t block_size() const { return block_size_; }
  MemoSource& source() { return source_; }

  // Replaces `out` by the memo at `block`. Throws Error(kCorrupt) if there is none.
  virtual MemoKind Read(uint32_t block, Buffer& out) = 0;

  // Stores `memo` over the one at `old_block` if it fits, else at the end. Returns its block.
  uint32_t Write(uint32_t old_block, const Memo& memo);
  // Stores `memos` at the end in one write. Returns their blocks.
  std::vector<uint32_t> Append(std::span<const Memo> memos);

  // Keeps new memos off `blocks`, which records point at. One that lies past the end, as when an
  // older memo file has been restored, would otherwise come to be another record's memo.
  void Avoid(std::vector<uint32_t> blocks);
  bool avoiding() const { return avoiding_; }

  // How many blocks a stored memo of `size` bytes surely owns.
  uint32_t BlocksFor(size_t size) const {
    return static_cast<uint32_t>(CeilDiv(size + overhead_, block_size_));
  }
  // The first block that the header calls unused.
  virtual uint32_t End() = 0;

 protected:
  // `overhead` is how many bytes every writer adds to a memo.
  MemoFile(CachedFile& file, uint32_t block_size, uint32_t overhead)
      : file_(file), block_size_(block_size), overhead_(overhead) {}

  CachedFile& file() const { return file_; }
  uint64_t OffsetOf(uint32_t block) const { return uint64_t{block} * block_size_; }

  // Adds the stored form of `memo` to `out`.
  virtual void Encode(const Memo& memo, Buffer& out) const = 0;
  virtual void SetEnd(uint32_t block) = 0;
  // Adds to `out` what must come before new memos that would start at `block`.
  virtual void Separate(uint64_t /*block*/, Buffer& /*out*/) {}
  // Whether the blocks that `data` was just read from surely hold nothing else.
  virtual bool OwnsItsBlocks(Bytes /*data*/) const { return true; }

  // Reads a memo that starts with eight bytes, which `size_of` turns into its length. `out` gets
  // the data alone. One read fetches both, so a rewrite by another user cannot pull them apart.
  void ReadFramed(uint32_t block, Buffer& out,
                  const std::function<uint64_t(const uint8_t*)>& size_of);

  template <typename... Parts>
  [[noreturn]] void FailAt(uint32_t block, const Parts&... parts) const {
    Fail(Code::kCorrupt, file_.path(), ", block ", block, ": ", parts..., ".");
  }

 private:
  uint32_t RoomAt(uint32_t block);
  uint64_t FirstUnused();
  uint64_t FindRoom(uint64_t start, uint64_t blocks) const;

  // As a binary pointer this is four blanks, which mean no memo.
  static constexpr uint32_t kBlankBlock = 0x20202020;

  CachedFile& file_;
  MemoSource source_{file_};
  uint32_t block_size_;
  uint32_t overhead_;
  bool avoiding_ = false;
  std::vector<uint32_t> avoided_{kBlankBlock};  // Ascending.
  Buffer scratch_;
};

}  // namespace xbase
