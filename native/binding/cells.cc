// The engine's half of turning records into rows, and rows into records.

#include <array>

#include "binding/shapes.h"
#include "table/fill.h"

namespace xbase::binding {
namespace {

void CellsCut(const Call& call) {
  const size_t stride = call[2].Positive();
  const size_t start = stride * call[3].Uint32();
  const CellCutter cutter(ReadCellFields(call[0]), stride, TextDecoder(call[7].Halves()));
  const Bytes records = call[1].View(start).subspan(start);
  cutter.Cut(records, call[4].Uint32(), call[5].Positive(), call[6].View());
}

void CellsCutAhead(const Call& call) {
  const std::span<uint32_t> outcome = call[6].Words(1);
  outcome[0] = 0;
  const CellCutter cutter(ReadCellFields(call[0]), call[2].Positive(),
                          TextDecoder(call[7].Halves()));
  call.StartSideJob({1, 5, 6, 7}, [=, records = call[1].View(), count = call[3].Uint32(),
                                   group_rows = call[4].Positive(), out = call[5].View()] {
    cutter.Cut(records, count, group_rows, out);
    outcome[0] = count;
  });
}

// A cutter with its buffers, which spares each call the reading of arguments.
struct BoundCutter {
  CellCutter cutter;
  Bytes record;
  MutableBytes out;
  std::array<Napi::ObjectReference, 3> kept;
};

napi_value CutBound(napi_env env, napi_callback_info info) {
  void* data = nullptr;
  napi_value result = nullptr;
  if (napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data) != napi_ok) return result;
  const BoundCutter& bound = *static_cast<BoundCutter*>(data);
  const auto [text, wide] = bound.cutter.Cut(bound.record, 1, 1, bound.out);
  if (wide) {
    napi_create_string_utf16(env, std::bit_cast<const char16_t*>(text.data()), text.size() / 2,
                             &result);
  } else {
    napi_create_string_latin1(env, AsText(text).data(), text.size(), &result);
  }
  return result;
}

Napi::Value CellsCutter(const Call& call) {
  const Bytes record = call[1].View(1);
  auto bound = std::make_unique<BoundCutter>(
      BoundCutter{{ReadCellFields(call[0]), record.size(), TextDecoder(call[3].Halves())},
                  record,
                  call[2].EvenView(),
                  {call[1].Keep(), call[2].Keep(), call[3].Keep()}});
  bound->cutter.Cut(record, 1, 1, bound->out);  // If it does not throw now, it never will.
  napi_value made = nullptr;
  if (napi_create_function(call.env(), "cut", NAPI_AUTO_LENGTH, CutBound, bound.get(), &made) !=
      napi_ok)
    throw Napi::Error::New(call.env());
  const Napi::Function function(call.env(), made);
  function.AddFinalizer(
      [](Napi::Env, BoundCutter* data) { const std::unique_ptr<BoundCutter> owned(data); },
      bound.release());
  return function;
}

Napi::Value CellsFill(const Call& call) {
  const std::vector<CellField> fields = ReadCellFields(call[0]);
  const size_t stride = call[2].Positive();
  const size_t start = stride * call[3].Uint32();
  const size_t count = call[4].Uint32();
  const std::u16string text = call[6].WideText();
  const RowCells rows{call[5].Numbers(count * fields.size()).first(count * fields.size()),
                      std::u16string_view(text), TextEncoder(call[7].Halves()),
                      call[8].OptionalView()};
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
  exports.Add<CellsCutAhead>("cellsCutAhead");
  exports.Add<CellsCutter>("cellsCutter");
  exports.Add<CellsFill>("cellsFill");
}

}  // namespace xbase::binding
