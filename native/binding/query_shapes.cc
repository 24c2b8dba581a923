#include "binding/query_shapes.h"

namespace xbase::binding {
namespace {

using query::Plan;

constexpr int64_t kLargestCount = int64_t{1} << 53;

void Require(bool holds, const char* what) {
  if (!holds) Fail(Code::kInvalidArgument, "Invalid query plan: ", what, ".");
}

size_t ReadTableIndex(const Argument& index, const Plan& plan) {
  return static_cast<size_t>(index.Integer(0, static_cast<int64_t>(plan.tables.size()) - 1));
}

Buffer ReadRecord(const Argument& record, OpenTable& table) {
  const Bytes bytes = record.View(table.records().length()).first(table.records().length());
  return {bytes.begin(), bytes.end()};
}

// A program that may read the first `tables` tables.
std::shared_ptr<const expr::Program> ReadRowProgram(const Argument& program, const Plan& plan,
                                                    size_t tables = SIZE_MAX) {
  std::vector<uint32_t> lengths;
  for (size_t table = 0; table < std::min(tables, plan.tables.size()); ++table)
    lengths.push_back(plan.table(table).records().length());
  return std::make_shared<const expr::Program>(AsBytes(program.ByteString()), lengths);
}

query::Programs ReadConditionList(const Argument& programs, const Plan& plan,
                                  size_t tables = SIZE_MAX) {
  query::Programs out;
  for (const Argument& program : programs.Items()) {
    out.push_back(ReadRowProgram(program, plan, tables));
    Require(out.back()->kind() == expr::Kind::kNumber, "a condition is not logical");
  }
  return out;
}

std::vector<query::Range> ReadRanges(const Argument& ranges) {
  const auto limit = [](const Argument& given) -> std::optional<query::Limit> {
    if (given.IsUndefined()) return {};
    const bool inclusive = given["inclusive"].Bool();
    return query::Limit(given["value"].Value(), inclusive);
  };
  std::vector<query::Range> out;
  for (const Argument& range : ranges.Items())
    out.push_back({limit(range["low"]), limit(range["high"])});
  return out;
}

query::Relation ReadRelation(const Argument& given, const Plan& plan) {
  query::Relation relation;
  relation.table = ReadTableIndex(given["table"], plan);
  relation.master = ReadTableIndex(given["master"], plan);
  Require(relation.master < relation.table, "a slave comes before its master");
  relation.key = ReadRowProgram(given["key"], plan);
  if (!given["tag"].IsUndefined())
    relation.tag = plan.table(relation.table).TagById(given["tag"].Uint32());
  relation.match_length = static_cast<uint32_t>(given["matchLength"].Integer(0, kLongestKey));
  relation.whole = given["whole"].Bool();
  relation.type = given["type"].OneOf<query::JoinType>({"exact", "scan", "approximate"});
  relation.missing = given["missing"].OneOf<query::Missing>({"blank", "skip", "error"});
  relation.conditions = ReadConditionList(given["conditions"], plan);
  relation.label = given["label"].Text();
  return relation;
}

query::OrderKey ReadOrderKey(const Argument& key, const Plan& plan) {
  return {ReadRowProgram(key["program"], plan),
          static_cast<uint32_t>(key["length"].Integer(0, UINT16_MAX)), key["nullable"].Bool(),
          key["descending"].Bool()};
}

void ReadSource(const Argument& given, Plan& plan) {
  if (const Argument candidates = given["candidates"]; !candidates.IsUndefined()) {
    const std::span<uint32_t> words = candidates.Words();
    std::vector<uint32_t>& recnos = plan.candidates.emplace(words.begin(), words.end());
    Require(std::is_sorted(recnos.begin(), recnos.end()), "the records are out of order");
    Require(recnos.empty() || recnos[0] > 0, "there is no record 0");
  }
  plan.reversed = given["reversed"].Bool();
  if (const Argument order = given["tagOrder"]; !order.IsUndefined()) {
    plan.tag_order = {plan.table(0).TagById(order["tag"].Uint32()), ReadRanges(order["ranges"]),
                      order["reversed"].Bool(), order["tieLength"].Uint32()};
  }
}

}  // namespace

QueryUse::QueryUse(Session& session, std::span<const uint32_t> handles) {
  for (const uint32_t handle : handles) {
    std::shared_ptr<TableState> state = session.tables.Get(handle);
    OpenTable* table = &state->table;
    if (std::find(tables_.begin(), tables_.end(), table) == tables_.end())
      uses_.push_back(std::make_unique<TableUse>(std::move(state), Use::kRead));
    tables_.push_back(table);
  }
}

query::Narrowing ReadNarrowing(const Argument& given, const OpenTable& table) {
  query::Narrowing narrowing;
  narrowing.kind = given["kind"].OneOf<query::Narrowing::Kind>({"tag", "all", "any"});
  if (narrowing.kind == query::Narrowing::Kind::kTag) {
    narrowing.tag = table.TagById(given["tag"].Uint32());
    narrowing.ranges = ReadRanges(given["ranges"]);
  } else {
    for (const Argument& part : given["parts"].Items())
      narrowing.parts.push_back(ReadNarrowing(part, table));
  }
  return narrowing;
}

Plan ReadPlan(const Argument& given, const QueryUse& use) {
  Plan plan;
  const std::vector<Argument> blanks = given["blanks"].Items();
  Require(!blanks.empty() && blanks.size() == use.tables().size(), "a blank record is missing");
  for (size_t index = 0; index < blanks.size(); ++index)
    plan.tables.push_back({use.tables()[index], ReadRecord(blanks[index], *use.tables()[index])});
  plan.include_deleted = given["includeDeleted"].Bool();
  ReadSource(given, plan);
  plan.conditions = ReadConditionList(given["conditions"], plan, 1);
  for (const Argument& item : given["steps"].Items()) {
    query::JoinStep& step = plan.steps.emplace_back();
    for (const Argument& relation : item["relations"].Items())
      step.relations.push_back(ReadRelation(relation, plan));
    Require(!step.relations.empty(), "a step has no relation");
    step.conditions = ReadConditionList(item["conditions"], plan);
  }
  plan.load_slaves = given["loadSlaves"].Bool();
  plan.order = ReadOrder(given["order"], plan);
  plan.offset = given["offset"].Integer(0, kLargestCount);
  if (!given["limit"].IsUndefined()) plan.limit = given["limit"].Integer(0, kLargestCount);
  for (const Argument& program : given["values"].Items())
    plan.values.push_back(ReadRowProgram(program, plan));
  return plan;
}

std::vector<query::OrderKey> ReadOrder(const Argument& keys, const Plan& plan) {
  std::vector<query::OrderKey> out;
  for (const Argument& key : keys.Items()) out.push_back(ReadOrderKey(key, plan));
  return out;
}

std::vector<query::Total> ReadTotals(const Argument& totals, const Plan& plan) {
  using Kind = query::Total::Kind;
  std::vector<query::Total> out;
  for (const Argument& given : totals.Items()) {
    query::Total& total = out.emplace_back();
    total.kind = given["kind"].OneOf<Kind>({"count", "sum", "least"});
    total.value = ReadOrderKey(given["value"], plan);
    Require(total.kind != Kind::kSum || !total.value.IsText(), "a sum of text");
    Require(total.kind != Kind::kLeast || total.value.nullable, "an extreme is not nullable");
    if (!given["decimals"].IsUndefined())
      total.decimals = static_cast<uint32_t>(given["decimals"].Integer(0, 22));
    const Argument field = given["field"];
    if (field.IsUndefined()) continue;
    const query::Total::StoredField stored{ReadTableIndex(field["table"], plan),
                                           field["offset"].Uint32(), field["length"].Uint32(),
                                           field["currency"].Bool()};
    Require(uint64_t{stored.offset} + stored.length <= plan.tables[stored.table].blank.size() &&
                (!stored.currency || stored.length == sizeof(int64_t)),
            "a field lies outside the record");
    total.field = stored;
  }
  return out;
}

}  // namespace xbase::binding
