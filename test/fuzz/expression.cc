// Validates a compiled expression and runs it. The input is two records, and then the program.

#include "expr/evaluator.h"
#include "harness.h"

namespace xbase::fuzz {
namespace {

// As in seeds.js.
constexpr uint32_t kRecordLength = 96;

void Run(Bytes input) {
  // Each in memory of its own, so that reading past one is noticed.
  const Buffer first(input.begin(), input.begin() + kRecordLength);
  const Buffer second(input.begin() + kRecordLength, input.begin() + kRecordLength + kRecordLength);
  const std::array<const uint8_t*, 3> records = {first.data(), second.data(), first.data()};
  const std::array<uint32_t, 3> recnos = {1, 2, UINT32_MAX};
  const expr::MemoReader memos = [](Bytes field, Buffer& out) {
    out.assign(field.begin(), field.end());
  };
  const std::array<expr::Source, 2> sources = {
      {{records.data(), recnos.data(), 2, &memos}, {records.data(), recnos.data(), 0, nullptr}}};
  const std::array<uint32_t, 2> lengths = {kRecordLength, kRecordLength};

  expr::Evaluator evaluator(
      std::make_shared<const expr::Program>(input.subspan(size_t{2} * kRecordLength), lengths));
  for (const size_t wanted : {size_t{1}, records.size()}) {
    const size_t rows = std::min(wanted, evaluator.program().rows_per_block());
    const expr::Column& result = evaluator.Run(sources, rows);
    Require(result.kind == evaluator.program().kind(), "the result has the program's type");
    for (size_t row = 0; row < rows; ++row) {
      // Copying the text shows whether it lies in memory that is still alive.
      const Bytes text = result.At(row).text;
      const Buffer copy(text.begin(), text.end());
      Require(AsText(copy) == AsText(text), "the result lasts");
    }
  }
}

}  // namespace
}  // namespace xbase::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size > size_t{2} * xbase::fuzz::kRecordLength)
    xbase::fuzz::Try([&] { xbase::fuzz::Run({data, size}); });
  return 0;
}
