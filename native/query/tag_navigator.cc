#include "query/tag_navigator.h"

#include <cstdlib>

namespace xbase {

uint32_t TagNavigator::Read(uint8_t* out) {
  const uint32_t recno = walker_.recno();
  RequireIndexedRecord(table_, walker_.tag(), recno);
  table_.records().Read(recno, 1, out);
  return recno;
}

uint32_t TagNavigator::Arrive(bool found, uint8_t* out) {
  if (!found) return 0;
  const uint32_t recno = Read(out);
  walker_.Remember();
  return recno;
}

uint32_t TagNavigator::First(uint8_t* out) {
  const Lock lock = LockIndex();
  return Arrive(walker_.First(), out);
}

uint32_t TagNavigator::Last(uint8_t* out) {
  const Lock lock = LockIndex();
  return Arrive(walker_.Last(), out);
}

uint32_t TagNavigator::Skip(int64_t steps, uint8_t* out) {
  const Lock lock = LockIndex();
  bool found = walker_.StepFromPlace(steps > 0);
  for (int64_t left = std::abs(steps) - 1; found && left > 0; --left)
    found = walker_.Step(steps > 0);
  return Arrive(found, out);
}

size_t TagNavigator::Run(bool forward, std::span<uint32_t> recnos, uint8_t* out) {
  const Lock lock = LockIndex();
  size_t count = 0;
  for (; count < recnos.size(); ++count) {
    if (!(count == 0 ? walker_.StepFromPlace(forward) : walker_.Step(forward))) break;
    // A stale key is an error only for the move that reaches it.
    if (count > 0 && !table_.HasRecord(walker_.recno())) break;
    RequireIndexedRecord(table_, walker_.tag(), walker_.recno());
    recnos[count] = walker_.recno();
    walker_.Remember();
  }
  table_.records().Gather(recnos.first(count), out);
  return count;
}

void TagNavigator::Go(uint32_t recno, uint8_t* out) {
  OpenTag& tag = walker_.tag();
  table_.Read(recno, out);
  if (tag.is_bound() && !tag.rule().format.IsInexact()) return SetPlaceOf(recno, out);
  // The stored key is not known to the byte, so the entry has to be looked for.
  const Lock lock = LockIndex();
  KeyBound start;
  KeyBound end;
  if (tag.is_bound()) {
    SetPlaceOf(recno, out);
    start.size = end.size = static_cast<uint32_t>(CopyBytes(start.storage.data(), walker_.place()) -
                                                  start.storage.data());
    end.storage = start.storage;
    tag.rule().format.Widen(start.storage.data(), walker_.near_side());
    tag.rule().format.Widen(end.storage.data(), walker_.far_side());
  }
  for (bool found = walker_.Seek(start) != Found::kNothing;
       found && !walker_.IsPast(walker_.key(), end); found = walker_.Step(true)) {
    if (walker_.recno() == recno) return walker_.Remember();
  }
  if (!tag.is_bound())
    Fail(Code::kUnsupported, tag.Label(), ": record ", recno,
         " is not in the tag, and its key cannot be computed.");
}

void TagNavigator::SetPlaceOf(uint32_t recno, const uint8_t* record) {
  OpenTag& tag = walker_.tag();
  std::array<uint8_t, kLongestKey + 4> entry{};
  selection_.Assign(record, 0, recno, 1);
  tag.key_maker().Make(selection_, table_.Source(), entry.data());
  walker_.SetPlace({entry.data(), tag.rule().format.length()}, recno);
}

TagNavigator::Hit TagNavigator::Seek(const expr::Value& value, Match match, uint8_t* out) {
  const KeyRange range(walker_, value, match);
  const Lock lock = LockIndex();
  const uint32_t recno = Arrive(walker_.Seek(range.start) != Found::kNothing, out);
  return {recno, recno != 0 && !walker_.IsPast(walker_.place(), range.end)};
}

TagNavigator::Hit TagNavigator::SeekNext(const expr::Value& value, Match match, uint8_t* out) {
  const KeyRange range(walker_, value, match);
  const Bytes place = walker_.place();
  if (place.empty() || walker_.IsBefore(place, range.start) || walker_.IsPast(place, range.end))
    return Seek(value, match, out);
  const uint32_t recno = Skip(1, out);
  return {recno, recno != 0 && !walker_.IsPast(walker_.place(), range.end)};
}

uint32_t TagNavigator::Find(const expr::Value& value, bool include_deleted, uint8_t* out) {
  const KeyRange range(walker_, value, Match::kWhole);
  const Lock lock = LockIndex();
  Found found = walker_.Seek(range.start);
  // A match needs no second look, which saves unpacking the leaf.
  while (found == Found::kMatch
             ? range.end.inclusive
             : found == Found::kOther && !walker_.IsPast(walker_.key(), range.end)) {
    const uint32_t recno = Read(out);
    if (include_deleted || out[0] != kDeletedMark) return recno;
    found = walker_.Step(true) ? Found::kOther : Found::kNothing;
  }
  return 0;
}

}  // namespace xbase
