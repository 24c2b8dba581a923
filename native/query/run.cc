#include "query/run.h"

#include "query/join.h"
#include "query/ordering.h"
#include "query/record_filter.h"
#include "query/top_table.h"

namespace xbase::query {
namespace {

Programs AllConditions(const Plan& plan) {
  Programs all = plan.conditions;
  for (const JoinStep& step : plan.steps)
    all.insert(all.end(), step.conditions.begin(), step.conditions.end());
  return all;
}

}  // namespace

Run::Run(Plan plan)
    : plan_(std::move(plan)),
      stage_(ReadTopTable(plan_, tally_)),
      all_conditions_(plan_, AllConditions(plan_)),
      first_version_(Version()),
      records_(plan_.tables.size()) {
  for (const JoinStep& step : plan_.steps)
    stage_ = JoinSlaves(plan_, step, std::move(stage_), tally_);
  if (!plan_.order.empty()) stage_ = SortRows(plan_, std::move(stage_));
  if (plan_.limit || plan_.offset > 0) stage_ = LimitRows(plan_, std::move(stage_));
  for (const auto& program : plan_.values) values_.emplace_back(plan_, program);
  for (const PlanTable& table : plan_.tables) row_size_ += table.blank.size();
}

uint64_t Run::Version() const {
  uint64_t sum = 0;
  for (const PlanTable& table : plan_.tables) sum += table.table->records().file().version();
  return sum;
}

// Moves the next rows to `given_`. With `matched_only`, an unmatched row comes alone.
bool Run::Take(size_t most, bool matched_only) {
  if (failure_) std::rethrow_exception(failure_);
  while (stage_ && taken_ == batch_.size()) {
    given_.Blank(plan_, 0);
    taken_ = 0;
    try {
      if (!stage_->Next(batch_)) stage_.reset();
    } catch (...) {
      // The stage may have lost rows, so it is not asked again.
      failure_ = std::current_exception();
      throw;
    }
  }
  if (!stage_) return false;
  size_t count = std::min(most, batch_.size() - taken_);
  for (size_t row = 0; matched_only && !plan_.steps.empty() && row < count; ++row) {
    if (batch_.IsUnmatched(taken_ + row)) count = std::max<size_t>(row, 1);
  }
  given_.Slice(batch_, taken_, count);
  taken_ += count;
  return true;
}

void Run::Load(Rows& rows, bool test) {
  std::vector<uint32_t> present;
  for (size_t table = 0; table < rows.tables.size(); ++table) {
    present.clear();
    for (size_t row = 0; test && row < rows.size(); ++row) {
      // A rollback may have taken the record away.
      if (rows.tables[table].recnos[row] <= plan_.table(table).records().count())
        present.push_back(static_cast<uint32_t>(row));
    }
    if (test && present.size() < rows.size()) rows.Pick(rows, present);

    RecordFile& file = plan_.table(table).records();
    Rows::Part& part = rows.tables[table];
    present = part.recnos;
    std::erase(present, 0);
    Buffer& records = records_[table];
    records.resize(std::max(records.size(), present.size() * file.length()));
    file.Gather(present, records.data());
    tally_.records_read += present.size();
    for (size_t row = 0, next = 0; row < rows.size(); ++row) {
      if (part.recnos[row] != 0) part.records[row] = &records[next++ * file.length()];
    }
    if (test) all_conditions_.DropDeleted(rows, table);
  }
  rows.loaded = true;
  if (test) all_conditions_.Apply(rows);
}

size_t Run::Export(std::span<uint32_t> recnos, uint8_t* out) const {
  const size_t width = given_.tables.size();
  const size_t count = given_.size();
  for (size_t table = 0, offset = 0; table < width; offset += plan_.tables[table++].blank.size()) {
    const Rows::Part& part = given_.tables[table];
    const size_t length = plan_.tables[table].blank.size();
    for (size_t row = 0; row < count; ++row) recnos[row * width + table] = part.recnos[row];
    for (size_t row = 0; out != nullptr && row < count; ++row)
      std::memcpy(out + row * row_size_ + offset, part.records[row], length);
  }
  return count;
}

size_t Run::Next(std::span<uint32_t> recnos, uint8_t* out) {
  const bool shared = std::any_of(plan_.tables.begin(), plan_.tables.end(),
                                  [](const PlanTable& own) { return !own.table->IsSoleWriter(); });
  do {
    if (!Take(recnos.size() / plan_.tables.size(), true)) return 0;
    RequireMatches(plan_, given_);
    const bool stale = Version() != first_version_ || tally_.copied_shared_table;
    if (stale || !given_.loaded) Load(given_, stale || shared);
  } while (given_.size() == 0);
  return Export(recnos, out);
}

size_t Run::NextRecnos(std::span<uint32_t> recnos) {
  return Take(recnos.size() / plan_.tables.size(), false) ? Export(recnos, nullptr) : 0;
}

size_t Run::Reload(std::span<uint32_t> recnos, uint8_t* out, bool test) {
  const size_t width = plan_.tables.size();
  given_.Blank(plan_, recnos.size() / width);
  for (size_t at = 0; at < given_.size() * width; ++at)
    given_.tables[at % width].recnos[at / width] = recnos[at];
  RequireMatches(plan_, given_);
  Load(given_, test);
  return Export(recnos, out);
}

Buffer Run::Values() {
  Buffer out;
  const auto append = [&](size_t size) {
    out.resize(out.size() + size);
    return out.data() + out.size() - size;
  };
  for (RowEvaluator& evaluator : values_) {
    evaluator.ForEachBlock(given_, [&](const expr::Column& values, size_t, size_t count) {
      for (size_t row = 0; row < count; ++row) {
        const expr::Value value = values.At(row);
        out.push_back(value.null ? 0 : 1);
        if (value.null) continue;
        if (value.kind == expr::Kind::kNumber) {
          StoreLe(append(sizeof(double)), value.number);
        } else {
          StoreLe(append(sizeof(uint32_t)), static_cast<uint32_t>(value.text.size()));
          CopyBytes(append(value.text.size()), value.text);
        }
      }
    });
  }
  return out;
}

uint64_t Run::Count() {
  if (plan_.tables.size() == 1 && !plan_.candidates && !plan_.tag_order && !plan_.limit &&
      plan_.offset == 0) {
    const bool reads = !plan_.include_deleted || !plan_.conditions.empty();
    const uint32_t count = CountRecords(plan_.table(0), {plan_.include_deleted, plan_.conditions});
    tally_.records_read += reads ? plan_.table(0).records().count() : 0;
    return count;
  }
  uint64_t count = 0;
  for (; Take(SIZE_MAX, false); count += given_.size()) RequireMatches(plan_, given_);
  return count;
}

Buffer Run::Summarize(std::vector<OrderKey> by, std::vector<Total> totals) {
  Summary summary(plan_, std::move(by), std::move(totals));
  while (Take(SIZE_MAX, false)) {
    RequireMatches(plan_, given_);
    if (!given_.loaded) Load(given_, false);
    summary.Add(given_);
  }
  return summary.Result();
}

}  // namespace xbase::query
