#pragma once

#include "engine/key_rule.h"
#include "index/formats.h"

namespace xbase {

class OpenIndex;

// A tag of an open table. It keeps its identity when its file is rebuilt, and scans may hold on to
// it after it has been dropped or closed.
class OpenTag {
 public:
  OpenTag(OpenIndex& index, Tag& tag, uint32_t id)
      : index_(&index), tag_(&tag), id_(id), name_(tag.header().name) {}

  uint32_t id() const { return id_; }
  const std::string& name() const { return name_; }
  // "file, tag NAME", for messages.
  std::string Label() const;

  // These throw Error(kClosed) once the tag is gone.
  OpenIndex& index() const;
  Tag& tag() const;
  // Changes whenever `tag()` becomes another object.
  uint64_t generation() const { return generation_; }

  // A tag without a rule can be walked, but not searched or kept current.
  void Bind(const KeyRule& rule);
  bool is_bound() const { return binding_.has_value(); }
  // These throw Error(kUnsupported) without a rule.
  const KeyRule& rule() { return binding().rule; }
  KeyMaker& key_maker() { return binding().maker; }

  // A cursor for look-ups that start and end within one call.
  TagCursor& probe();

  // Whether the keys are sorted as bytes, which those of a national collation are not. It looks at
  // a sample, once. The caller holds the index lock.
  bool IsInByteOrder();
  // Throws Error(kStaleIndex) unless they are.
  void RequireByteOrder() {
    if (in_byte_order_ != true && !IsInByteOrder()) FailOrder();
  }
  // Whether a larger sample has been held against the records too. See tag_vetting.h.
  bool vetted() const { return vetted_; }
  void MarkVetted() { vetted_ = true; }

  // Whether some entry has `key`. Sets `holder` to its record.
  bool Contains(Bytes key, uint32_t& holder);
  // False if there is no such entry.
  bool Remove(Bytes key, uint32_t recno);

  [[noreturn]] void FailOrder() const;
  [[noreturn]] void FailDuplicate(uint32_t recno, uint32_t holder) const;
  // Throws if this is a candidate tag. `recno` is a record whose key is NULL, or 0 for none.
  void RefuseNull(uint32_t recno) const;

 private:
  friend class OpenIndex;

  struct Binding {
    KeyRule rule;
    KeyMaker maker;
  };

  Binding& binding();
  void Attach(Tag* tag);

  OpenIndex* index_;
  Tag* tag_;
  uint32_t id_;
  std::string name_;
  uint64_t generation_ = 0;
  std::optional<bool> in_byte_order_;
  bool vetted_ = false;
  std::optional<Binding> binding_;
  std::unique_ptr<TagCursor> probe_;
};

// An index file of an open table.
class OpenIndex {
 public:
  // `next_tag_id` is shared by the table's indexes, and must outlive this. Call Reload or Create
  // next.
  OpenIndex(PageCache& cache, std::unique_ptr<os::File> file, IndexIdentity identity,
            uint32_t& next_tag_id)
      : file_(cache, std::move(file)), identity_(std::move(identity)), next_tag_id_(next_tag_id) {}
  ~OpenIndex();

  OpenIndex(const OpenIndex&) = delete;
  OpenIndex& operator=(const OpenIndex&) = delete;

  CachedFile& file() { return file_; }
  const IndexIdentity& identity() const { return identity_; }
  IndexFile& contents() { return *contents_; }
  const std::vector<std::shared_ptr<OpenTag>>& tags() const { return tags_; }

  // Reads the list of tags. Those that were there before, by name, stay the same OpenTag.
  void Reload();
  void Create();

  OpenTag& AddTag(const TagHeader& header);
  void DropTag(OpenTag& tag);

  // Empties every tag, as IndexFile::Clear.
  void Clear();

  // Caches the file in `mode` if that is safe. `alone` says that no other user can change it now.
  void SetCaching(CachedFile::Mode mode, bool alone);

  // Drops cached pages if another user has changed the file. The caller holds the index lock.
  // For a writer it throws Error(kStaleIndex) if tags were added or dropped.
  void Refresh(bool writing);

 private:
  CachedFile file_;
  IndexIdentity identity_;
  uint32_t& next_tag_id_;
  std::unique_ptr<IndexFile> contents_;
  std::vector<std::shared_ptr<OpenTag>> tags_;
  bool tags_verified_ = false;
  bool alone_ = false;
};

}  // namespace xbase
