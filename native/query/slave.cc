#include "query/slave.h"

#include <bitset>
#include <cmath>

#include "base/number_text.h"

namespace xbase::query {
namespace {

// One search costs about as much as copying and hashing this many records.
constexpr uint64_t kRecordsPerSearch = 12;
constexpr uint64_t kFewSearches = 512;

}  // namespace

Slave::Slave(const Plan& plan, const Relation& relation, size_t most_rows, Tally& tally)
    : plan_(plan),
      relation_(relation),
      tally_(tally),
      evaluator_(plan, relation.key),
      first_(table().records().length()),
      records_(most_rows * first_.size()) {
  if (relation.tag) walker_.emplace(relation.tag, false);
}

uint64_t Slave::Version() const {
  // An MDX has no change counter, so its version moves whenever it is locked.
  const bool counted = walker_ && relation_.tag->index().identity().format != IndexFormat::kMdx;
  return table().records().file().version() +
         (counted ? relation_.tag->index().file().version() : 0);
}

// 0 where matches are not simply keys with the same bytes.
size_t Slave::HashedSize() const {
  if (!walker_ || relation_.type == JoinType::kApproximate || format_->IsInexact() ||
      format_->kind() == KeyKind::kGeneral) {
    return 0;
  }
  if (format_->kind() != KeyKind::kText || relation_.whole) return format_->length();
  const size_t prefix = relation_.tag->tag().header().nullable ? 1 : 0;
  return std::min<size_t>(prefix + relation_.match_length, format_->length());
}

bool Slave::IsWorthCopying() const {
  const uint64_t count = table().records().count();
  const uint64_t masters =
      plan_.candidates ? plan_.candidates->size() : plan_.table(0).records().count();
  // Beside reading a much larger table to its end, the copy costs little.
  const bool small = !plan_.limit && count * 4 <= masters;
  return plan_.load_slaves && searches_ > kFewSearches + (small ? 0 : count / kRecordsPerSearch) &&
         SlaveCopy::SizeOf(table(), HashedSize()) <= table().context().sort_memory;
}

Lock Slave::BeginBatch() {
  Lock lock = walker_ ? table().LockIndex(relation_.tag->index(), os::LockMode::kShared) : Lock();
  if (walker_) {
    format_ = &relation_.tag->rule().format;
    decimals_ = relation_.tag->tag().header().decimals;
  }
  records_used_ = 0;
  const uint32_t count = table().Count();
  if (!copy_ && IsWorthCopying()) {
    copy_.emplace(plan_, relation_, HashedSize());
    copy_version_ = Version();
    tally_.records_read += count;
    tally_.copied_shared_table = tally_.copied_shared_table || !table().IsSoleWriter();
  }
  const bool current = copy_ && copy_version_ == Version() && copy_->count() == count;
  current_copy_ = current ? &*copy_ : nullptr;
  if (!current) hashed_.clear();
  return lock;
}

bool Slave::LookUp(const Rows& masters, size_t row) {
  if (row >= keys_end_) {
    keys_ = &evaluator_.Run(masters, row);
    keys_start_ = row;
    keys_end_ = row + evaluator_.Reach(masters, row);
    FindAllInCopy();
  }
  first_recno_ = 0;
  if (!hashed_.empty()) {
    matches_ = hashed_[row - keys_start_].wanted;
    return hashed_[row - keys_start_].any;
  }
  const expr::Value key = keys_->At(row - keys_start_);
  matches_ = {};
  ++searches_;
  return !key.null && (walker_ ? ByKey(Padded(key)) : ByNumber(key.number));
}

bool Slave::ByNumber(double number) {
  if (!(number >= 1 && number < table().records().count() + 1.0)) return false;
  found_.assign(1, static_cast<uint32_t>(number));
  if (!IsLive(found_[0])) return false;
  matches_ = found_;
  return true;
}

void Slave::SetBound(const expr::Value& key, Side side, KeyBound& out) const {
  format_->Bound(key, side, relation_.whole ? Match::kWhole : Match::kPrefix, out);
  if (format_->kind() != KeyKind::kNumberText) return;
  // These keys are rounded, and 1.6 must not find 2.
  const double excess = RoundDecimal(key.number, static_cast<int>(decimals_)) - key.number;
  if (std::abs(excess) > std::abs(key.number) * 1e-14)
    out.inclusive = (excess > 0) == (side == Side::kLow);
}

expr::Value Slave::Padded(expr::Value key) {
  if (key.kind == expr::Kind::kText && key.text.size() < relation_.match_length) {
    padded_.resize(relation_.match_length);
    CopyPadded(padded_, key.text, ' ');
    key.text = padded_;
  }
  return key;
}

void Slave::FindAllInCopy() {
  hashed_.clear();
  const size_t size = current_copy_ == nullptr ? 0 : current_copy_->key_size();
  if (size == 0) return;
  const size_t count = keys_end_ - keys_start_;
  // Each key is made whole, and the next one overwrites the part that is not hashed.
  encoded_.resize(count * size + format_->length());
  std::bitset<expr::Program::kMostRows> impossible;
  for (size_t row = 0; row < count; ++row) {
    const expr::Value key = keys_->At(row);
    if (key.text.size() > relation_.match_length) return;
    if (key.null) impossible.set(row);
    if (format_->kind() == KeyKind::kDouble || format_->kind() == KeyKind::kText) {
      format_->Encode(key, &encoded_[row * size]);
      continue;
    }
    SetBound(key, Side::kLow, start_);
    SetBound(key, Side::kHigh, end_);
    if (!start_.inclusive || !end_.inclusive) impossible.set(row);
    CopyBytes(&encoded_[row * size], start_.bytes());
  }
  hashed_.resize(count);
  current_copy_->Find(encoded_.data(), hashed_);
  for (size_t row = 0; impossible.any() && row < count; ++row) {
    if (impossible[row]) hashed_[row] = {};
  }
}

bool Slave::ByKey(const expr::Value& key) {
  SetBound(key, walker_->near_side(), start_);
  SetBound(key, walker_->far_side(), end_);
  const bool approximate = relation_.type == JoinType::kApproximate;
  found_.clear();
  // A match needs no second look, which saves unpacking the leaf.
  for (Found found = walker_->Seek(start_);
       found == Found::kMatch
           ? approximate || end_.inclusive
           : found == Found::kOther && (approximate || !walker_->IsPast(walker_->key(), end_));
       found = walker_->Step(true) ? Found::kOther : Found::kNothing) {
    const uint32_t recno = walker_->recno();
    RequireIndexedRecord(table(), *relation_.tag, recno);
    if (found_.empty() && !IsLive(recno)) continue;
    found_.push_back(recno);
    if (relation_.type != JoinType::kScan) break;
  }
  matches_ = found_;
  return !found_.empty();
}

bool Slave::IsLive(uint32_t recno) {
  if (current_copy_ != nullptr && recno <= current_copy_->count())
    return current_copy_->IsLive(recno);
  table().records().Read(recno, 1, first_.data());
  ++tally_.records_read;
  first_recno_ = recno;
  return plan_.include_deleted || first_[0] != kDeletedMark;
}

const uint8_t* Slave::NextMatch(uint32_t& recno) {
  while (!matches_.empty()) {
    recno = matches_.front();
    matches_ = matches_.subspan(1);
    if (current_copy_ != nullptr && recno <= current_copy_->count()) {
      if (current_copy_->IsWanted(recno)) return current_copy_->record(recno);
    } else if (recno == first_recno_ || (recno <= table().records().count() && IsLive(recno))) {
      uint8_t* record = records_.data() + records_used_++ * first_.size();
      CopyBytes(record, first_);
      return record;
    }
  }
  return nullptr;
}

}  // namespace xbase::query
