#include "engine/tag_upkeep.h"

#include "engine/exclusive_use.h"
#include "engine/tag_builder.h"
#include "engine/write_scope.h"
#include "index/ntx/ntx_file.h"

namespace xbase {
namespace {

// NTX and the other one-tag formats are never announced in the header.
bool IsAnnounced(const IndexIdentity& identity) {
  return identity.production &&
         (identity.format == IndexFormat::kCdx || identity.format == IndexFormat::kMdx);
}

void WriteProductionFlag(OpenTable& table, bool set) {
  const uint8_t old_flags = table.header().flags;
  const uint8_t flags = set ? old_flags | kHasProductionIndex : old_flags & ~kHasProductionIndex;
  if (flags != old_flags) table.records().file().Write(kTableFlagsOffset, {&flags, 1});
}

bool IsKeyedBy(const OpenTag& tag, const Field& field) {
  const std::string& expression = tag.tag().header().expression;
  const auto upper = [](uint8_t byte) { return byte >= 'a' && byte <= 'z' ? byte - 0x20 : byte; };
  return std::ranges::equal(TrimLeft(TrimRight(AsBytes(expression), ' '), ' '), AsBytes(field.name),
                            {}, upper, upper);
}

// Makes the table's header tell of `index`, as it will be without `leaving`. dBASE IV marks each
// field that is a tag's whole key too.
void Announce(OpenTable& table, OpenIndex& index, const OpenTag* leaving) {
  constexpr uint32_t kHasTagAt = 31;
  if (!IsAnnounced(index.identity())) return;
  const auto& tags = index.tags();
  WriteProductionFlag(table, tags.size() > (leaving == nullptr ? 0 : 1));
  if (index.identity().format != IndexFormat::kMdx) return;
  for (const Field& field : table.header().fields) {
    const uint8_t mark =
        std::any_of(tags.begin(), tags.end(),
                    [&](const auto& tag) { return tag.get() != leaving && IsKeyedBy(*tag, field); })
            ? 1
            : 0;
    table.records().file().Write(field.descriptor + kHasTagAt, {&mark, 1});
  }
}

void RemoveIndex(OpenTable& table, OpenIndex& index) {
  const std::string path = index.file().path();
  table.DetachIndex(index);
  table.context().files.Remove(path);
}

// Runs `change` as one write. The lists of tags are then read again, whether it was undone or not.
template <typename Change>
void ChangeTags(OpenTable& table, const std::vector<OpenIndex*>& created, Change change) {
  // Replaced tags come back under their names, and must get their rules back too.
  std::vector<std::tuple<OpenIndex*, std::string, KeyRule>> rules;
  for (OpenTag* tag : table.AllTags()) {
    if (tag->is_bound()) rules.emplace_back(&tag->index(), tag->name(), tag->rule());
  }
  table.Flush();
  try {
    WriteScope scope(table);
    change();
    table.Flush();
    scope.Commit();
  } catch (...) {
    for (OpenIndex* index : created) Attempt([&] { RemoveIndex(table, *index); });
    if (!Attempt([&] { table.Reload(); })) table.Poison();
    for (const auto& [index, name, rule] : rules) {
      for (const auto& tag : index->tags()) {
        if (tag->name() == name) tag->Bind(rule);
      }
    }
    throw;
  }
  table.Reload();
}

// Adds an empty tag, in place of the one of its name, or of the only one that the file can hold.
void AddTag(OpenTable& table, OpenIndex& index, const NewTag& wanted) {
  const IndexFormat format = index.identity().format;
  const bool sole = format != IndexFormat::kCdx && format != IndexFormat::kMdx;
  const auto& tags = index.tags();
  const auto old = std::find_if(tags.begin(), tags.end(), [&](const auto& tag) {
    return sole || tag->name() == wanted.header.name;
  });
  TagHeader header = wanted.header;
  if (format == IndexFormat::kNtx) {
    header.stored_descending = header.descending;
    if (old != tags.end()) header.marks = (*old)->tag().header().marks;
    if (table.locks().ranges().protocol() == LockProtocol::kClipperLock2)
      header.marks |= ntx::kHighLocks;
  }
  if (old != tags.end()) index.DropTag(**old);
  index.AddTag(header).Bind(wanted.rule);
}

}  // namespace

void CreateTags(OpenTable& table, const std::vector<NewTags>& files, const Progress& progress) {
  const ExclusiveUse exclusive(table);
  std::vector<OpenIndex*> created;
  size_t total = 0;
  for (const NewTags& file : files) total += file.tags.size();
  ChangeTags(table, created, [&] {
    size_t done = 0;
    for (const NewTags& file : files) {
      OpenIndex* index = table.FindIndex(file.path);
      if (index == nullptr)
        index = created.emplace_back(&table.AttachIndex(file.path, file.identity, true));
      // The headers come first, so that they lie together at the start of a new file.
      std::vector<OpenTag*> added;
      for (const NewTag& tag : file.tags) {
        AddTag(table, *index, tag);
        added.push_back(index->tags().back().get());
      }
      TagBuilder builder(table.context(), AllRecords(table), added);
      for (OpenTag* tag : added) builder.Build(*tag, tag->tag(), PartOf(progress, done++, total));
      Announce(table, *index, nullptr);
    }
    for (OpenIndex* index : created) table.context().files.SyncFolderOf(index->file().path());
  });
}

void DropTag(OpenTable& table, OpenTag& tag) {
  const ExclusiveUse exclusive(table);
  OpenIndex& index = tag.index();
  const bool last = index.tags().size() == 1;
  ChangeTags(table, {}, [&] {
    Announce(table, index, &tag);
    if (!last) index.DropTag(tag);
  });
  if (last) RemoveIndex(table, index);
}

}  // namespace xbase
