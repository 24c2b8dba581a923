#pragma once

#include "engine/open_table.h"
#include "index/external_sort.h"

// Computes the entries of tags, a block of records at a time and on all cores.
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

// The entries of a tag, made while the records were being read for another.
struct EarlyEntries {
  EarlyEntries(OpenTag& of, const RecordSpan& span)
      : tag(of), entries(span.size() * of.rule().entry_size()) {}

  OpenTag& tag;
  os::Memory entries;
  std::atomic<size_t> count = 0;
  std::atomic<uint32_t> null_record = 0;
};

// Adds the entries that `tag` should have for `span` to `sort`. With `inverted`, the key bytes are
// complemented, so that they sort in descending order. Returns the number of a record whose key is
// NULL, or 0. It also fills `others`, whose tags must not read memos.
uint32_t CollectEntries(OpenTag& tag, const RecordSpan& span, bool inverted, ExternalSort& sort,
                        const Progress& progress, std::span<EarlyEntries* const> others = {});

// As CollectEntries, with no reading.
uint32_t AddEarlyEntries(const EarlyEntries& early, bool inverted, ExternalSort& sort);

void InvertKeys(MutableBytes entries, size_t entry_size);

}  // namespace xbase
