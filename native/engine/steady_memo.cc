// A memo is steady if two readings agree and nobody was writing it in between. Whoever writes it
// holds both the record's lock and the memo file's, so either lock alone is no reason to wait.

#include "engine/steady_memo.h"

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

bool IsMemoFileFree(OpenTable& table) {
  OpenMemo& memo = *table.memo();
  return memo.file.locks().IsFree(table.locks().ranges().ForMemoTest(memo.format),
                                  os::LockMode::kShared);
}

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
  if (table_.IsSoleWriter() || table_.memo() == nullptr || recno == 0 ||
      recno > table_.records().count() || table_.memo()->file.mode() != CachedFile::Mode::kDirect)
    return table_.ReadMemo(field, out);
  const Place place{recno, offset};
  NoteRequest(call, place);
  if (ReadMemoPointer(field) == 0U || table_.locks().Covers({LockTarget::Kind::kRecord, recno}))
    return table_.ReadMemo(field, out);
  if (requests_ >= kRequestsBeforeRun && (run_.places.empty() || run_.places.back() < place)) {
    const uint64_t count = std::min<uint64_t>({records_left, table_.records().count() - recno + 1,
                                               kRunBytes / table_.records().length()});
    if (count >= kShortestRun && !failed_)
      ReadAhead(recno, static_cast<uint32_t>(count), field.size());
  }
  return TakeFromRun(place, out) || ReadOne(table_, recno, offset, field, out);
}

void SteadyMemos::NoteRequest(uint64_t call, Place place) {
  const bool follows = place.recno >= last_recno_ && place.recno - last_recno_ <= kWidestStep;
  if (call != last_call_ + 1 || !follows) {
    run_.places.clear();
    requests_ = 0;
    offsets_.clear();
    failed_ = false;
  }
  last_call_ = call;
  last_recno_ = place.recno;
  ++requests_;
  const auto known = std::lower_bound(offsets_.begin(), offsets_.end(), place.offset);
  if (known == offsets_.end() || *known != place.offset) offsets_.insert(known, place.offset);
}

void SteadyMemos::ReadAhead(uint32_t first, uint32_t count, size_t field_size) {
  CachedFile& file = table_.memo()->file;
  file.SetMode(CachedFile::Mode::kWriteThrough);
  bool steady = false;
  // Whatever fails here fails again, and is reported, when that one memo is read.
  Attempt([&] {
    ReadRun(first, count, field_size, run_);
    file.Invalidate();
    if (!IsMemoFileFree(table_)) return;
    ReadRun(first, count, field_size, second_run_);
    steady = run_ == second_run_;
  });
  file.SetMode(CachedFile::Mode::kDirect);
  failed_ = !steady;
  if (failed_) run_.places.clear();
}

void SteadyMemos::ReadRun(uint32_t first, uint32_t count, size_t field_size, Run& run) {
  const size_t length = table_.records().length();
  run.places.clear();
  run.ends.clear();
  run.text.clear();
  if (offsets_.back() + field_size > length) return;
  records_.resize(count * length);
  table_.records().Read(first, count, records_.data());
  Buffer text;
  for (uint32_t row = 0; row < count && run.text.size() < kRunBytes; ++row) {
    for (const uint32_t offset : offsets_) {
      if (!table_.ReadMemo({&records_[row * length + offset], field_size}, text)) continue;
      if (text.size() > kRunBytes) Fail(Code::kLimit, "The memo is too large to read ahead.");
      run.text.insert(run.text.end(), text.begin(), text.end());
      run.places.push_back({first + row, offset});
      run.ends.push_back(run.text.size());
    }
  }
}

bool SteadyMemos::TakeFromRun(Place place, Buffer& out) const {
  const auto found = std::lower_bound(run_.places.begin(), run_.places.end(), place);
  if (found == run_.places.end() || *found != place) return false;
  const size_t index = found - run_.places.begin();
  const uint8_t* text = run_.text.data();
  out.assign(text + (index == 0 ? 0 : run_.ends[index - 1]), text + run_.ends[index]);
  return true;
}

}  // namespace xbase
