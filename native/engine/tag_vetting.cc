#include "engine/tag_vetting.h"

#include "index/key_sample.h"

namespace xbase {
namespace {

class KeyComparer {
 public:
  KeyComparer(OpenTable& table, OpenTag& tag)
      : table_(table),
        tag_(tag),
        record_(table.records().length()),
        made_(tag.rule().entry_size()) {}

  void operator()(Bytes key, uint32_t recno) {
    stored_.assign(key.begin(), key.end());
    tag_.rule().format.Canonicalize(stored_.data());
    if (Matches(recno)) return;
    // Other engines write a record before its keys, but hold its lock until they have done both.
    std::optional<Lock> lock;
    if (table_.HasRecord(recno)) {
      lock = table_.locks().TryRecords(recno, recno);
      table_.Refresh();
      if (!lock || Matches(recno)) return;
    }
    Fail(Code::kStaleIndex, tag_.Label(), ": its key for record ", recno,
         lock ? " is not the one that the record gives, so the tag is out of date or its program "
                "computes keys in another way"
              : " is left over, for the table has no such record",
         ". Nothing was changed. Reindex the table.");
  }

 private:
  bool Matches(uint32_t recno) {
    if (!table_.HasRecord(recno)) return false;
    table_.Read(recno, record_.data());
    selection_.Assign(record_.data(), 0, recno, 1);
    tag_.key_maker().Make(selection_, table_.Source(), made_.data());
    return std::equal(stored_.begin(), stored_.end(), made_.begin());
  }

  OpenTable& table_;
  OpenTag& tag_;
  expr::Selection selection_;
  Buffer record_;
  Buffer made_;
  Buffer stored_;
};

template <typename Vet>
void ForEachUnvetted(OpenTable& table, Vet vet) {
  for (const auto& index : table.indexes()) {
    for (const auto& tag : index->tags()) {
      if (tag->vetted()) continue;
      const Lock lock = table.LockIndex(*index, os::LockMode::kShared);
      vet(*tag);
    }
  }
}

}  // namespace

void VetTags(OpenTable& table) {
  ForEachUnvetted(table, [&](OpenTag& tag) {
    if (!SampleKeys(tag.tag(), kLargeSample, KeyComparer(table, tag))) tag.FailOrder();
    tag.MarkVetted();
  });
}

void VetTagOrder(OpenTable& table) {
  ForEachUnvetted(table, [](OpenTag& tag) {
    bool sorted = true;
    Problems().Catching([&] { sorted = SampleKeys(tag.tag(), kLargeSample, {}); });
    if (!sorted) tag.FailOrder();
  });
}

}  // namespace xbase
