#include "query/rows.h"

#include "query/record_filter.h"

namespace xbase::query {
namespace {

template <typename T>
void PickItems(const std::vector<T>& from, std::span<const uint32_t> indexes, std::vector<T>& to) {
  if (to.size() < indexes.size()) to.resize(indexes.size());
  for (size_t i = 0; i < indexes.size(); ++i) to[i] = from[indexes[i]];
  to.resize(indexes.size());
}

template <typename T>
void SliceItems(const std::vector<T>& from, size_t start, size_t count, std::vector<T>& to) {
  to.assign(from.data() + start, from.data() + start + count);
}

}  // namespace

bool Rows::IsUnmatched(size_t row) const {
  return std::any_of(tables.begin(), tables.end(),
                     [row](const Part& part) { return part.recnos[row] == kUnmatched; });
}

void Rows::Blank(const Plan& plan, size_t count) {
  tables.resize(plan.tables.size());
  loaded = true;
  for (size_t table = 0; table < tables.size(); ++table) {
    tables[table].recnos.assign(count, 0);
    tables[table].records.assign(count, plan.tables[table].blank.data());
  }
}

void Rows::Pick(const Rows& from, std::span<const uint32_t> indexes) {
  tables.resize(from.tables.size());
  loaded = from.loaded;
  for (size_t table = 0; table < tables.size(); ++table) {
    PickItems(from.tables[table].recnos, indexes, tables[table].recnos);
    PickItems(from.tables[table].records, indexes, tables[table].records);
  }
}

void Rows::Slice(const Rows& from, size_t start, size_t count) {
  tables.resize(from.tables.size());
  loaded = from.loaded;
  for (size_t table = 0; table < tables.size(); ++table) {
    SliceItems(from.tables[table].recnos, start, count, tables[table].recnos);
    SliceItems(from.tables[table].records, start, count, tables[table].records);
  }
}

void RequireMatches(const Plan& plan, const Rows& rows) {
  const Relation* culprit = nullptr;
  size_t first = rows.size();
  for (const JoinStep& step : plan.steps) {
    for (const Relation& relation : step.relations) {
      if (relation.missing != Missing::kError || first == 0) continue;
      const uint32_t* recnos = rows.tables[relation.table].recnos.data();
      const auto row = static_cast<size_t>(std::find(recnos, recnos + first, kUnmatched) - recnos);
      if (row < first) culprit = &relation;
      first = row;
    }
  }
  if (culprit == nullptr) return;
  Fail(Code::kNoMatch, plan.table(culprit->master).path(), ": record ",
       rows.tables[culprit->master].recnos[first], " has no match in ", culprit->label,
       ". Add the record that is missing, or join with missing: 'blank' or 'skip'.");
}

const expr::Column& RowEvaluator::Run(const Rows& rows, size_t start) {
  sources_.resize(rows.tables.size());
  for (size_t table = 0; table < sources_.size(); ++table) {
    sources_[table] = plan_.table(table).Source();
    sources_[table].records = &rows.tables[table].records[start];
    sources_[table].recnos = &rows.tables[table].recnos[start];
  }
  return evaluator_.Run(sources_, Reach(rows, start));
}

RowFilter::RowFilter(const Plan& plan, const Programs& conditions) : plan_(plan) {
  for (const auto& program : conditions) evaluators_.emplace_back(plan, program);
  for (const JoinStep& step : plan.steps) {
    for (const Relation& relation : step.relations)
      may_be_unmatched_ = may_be_unmatched_ || relation.missing == Missing::kError;
  }
}

void RowFilter::Apply(Rows& rows) {
  StopIfInterrupted();
  for (RowEvaluator& evaluator : evaluators_) {
    kept_.resize(rows.size());
    size_t count = 0;
    evaluator.ForEachBlock(rows, [&](const expr::Column& truths, size_t start, size_t size) {
      const bool plain = !truths.has_nulls && !may_be_unmatched_;
      for (size_t row = 0; row < size; ++row) {
        kept_[count] = static_cast<uint32_t>(start + row);
        count += static_cast<size_t>(plain ? truths.numbers[row] > 0
                                           : truths.IsTrue(row) || rows.IsUnmatched(start + row));
      }
    });
    if (count < rows.size()) rows.Pick(rows, {kept_.data(), count});
  }
}

void RowFilter::DropDeleted(Rows& rows, size_t table) {
  if (plan_.include_deleted) return;
  kept_.resize(rows.size());
  const uint8_t* const* records = rows.tables[table].records.data();
  size_t count = 0;
  for (size_t row = 0, size = rows.size(); row < size; ++row) {
    kept_[count] = static_cast<uint32_t>(row);
    count += static_cast<size_t>(records[row][0] != kDeletedMark);
  }
  if (count < rows.size()) rows.Pick(rows, {kept_.data(), count});
}

}  // namespace xbase::query
