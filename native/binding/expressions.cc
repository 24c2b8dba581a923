// Running one program on records that the caller holds.

#include "binding/expressions.h"

#include <deque>

#include "expr/evaluator.h"
#include "expr/ops.h"

namespace xbase::binding {
namespace {

// A copy of one source's record, with the memos that are not yet written.
struct HeldRecord {
  explicit HeldRecord(const Argument& source)
      : handle(source["table"].Uint32()),
        recno(source["recno"].Uint32()),
        bytes(source["record"].ByteString()) {
    for (const Argument& memo : source["memos"].Items()) {
      const uint32_t offset = memo["offset"].Uint32();
      memos.emplace_back(offset, memo["bytes"].ByteString());
    }
  }

  // The result points into this and `table`.
  expr::Source SourceIn(OpenTable& table) {
    start = AsBytes(bytes).data();
    expr::Source source = table.Source();
    read_memo = [this, stored = source.memos](Bytes field, Buffer& out) {
      for (const auto& [offset, text] : memos) {
        if (field.data() - start == offset) return out.assign(text.begin(), text.end());
      }
      (*stored)(field, out);
    };
    source.records = &start;
    source.recnos = &recno;
    source.memos = &read_memo;
    return source;
  }

  uint32_t handle;
  uint32_t recno;
  std::string bytes;
  std::vector<std::pair<uint32_t, std::string>> memos;
  const uint8_t* start = nullptr;
  expr::MemoReader read_memo;
};

Napi::Value ExpressionRun(const Call& call) {
  std::deque<HeldRecord> records;
  std::vector<uint32_t> lengths;
  for (const Argument& source : call[1].Items())
    lengths.push_back(static_cast<uint32_t>(records.emplace_back(source).bytes.size()));
  const auto program = std::make_shared<const expr::Program>(call[0].View(), lengths);
  const bool counts = std::any_of(
      program->instructions().begin(), program->instructions().end(),
      [](const expr::Instruction& instruction) { return instruction.op->name == "recordCount"; });

  // Two sources can be one table, so each is let go at once. No JavaScript runs from here on.
  std::vector<expr::Source> sources;
  for (HeldRecord& record : records) {
    const TableUse use(call.session().tables.Get(record.handle), Use::kRead);
    sources.push_back(record.SourceIn(*use));
    if (counts) sources.back().record_count = use->table.Count();
  }
  expr::Evaluator evaluator(program);
  const expr::Value value = evaluator.Run(sources, 1).At(0);
  if (value.null) return call.env().Null();
  if (value.kind == expr::Kind::kText) return ToBuffer(call.env(), value.text);
  return Napi::Number::New(call.env(), value.number);
}

}  // namespace

void ExportExpressions(Exports& exports) { exports.Add<ExpressionRun>("expressionRun"); }

}  // namespace xbase::binding
