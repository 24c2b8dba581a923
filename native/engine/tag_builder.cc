#include "engine/tag_builder.h"

namespace xbase {
namespace {

// Inserting a key costs about as much as moving this many into a new tree.
constexpr uint64_t kMergeRatio = 16;
// Keeping a byte of an entry in fresh memory costs about as much as reading this many of records.
constexpr size_t kKeepingRatio = 8;
// Fewer bytes of records are read again at once.
constexpr uint64_t kWorthKeeping = uint64_t{1} << 20;

size_t LargestEntry(const std::vector<OpenTag*>& tags) {
  size_t largest = 0;
  for (OpenTag* tag : tags) largest = std::max(largest, tag->rule().entry_size());
  return largest;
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

TagBuilder::TagBuilder(Context& context, const RecordSpan& span, const std::vector<OpenTag*>& tags)
    : context_(context),
      span_(span),
      merges_(span.size() * kMergeRatio >= span.first),
      space_(LargestEntry(tags), merges_ ? span.last : span.size(), context.sort_memory),
      waiting_(tags) {}

void TagBuilder::Collect(OpenTag& tag, bool inverted, ExternalSort& sort,
                         const Progress& progress) {
  const auto made = std::ranges::find(early_, &tag, [](EarlyEntries& early) { return &early.tag; });
  if (made != early_.end()) {
    tag.RefuseNull(AddEarlyEntries(*made, inverted, sort));
    early_.erase(made);
    return;
  }
  std::erase(waiting_, &tag);
  const size_t length = span_.records.length();
  uint64_t memory = space_.items.size() + space_.spare.size();
  for (const EarlyEntries& early : early_) memory += early.entries.size();
  std::vector<EarlyEntries*> others;
  for (OpenTag* other : waiting_) {
    const KeyRule& rule = other->rule();
    const uint64_t size = span_.size() * rule.entry_size();
    if (span_.size() * length < kWorthKeeping || rule.entry_size() * kKeepingRatio > length ||
        rule.ReadsMemos() || memory + size > context_.sort_memory)
      continue;
    memory += size;
    others.push_back(&early_.emplace_back(*other, span_));
  }
  for (const EarlyEntries* other : others) std::erase(waiting_, &other->tag);
  tag.RefuseNull(CollectEntries(tag, span_, inverted, sort, progress, others));
}

void TagBuilder::Build(OpenTag& tag, Tag& target, const Progress& progress) {
  ExternalSort sort(context_.files, tag.rule().entry_size(), space_);
  Collect(tag, target.header().stored_descending, sort, PartOf(progress, 0, 2));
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
  Collect(tag, inverted, sort, PartOf(progress, 0, 2));
  if (merges_) {
    Load(tag, tag.tag(), sort, span_.last);
  } else {
    InsertEach(tag, sort);
  }
  if (progress) progress(1);
}

}  // namespace xbase
