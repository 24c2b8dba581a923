// Making and dropping tags, rebuilding files, and checking them.

#include "binding/shapes.h"
#include "engine/check.h"
#include "engine/rewrite.h"
#include "engine/tag_upkeep.h"

namespace xbase::binding {
namespace {

void TagsCreate(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  std::vector<NewTags> files;
  for (const Argument& file : call[1].Items()) {
    files.push_back({file["path"].Text(), ReadIndexIdentity(file["identity"]), {}});
    for (const Argument& tag : file["tags"].Items()) {
      const TagHeader header = ReadTagHeader(tag["header"]);
      files.back().tags.push_back({header, ReadKeyRule(tag["rule"], header, *use)});
    }
  }
  CreateTags(*use, files, call[2].AsProgress());
}

void TagDrop(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  const std::shared_ptr<OpenTag> tag = use->table.TagById(call[1].Uint32());
  DropTag(*use, *tag);
}

void TableReindex(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  Reindex(*use, call[1].IsAbsent() ? nullptr : &IndexAt(*use, call[1].Text()),
          call[2].AsProgress());
}

uint32_t TablePack(const Call& call) {
  return Pack(*call.Table(Use::kChange), call[1].AsProgress());
}

uint32_t TableZap(const Call& call) {
  return Zap(*call.Table(Use::kChange), call[1].Uint32(), call[2].Uint32(), call[3].AsProgress());
}

void MemoCompress(const Call& call) {
  CompressMemo(*call.Table(Use::kChange), call[1].AsProgress());
}

Napi::Value TableCheck(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  use->table.RecoverIfDue();
  if (use->table.FindsCrash()) use->table.RecoverAfterCrash();
  Napi::Array out = Napi::Array::New(call.env());
  for (const std::string& problem : Check(*use, call[1].AsProgress()))
    out.Set(out.Length(), problem);
  return out;
}

}  // namespace

void ExportUpkeep(Exports& exports) {
  exports.Add<TagsCreate>("tagsCreate");
  exports.Add<TagDrop>("tagDrop");
  exports.Add<TableReindex>("tableReindex");
  exports.Add<TablePack>("tablePack");
  exports.Add<TableZap>("tableZap");
  exports.Add<MemoCompress>("memoCompress");
  exports.Add<TableCheck>("tableCheck");
}

}  // namespace xbase::binding
