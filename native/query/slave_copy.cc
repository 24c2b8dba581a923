#include "query/slave_copy.h"

namespace xbase::query {

uint64_t SlaveCopy::SizeOf(OpenTable& table, size_t key_size) {
  constexpr size_t kOverhead = 32;
  return uint64_t{table.records().count()} * (table.records().length() + key_size + kOverhead);
}

SlaveCopy::SlaveCopy(const Plan& plan, const Relation& relation, size_t key_size)
    : count_(plan.table(relation.table).Count()),
      length_(plan.table(relation.table).records().length()),
      records_(count_ * length_ + 1),
      states_(size_t{count_} + 1, State::kDeleted),
      keys_(key_size) {
  OpenTable& table = plan.table(relation.table);
  if (count_ > 0) table.records().Read(1, count_, records_.data());
  Test(plan, relation);
  if (key_size > 0) Hash(table, relation);
}

void SlaveCopy::Find(const uint8_t* keys, std::span<Matches> out) const {
  std::array<uint32_t, expr::Program::kMostRows> numbers{};
  keys_.Find(keys, {numbers.data(), out.size()});
  for (size_t i = 0; i < out.size(); ++i) {
    const uint32_t number = numbers[i];
    if (number == KeyTable::kAbsent) {
      out[i] = {};
    } else {
      out[i] = {true, {matches_.data() + starts_[number], starts_[number + 1] - starts_[number]}};
    }
  }
  for (const Matches& matches : out) {
    if (matches.wanted.empty()) continue;
    Prefetch(record(matches.wanted[0]));
    Prefetch(record(matches.wanted[0]) + length_ - 1);
  }
}

void SlaveCopy::Test(const Plan& plan, const Relation& relation) {
  constexpr size_t kBatchRows = 2048;
  RowFilter filter(plan, relation.conditions);
  Rows rows;
  for (size_t start = 0; start < count_; start += kBatchRows) {
    rows.Blank(plan, std::min(kBatchRows, count_ - start));
    Rows::Part& part = rows.tables[relation.table];
    for (size_t row = 0; row < rows.size(); ++row) {
      part.recnos[row] = static_cast<uint32_t>(start + row + 1);
      part.records[row] = record(part.recnos[row]);
    }
    filter.DropDeleted(rows, relation.table);
    for (const uint32_t recno : part.recnos) states_[recno] = State::kLive;
    filter.Apply(rows);
    for (const uint32_t recno : part.recnos) states_[recno] = State::kWanted;
  }
}

void SlaveCopy::Hash(OpenTable& table, const Relation& relation) {
  TagWalker walker(relation.tag, false);
  for (bool found = walker.First(); found; found = walker.Step(true)) {
    const uint32_t recno = walker.recno();
    if (recno == 0 || recno > count_) {
      RequireIndexedRecord(table, *relation.tag, recno);
      continue;
    }
    if (!IsLive(recno)) continue;
    const bool first = keys_.Add(walker.key().data()) == starts_.size();
    if (first) starts_.push_back(static_cast<uint32_t>(matches_.size()));
    if ((first || relation.type == JoinType::kScan) && IsWanted(recno)) matches_.push_back(recno);
  }
  starts_.push_back(static_cast<uint32_t>(matches_.size()));
}

}  // namespace xbase::query
