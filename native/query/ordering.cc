#include "query/ordering.h"

#include "index/external_sort.h"
#include "index/radix_sort.h"
#include "query/key_writer.h"

namespace xbase::query {
namespace {

constexpr size_t kFirstSortedRows = 64;
constexpr size_t kSortedBatchBytes = size_t{2} << 20;

// An item is a row's key, its place in the input unless the record numbers tell that, and those.
class SortStage final : public Stage {
 public:
  SortStage(const Plan& plan, std::unique_ptr<Stage> input)
      : plan_(plan),
        input_(std::move(input)),
        writer_(plan, plan.order),
        numbered_(plan.tag_order || plan.reversed || !plan.steps.empty()),
        recnos_at_(writer_.size() + (numbered_ ? sizeof(uint64_t) : 0)),
        size_(recnos_at_ + sizeof(uint32_t) * plan.tables.size()) {
    size_t row_bytes = 0;
    for (const PlanTable& table : plan.tables) row_bytes += table.blank.size();
    most_rows_ = CeilDiv(kSortedBatchBytes, std::max<size_t>(row_bytes, 32));
  }

  bool Next(Rows& rows) override {
    if (input_) Sort();
    const size_t wanted = std::min(wanted_, most_rows_);
    wanted_ = wanted * 4;
    rows.Blank(plan_, 0);
    while (rows.size() < wanted) {
      if (sorted_.empty() && sort_) sorted_ = sort_->NextBatch();
      if (sorted_.empty()) break;
      for (size_t table = 0; table < rows.tables.size(); ++table) {
        rows.tables[table].recnos.push_back(LoadBe<uint32_t>(&sorted_[recnos_at_ + 4 * table]));
        rows.tables[table].records.push_back(plan_.tables[table].blank.data());
      }
      sorted_ = sorted_.subspan(size_);
    }
    rows.loaded = false;
    return rows.size() > 0;
  }

 private:
  void Sort() {
    const Context& context = plan_.table(0).context();
    const uint64_t best = plan_.limit ? plan_.offset + *plan_.limit : UINT64_MAX;
    if (best > context.sort_memory / 8 / size_) {
      const uint64_t expected = !plan_.steps.empty() ? UINT32_MAX
                                : plan_.candidates   ? plan_.candidates->size()
                                                     : plan_.table(0).records().count();
      sort_.emplace(context.files, size_, expected, context.sort_memory);
    }
    Rows rows;
    while (input_->Next(rows)) {
      RequireMatches(plan_, rows);
      MakeItems(rows);
      if (sort_) {
        AddAll();
      } else {
        AddBest(best);
      }
    }
    input_.reset();
    if (sort_) return sort_->Finish();
    Trim(best);
    sorted_ = best_;
  }

  void MakeItems(const Rows& rows) {
    items_.resize(rows.size() * size_);
    if (items_.empty()) return;
    writer_.Write(rows, items_.data(), size_);
    for (size_t row = 0; numbered_ && row < rows.size(); ++row)
      StoreBe(&items_[row * size_ + writer_.size()], seen_++);
    for (size_t table = 0; table < rows.tables.size(); ++table) {
      for (size_t row = 0; row < rows.size(); ++row)
        StoreBe(&items_[row * size_ + recnos_at_ + 4 * table], rows.tables[table].recnos[row]);
    }
  }

  void AddAll() {
    for (Bytes rest = items_; !rest.empty();) {
      const size_t count = std::min(sort_->MakeRoom(), rest.size() / size_);
      CopyBytes(sort_->Claim(count), rest.first(count * size_));
      rest = rest.subspan(count * size_);
    }
  }

  // Keeps only items that may be among the first `count`.
  void AddBest(size_t count) {
    constexpr size_t kSlack = 256;
    for (size_t at = 0; at < items_.size(); at += size_) {
      const uint8_t* item = &items_[at];
      if (!worst_.empty() && CompareBytes(item, worst_.data(), size_) > 0) continue;
      best_.insert(best_.end(), item, item + size_);
      if (best_.size() >= (2 * count + kSlack) * size_) Trim(count);
    }
  }

  void Trim(size_t count) {
    if (best_.empty()) return;
    Buffer spare(best_.size());
    const size_t held = best_.size() / size_;
    RadixSort(best_.data(), spare.data(), held, size_).Await(held);
    if (count == 0 || best_.size() < count * size_) return;
    best_.resize(count * size_);
    worst_.assign(&best_[best_.size() - size_], best_.data() + best_.size());
  }

  const Plan& plan_;
  std::unique_ptr<Stage> input_;  // Null once it is sorted.
  KeyWriter writer_;
  bool numbered_;
  size_t recnos_at_;
  size_t size_;
  size_t most_rows_ = 0;
  size_t wanted_ = kFirstSortedRows;
  uint64_t seen_ = 0;
  Buffer items_;
  std::optional<ExternalSort> sort_;  // Not for a small limit.
  Buffer best_;
  Buffer worst_;
  Bytes sorted_;
};

class LimitStage final : public Stage {
 public:
  LimitStage(const Plan& plan, std::unique_ptr<Stage> input)
      : plan_(plan),
        input_(std::move(input)),
        to_skip_(plan.offset),
        to_give_(plan.limit.value_or(UINT64_MAX)) {}

  bool Next(Rows& rows) override {
    if (to_give_ == 0 || !input_->Next(given_)) return false;
    const size_t skipped = std::min<uint64_t>(to_skip_, given_.size());
    const size_t count = std::min<uint64_t>(to_give_, given_.size() - skipped);
    to_skip_ -= skipped;
    to_give_ -= count;
    rows.Slice(given_, 0, skipped);
    RequireMatches(plan_, rows);
    rows.Slice(given_, skipped, count);
    return true;
  }

 private:
  const Plan& plan_;
  std::unique_ptr<Stage> input_;
  uint64_t to_skip_;
  uint64_t to_give_;
  Rows given_;
};

}  // namespace

std::unique_ptr<Stage> SortRows(const Plan& plan, std::unique_ptr<Stage> input) {
  return std::make_unique<SortStage>(plan, std::move(input));
}

std::unique_ptr<Stage> LimitRows(const Plan& plan, std::unique_ptr<Stage> input) {
  return std::make_unique<LimitStage>(plan, std::move(input));
}

}  // namespace xbase::query
