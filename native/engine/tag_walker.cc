#include "engine/tag_walker.h"

#include <utility>

namespace xbase {

TagCursor& TagWalker::Restart() {
  version_.reset();
  if (!cursor_ || generation_ != tag_->generation()) {
    cursor_ = tag_->tag().NewCursor();
    generation_ = tag_->generation();
  }
  const TagHeader& header = tag_->tag().header();
  backwards_ = (header.descending != header.stored_descending) != reversed_;
  return *cursor_;
}

bool TagWalker::Arrive(bool found) {
  if (found) version_ = tag_->index().file().version();
  trail_ = 0;
  return on_entry_ = found;
}

bool TagWalker::First() {
  TagCursor& cursor = Restart();
  return Arrive(backwards_ ? cursor.Last() : cursor.First());
}

bool TagWalker::Last() {
  TagCursor& cursor = Restart();
  return Arrive(backwards_ ? cursor.First() : cursor.Last());
}

bool TagWalker::SeekShare(double share) {
  TagCursor& cursor = Restart();
  return Arrive(cursor.SeekShare(backwards_ ? 1 - share : share));
}

Found TagWalker::Seek(const KeyBound& start) {
  if (start.size > 0) tag_->RequireByteOrder();
  TagCursor& cursor = Restart();
  if (!backwards_) {
    const Found found = cursor.Seek(start.bytes(), !start.inclusive);
    Arrive(found != Found::kNothing);
    return found;
  }
  const bool past_all = cursor.Seek(start.bytes(), start.inclusive) == Found::kNothing;
  if (!Arrive(past_all ? cursor.Last() : cursor.Previous())) return Found::kNothing;
  return CompareBytes(key().data(), start.storage.data(), start.size) == 0 ? Found::kMatch
                                                                           : Found::kOther;
}

bool TagWalker::IsPast(Bytes key, const KeyBound& end) const {
  if (end.size > 0) tag_->RequireByteOrder();
  const int order = CompareBytes(key.data(), end.storage.data(), end.size);
  return order == 0 ? !end.inclusive : (order > 0) == KeysAscend();
}

bool TagWalker::IsBefore(Bytes key, const KeyBound& start) const {
  const int order = CompareBytes(key.data(), start.storage.data(), start.size);
  return order == 0 ? !start.inclusive : (order < 0) == KeysAscend();
}

void TagWalker::Remember() {
  SetPlace(key(), recno());
  trail_ = 0;
}

void TagWalker::SetPlace(Bytes key, uint32_t recno) {
  place_key_.assign(key.begin(), key.end());
  place_recno_ = recno;
}

bool TagWalker::IsOnPlace() const {
  return on_entry_ && recno() == place_recno_ && std::ranges::equal(key(), place_key_);
}

// Going back over the last steps needs no search, so it works whatever order the keys are in.
bool TagWalker::RetraceToPlace() {
  const uint64_t now = tag_->index().file().version();
  // If anything below throws, the cursor is not to be used again.
  const std::optional<uint64_t> then = std::exchange(version_, std::nullopt);
  if (!then || generation_ != tag_->generation() || (then != now && !cursor_->Revalidate()))
    return false;
  while (!IsOnPlace()) {
    if (trail_ == 0) return false;
    Step(trail_ < 0);
  }
  return Arrive(true);
}

bool TagWalker::ScanToPlace() {
  for (bool more = First(); more && recno() != place_recno_;) more = Step(true);
  return Arrive(on_entry_);
}

bool TagWalker::StepFromPlace(bool forward) {
  if (RetraceToPlace()) return Step(forward);
  if (place_key_.size() != tag_->tag().header().key_length)
    Fail(Code::kInvalidArgument, tag_->Label(), ": there is no place to move from.");
  if (!tag_->IsInByteOrder()) {
    if (!ScanToPlace()) tag_->FailOrder();
    return Step(forward);
  }
  TagCursor& cursor = Restart();
  const bool rightwards = forward != backwards_;
  const Found found = cursor.SeekEntry(place_key_, place_recno_);
  if (found == Found::kNothing) return Arrive(!rightwards && cursor.Last());
  Arrive(true);
  return (found == Found::kOther && rightwards) || Step(forward);
}

void RequireIndexedRecord(OpenTable& table, const OpenTag& tag, uint32_t recno) {
  if (!table.HasRecord(recno))
    Fail(Code::kStaleIndex, tag.Label(), ": it has a key for record ", recno,
         ", which is not in the table. Reindex the table.");
}

}  // namespace xbase
