#include "engine/rewrite.h"

#include "engine/exclusive_use.h"
#include "engine/record_digest.h"
#include "engine/tag_builder.h"
#include "engine/tag_vetting.h"
#include "engine/write_scope.h"
#include "journal/replacement.h"

namespace xbase {
namespace {

// Each hand-over to the writing thread waits for it to wake, so records go in few, large ones.
constexpr size_t kStagedBytes = size_t{768} << 10;

// One rewrite of some of a table's files.
class Rewrite {
 public:
  explicit Rewrite(OpenTable& table)
      : table_(table),
        exclusive_(table),
        replacement_(table.context().files, table.context().cache) {
    table.Flush();
    journal::FinishMoves(table.context().files, table.path(), true);
    // After a crash this has the new files cleared away, and the indexes checked.
    if (table.guard() != nullptr) table.guard()->Mark();
  }

  // Starts a memo file with no memos. CopyRecords then moves the memos of the records it keeps.
  void ReplaceMemo() {
    OpenMemo& old = *table_.memo();
    std::array<uint8_t, 8> name{};
    old.file.Read(8, name);
    memo_ = MemoFile::Create(old.format, replacement_.Add(old.file, false),
                             old.contents->block_size(), AsText(name));
  }

  // Copies the records for which `keep(recno, record)` is true to a new table. Returns how many
  // were not.
  template <typename Keep>
  uint32_t CopyRecords(Keep keep, const Progress& progress) {
    RecordFile& old = table_.records();
    CachedFile& file = replacement_.Add(old.file(), true);
    Buffer block(old.header().header_length);
    old.file().Read(0, block);
    file.Write(0, block);
    records_ = std::make_unique<RecordFile>(file);

    const size_t length = old.length();
    uint32_t kept = 0;
    WriteBehind behind(file.raw());
    const auto stage = [&] {
      records_->Stage(kept, block);
      kept += static_cast<uint32_t>(block.size() / length);
      block.clear();
    };
    block.clear();
    // Moving memos uses the cache.
    std::vector<uint32_t> spots;
    if (!memo_) spots = {0, static_cast<uint32_t>(length - 1)};
    old.ForEachInPlace(1, old.count(), 1, spots, [&](size_t, const RecordList& from) {
      uint32_t recno = from.first;
      for (const uint8_t* record : from.records) {
        if (!keep(recno++, record)) continue;
        block.insert(block.end(), record, record + length);
        if (memo_) MoveMemos(recno - 1, &block[block.size() - length]);
      }
      if (block.size() >= kStagedBytes) stage();
      if (progress) progress(static_cast<double>(from.first) / old.count());
    });
    stage();
    behind.Finish();
    records_->Publish(kept);
    return old.count() - kept;
  }

  void RebuildIndexes(OpenIndex* only, const Progress& progress) {
    RecordFile& records = records_ ? *records_ : table_.records();
    RecordSpan span{records, table_.Source(), 1, records.count()};
    span.source.record_count = records.count();
    std::vector<OpenTag*> tags = table_.AllTags();
    std::erase_if(tags, [only](OpenTag* tag) { return only != nullptr && only != &tag->index(); });
    size_t done = 0;
    TagBuilder builder(table_.context(), span, tags);
    for (const auto& index : table_.indexes()) {
      if (only != nullptr && only != index.get()) continue;
      const std::unique_ptr<IndexFile> fresh =
          CreateIndexFile(replacement_.Add(index->file(), false), index->identity());
      for (const auto& tag : index->tags()) {
        builder.Build(*tag, fresh->AddTag(tag->tag().header()),
                      PartOf(progress, done++, tags.size()));
      }
    }
  }

  void Commit() {
    try {
      replacement_.Commit();
    } catch (const Error& error) {
      Attempt([&] { table_.Reload(); });
      if (!replacement_.begun()) throw;
      table_.Poison();
      Fail(error.code(), error.what(), " Close the table and open it again to finish the work.");
    }
    table_.Reload();
  }

 private:
  void MoveMemos(uint32_t recno, uint8_t* record) {
    for (const Field& field : table_.header().fields) {
      if (!table_.header().IsMemo(field)) continue;
      const MutableBytes pointer(record + field.offset, field.length);
      const std::optional<uint32_t> block = ReadMemoPointer(pointer);
      if (!block)
        Fail(Code::kCorrupt, table_.path(), ", record ", recno, ": memo field ", field.name,
             " does not hold a block number. Set the field first.");
      if (*block == 0) continue;
      const MemoKind kind = table_.memo()->contents->Read(*block, text_);
      WriteMemoPointer(pointer, memo_->Write(0, {text_, kind}));
    }
  }

  OpenTable& table_;
  ExclusiveUse exclusive_;
  Replacement replacement_;
  std::unique_ptr<RecordFile> records_;
  std::unique_ptr<MemoFile> memo_;
  Buffer text_;
};

template <typename Keep>
uint32_t RemoveRecords(OpenTable& table, Rewrite& rewrite, journal::RewriteEntry entry, Keep keep,
                       const Progress& progress) {
  RequireMaintainableTags(table);
  VetTagOrder(table);
  Transaction& transaction = *table.context().transaction;
  const bool logged = table.guard() != nullptr && transaction.history() != nullptr;
  if (logged) entry.before = DigestOf(HashRecords(table.records()));
  const uint32_t removed = rewrite.CopyRecords(keep, PartOf(progress, 0, 2));
  rewrite.RebuildIndexes(nullptr, PartOf(progress, 1, 2));
  rewrite.Commit();
  if (logged && removed > 0) {
    entry.after = DigestOf(HashRecords(table.records()));
    transaction.LogRewrite(table, entry);
  }
  return removed;
}

}  // namespace

void Reindex(OpenTable& table, OpenIndex* only, const Progress& progress) {
  Rewrite rewrite(table);
  RequireMaintainableTags(table);
  rewrite.RebuildIndexes(only, progress);
  rewrite.Commit();
}

uint32_t Pack(OpenTable& table, const Progress& progress) {
  Rewrite rewrite(table);
  return RemoveRecords(
      table, rewrite, {}, [](uint32_t, const uint8_t* record) { return record[0] != kDeletedMark; },
      progress);
}

uint32_t Zap(OpenTable& table, uint32_t first, uint32_t last, const Progress& progress) {
  Rewrite rewrite(table);
  if (first <= 1 && last >= table.records().count() && table.memo() != nullptr)
    rewrite.ReplaceMemo();
  return RemoveRecords(
      table, rewrite, {0, std::max(first, 1U), last},
      [=](uint32_t recno, const uint8_t*) { return recno < first || recno > last; }, progress);
}

void CompressMemo(OpenTable& table, const Progress& progress) {
  Rewrite rewrite(table);
  if (table.memo() == nullptr) return;
  table.records().RequireWholeRecords();
  rewrite.ReplaceMemo();
  rewrite.CopyRecords([](uint32_t, const uint8_t*) { return true; }, progress);
  rewrite.Commit();
}

}  // namespace xbase
