#include "query/scan.h"

#include <numeric>

namespace xbase {
namespace {

constexpr size_t kSearchBytes = size_t{256} << 10;

class RecordScan final : public Scan {
 public:
  RecordScan(OpenTable& table, const Conditions& conditions, bool reversed)
      : Scan(table, conditions), reversed_(reversed) {}

  bool CanReadAhead() const override { return !reversed_ && !filter().reads_memos(); }

 private:
  bool Fetch(size_t count, std::vector<uint32_t>& recnos, uint8_t* records) override {
    RecordFile& file = table().records();
    const size_t last = std::min(last_recno(), file.count());
    if (reversed_) passed_ = std::max(passed_, last_recno() - last);
    const size_t end = reversed_ ? last_recno() : last;
    count = std::min(count, end - std::min(passed_, end));
    const auto first = static_cast<uint32_t>(reversed_ ? end - passed_ - count + 1 : passed_ + 1);
    recnos.resize(count);
    if (count == 0) return false;
    std::iota(recnos.begin(), recnos.end(), first);
    file.Read(first, static_cast<uint32_t>(count), records);
    for (size_t low = 0, high = count - 1; reversed_ && low < high; ++low, --high) {
      std::swap(recnos[low], recnos[high]);
      std::swap_ranges(&records[low * file.length()], &records[(low + 1) * file.length()],
                       &records[high * file.length()]);
    }
    return true;
  }

  void Advance(std::span<const uint32_t>, size_t count) override { passed_ += count; }

  bool Peek(uint32_t after, size_t count, uint8_t* records, expr::Selection& rows) override {
    RecordFile& file = table().records();
    const size_t size = count * file.length();
    if (size < CachedFile::kLargeTransfer && MayWrite()) return false;
    if (after + count > std::min(last_recno(), file.count()) ||
        file.file().Read(file.OffsetOf(uint64_t{after} + 1), {records, size}) < size)
      return false;
    rows.Assign(records, file.length(), after + 1, count);
    return true;
  }

  void Pass(uint32_t recno) override { passed_ = recno; }

  bool reversed_;
  size_t passed_ = 0;
};

class ListScan final : public Scan {
 public:
  ListScan(OpenTable& table, const Conditions& conditions, std::span<const uint32_t> recnos)
      : Scan(table, conditions), list_(recnos.begin(), recnos.end()) {}

 private:
  bool Fetch(size_t count, std::vector<uint32_t>& recnos, uint8_t* records) override {
    RecordFile& file = table().records();
    while (list_.size() > passed_ && list_.back() > file.count()) list_.pop_back();
    const uint32_t* first = list_.data() + passed_;
    recnos.assign(first, first + std::min(count, list_.size() - passed_));
    file.Gather(recnos, records);
    return !recnos.empty();
  }

  void Advance(std::span<const uint32_t>, size_t count) override {
    passed_ = std::min(passed_ + count, list_.size());
  }

  std::vector<uint32_t> list_;
  size_t passed_ = 0;
};

// Gives the first `recnos.size()` rows, whose records may lie at `out` already, with gaps.
void Deliver(const expr::Selection& rows, std::span<uint32_t> recnos, uint8_t* out, size_t length) {
  for (size_t row = 0; row < recnos.size(); ++row) {
    recnos[row] = rows.recno(row);
    if (rows.record(row) != out + row * length)
      std::memcpy(out + row * length, rows.record(row), length);
  }
}

}  // namespace

size_t Scan::Next(size_t used, std::span<uint32_t> recnos, uint8_t* out) {
  const size_t length = table_.records().length();
  if (recnos.empty() || (given_ > 0 && (used == 0 || used > given_)))
    Fail(Code::kInvalidArgument, "A scan must move forward.");
  if (given_ > 0) {
    const bool spent = used == selection_.size() && version_ == table_.records().file().version();
    const auto last_used =
        spent ? candidates_.end() - 1
              : std::find(candidates_.begin() + static_cast<std::ptrdiff_t>(used) - 1,
                          candidates_.end(), selection_.recno(used - 1));
    Advance(candidates_, last_used - candidates_.begin() + 1);
  }
  version_ = table_.records().file().version();
  given_ = 0;
  // While nothing passes the filter, it looks at ever more records in one go, in room of its own.
  uint8_t* records = out;
  for (size_t count = recnos.size(); Fetch(count, candidates_, records);) {
    selection_.Assign(records, length, candidates_);
    filter_.Apply(selection_, table_.Source());
    given_ = std::min(selection_.size(), recnos.size());
    if (given_ > 0) break;
    StopIfInterrupted();
    Advance(candidates_, candidates_.size());
    count = std::max(count, std::min(count * 4, kSearchBytes / length));
    searched_.resize(count * length);
    records = searched_.data();
  }
  Deliver(selection_, recnos.first(given_), out, length);
  return given_;
}

size_t Scan::ReadAhead(uint32_t after, std::span<uint32_t> recnos, uint8_t* out) {
  if (!CanReadAhead() || !Peek(after, recnos.size(), out, ahead_)) return 0;
  filter_.Apply(ahead_, table_.Source());
  Deliver(ahead_, recnos.first(ahead_.size()), out, table_.records().length());
  return ahead_.size();
}

void Scan::GoOnAfter(uint32_t recno) {
  if (!CanReadAhead()) Fail(Code::kInvalidArgument, "This scan does not read ahead.");
  Pass(recno);
  given_ = 0;
}

std::unique_ptr<Scan> ScanRecords(OpenTable& table, const Conditions& conditions, bool reversed) {
  return std::make_unique<RecordScan>(table, conditions, reversed);
}

std::unique_ptr<Scan> ScanList(OpenTable& table, const Conditions& conditions,
                               std::span<const uint32_t> recnos) {
  if (!std::is_sorted(recnos.begin(), recnos.end()) || (!recnos.empty() && recnos[0] == 0))
    Fail(Code::kInvalidArgument, "The records of a scan must rise from 1.");
  return std::make_unique<ListScan>(table, conditions, recnos);
}

}  // namespace xbase
