#pragma once

#include "engine/open_table.h"

namespace xbase {

// Moves through a tag in its own order, or against it, whichever way the tree is stored. It can
// remember its place as a key and a record number, which outlasts any change to the tree.
// The caller holds the index lock during each run of calls.
class TagWalker {
 public:
  TagWalker(std::shared_ptr<OpenTag> tag, bool reversed)
      : tag_(std::move(tag)), reversed_(reversed) {}

  OpenTag& tag() const { return *tag_; }

  // The side of a range of keys that the walk meets first, and the one it meets last.
  Side near_side() const { return KeysAscend() ? Side::kLow : Side::kHigh; }
  Side far_side() const { return KeysAscend() ? Side::kHigh : Side::kLow; }

  // These return false if there is no entry to be on.
  bool First();
  bool Last();
  // Goes to the first entry that is not before `start`. kMatch means that it begins with those
  // bytes. Throws Error(kStaleIndex) for a tag that is not in byte order, unless `start` is empty.
  Found Seek(const KeyBound& start);
  // Goes to an entry about `share` of the way along, from 0 to 1.
  bool SeekShare(double share);
  // Only from an entry, with no change to the file since it was reached.
  bool Step(bool forward) {
    trail_ += forward ? 1 : -1;
    return on_entry_ = forward != backwards_ ? cursor_->Next() : cursor_->Previous();
  }

  Bytes key() const { return cursor_->key(); }
  uint32_t recno() const { return cursor_->recno(); }
  // Whether `key` comes after a range that ends at `end`, or before one that starts at `start`.
  bool IsPast(Bytes key, const KeyBound& end) const;
  bool IsBefore(Bytes key, const KeyBound& start) const;

  // Makes the present entry the place to go on from.
  void Remember();
  // The place need not be in the tag: it then lies between the entries around it.
  void SetPlace(Bytes key, uint32_t recno);
  Bytes place() const { return place_key_; }
  bool StepFromPlace(bool forward);

 private:
  bool KeysAscend() const { return tag_->tag().header().descending == reversed_; }
  // Called before every move to a new place.
  TagCursor& Restart();
  bool Arrive(bool found);
  bool IsOnPlace() const;
  bool RetraceToPlace();
  bool ScanToPlace();

  std::shared_ptr<OpenTag> tag_;
  bool reversed_;
  bool backwards_ = false;  // Going forward is going leftwards in the tree.
  std::unique_ptr<TagCursor> cursor_;
  uint64_t generation_ = 0;
  Buffer place_key_;
  uint32_t place_recno_ = 0;
  std::optional<uint64_t> version_;  // Of the file, when the cursor was last known to be good.
  bool on_entry_ = false;
  int64_t trail_ = 0;  // Steps forward since the cursor was last put somewhere.
};

// The keys that stand for one value, in the order in which a walker meets them.
struct KeyRange {
  KeyRange(const TagWalker& walker, const expr::Value& value, Match match) {
    const KeyFormat& format = walker.tag().rule().format;
    format.Bound(value, walker.near_side(), match, start);
    format.Bound(value, walker.far_side(), match, end);
  }

  KeyBound start;
  KeyBound end;
};

// Throws Error(kStaleIndex) unless `recno`, which came from `tag`, is in the table.
void RequireIndexedRecord(OpenTable& table, const OpenTag& tag, uint32_t recno);

}  // namespace xbase
