#include "engine/tag_walker.h"
#include "query/scan.h"

namespace xbase {
namespace {

// The records that a scan has passed. It is a list until that is too long or has to be searched.
class RecordSet {
 public:
  explicit RecordSet(uint32_t highest) : highest_(highest) {}

  void Add(std::span<const uint32_t> recnos) {
    list_.insert(list_.end(), recnos.begin(), recnos.end());
    if (list_.size() > highest_ / 32) Fold();
  }

  bool Contains(uint32_t recno) {
    if (bits_.empty() || !list_.empty()) Fold();
    return bits_[recno];
  }

 private:
  void Fold() {
    bits_.resize(size_t{highest_} + 1);
    for (const uint32_t recno : list_) bits_[recno] = true;
    list_.clear();
  }

  uint32_t highest_;
  std::vector<uint32_t> list_;
  std::vector<bool> bits_;
};

class TagScan final : public Scan {
 public:
  TagScan(OpenTable& table, const Conditions& conditions, std::shared_ptr<OpenTag> tag,
          const std::optional<expr::Value>& start, const std::optional<expr::Value>& end,
          bool reversed)
      : Scan(table, conditions), walker_(std::move(tag), reversed), passed_(last_recno()) {
    if (start)
      walker_.tag().rule().format.Bound(*start, walker_.near_side(), Match::kPrefix, start_);
    if (end) walker_.tag().rule().format.Bound(*end, walker_.far_side(), Match::kPrefix, end_);
  }

  bool CanReadAhead() const override { return able_; }

 private:
  bool Fetch(size_t count, std::vector<uint32_t>& recnos, uint8_t* records) override {
    const Lock lock = table().LockIndex(walker_.tag().index(), os::LockMode::kShared);
    key_size_ = walker_.tag().tag().header().key_length;
    recnos_.clear();
    seen_ = 0;
    Walk(count);
    recnos = recnos_;
    table().records().Gather(recnos, records);
    return !recnos.empty();
  }

  void Advance(std::span<const uint32_t>, size_t count) override {
    // Peek may have dropped some that the filter turned down. They are just read again.
    count = std::min(count, recnos_.size());
    StandOn(count - 1);
    passed_.Add(std::span(recnos_).first(count));
  }

  bool Peek(uint32_t after, size_t count, uint8_t* records, expr::Selection& rows) override {
    if (MayWrite()) return false;
    const size_t end = recnos_.rend() - std::find(recnos_.rbegin(), recnos_.rend(), after);
    if (end == 0) return false;
    StandOn(end - 1);
    recnos_.resize(end);
    // Whoever has a batch from here is done with the one before it.
    if (end > seen_) {
      PassFirst(seen_);
      seen_ = recnos_.size();
    }
    Walk(count);
    const auto recnos = std::span(recnos_).subspan(seen_);
    table().records().Gather(recnos, records);
    rows.Assign(records, table().records().length(), recnos);
    return true;
  }

  void Pass(uint32_t recno) override {
    const auto found = std::ranges::find(recnos_, recno);
    if (found == recnos_.end())
      Fail(Code::kInvalidArgument, "The scan has not come to that record.");
    Advance(recnos_, found - recnos_.begin() + 1);
  }

  // Adds up to `count` entries that follow the walker's place.
  void Walk(size_t count) {
    const uint64_t version = walker_.tag().index().file().version();
    if (!first_version_) first_version_ = version;
    // Only a change to the tag can bring a record round a second time.
    const bool changed = first_version_ != version;
    const size_t end = recnos_.size() + count;
    keys_.resize(std::max(keys_.size(), end * key_size_));
    bool found = walker_.place().empty() ? walker_.Seek(start_) != Found::kNothing
                                         : walker_.StepFromPlace(true);
    for (; found && recnos_.size() < end; found = walker_.Step(true)) {
      const Bytes key = walker_.key();
      if (end_.size > 0 && walker_.IsPast(key, end_)) break;
      const uint32_t recno = walker_.recno();
      if (recno == 0 || recno > last_recno()) {
        RequireIndexedRecord(table(), walker_.tag(), recno);
      } else if (!changed || !passed_.Contains(recno)) {
        CopyBytes(&keys_[recnos_.size() * key_size_], key);
        recnos_.push_back(recno);
      }
    }
  }

  void StandOn(size_t index) {
    walker_.SetPlace({&keys_[index * key_size_], key_size_}, recnos_[index]);
  }

  void PassFirst(size_t count) {
    passed_.Add(std::span(recnos_).first(count));
    std::memmove(keys_.data(), keys_.data() + count * key_size_,
                 (recnos_.size() - count) * key_size_);
    recnos_.erase(recnos_.begin(), recnos_.begin() + static_cast<std::ptrdiff_t>(count));
  }

  TagWalker walker_;
  size_t key_size_ = 0;
  KeyBound start_;
  KeyBound end_;
  // The entries that have been read but not passed. After Peek, the first `seen_` are the caller's.
  std::vector<uint32_t> recnos_;
  Buffer keys_;
  size_t seen_ = 0;
  RecordSet passed_;
  std::optional<uint64_t> first_version_;
  // Another thread must not wait for a lock, and its smaller batches suit only cached records.
  bool able_ =
      table().IsExclusive() && table().records().file().FitsInCache() && !filter().reads_memos();
};

}  // namespace

std::unique_ptr<Scan> ScanTag(OpenTable& table, const Conditions& conditions,
                              std::shared_ptr<OpenTag> tag, const std::optional<expr::Value>& from,
                              const std::optional<expr::Value>& to, bool reversed) {
  return std::make_unique<TagScan>(table, conditions, std::move(tag), reversed ? to : from,
                                   reversed ? from : to, reversed);
}

}  // namespace xbase
