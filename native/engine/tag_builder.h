#pragma once

#include <list>

#include "engine/tag_entries.h"

// The bulk path for keys: compute them a block at a time, sort them, and load the tree bottom-up.
namespace xbase {

// Indexes one span of records for several tags, which take turns in the same memory. Where keys are
// much shorter than records, one reading of the records serves as many tags as that memory allows.
class TagBuilder {
 public:
  // `tags` are those that will be given, each once. `context` and the records must outlive this.
  TagBuilder(Context& context, const RecordSpan& span, const std::vector<OpenTag*>& tags);

  // Replaces the entries of `target` by those that `tag` should have. `target` is the tag's own
  // tree, or its counterpart in a new file.
  void Build(OpenTag& tag, Tag& target, const Progress& progress);

  // Adds the entries of newly appended records. A few are inserted one by one. Many are merged with
  // the entries already there into a new tree.
  void Extend(OpenTag& tag, const Progress& progress);

 private:
  void Collect(OpenTag& tag, bool inverted, ExternalSort& sort, const Progress& progress);

  Context& context_;
  RecordSpan span_;
  bool merges_;
  SortSpace space_;
  std::vector<OpenTag*> waiting_;  // Their entries have not been made.
  std::list<EarlyEntries> early_;
};

}  // namespace xbase
