#pragma once

#include <optional>

#include "index/btree/path.h"

namespace xbase::btree {

// Finds one record's entry among equal keys.
//
// We keep a run of equal keys in record order, so a binary search finds it. Other engines do not,
// and there the run has to be scanned. So that this is not done for each of its records, the scan
// notes where they all are. The notes are only hints, and are checked against the pages when used.
class Locator {
 public:
  // The records on either side of an entry in its run, or 0 at the run's end.
  struct Neighbours {
    uint32_t before = 0;
    uint32_t after = 0;
  };

  // Moves `path` to the entry. False if the tag does not have it.
  bool Find(Path& path, Bytes key, uint32_t recno);

  // Moves `path` to the entry, or else to the one that follows its place. False if there is none.
  // `seen` gives the neighbours that the entry had when the caller was last on it.
  bool FindPlace(Path& path, Bytes key, uint32_t recno, std::optional<Neighbours> seen);

  // The editor tells of each page that it writes, and of each entry before it is removed.
  void Note(const Tree& tree, const Page& page);
  void NoteRemoval(Path& path, Bytes key);
  void NoteInsertion(Bytes key, uint32_t recno);
  // Drops all notes.
  void Forget();

 private:
  struct Removal {
    uint32_t recno = 0;
    size_t key_hash = 0;
    Neighbours neighbours;
  };

  bool FindQuickly(Path& path, Bytes key, uint32_t recno);
  bool FollowHints(Path& path, Bytes key, uint32_t recno);
  bool Scan(Path& path, Bytes key, uint32_t recno);
  void NoteRun(Path& path, Bytes key);
  const Removal* RemovalOf(Bytes key, uint32_t recno) const;
  bool FindSuccessor(Path& path, Bytes key, uint32_t successor);

  uint32_t& PageOf(uint32_t recno) { return pages_[recno % pages_.size()]; }
  uint32_t& ParentOf(const Tree& tree, uint32_t pointer) {
    return parents_[tree.OffsetOf(pointer) / tree.layout().page_size % parents_.size()];
  }

  // All three are tables in which a later note may overwrite another's. Empty until needed.
  std::vector<uint32_t> pages_;
  std::vector<uint32_t> parents_;
  std::vector<Removal> removals_;
};

}  // namespace xbase::btree
