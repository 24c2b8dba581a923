#include "engine/tag_builder.h"

#include "base/parallel.h"

namespace xbase {
namespace {

// Inserting a key costs about as much as moving this many into a new tree.
constexpr uint64_t kMergeRatio = 16;

size_t LargestEntry(const std::vector<OpenTag*>& tags) {
  size_t largest = 0;
  for (OpenTag* tag : tags) largest = std::max(largest, tag->rule().entry_size());
  return largest;
}

void InvertKeys(MutableBytes entries, size_t entry_size) {
  for (size_t at = 0; at < entries.size(); at += entry_size) {
    std::transform(&entries[at], &entries[at + entry_size - 4], &entries[at], std::bit_not<>());
  }
}

// Hands out sorted entries as a tag may hold them: in stored order, and without duplicates if it is
// unique.
class SortedEntries {
 public:
  SortedEntries(OpenTag& tag, ExternalSort& sort, bool inverted)
      : tag_(tag), sort_(sort), inverted_(inverted) {
    sort.Finish();
  }

  Bytes Next() {
    for (MutableBytes batch = sort_.NextBatch(); !batch.empty(); batch = sort_.NextBatch()) {
      if (inverted_) InvertKeys(batch, sort_.item_size());
      if (tag_.rule().uniqueness != Uniqueness::kNone) batch = DropDuplicates(batch);
      if (!batch.empty()) return batch;
    }
    return {};
  }

 private:
  MutableBytes DropDuplicates(MutableBytes batch) {
    const size_t size = sort_.item_size();
    const size_t key_size = size - 4;
    const uint8_t* previous = last_.empty() ? nullptr : last_.data();
    uint8_t* kept = batch.data();
    for (const uint8_t* entry = batch.data(); entry < batch.data() + batch.size(); entry += size) {
      if (previous == nullptr || CompareBytes(entry, previous, key_size) != 0) {
        if (kept != entry) std::memcpy(kept, entry, size);
        previous = kept;
        kept += size;
      } else if (tag_.rule().uniqueness == Uniqueness::kReject) {
        tag_.FailDuplicate(LoadBe<uint32_t>(entry + key_size),
                           LoadBe<uint32_t>(previous + key_size));
      }
    }
    if (kept != batch.data()) last_.assign(kept - size, kept);
    return {batch.data(), kept};
  }

  OpenTag& tag_;
  ExternalSort& sort_;
  bool inverted_;
  Buffer last_;
};

// Returns the highest record number among them.
uint32_t AddExistingEntries(OpenTag& tag, bool inverted, ExternalSort& sort) {
  uint32_t highest = 0;
  TagCursor& cursor = tag.probe();
  for (bool more = cursor.First(); more; more = cursor.Next()) {
    uint8_t* entry = sort.Add();
    StoreBe(CopyBytes(entry, cursor.key()), cursor.recno());
    tag.rule().format.Canonicalize(entry);
    if (inverted) InvertKeys({entry, sort.item_size()}, sort.item_size());
    highest = std::max(highest, cursor.recno());
  }
  return highest;
}

void Load(OpenTag& tag, Tag& target, ExternalSort& sort, uint32_t highest_recno) {
  SortedEntries entries(tag, sort, target.header().stored_descending);
  target.SetPad(tag.rule().format.pad());
  target.Load([&] { return entries.Next(); }, highest_recno);
}

void InsertEach(OpenTag& tag, ExternalSort& sort) {
  const KeyRule& rule = tag.rule();
  SortedEntries entries(tag, sort, tag.tag().header().stored_descending);
  for (Bytes batch = entries.Next(); !batch.empty(); batch = entries.Next()) {
    for (size_t at = 0; at < batch.size(); at += rule.entry_size()) {
      const Bytes key = batch.subspan(at, rule.format.length());
      const auto recno = LoadBe<uint32_t>(&batch[at + key.size()]);
      uint32_t holder = 0;
      if (rule.uniqueness == Uniqueness::kNone || !tag.Contains(key, holder)) {
        tag.tag().Insert(key, recno);
      } else if (rule.uniqueness == Uniqueness::kReject) {
        tag.FailDuplicate(recno, holder);
      }
    }
  }
}

}  // namespace

uint32_t CollectEntries(OpenTag& tag, const RecordSpan& span, bool inverted, ExternalSort& sort,
                        const Progress& progress) {
  struct Worker {
    KeyMaker maker;
    expr::Selection selection;
  };
  const KeyRule& rule = tag.rule();
  // Memos come through the page cache, which belongs to one thread.
  std::vector<Worker> workers(rule.ReadsMemos() ? 1 : WorkerCount(), {KeyMaker(rule), {}});
  std::atomic<uint32_t> null_record = 0;
  for (uint64_t first = span.first; first <= span.last;) {
    const uint64_t last = std::min<uint64_t>(span.last, first + sort.MakeRoom() - 1);
    span.records.ForEachBlock(
        first, last, workers.size(), [&](size_t index, const RecordBlock& block) {
          Worker& worker = workers[index];
          worker.selection.Assign(block.data, span.records.length(), block.first, block.count);
          worker.maker.Filter(worker.selection, span.source);
          const MutableBytes entries(sort.Claim(worker.selection.size()),
                                     worker.selection.size() * rule.entry_size());
          if (const uint32_t recno =
                  worker.maker.Make(worker.selection, span.source, entries.data()))
            null_record = recno;
          if (inverted) InvertKeys(entries, rule.entry_size());
        });
    first = last + 1;
    if (progress)
      progress(static_cast<double>(first - span.first) / static_cast<double>(span.size()));
  }
  return null_record;
}

TagBuilder::TagBuilder(Context& context, const RecordSpan& span, const std::vector<OpenTag*>& tags)
    : context_(context),
      span_(span),
      merges_(span.size() * kMergeRatio >= span.first),
      space_(LargestEntry(tags), merges_ ? span.last : span.size(), context.sort_memory) {}

void TagBuilder::Build(OpenTag& tag, Tag& target, const Progress& progress) {
  ExternalSort sort(context_.files, tag.rule().entry_size(), space_);
  tag.RefuseNull(
      CollectEntries(tag, span_, target.header().stored_descending, sort, PartOf(progress, 0, 2)));
  Load(tag, target, sort, span_.last);
  if (progress) progress(1);
}

void TagBuilder::Extend(OpenTag& tag, const Progress& progress) {
  const bool inverted = tag.tag().header().stored_descending;
  ExternalSort sort(context_.files, tag.rule().entry_size(), space_);
  const uint32_t highest = merges_ ? AddExistingEntries(tag, inverted, sort) : 0;
  if (highest >= span_.first) {
    Fail(Code::kStaleIndex, tag.Label(), ": it has a key for record ", highest,
         ", which is not in the table. Nothing was changed. Reindex the table.");
  }
  tag.RefuseNull(CollectEntries(tag, span_, inverted, sort, PartOf(progress, 0, 2)));
  if (merges_) {
    Load(tag, tag.tag(), sort, span_.last);
  } else {
    InsertEach(tag, sort);
  }
  if (progress) progress(1);
}

}  // namespace xbase
