#include "engine/tag_entries.h"

#include "base/parallel.h"

namespace xbase {
namespace {

// One thread's means of making one tag's entries.
class EntryMaker {
 public:
  EntryMaker(const KeyRule& rule, const RecordSpan& span)
      : maker_(rule), entry_size_(rule.entry_size()), span_(&span) {}

  // `claim` gives room for so many entries. Returns that room.
  template <typename Claim>
  MutableBytes Make(const RecordBlock& block, std::atomic<uint32_t>& null_record, Claim claim) {
    selection_.Assign(block.data, span_->records.length(), block.first, block.count);
    maker_.Filter(selection_, span_->source);
    uint8_t* entries = claim(selection_.size());
    if (const uint32_t recno = maker_.Make(selection_, span_->source, entries)) null_record = recno;
    return {entries, selection_.size() * entry_size_};
  }

 private:
  KeyMaker maker_;
  size_t entry_size_;
  const RecordSpan* span_;
  expr::Selection selection_;
};

}  // namespace

void InvertKeys(MutableBytes entries, size_t entry_size) {
  for (size_t at = 0; at < entries.size(); at += entry_size) {
    std::transform(&entries[at], &entries[at + entry_size - 4], &entries[at], std::bit_not<>());
  }
}

uint32_t CollectEntries(OpenTag& tag, const RecordSpan& span, bool inverted, ExternalSort& sort,
                        const Progress& progress, std::span<EarlyEntries* const> others) {
  const KeyRule& rule = tag.rule();
  std::vector<EntryMaker> makers{EntryMaker(rule, span)};
  for (const EarlyEntries* other : others) makers.emplace_back(other->tag.rule(), span);
  // Memos come through the page cache, which belongs to one thread.
  std::vector<std::vector<EntryMaker>> workers(rule.ReadsMemos() ? 1 : WorkerCount(), makers);
  std::atomic<uint32_t> null_record = 0;
  const auto visit = [&](size_t worker, const RecordBlock& block) {
    auto maker = workers[worker].begin();
    const MutableBytes entries =
        maker->Make(block, null_record, [&](size_t count) { return sort.Claim(count); });
    if (inverted) InvertKeys(entries, rule.entry_size());
    for (EarlyEntries* other : others) {
      (++maker)->Make(block, other->null_record, [other](size_t count) {
        return other->entries.data() +
               other->count.fetch_add(count) * other->tag.rule().entry_size();
      });
    }
  };
  for (uint64_t first = span.first; first <= span.last;) {
    const uint64_t last = std::min<uint64_t>(span.last, first + sort.MakeRoom() - 1);
    span.records.ForEachBlock(first, last, workers.size(), visit);
    first = last + 1;
    if (progress)
      progress(static_cast<double>(first - span.first) / static_cast<double>(span.size()));
  }
  return null_record;
}

uint32_t AddEarlyEntries(const EarlyEntries& early, bool inverted, ExternalSort& sort) {
  const size_t size = sort.item_size();
  for (Bytes rest(early.entries.data(), early.count * size); !rest.empty();) {
    const size_t count = std::min(rest.size() / size, sort.MakeRoom());
    const MutableBytes entries(sort.Claim(count), count * size);
    CopyBytes(entries.data(), rest.first(entries.size()));
    if (inverted) InvertKeys(entries, size);
    rest = rest.subspan(entries.size());
  }
  return early.null_record;
}

}  // namespace xbase
