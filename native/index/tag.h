#pragma once

#include <memory>

#include "base/problems.h"
#include "cache/cached_file.h"

// What every index format offers the engine.
//
// Keys cross this interface in a form that sorts as unsigned bytes. A format that stores another
// form (MDX numbers and dates) converts at its pages. An *entry* is a key and a record number.
//
// Nothing here locks, or relies on anything that it remembers of the file's contents except the
// list of tags and a cursor's place. So a failed operation is undone by restoring the bytes. Damage
// throws Error(kCorrupt), naming the file and the page. Not thread-safe.
namespace xbase {

constexpr uint32_t kLongestKey = 500;

// A tag as its file describes it. Texts are in the table's code page.
struct TagHeader {
  std::string name;
  std::string expression;
  std::string filter;     // Empty for none.
  std::string collation;  // Empty for byte order.
  uint32_t key_length = 0;
  uint32_t decimals = 0;  // Of an NTX number.
  char key_type = 0;      // 'C', 'N' or 'D' where the format records it.
  bool unique = false;
  bool candidate = false;
  bool nullable = false;
  bool descending = false;
  bool stored_descending = false;  // The largest key is leftmost in the tree.
  bool ordered_runs = false;       // Every engine keeps equal keys in record order.
  bool reversed_runs = false;      // We keep equal keys with the highest record leftmost. NTX only.
  uint32_t marks = 0;              // What else the format records, and a rebuild must keep.
  bool walkable = true;            // False for a bitmap, which has no order.
  std::string unwritable;          // Why this tag cannot be kept current. Empty if it can.
};

enum class Found : uint8_t {
  kNothing,  // The cursor is on no entry.
  kMatch,
  kOther,  // The cursor is on the entry that follows the place sought.
};

// A place in a tag. "First", "next" and "after" go by stored order, left to right in the tree.
// After any change to the file, only the methods that take a new place may be used.
class TagCursor {
 public:
  virtual ~TagCursor() = default;

  // These return false, leaving the cursor on no entry, if there is nowhere to go. After one step
  // too many, a step the other way comes back.
  virtual bool First() = 0;
  virtual bool Last() = 0;
  virtual bool Next() = 0;
  virtual bool Previous() = 0;

  // Goes to the first entry whose key, cut to the length of `prefix`, is not before it, or with
  // `after` is after it.
  virtual Found Seek(Bytes prefix, bool after) = 0;
  // Goes to this very entry, or else to the one that would follow it.
  virtual Found SeekEntry(Bytes key, uint32_t recno) = 0;

  // Goes to an entry about `share` of the way through the tag, from 0 to 1. False if it is empty.
  virtual bool SeekShare(double share) = 0;

  // After a change to the file, whether the cursor can go on from where it is after all.
  virtual bool Revalidate() { return false; }

  // The key lasts until the cursor moves.
  virtual Bytes key() = 0;
  virtual uint32_t recno() = 0;
};

// Which of `count` equal parts `share` falls in. Leaves in `share` how far into that part.
inline size_t PickShare(double& share, size_t count) {
  const double scaled = (share > 0 ? std::min(share, 1.0) : 0) * static_cast<double>(count);
  const size_t part = std::min(static_cast<size_t>(scaled), count - 1);
  share = scaled - static_cast<double>(part);
  return part;
}

// The first index from `low` at which `holds` is true, or `high`. It must stay true from there on.
template <typename Holds>
size_t FirstWhere(size_t low, size_t high, Holds holds) {
  if (low >= high) return low;
  // Which half comes next cannot be predicted, so no branch depends on it.
  for (size_t size = high - low; size > 1; size -= size / 2)
    low += size / 2 * static_cast<size_t>(!holds(low + size / 2 - 1));
  return low + static_cast<size_t>(!holds(low));
}

// Gives entries in stored order, in batches, and then an empty batch. Each is its key followed by
// the record number as a big-endian u32. A batch lasts until the next call.
using EntrySource = std::function<Bytes()>;

class Tag {
 public:
  virtual ~Tag() = default;

  virtual const TagHeader& header() const = 0;

  // Says which byte pads this tag's keys, for formats that leave padding out and do not record it.
  virtual void SetPad(uint8_t /*pad*/) {}

  // The cursor must not be used once the tag is gone.
  virtual std::unique_ptr<TagCursor> NewCursor() = 0;

  // Uniqueness and filters are the caller's business. Remove returns false if there is no such
  // entry.
  virtual void Insert(Bytes key, uint32_t recno) = 0;
  virtual bool Remove(Bytes key, uint32_t recno) = 0;
  // Remove, and if that finds the entry, Insert.
  virtual bool Replace(Bytes old_key, Bytes new_key, uint32_t recno) {
    if (!Remove(old_key, recno)) return false;
    Insert(new_key, recno);
    return true;
  }

  // Replaces all entries, building the tree bottom-up and reusing its old pages.
  virtual void Load(const EntrySource& entries, uint32_t highest_recno) = 0;
};

class IndexFile {
 public:
  virtual ~IndexFile() = default;

  // In the order in which they were made. They live as long as this object, or until dropped.
  virtual std::vector<Tag*> tags() = 0;

  // Without one, nothing read from the file holds once its lock is released.
  virtual bool HasChangeCounter() const = 0;
  // Whether another user may have changed the file since the last call or MarkChanged. It reads
  // around the cache, and the caller holds the index lock.
  virtual bool ChangedOnDisk() = 0;
  // Called after that, once the cache has been dropped.
  virtual void AfterChangeOnDisk() {}
  // Tells other users of a change. Called before the write lock is released.
  virtual void MarkChanged() = 0;
  // Whether the file still has the tags that it had when opened.
  virtual bool HasSameTags() = 0;

  // Adds an empty tag. Throws Error(kLimit) or Error(kUnsupported) if the format cannot hold it.
  virtual Tag& AddTag(const TagHeader& header) = 0;
  // A file that is its one tag is left empty, for AddTag to fill.
  virtual void DropTag(Tag& tag) = 0;

  // Empties every tag without reading its tree or the free list, which may be torn. The tags'
  // headers stay where they are. If it is cut short, it can be run again.
  virtual void Clear() = 0;

  // Checks how the pages fit together. Key order and contents are the caller's business.
  virtual void CheckStructure(Problems& problems) = 0;
};

template <typename Base, typename Derived>
std::vector<Base*> PointersTo(const std::vector<std::unique_ptr<Derived>>& owned) {
  std::vector<Base*> pointers;
  pointers.reserve(owned.size());
  for (const auto& item : owned) pointers.push_back(item.get());
  return pointers;
}

// `format` is "a CDX" or the like.
[[noreturn]] inline void FailKeyLength(const CachedFile& file, const TagHeader& header,
                                       const char* format, uint32_t longest) {
  Fail(Code::kLimit, file.path(), ", tag ", header.name, ": the key has ", header.key_length,
       " bytes, but ", format, " key has 1 to ", longest, ". Shorten it, with LEFT() for example.");
}

// For a format that has a place of `room` bytes for each, a NUL included.
inline void RequireTextsFit(const CachedFile& file, const TagHeader& header, size_t room) {
  if (std::max(header.expression.size(), header.filter.size()) < room) return;
  Fail(Code::kLimit, file.path(), ", tag ", header.name,
       ": the key expression and the filter may have ", room - 1, " bytes each.");
}

// For a header that makes no sense.
[[noreturn]] inline void FailHeader(const CachedFile& file, const std::string& fault) {
  Fail(Code::kCorrupt, file.path(), ": ", fault,
       ". Create its tags again, with the overwrite option.");
}

}  // namespace xbase
