#include "query/top_table.h"

#include <numeric>

#include "query/record_bitmap.h"

namespace xbase::query {
namespace {

constexpr size_t kFirstTopRows = 16;
constexpr size_t kBlockBytes = size_t{256} << 10;
// A large batch in tag order has records that lie close enough to be read together.
constexpr size_t kTagBatchBytes = size_t{2} << 20;
// If one record in so many is wanted, reading them all is cheaper than picking.
constexpr size_t kDense = 6;

class TopTable : public Stage {
 public:
  TopTable(const Plan& plan, Tally& tally, size_t batch_bytes)
      : plan_(plan),
        tally_(tally),
        filter_(plan, plan.conditions),
        last_(table().Count()),
        most_rows_(CeilDiv(batch_bytes, std::max<size_t>(table().records().length(), 16))) {}

  bool Next(Rows& rows) final {
    recnos_.clear();
    if (!Choose(std::min(wanted_, most_rows_), recnos_)) return false;
    wanted_ = std::min(wanted_ * 4, most_rows_);
    rows.Blank(plan_, recnos_.size());
    if (recnos_.empty()) return true;
    Read(rows.tables[0].records);
    rows.tables[0].recnos.swap(recnos_);
    filter_.DropDeleted(rows, 0);
    filter_.Apply(rows);
    return true;
  }

 protected:
  // Adds up to `count` record numbers to `recnos`. False at the end.
  virtual bool Choose(size_t count, std::vector<uint32_t>& recnos) = 0;

  const Plan& plan() const { return plan_; }
  OpenTable& table() const { return plan_.table(0); }
  uint32_t last() const { return last_; }

 private:
  void Read(std::vector<const uint8_t*>& out) {
    RecordFile& file = table().records();
    const size_t length = file.length();
    const uint32_t low = std::min(recnos_.front(), recnos_.back());
    const uint32_t span = std::max(recnos_.front(), recnos_.back()) - low + 1;
    const bool whole =
        !plan_.tag_order && (span == recnos_.size() ||
                             (span <= recnos_.size() * kDense && span * length >= kBlockBytes));
    const size_t size = (whole ? span : recnos_.size()) * length;
    if (records_.size() < size) records_.resize(size);
    if (whole) {
      file.Read(low, span, records_.data());
    } else {
      file.Gather(recnos_, records_.data());
    }
    for (size_t row = 0; row < out.size(); ++row)
      out[row] = records_.data() + (whole ? recnos_[row] - low : row) * length;
    tally_.records_read += recnos_.size();
  }

  const Plan& plan_;
  Tally& tally_;
  RowFilter filter_;
  uint32_t last_;
  size_t most_rows_;
  size_t wanted_ = kFirstTopRows;
  std::vector<uint32_t> recnos_;
  Buffer records_;
};

class InRecordOrder final : public TopTable {
 public:
  InRecordOrder(const Plan& plan, Tally& tally) : TopTable(plan, tally, kBlockBytes) {}

 private:
  bool Choose(size_t count, std::vector<uint32_t>& recnos) override {
    const auto& candidates = plan().candidates;
    const size_t total = candidates ? candidates->size() : last();
    count = std::min(count, total - passed_);
    if (count == 0) return false;
    const size_t start = plan().reversed ? total - passed_ - count : passed_;
    passed_ += count;
    if (candidates) {
      recnos.assign(candidates->data() + start, candidates->data() + start + count);
    } else {
      recnos.resize(count);
      std::iota(recnos.begin(), recnos.end(), static_cast<uint32_t>(start + 1));
    }
    // A rollback may have taken records away.
    while (!recnos.empty() && recnos.back() > table().records().count()) recnos.pop_back();
    if (plan().reversed) std::reverse(recnos.begin(), recnos.end());
    return true;
  }

  size_t passed_ = 0;
};

class InTagOrder final : public TopTable {
 public:
  InTagOrder(const Plan& plan, Tally& tally, const TagOrder& order)
      : TopTable(plan, tally, kTagBatchBytes),
        order_(order),
        walker_(order.tag, order.reversed),
        passed_(last()) {
    if (!plan.candidates) return;
    candidates_.emplace(last());
    for (const uint32_t recno : *plan.candidates) {
      if (recno <= last()) candidates_->Add(recno);
    }
  }

 private:
  bool Choose(size_t count, std::vector<uint32_t>& recnos) override {
    if (taken_ == queue_.size()) {
      if (range_ == order_.ranges.size()) return false;
      queue_.clear();
      taken_ = 0;
      const Lock lock = table().LockIndex(order_.tag->index(), os::LockMode::kShared);
      while (range_ < order_.ranges.size() && Walk(count)) ++range_;
    }
    for (; taken_ < queue_.size() && recnos.size() < count; ++taken_) {
      if (queue_[taken_] <= table().records().count()) recnos.push_back(queue_[taken_]);
    }
    return true;
  }

  // Goes on until the queue holds `count` records and a run of ties is over. True if the range
  // ended.
  bool Walk(size_t count) {
    const RangeBounds bounds(walker_, order_.ranges[range_]);
    bool found =
        within_range_ ? walker_.StepFromPlace(true) : walker_.Seek(bounds.start) != Found::kNothing;
    size_t run = queue_.size();
    const auto end_run = [&] {
      if (order_.tie_length > 0 && queue_.size() > run + 1)
        std::sort(queue_.data() + run, queue_.data() + queue_.size());
      run = queue_.size();
    };
    within_range_ = false;
    for (; found && !walker_.IsPast(walker_.key(), bounds.end); found = walker_.Step(true)) {
      const Bytes key = walker_.key();
      const size_t tie_length = std::min<size_t>(order_.tie_length, key.size());
      if (within_range_ &&
          (tie_length == 0 || CompareBytes(key.data(), walker_.place().data(), tie_length) != 0)) {
        end_run();
        if (queue_.size() >= count) return false;
      }
      Take(walker_.recno());
      walker_.SetPlace(key, walker_.recno());
      within_range_ = true;
    }
    end_run();
    within_range_ = false;
    return true;
  }

  void Take(uint32_t recno) {
    if (recno == 0 || recno > last()) {
      // A tag that only stands in for a sort must not make the query fail.
      if (order_.tie_length == 0) RequireIndexedRecord(table(), *order_.tag, recno);
    } else if (!passed_.Contains(recno) && (!candidates_ || candidates_->Contains(recno))) {
      passed_.Add(recno);
      queue_.push_back(recno);
    }
  }

  const TagOrder& order_;
  TagWalker walker_;
  RecordBitmap passed_;  // A change of key can bring a record round again.
  std::optional<RecordBitmap> candidates_;
  size_t range_ = 0;
  bool within_range_ = false;
  std::vector<uint32_t> queue_;
  size_t taken_ = 0;
};

}  // namespace

std::unique_ptr<Stage> ReadTopTable(const Plan& plan, Tally& tally) {
  if (plan.tag_order) return std::make_unique<InTagOrder>(plan, tally, *plan.tag_order);
  return std::make_unique<InRecordOrder>(plan, tally);
}

}  // namespace xbase::query
