#pragma once

#include "engine/tag_walker.h"

namespace xbase {

// Moves through a table in tag order, one call at a time, holding the index lock only during a
// call. Each move copies the record that it reaches to `out` and returns its number, or 0 if it ran
// off the tag. Deleted records count.
class TagNavigator {
 public:
  // `table` must outlive this.
  TagNavigator(OpenTable& table, std::shared_ptr<OpenTag> tag)
      : table_(table), walker_(std::move(tag), false) {}

  uint32_t First(uint8_t* out);
  uint32_t Last(uint8_t* out);
  // From the place of the last move that found a record. `steps` is not 0.
  uint32_t Skip(int64_t steps, uint8_t* out);
  // Takes up to `recnos.size()` steps, and returns how many. `out` gets each record in turn.
  size_t Run(bool forward, std::span<uint32_t> recnos, uint8_t* out);
  // Takes the place of the record's present key, whether or not the tag holds it.
  void Go(uint32_t recno, uint8_t* out);

  struct Hit {
    uint32_t recno = 0;
    bool matches = false;
  };
  // The first entry that matches `value`, or else the one that follows where it would be.
  Hit Seek(const expr::Value& value, Match match, uint8_t* out);
  // One step on if the place matches `value`. Otherwise as Seek.
  Hit SeekNext(const expr::Value& value, Match match, uint8_t* out);

  // The first record with exactly this key, passing over deleted ones unless asked. It keeps no
  // place.
  uint32_t Find(const expr::Value& value, bool include_deleted, uint8_t* out);

 private:
  Lock LockIndex() { return table_.LockIndex(walker_.tag().index(), os::LockMode::kShared); }
  void SetPlaceOf(uint32_t recno, const uint8_t* record);
  uint32_t Read(uint8_t* out);
  uint32_t Arrive(bool found, uint8_t* out);

  OpenTable& table_;
  TagWalker walker_;
  expr::Selection selection_;
};

}  // namespace xbase
