// A memo is steady if two readings agree and nobody was writing it in between. Whoever writes it
// holds both the record's lock and the memo file's, so either lock alone is no reason to wait.

#include "engine/steady_memo.h"

#include <numeric>

namespace xbase {
namespace {

// A memo that merely changed since its record was read is no reason to use up the timeout.
constexpr int kReadingsPerAttempt = 4;
// Reading ahead starts once so many requests have gone up through records that lie close together.
constexpr size_t kRequestsBeforeRun = 4;
constexpr uint32_t kWidestStep = 32;
constexpr uint64_t kShortestRun = 32;
constexpr size_t kRunBytes = size_t{512} << 10;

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
  // Harbour frees a memo's blocks some time before it writes the record that pointed to them.
  if (last.damage.empty() && IsMemoFileFree(table)) return false;
  return !table.records().file().locks().IsFree(table.locks().ranges().ForRecords(recno, recno),
                                                os::LockMode::kShared);
}

bool ReadOne(OpenTable& table, uint32_t recno, uint32_t offset, Bytes field, Buffer& out) {
  Reading last{Buffer(field.begin(), field.end())};
  Reading next = last;
  last.Make(table);
  const bool steady = os::Retry(table.locks().brief_timeout(), [&] {
    for (int i = 0; i < kReadingsPerAttempt && !IsBeingWritten(table, recno, last); ++i) {
      table.records().file().Read(table.records().OffsetOf(recno) + offset, next.field);
      next.Make(table);
      if (next == last) return true;
      std::swap(next, last);
    }
    return false;
  });
  if (!steady) table.locks().FailLocked({LockTarget::Kind::kRecord, recno});
  if (!last.damage.empty()) throw Error(Code::kCorrupt, last.damage);
  out.swap(last.text);
  return last.found;
}

}  // namespace

bool SteadyMemos::Read(const Request& request, Buffer& out) {
  const auto [call, recno, offset, field, records_left] = request;
  if (!AreMemosUnsteady(table_) || recno == 0 || recno > table_.records().count())
    return table_.ReadMemo(field, out);
  NoteRequest(request);
  if (ReadMemoPointer(field) == 0U || table_.locks().Covers({LockTarget::Kind::kRecord, recno}))
    return table_.ReadMemo(field, out);
  if (requests_ >= kRequestsBeforeRun && recno - run_first_ >= run_rows_) {
    const uint64_t count = std::min<uint64_t>({records_left, table_.records().count() - recno + 1,
                                               kRunBytes / table_.records().length()});
    if (count >= kShortestRun && !failed_) ReadAhead(recno, static_cast<uint32_t>(count));
  }
  const std::optional<Bytes> memo = FindInRun(recno, offset);
  if (!memo) return ReadOne(table_, recno, offset, field, out);
  out.assign(memo->begin(), memo->end());
  return true;
}

void SteadyMemos::NoteRequest(const Request& request) {
  const bool follows = request.recno >= last_recno_ && request.recno - last_recno_ <= kWidestStep;
  if (request.call != last_call_ + 1 || !follows) {
    run_rows_ = 0;
    requests_ = 0;
    columns_.clear();
    failed_ = false;
  }
  last_call_ = request.call;
  last_recno_ = request.recno;
  ++requests_;
  if (request.offset + request.field.size() > table_.records().length() ||
      std::ranges::find(columns_, request.offset, &MemoRun::Column::offset) != columns_.end())
    return;
  columns_.push_back({request.offset, static_cast<uint32_t>(request.field.size())});
  run_rows_ = 0;
}

void SteadyMemos::ReadAhead(uint32_t first, uint32_t count) {
  run_first_ = first;
  run_rows_ = 0;
  Attempt([&] {
    std::vector<uint32_t> recnos(count);
    std::iota(recnos.begin(), recnos.end(), first);
    Buffer records(size_t{count} * table_.records().length());
    table_.records().Read(first, count, records.data());
    room_.resize(kRunBytes);
    run_rows_ = run_.Read(table_, recnos, records, columns_, room_);
  });
  failed_ = run_rows_ == 0;
}

std::optional<Bytes> SteadyMemos::FindInRun(uint32_t recno, uint32_t offset) const {
  const auto column = std::ranges::find(columns_, offset, &MemoRun::Column::offset);
  if (recno - run_first_ >= run_rows_ || column == columns_.end()) return {};
  return run_.at(recno - run_first_, column - columns_.begin());
}

}  // namespace xbase
