#include "query/narrowing.h"

#include <array>
#include <numeric>

#include "query/record_bitmap.h"

namespace xbase::query {
namespace {

// Record numbers in any order. One may come twice.
using Recnos = std::vector<uint32_t>;

// Reading a record costs about as much as reading this many keys.
constexpr size_t kKeysPerRecord = 24;
constexpr size_t kFewKeys = 1024;

// With one record in so many, sorting their numbers is quicker than a bitmap.
constexpr size_t kSparse = 32;

void Sort(Recnos& recnos, uint32_t highest) {
  constexpr int kDigitBits = 11;
  constexpr uint32_t kDigits = 1 << kDigitBits;
  if (recnos.size() < kDigits / 8) return std::sort(recnos.begin(), recnos.end());
  Recnos sorted(recnos.size());
  for (int shift = 0; shift < static_cast<int>(std::bit_width(highest)); shift += kDigitBits) {
    std::array<uint32_t, kDigits> places{};
    for (const uint32_t recno : recnos) ++places[(recno >> shift) % kDigits];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), uint32_t{0});
    for (const uint32_t recno : recnos) sorted[places[(recno >> shift) % kDigits]++] = recno;
    recnos.swap(sorted);
  }
}

void Forget(Narrowing& narrowing) {
  narrowing.found.reset();
  for (Narrowing& part : narrowing.parts) Forget(part);
}

class Narrower {
 public:
  explicit Narrower(OpenTable& table) : table_(table), last_(table.Count()) {}

  std::optional<Recnos> Find(Narrowing& narrowing, size_t most) {
    Recnos recnos;
    const bool narrow = narrowing.kind == Narrowing::Kind::kTag   ? OfTag(narrowing, most, recnos)
                        : narrowing.kind == Narrowing::Kind::kAll ? OfAll(narrowing, most, recnos)
                                                                  : OfAny(narrowing, most, recnos);
    if (!narrow) {
      Forget(narrowing);
      return {};
    }
    narrowing.found = recnos.size();
    return recnos;
  }

  void Tidy(Recnos& recnos) const {
    if (recnos.size() < last_ / kSparse) {
      Sort(recnos, last_);
      recnos.erase(std::unique(recnos.begin(), recnos.end()), recnos.end());
      return;
    }
    const RecordBitmap bitmap(last_, recnos);
    recnos.clear();
    bitmap.ForEach([&](uint32_t recno) { recnos.push_back(recno); });
  }

 private:
  bool OfTag(const Narrowing& narrowing, size_t most, Recnos& out) {
    const Lock lock = table_.LockIndex(narrowing.tag->index(), os::LockMode::kShared);
    TagWalker walker(narrowing.tag, false);
    for (const Range& range : narrowing.ranges) {
      if (!Collect(walker, RangeBounds(walker, range), most, out)) return false;
    }
    const KeyFormat& format = narrowing.tag->rule().format;
    if (format.kind() != KeyKind::kNumberText || narrowing.ranges.empty()) return true;
    // A number that is too wide for the key is stored as asterisks, whatever its value.
    RangeBounds overflow(walker, {});
    overflow.start.size = format.length();
    std::fill_n(overflow.start.storage.data(), format.length(), '*');
    overflow.end = overflow.start;
    return Collect(walker, overflow, most, out);
  }

  // Knowing the record that follows the range saves unpacking the keys within it.
  bool Collect(TagWalker& walker, RangeBounds bounds, size_t most, Recnos& out) const {
    constexpr size_t kShortRange = 8;
    bool found = walker.Seek(bounds.start) != Found::kNothing;
    uint32_t stop = 0;
    for (size_t step = 0; found; found = walker.Step(true), ++step) {
      const uint32_t recno = walker.recno();
      if ((step <= kShortRange || recno == stop) && walker.IsPast(walker.key(), bounds.end)) break;
      if (step == kShortRange) stop = RecordAfter(walker, bounds.end);
      if (recno >= 1 && recno <= last_) out.push_back(recno);
      if (out.size() > most) return false;
    }
    return true;
  }

  uint32_t RecordAfter(const TagWalker& walker, KeyBound end) const {
    TagWalker ahead(table_.TagById(walker.tag().id()), false);
    end.inclusive = !end.inclusive;
    return ahead.Seek(end) == Found::kNothing ? 0 : ahead.recno();
  }

  bool OfAny(Narrowing& narrowing, size_t most, Recnos& out) {
    for (Narrowing& part : narrowing.parts) {
      const std::optional<Recnos> recnos = Find(part, most);
      if (!recnos) return false;
      out.insert(out.end(), recnos->begin(), recnos->end());
      if (out.size() > most) Tidy(out);
      if (out.size() > most) return false;
    }
    return true;
  }

  // Tags keep no counts, so the narrowest part is found by trying each with a growing allowance.
  Narrowing* FindNarrowest(Narrowing& narrowing, size_t most, Recnos& out) {
    for (size_t allowed = kFewKeys;; allowed *= 8) {
      for (Narrowing& part : narrowing.parts) {
        if (std::optional<Recnos> recnos = Find(part, std::min(allowed, most))) {
          out = std::move(*recnos);
          return &part;
        }
      }
      if (allowed >= most) return nullptr;
    }
  }

  bool OfAll(Narrowing& narrowing, size_t most, Recnos& out) {
    const Narrowing* narrowest = FindNarrowest(narrowing, most, out);
    if (narrowest == nullptr) return false;
    for (Narrowing& part : narrowing.parts) {
      if (&part == narrowest) continue;
      const std::optional<Recnos> recnos = Find(part, out.size() * kKeysPerRecord + kFewKeys);
      if (!recnos) continue;
      const RecordBitmap bitmap(last_, *recnos);
      std::erase_if(out, [&](uint32_t recno) { return !bitmap.Contains(recno); });
    }
    return true;
  }

  OpenTable& table_;
  uint32_t last_;
};

}  // namespace

std::optional<std::vector<uint32_t>> Narrow(OpenTable& table, Narrowing& narrowing, size_t most) {
  Narrower narrower(table);
  std::optional<Recnos> recnos = narrower.Find(narrowing, most);
  if (recnos) narrower.Tidy(*recnos);
  return recnos;
}

bool HoldsSample(OpenTable& table, const std::shared_ptr<OpenTag>& tag) {
  const Lock lock = table.LockIndex(tag->index(), os::LockMode::kShared);
  const uint32_t last = table.Count();
  if (last == 0) return true;
  if (!tag->IsInByteOrder()) return false;
  const KeyFormat& format = tag->rule().format;
  Buffer record(table.records().length());
  expr::Selection selection;
  for (const uint32_t recno : {last, last / 2 + 1}) {
    table.records().Read(recno, 1, record.data());
    selection.Assign(record.data(), 0, recno, 1);
    tag->key_maker().Filter(selection, table.Source());
    if (selection.size() == 0) continue;
    std::array<uint8_t, kLongestKey + 4> entry{};
    tag->key_maker().Make(selection, table.Source(), entry.data());
    const Bytes key(entry.data(), format.length());
    if (tag->probe().SeekEntry(key, recno) == Found::kMatch) continue;
    if (!format.IsInexact()) return false;
    // The stored key may differ in its last bits, so any key of that second will do.
    TagWalker walker(tag, false);
    RangeBounds bounds(walker, {});
    bounds.start.size = format.length();
    CopyBytes(bounds.start.storage.data(), key);
    bounds.end = bounds.start;
    format.Widen(bounds.start.storage.data(), walker.near_side());
    format.Widen(bounds.end.storage.data(), walker.far_side());
    if (walker.Seek(bounds.start) == Found::kNothing || walker.IsPast(walker.key(), bounds.end))
      return false;
  }
  return true;
}

uint32_t CountEntries(OpenTable& table, const std::shared_ptr<OpenTag>& tag) {
  const Lock lock = table.LockIndex(tag->index(), os::LockMode::kShared);
  TagWalker walker(tag, false);
  uint32_t count = 0;
  for (bool found = walker.First(); found; found = walker.Step(true)) ++count;
  return count;
}

}  // namespace xbase::query
