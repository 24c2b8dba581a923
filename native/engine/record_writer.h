#pragma once

#include "engine/new_records.h"
#include "engine/write_scope.h"
#include "engine/write_step.h"

namespace xbase {

// Appends and updates single records, keeping memos and tags in step. Each call takes the locks
// that it needs and releases them, and changes nothing if it throws. `memos` is as for UnpackMemos.
class RecordWriter {
 public:
  // `table` must outlive this.
  explicit RecordWriter(OpenTable& table) : table_(table) {}

  // Returns the new record's number.
  uint32_t Append(Bytes record, Bytes memos);

  // Reads the record under its lock, and takes from `values` only the bits that are set in `mask`.
  void Update(uint32_t recno, Bytes values, Bytes mask, Bytes memos);

  // Takes back a change of the transaction under way, which still has its locks. Appended records
  // lose their keys, and are cut off too if `cut`.
  void Undo(const journal::ChangeEntry& change, bool cut);

 private:
  // One tag's entry for a record. Empty if the tag leaves the record out.
  struct KeyChange {
    OpenTag* tag = nullptr;
    Buffer before;
    Buffer after;
    bool null = false;

    bool changed() const { return after != before; }
  };

  void ComputeOldKeys(uint32_t recno, const uint8_t* record, const uint8_t* next = nullptr);
  // True if any key differs from the old one.
  bool ComputeNewKeys(uint32_t recno, const uint8_t* record);
  bool ComputeKey(OpenTag& tag, uint32_t recno, const uint8_t* record, Buffer& key);
  void ResolveDuplicates(uint32_t recno);
  bool IsKeyReserved(const KeyChange& key) const;
  void LockKeys(WriteScope& scope, WriteStep& step, uint32_t recno);
  void Log(WriteStep& step, uint32_t recno, std::span<const MemoChange> memos);
  void AnnounceKeys(WriteScope& scope);
  void ApplyKeys(uint32_t recno);
  // Runs the steps that both kinds of write share, around the two that differ.
  template <typename WriteMemos, typename WriteRecord>
  void Store(WriteScope& scope, WriteStep& step, uint32_t recno, std::span<const MemoChange> memos,
             WriteMemos write_memos, WriteRecord write_record);

  OpenTable& table_;
  Buffer record_;
  Buffer old_record_;  // Empty for an append.
  std::vector<KeyChange> keys_;
  expr::Selection selection_;
};

}  // namespace xbase
