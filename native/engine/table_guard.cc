#include "engine/table_guard.h"

#include <utility>

#include "engine/transaction.h"
#include "journal/places.h"

namespace xbase {

journal::TableEntry TableGuard::Describe(const std::string& journal) const {
  return {id_,
          name_,
          journal.empty() ? "" : journal::PathFrom(journal, table_.path()),
          settings_,
          table_.records().count(),
          table_.header()};
}

void TableGuard::BeforeDiskWrite(CachedFile& file) {
  // The mark of the writer that died stays until its recovery is synced.
  if (recovering_) return;
  Participant* participant = table_.participant();
  if (participant != nullptr && participant->writes) {
    table_.context().transaction->BeforeDiskWrite(*participant, file);
    return;
  }
  Mark();
  // A record that is evicted from the cache must not get ahead of its memo.
  if (&file == &table_.records().file() && table_.memo() != nullptr) table_.memo()->file.Flush();
}

void TableGuard::Announce() {
  journal::Slot slot{id_, journal_.empty() ? "" : journal::PathFrom(table_.path(), journal_),
                     settings_};
  for (const auto& index : table_.indexes())
    slot.indexes.push_back(journal::PathFrom(table_.path(), index->file().path()));
  slot.sound_end = Attempt([&] { table_.records().RequireWholeRecords(); });
  announced_ = false;
  CachedFile& file = table_.records().file();
  if (!marker_) marker_ = journal::Marker::Claim(table_.context().files, file.raw(), file.locks());
  marker_->Announce(slot);
  announced_ = true;
}

void TableGuard::Mark() {
  if (announced_) return;
  try {
    Announce();
  } catch (const Error& error) {
    if (error.code() != Code::kAccessDenied) throw;
    announced_ = true;
  }
}

void TableGuard::MarkWithJournal(const std::string& journal) {
  if (announced_ && marker_ && journal_ == journal) return;
  journal_ = journal;
  Announce();
}

void TableGuard::SetActive(bool active) {
  if (!marker_) return;
  marker_->SetActive(active);
  // A journal is swept away once the tables beside it are recovered. One that lies elsewhere must
  // then not be found active after a power cut.
  if (!active && journal::FolderOf(journal_) != journal::FolderOf(table_.path())) marker_->Sync();
}

void TableGuard::Leave() {
  const std::unique_ptr<journal::Marker> marker = std::move(marker_);
  announced_ = false;
  marker->Free();
  if (!std::exchange(journal_, "").empty()) marker->Sync();
  marker->Close();
}

void TableGuard::Abandon() {
  marker_.reset();
  announced_ = false;
  journal_.clear();
  id_ = journal::RandomId();
}

template <typename Test>
bool TableGuard::Ask(Test test) {
  if (marker_) return test(*marker_);
  // Keeping the file open would keep its last writer from removing it.
  const auto marker = journal::Marker::Open(table_.context().files, table_.path(), false);
  return marker && test(*marker);
}

bool TableGuard::FindsCrash() {
  if (recovering_ || table_.poisoned()) return false;
  return Ask([&](journal::Marker& marker) {
    const std::vector<journal::Orphan> orphans = marker.Orphans(&table_.records().file().raw());
    return std::any_of(orphans.begin(), orphans.end(),
                       [&](const journal::Orphan& orphan) { return Concerns(orphan); });
  });
}

bool TableGuard::Concerns(const journal::Orphan& orphan) const {
  return !overlooked_.contains(orphan.slot.id) &&
         (!orphan.slot.mended || !IndexesOf(orphan.slot).empty());
}

std::vector<OpenIndex*> TableGuard::IndexesOf(const journal::Slot& slot) const {
  std::vector<OpenIndex*> found;
  for (const auto& index : table_.indexes()) {
    const std::string name = journal::PathFrom(table_.path(), index->file().path());
    if (slot.all_indexes || std::count(slot.indexes.begin(), slot.indexes.end(), name) > 0)
      found.push_back(index.get());
  }
  return found;
}

void TableGuard::Reserve(uint32_t token) { marker_->Reserve(token); }

void TableGuard::DropReservations() {
  if (marker_) marker_->DropReservations();
}

bool TableGuard::IsReservedByOthers(uint32_t token) {
  return Ask([&](journal::Marker& marker) { return marker.IsReservedByOthers(token); });
}

void TableGuard::AwaitReservations() {
  const std::vector<OpenTag*> tags = table_.AllTags();
  if (std::none_of(tags.begin(), tags.end(),
                   [](OpenTag* tag) { return tag->rule().uniqueness == Uniqueness::kReject; }))
    return;
  const bool free = os::Retry(table_.locks().timeout(), [&] {
    return !Ask([](journal::Marker& marker) { return marker.IsAnyReservedByOthers(); });
  });
  if (!free) table_.locks().FailLocked(table_.records().file(), "a unique key");
}

}  // namespace xbase
