// The engine's half of turning records into rows, and rows into records.

#include "binding/shapes.h"
#include "table/fill.h"

namespace xbase::binding {
namespace {

bool CellsCut(const Call& call) {
  const size_t stride = call[2].Positive();
  const size_t start = stride * call[3].Uint32();
  const size_t size = stride * call[4].Uint32();
  return CutCells(ReadCellFields(call[0]), call[1].View(start + size).subspan(start, size), stride,
                  call[5].Positive(), call[6].View());
}

Napi::Value CellsFill(const Call& call) {
  const std::vector<CellField> fields = ReadCellFields(call[0]);
  const size_t stride = call[2].Positive();
  const size_t start = stride * call[3].Uint32();
  const size_t count = call[4].Uint32();
  const std::u16string text = call[6].WideText();
  const RowCells rows{call[5].Numbers(count * fields.size()).first(count * fields.size()), text,
                      call[7].IsUndefined() ? Bytes() : call[7].View()};
  const std::vector<uint32_t> left = FillRecords(
      fields, rows, call[1].View(start + stride * count).subspan(start, stride * count), stride);
  if (left.empty()) return call.env().Undefined();
  auto indexes = Napi::Uint32Array::New(call.env(), left.size());
  std::ranges::copy(left, indexes.Data());
  return indexes;
}

}  // namespace

void ExportCells(Exports& exports) {
  exports.Add<CellsCut>("cellsCut");
  exports.Add<CellsFill>("cellsFill");
}

}  // namespace xbase::binding
