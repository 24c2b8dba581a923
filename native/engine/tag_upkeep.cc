#include "engine/tag_upkeep.h"

#include "engine/exclusive_use.h"
#include "engine/tag_builder.h"
#include "engine/write_scope.h"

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

void AddTag(OpenTable& table, OpenIndex& index, const NewTag& wanted, const Progress& progress) {
  const auto& tags = index.tags();
  const auto old = std::find_if(tags.begin(), tags.end(),
                                [&](const auto& tag) { return tag->name() == wanted.header.name; });
  if (old != tags.end()) index.DropTag(**old);
  OpenTag& tag = index.AddTag(wanted.header);
  tag.Bind(wanted.rule);
  BuildTag(table.context(), tag, tag.tag(),
           {table.records(), table.Source(), 1, table.records().count()}, progress);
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
      for (const NewTag& tag : file.tags)
        AddTag(table, *index, tag, PartOf(progress, done++, total));
      if (IsAnnounced(index->identity())) WriteProductionFlag(table, true);
    }
    for (OpenIndex* index : created) table.context().files.SyncFolderOf(index->file().path());
  });
}

void DropTag(OpenTable& table, OpenTag& tag) {
  const ExclusiveUse exclusive(table);
  OpenIndex& index = tag.index();
  if (index.tags().size() > 1) return ChangeTags(table, {}, [&] { index.DropTag(tag); });
  if (IsAnnounced(index.identity()))
    ChangeTags(table, {}, [&] { WriteProductionFlag(table, false); });
  RemoveIndex(table, index);
}

}  // namespace xbase
