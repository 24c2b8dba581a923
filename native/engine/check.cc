#include "engine/check.h"

#include "engine/tag_entries.h"

namespace xbase {
namespace {

// Hands out a finished sort's items one at a time.
class ItemReader {
 public:
  explicit ItemReader(ExternalSort& sort) : sort_(sort) {
    sort.Finish();
    batch_ = sort.NextBatch();
  }

  // Null at the end.
  const uint8_t* item() const { return batch_.empty() ? nullptr : batch_.data(); }

  void Advance() {
    batch_ = batch_.subspan(sort_.item_size());
    if (batch_.empty()) batch_ = sort_.NextBatch();
  }

 private:
  ExternalSort& sort_;
  Bytes batch_;
};

void CheckMemos(OpenTable& table, Problems& problems) {
  // A memo's first block, its end and its record, as big-endian u32s.
  constexpr size_t kExtentSize = 12;
  RecordFile& records = table.records();
  MemoFile& memos = *table.memo()->contents;
  ExternalSort extents(table.context().files, kExtentSize,
                       uint64_t{records.count()} * table.header().fields.size(),
                       table.context().sort_memory);
  Buffer text;
  const auto check_field = [&](uint32_t recno, const Field& field, Bytes pointer) {
    try {
      if (!table.ReadMemo(pointer, text)) return;
    } catch (const Error& error) {
      if (error.code() != Code::kCorrupt) throw;
      return problems.Add("record ", recno, ", field ", field.name, ": ", error.what());
    }
    const uint32_t block = ReadMemoPointer(pointer).value_or(0);
    uint8_t* extent = extents.Add();
    StoreBe(extent, block);
    StoreBe(extent + 4, block + memos.BlocksFor(text.size()));
    StoreBe(extent + 8, recno);
  };
  records.ForEachBlock(1, records.count(), 1, [&](size_t, const RecordBlock& block) {
    for (const Field& field : table.header().fields) {
      for (uint32_t row = 0; table.header().IsMemo(field) && row < block.count; ++row) {
        check_field(block.first + row, field,
                    {block.data + size_t{row} * records.length() + field.offset, field.length});
      }
    }
  });

  problems.About(table.memo()->file.path());
  uint32_t end = 0;
  uint32_t owner = 0;
  for (ItemReader reader(extents); reader.item() != nullptr; reader.Advance()) {
    const auto recno = LoadBe<uint32_t>(reader.item() + 8);
    if (LoadBe<uint32_t>(reader.item()) < end)
      problems.Add("the memos of records ", owner, " and ", recno,
                   " overlap. Compress the memo file to part them.");
    end = std::max(end, LoadBe<uint32_t>(reader.item() + 4));
    owner = recno;
  }
  if (memos.End() < end)
    problems.Add("the header calls block ", memos.End(), " unused, but memos go on to block ",
                 end - 1, ". Compress the memo file to mend it.");
}

// Walks the tag, checking its order, and adds its entries to `stored`.
void CheckOrder(OpenTag& tag, uint32_t count, ExternalSort& stored, Problems& problems) {
  const TagHeader& header = tag.tag().header();
  TagCursor& cursor = tag.probe();
  Buffer previous;
  uint32_t previous_recno = 0;
  for (bool more = cursor.First(); more; more = cursor.Next()) {
    const Bytes key = cursor.key();
    const uint32_t recno = cursor.recno();
    if (!previous.empty()) {
      const int order = CompareBytes(previous.data(), key.data(), key.size()) *
                        (header.stored_descending ? -1 : 1);
      if (order > 0 || (order == 0 && header.ordered_runs && previous_recno >= recno))
        problems.Add("the key of record ", recno, " is out of order");
      if (order == 0 && (header.unique || header.candidate))
        problems.Add("it is unique, but records ", previous_recno, " and ", recno,
                     " have the same key");
    }
    previous.assign(key.begin(), key.end());
    previous_recno = recno;
    if (recno == 0 || recno > count) {
      problems.Add("it has a key for record ", recno, ", which is not in the table");
    } else if (tag.is_bound()) {
      uint8_t* entry = stored.Add();
      StoreBe(CopyBytes(entry, key), recno);
      tag.rule().format.Canonicalize(entry);
    }
  }
}

void CheckTag(OpenTable& table, OpenTag& tag, bool strict, Problems& problems,
              const Progress& progress) {
  Context& context = table.context();
  const TagHeader& header = tag.tag().header();
  const uint32_t count = table.records().count();
  const size_t size = header.key_length + size_t{4};
  ExternalSort stored(context.files, size, count, context.sort_memory / 2);
  CheckOrder(tag, count, stored, problems);
  if (!tag.is_bound()) return;

  ExternalSort expected(context.files, size, count, context.sort_memory / 2);
  const uint32_t null_record = CollectEntries(tag, AllRecords(table), false, expected, progress);
  if (null_record != 0 && header.candidate)
    problems.Add("it is a candidate tag, but the key of record ", null_record, " is NULL");
  ItemReader have(stored);
  ItemReader want(expected);
  Buffer held;  // With `strict`, the last key that the tag was seen to have.
  while (have.item() != nullptr || want.item() != nullptr) {
    const int order = have.item() == nullptr   ? 1
                      : want.item() == nullptr ? -1
                                               : CompareBytes(have.item(), want.item(), size);
    if (order < 0)
      problems.Add("it has a key for record ", LoadBe<uint32_t>(have.item() + size - 4),
                   " that the record does not have");
    // xBase's unique tags leave duplicates out, and do not take them in when the first holder
    // changes.
    const auto is_wanted_key = [&](const uint8_t* key) {
      return key != nullptr && CompareBytes(key, want.item(), header.key_length) == 0;
    };
    if (order > 0 && (!header.unique || (strict && !is_wanted_key(have.item()) &&
                                         !is_wanted_key(held.empty() ? nullptr : held.data())))) {
      problems.Add("it lacks the key of record ", LoadBe<uint32_t>(want.item() + size - 4));
    }
    if (order <= 0 && strict && header.unique) held.assign(have.item(), have.item() + size);
    if (order <= 0) have.Advance();
    if (order >= 0) want.Advance();
  }
}

}  // namespace

std::vector<std::string> Check(OpenTable& table, const Progress& progress) {
  const Lock file_lock = table.locks().File();
  table.Flush();
  table.ForEachFile([](CachedFile& file) { file.Invalidate(); });
  Problems problems;
  problems.About(table.path());
  table.records().Recount();
  if (!table.records().discrepancy().empty()) problems.Add(table.records().discrepancy());
  if (table.memo() != nullptr) CheckMemos(table, problems);

  const size_t total = table.AllTags().size();
  size_t done = 0;
  for (const auto& index : table.indexes()) {
    const Lock index_lock = table.LockIndex(*index, os::LockMode::kShared);
    index->contents().CheckStructure(problems);
    for (const auto& tag : index->tags()) {
      problems.About(tag->Label());
      const Progress part = PartOf(progress, done++, total);
      if (tag->tag().header().walkable)
        problems.Catching([&] { CheckTag(table, *tag, false, problems, part); });
    }
  }
  return problems.Take();
}

bool IsSound(OpenTable& table, OpenIndex& index) {
  Problems problems;
  index.contents().CheckStructure(problems);
  for (const auto& tag : index.tags()) {
    if (tag->tag().header().walkable)
      problems.Catching([&] { CheckTag(table, *tag, true, problems, {}); });
  }
  return problems.Take().empty();
}

}  // namespace xbase
