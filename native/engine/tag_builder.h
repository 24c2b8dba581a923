#pragma once

#include "engine/open_table.h"
#include "index/external_sort.h"

// The bulk path for keys: compute them a block at a time, sort them, and load the tree bottom-up.
namespace xbase {

// Some records to index.
struct RecordSpan {
  RecordFile& records;
  expr::Source source;
  uint32_t first;
  uint32_t last;

  uint64_t size() const { return uint64_t{last} + 1 - first; }
};

inline RecordSpan AllRecords(OpenTable& table) {
  return {table.records(), table.Source(), 1, table.records().count()};
}

// Adds the entries that `tag` should have for `span` to `sort`, using all cores. With `inverted`,
// the key bytes are complemented, so that they sort in descending order. Returns the number of a
// record whose key is NULL, or 0.
uint32_t CollectEntries(OpenTag& tag, const RecordSpan& span, bool inverted, ExternalSort& sort,
                        const Progress& progress);

// Indexes one span of records for several tags, which take turns in the same memory.
class TagBuilder {
 public:
  // `tags` are all that will be given. `context` and the records must outlive this.
  TagBuilder(Context& context, const RecordSpan& span, const std::vector<OpenTag*>& tags);

  // Replaces the entries of `target` by those that `tag` should have. `target` is the tag's own
  // tree, or its counterpart in a new file.
  void Build(OpenTag& tag, Tag& target, const Progress& progress);

  // Adds the entries of newly appended records. A few are inserted one by one. Many are merged with
  // the entries already there into a new tree.
  void Extend(OpenTag& tag, const Progress& progress);

 private:
  Context& context_;
  RecordSpan span_;
  bool merges_;
  SortSpace space_;
};

}  // namespace xbase
