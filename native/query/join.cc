#include "query/join.h"

#include "query/slave.h"

namespace xbase::query {
namespace {

constexpr size_t kBatchBytes = size_t{512} << 10;
constexpr size_t kFirstRows = 64;
constexpr size_t kMostRows = 2048;

class JoinStage final : public Stage {
 public:
  JoinStage(const Plan& plan, const JoinStep& step, std::unique_ptr<Stage> input, Tally& tally)
      : input_(std::move(input)), filter_(plan, step.conditions) {
    for (const Relation& relation : step.relations) {
      most_rows_ = std::min<size_t>(
          most_rows_, CeilDiv(kBatchBytes, plan.table(relation.table).records().length()));
    }
    for (const Relation& relation : step.relations)
      slaves_.push_back(std::make_unique<Slave>(plan, relation, most_rows_, tally));
  }

  bool Next(Rows& rows) override {
    if (row_ == masters_.size()) {
      if (!input_->Next(masters_)) return false;
      row_ = 0;
      for (const auto& slave : slaves_) slave->ForgetKeys();
    }
    origins_.clear();
    additions_.clear();
    if (masters_.size() > 0) Fill();
    rows.Pick(masters_, origins_);
    for (const Addition& addition : additions_) {
      Rows::Part& part = rows.tables[addition.table];
      part.recnos[addition.row] = addition.recno;
      if (addition.record != nullptr) part.records[addition.row] = addition.record;
    }
    filter_.Apply(rows);
    return true;
  }

 private:
  // A slave's record in a row of the output.
  struct Addition {
    size_t table;
    uint32_t row;
    uint32_t recno;
    const uint8_t* record;
  };

  void Fill() {
    std::vector<Lock> locks;
    for (const auto& slave : slaves_) locks.push_back(slave->BeginBatch());
    const size_t wanted = std::min(wanted_, most_rows_);
    wanted_ = wanted * 4;
    while (row_ < masters_.size() && origins_.size() < wanted) {
      if (!looked_up_) {
        looked_up_ = LookUp();
        sibling_ = 0;
      }
      while (looked_up_ && origins_.size() < wanted) {
        Slave& slave = *slaves_[sibling_];
        uint32_t recno = 0;
        if (const uint8_t* record = slave.NextMatch(recno)) {
          Emit(slave, recno, record);
        } else {
          looked_up_ = ++sibling_ < slaves_.size();
        }
      }
      if (!looked_up_) ++row_;
    }
  }

  // True if the present master row has matches to give. Otherwise it is dealt with here.
  bool LookUp() {
    bool matched = false;
    if (masters_.Has(slaves_[0]->relation().master, row_) && !masters_.IsUnmatched(row_)) {
      for (const auto& slave : slaves_) {
        const bool found = slave->LookUp(masters_, row_);
        matched = matched || found;
        if (found || slave->relation().missing == Missing::kBlank) continue;
        if (slave->relation().missing == Missing::kError) Emit(*slave, kUnmatched, nullptr);
        return false;
      }
    }
    if (!matched) origins_.push_back(static_cast<uint32_t>(row_));
    return matched;
  }

  void Emit(const Slave& slave, uint32_t recno, const uint8_t* record) {
    Addition& addition = additions_.emplace_back();
    addition.table = slave.relation().table;
    addition.row = static_cast<uint32_t>(origins_.size());
    addition.recno = recno;
    addition.record = record;
    origins_.push_back(static_cast<uint32_t>(row_));
  }

  std::unique_ptr<Stage> input_;
  RowFilter filter_;
  std::vector<std::unique_ptr<Slave>> slaves_;
  size_t most_rows_ = kMostRows;
  size_t wanted_ = kFirstRows;
  Rows masters_;
  size_t row_ = 0;
  bool looked_up_ = false;  // The slaves hold matches of `row_`.
  size_t sibling_ = 0;
  std::vector<uint32_t> origins_;  // The master row of each row of the output.
  std::vector<Addition> additions_;
};

}  // namespace

std::unique_ptr<Stage> JoinSlaves(const Plan& plan, const JoinStep& step,
                                  std::unique_ptr<Stage> input, Tally& tally) {
  return std::make_unique<JoinStage>(plan, step, std::move(input), tally);
}

}  // namespace xbase::query
