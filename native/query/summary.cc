#include "query/summary.h"

#include <cmath>
#include <numeric>

namespace xbase::query {
namespace {

template <typename T>
void Append(Buffer& out, const T& value) {
  out.resize(out.size() + sizeof value);
  StoreLe(&out[out.size() - sizeof value], value);
}

bool AddStored(const Total& total, const uint8_t* record, ExactSum& sum) {
  const Bytes bytes(record + total.field->offset, total.field->length);
  if (!total.field->currency) return sum.AddDigits(bytes, total.decimals.value_or(0));
  sum.AddUnits(LoadLe<int64_t>(bytes.data()));
  return true;
}

}  // namespace

Summary::Summary(const Plan& plan, std::vector<OrderKey> by, std::vector<Total> totals)
    : by_(std::move(by)), totals_(std::move(totals)), writer_(plan, by_), groups_(writer_.size()) {
  for (const Total& total : totals_)
    gatherers_.push_back(
        {total, {plan, total.value.program}, {plan, {&total.value, 1}}, {}, {}, {}});
  // Without groups there is one result, even for no rows.
  if (by_.empty()) groups_.Add(nullptr);
  Grow();
}

void Summary::Grow() {
  counts_.resize(groups_.size());
  for (Gatherer& gatherer : gatherers_) {
    gatherer.counts.resize(groups_.size());
    if (gatherer.total.kind == Total::Kind::kSum) gatherer.sums.resize(groups_.size());
    if (gatherer.total.kind == Total::Kind::kLeast)
      gatherer.keys.resize(groups_.size() * gatherer.writer.size());
  }
}

void Summary::Add(const Rows& rows) {
  if (rows.size() == 0) return;
  group_of_.assign(rows.size(), 0);
  if (!by_.empty()) {
    const size_t size = writer_.size();
    keys_.resize(rows.size() * size + 1);
    writer_.Write(rows, keys_.data(), size);
    for (size_t row = 0; row < rows.size(); ++row) group_of_[row] = groups_.Add(&keys_[row * size]);
    Grow();
  }
  for (const uint32_t group : group_of_) ++counts_[group];
  for (Gatherer& gatherer : gatherers_) {
    if (gatherer.total.kind == Total::Kind::kLeast) {
      AddLeast(gatherer, rows);
    } else {
      AddSums(gatherer, rows);
    }
  }
}

void Summary::AddSums(Gatherer& gatherer, const Rows& rows) {
  const Total& total = gatherer.total;
  const double scale = std::pow(10.0, total.decimals.value_or(0));
  gatherer.evaluator.ForEachBlock(
      rows, [&](const expr::Column& values, size_t start, size_t count) {
        for (size_t row = 0; row < count; ++row) {
          if (values.IsNull(row)) continue;
          const uint32_t group = group_of_[start + row];
          ++gatherer.counts[group];
          if (total.kind != Total::Kind::kSum) continue;
          ExactSum& sum = gatherer.sums[group];
          if (total.decimals && sum.AddNumber(values.numbers[row], scale)) continue;
          if (total.field &&
              AddStored(total, rows.tables[total.field->table].records[start + row], sum))
            continue;
          sum.AddInexact(values.numbers[row]);
        }
      });
}

void Summary::AddLeast(Gatherer& gatherer, const Rows& rows) {
  const size_t size = gatherer.writer.size();
  const uint8_t null_mark = gatherer.total.value.descending ? 0xFF : 0;
  keys_.resize(rows.size() * size);
  gatherer.writer.Write(rows, keys_.data(), size);
  for (size_t row = 0; row < rows.size(); ++row) {
    const uint8_t* key = &keys_[row * size];
    if (key[0] == null_mark) continue;
    uint8_t* least = &gatherer.keys[group_of_[row] * size];
    if (gatherer.counts[group_of_[row]]++ == 0 || CompareBytes(key, least, size) < 0)
      std::memcpy(least, key, size);
  }
}

Buffer Summary::Result() const {
  const size_t key_size = groups_.key_size();
  std::vector<uint32_t> order(groups_.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    return CompareBytes(groups_.key(a), groups_.key(b), key_size) < 0;
  });
  Buffer out;
  for (const uint32_t group : order) {
    out.insert(out.end(), groups_.key(group), groups_.key(group) + key_size);
    Append(out, counts_[group]);
    for (const Gatherer& gatherer : gatherers_) {
      Append(out, gatherer.counts[group]);
      if (gatherer.total.kind == Total::Kind::kSum) Append(out, gatherer.sums[group]);
      if (gatherer.total.kind != Total::Kind::kLeast) continue;
      const uint8_t* key = &gatherer.keys[group * gatherer.writer.size()];
      out.insert(out.end(), key, key + gatherer.writer.size());
    }
  }
  return out;
}

}  // namespace xbase::query
