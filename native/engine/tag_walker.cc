#include "engine/tag_walker.h"

namespace xbase {

TagCursor& TagWalker::Restart() {
  on_place_at_.reset();
  if (!cursor_ || generation_ != tag_->generation()) {
    const TagHeader& header = tag_->tag().header();
    cursor_ = tag_->tag().NewCursor();
    generation_ = tag_->generation();
    backwards_ = (header.descending != header.stored_descending) != reversed_;
  }
  return *cursor_;
}

bool TagWalker::First() {
  TagCursor& cursor = Restart();
  return backwards_ ? cursor.Last() : cursor.First();
}

bool TagWalker::Last() {
  TagCursor& cursor = Restart();
  return backwards_ ? cursor.First() : cursor.Last();
}

Found TagWalker::Seek(const KeyBound& start) {
  TagCursor& cursor = Restart();
  if (!backwards_) return cursor.Seek(start.bytes(), !start.inclusive);
  const bool found = cursor.Seek(start.bytes(), start.inclusive) == Found::kNothing
                         ? cursor.Last()
                         : cursor.Previous();
  if (!found) return Found::kNothing;
  return CompareBytes(key().data(), start.storage.data(), start.size) == 0 ? Found::kMatch
                                                                           : Found::kOther;
}

bool TagWalker::IsPast(Bytes key, const KeyBound& end) const {
  const int order = CompareBytes(key.data(), end.storage.data(), end.size);
  return order == 0 ? !end.inclusive : (order > 0) == KeysAscend();
}

bool TagWalker::IsBefore(Bytes key, const KeyBound& start) const {
  const int order = CompareBytes(key.data(), start.storage.data(), start.size);
  return order == 0 ? !start.inclusive : (order < 0) == KeysAscend();
}

void TagWalker::Remember() {
  SetPlace(key(), recno());
  on_place_at_ = tag_->index().file().version();
}

void TagWalker::SetPlace(Bytes key, uint32_t recno) {
  place_key_.assign(key.begin(), key.end());
  place_recno_ = recno;
  on_place_at_.reset();
}

bool TagWalker::StepFromPlace(bool forward) {
  const bool undisturbed =
      on_place_at_ == tag_->index().file().version() && generation_ == tag_->generation();
  TagCursor& cursor = Restart();
  if (undisturbed) return Step(forward);
  if (place_key_.size() != tag_->tag().header().key_length)
    Fail(Code::kInvalidArgument, tag_->Label(), ": there is no place to move from.");
  const bool rightwards = forward != backwards_;
  const Found found = cursor.SeekEntry(place_key_, place_recno_);
  if (found == Found::kNothing) return !rightwards && cursor.Last();
  return (found == Found::kOther && rightwards) || Step(forward);
}

void RequireIndexedRecord(OpenTable& table, const OpenTag& tag, uint32_t recno) {
  if (!table.HasRecord(recno))
    Fail(Code::kStaleIndex, tag.Label(), ": it has a key for record ", recno,
         ", which is not in the table. Reindex the table.");
}

}  // namespace xbase
