// A memo is steady if two readings agree and nobody was writing it in between. Whoever writes it
// holds both the record's lock and the memo file's, so either lock alone is no reason to wait.

#include "engine/steady_memo.h"

namespace xbase {
namespace {

// A memo that merely changed since its record was read is no reason to use up the timeout.
constexpr int kReadingsPerAttempt = 4;

struct Reading {
  Buffer field;
  Buffer text;
  bool found = false;
  std::string damage;

  void Make(OpenTable& table) {
    damage.clear();
    try {
      found = table.ReadMemo(field, text);
    } catch (const Error& error) {
      if (error.code() != Code::kCorrupt) throw;
      text.clear();
      found = false;
      damage = error.what();
    }
  }

  bool operator==(const Reading&) const = default;
};

bool IsBeingWritten(OpenTable& table, uint32_t recno, const Reading& last) {
  OpenMemo& memo = *table.memo();
  const LockRanges& ranges = table.locks().ranges();
  // Harbour frees a memo's blocks some time before it writes the record that pointed to them.
  if (last.damage.empty() &&
      memo.file.locks().IsFree(ranges.ForMemoTest(memo.format), os::LockMode::kShared))
    return false;
  return !table.records().file().locks().IsFree(ranges.ForRecords(recno, recno),
                                                os::LockMode::kShared);
}

}  // namespace

bool ReadSteadyMemo(OpenTable& table, uint32_t recno, size_t offset, Bytes field, Buffer& out) {
  const LockTarget record{LockTarget::Kind::kRecord, recno};
  if (table.IsSoleWriter() || table.memo() == nullptr || recno == 0 ||
      recno > table.records().count() || ReadMemoPointer(field) == 0U ||
      table.memo()->file.mode() != CachedFile::Mode::kDirect || table.locks().Covers(record))
    return table.ReadMemo(field, out);

  const Header& header = table.header();
  const uint64_t place = header.header_length + uint64_t{recno - 1} * header.record_length + offset;
  Reading last{Buffer(field.begin(), field.end())};
  Reading next = last;
  last.Make(table);
  const bool steady = os::Retry(table.locks().timeout(), [&] {
    for (int i = 0; i < kReadingsPerAttempt && !IsBeingWritten(table, recno, last); ++i) {
      table.records().file().Read(place, next.field);
      next.Make(table);
      if (next == last) return true;
      std::swap(next, last);
    }
    return false;
  });
  if (!steady) table.locks().FailLocked(record);
  if (!last.damage.empty()) throw Error(Code::kCorrupt, last.damage);
  out.swap(last.text);
  return last.found;
}

}  // namespace xbase
