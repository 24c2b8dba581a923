#include "expr/evaluator.h"

#include <numeric>
#include <utility>

#include "expr/ops.h"

namespace xbase::expr {
namespace {

constexpr size_t kTextBudget = size_t{1} << 30;

void SpreadNulls(const Frame& frame) {
  Column& out = frame.out;
  out.has_nulls = false;
  for (const Column* argument : frame.in) {
    if (argument == nullptr || !argument->has_nulls) continue;
    if (!out.has_nulls) std::fill_n(out.nulls.data(), frame.rows, 0);
    out.has_nulls = true;
    for (size_t row = 0; row < frame.rows; ++row) out.nulls[row] |= argument->nulls[row];
  }
}

}  // namespace

Evaluator::Evaluator(std::shared_ptr<const Program> program)
    : program_(std::move(program)), columns_(program_->instructions().size()) {}

void Evaluator::Reserve(size_t rows) {
  for (size_t i = 0; i < columns_.size(); ++i) {
    Column& column = columns_[i];
    column.kind = program_->instructions()[i].kind;
    column.nulls.resize(rows);
    if (column.kind == Kind::kText) {
      column.texts.resize(rows);
    } else {
      column.numbers.resize(rows);
    }
  }
  capacity_ = rows;
}

const Column& Evaluator::Run(std::span<const Source> sources, size_t rows) {
  if (rows > capacity_) Reserve(rows);
  size_t text_budget = kTextBudget;
  Column* out = columns_.data();
  for (const Instruction& instruction : program_->instructions()) {
    const Op& op = *instruction.op;
    Frame frame{rows, *out++, {}, instruction.operands, sources, program_->pool(), text_budget};
    for (size_t i = 0; i < op.arguments().size(); ++i)
      frame.in[i] = &columns_[instruction.arguments[i]];
    if (op.nulls == Nulls::kSpread) SpreadNulls(frame);
    op.run(frame);
  }
  return columns_.back();
}

void Selection::Assign(const uint8_t* records, size_t record_length, uint32_t first, size_t count) {
  recnos_.resize(count);
  std::iota(recnos_.begin(), recnos_.end(), first);
  Point(records, record_length);
}

void Selection::Assign(const uint8_t* records, size_t record_length,
                       std::span<const uint32_t> recnos) {
  recnos_.assign(recnos.begin(), recnos.end());
  Point(records, record_length);
}

void Selection::Assign(std::span<const uint8_t* const> records, uint32_t first) {
  records_.assign(records.begin(), records.end());
  recnos_.resize(records.size());
  std::iota(recnos_.begin(), recnos_.end(), first);
}

void Selection::Point(const uint8_t* records, size_t record_length) {
  records_.resize(recnos_.size());
  for (const uint8_t*& record : records_) record = std::exchange(records, records + record_length);
}

void Selection::Shrink(size_t size) {
  records_.resize(size);
  recnos_.resize(size);
}

void Selection::Filter(Evaluator& condition, const Source& table) {
  size_t kept = 0;
  Evaluate(condition, table, [&](const Column& result, size_t start, size_t rows) {
    const double* const numbers = result.numbers.data();
    kept = result.has_nulls
               ? MoveKept(start, rows, kept, [&](size_t row) { return result.IsTrue(row); })
               : MoveKept(start, rows, kept, [=](size_t row) { return numbers[row] > 0; });
  });
  Shrink(kept);
}

}  // namespace xbase::expr
