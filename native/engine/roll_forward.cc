#include "engine/roll_forward.h"

#include "engine/record_digest.h"
#include "engine/record_writer.h"
#include "engine/rewrite.h"

namespace xbase {
namespace {

using journal::Digest;
using journal::RewriteEntry;

struct RecordStep {
  uint32_t recno;
  Bytes before;
  Bytes after;
  std::span<const journal::MemoEntry> memos;
};

// `other_table()` hears of a change to a table of this name with other fields.
template <typename OnRecord, typename OnRewrite, typename OtherTable>
void ForEachStep(OpenTable& table, const std::string& log, const std::string& name,
                 OnRecord on_record, OnRewrite on_rewrite, OtherTable other_table) {
  journal::HistoryReader reader(table.context().files, log);
  const size_t length = table.records().length();
  while (const std::optional<journal::Frame> frame = reader.Next()) {
    if (reader.table().name != name) continue;
    if (!journal::SameLayout(reader.table().layout, table.header())) {
      other_table();
    } else if (frame->type == journal::FrameType::kRewrite) {
      on_rewrite(journal::DecodeRewrite(*frame));
    } else {
      const journal::ChangeEntry change = journal::DecodeChange(*frame, reader.table().layout);
      auto memo = change.memos.begin();
      for (uint32_t row = 0; row < change.after.size() / length; ++row) {
        const auto first = memo;
        while (memo != change.memos.end() && memo->row == row) ++memo;
        on_record(RecordStep{change.recno + row,
                             change.before,
                             change.after.subspan(row * length, length),
                             {first, memo}});
      }
    }
  }
}

[[noreturn]] void FailUnlogged(const OpenTable& table, const std::string& log,
                               const std::string& what) {
  Fail(Code::kNoMatch, table.path(), ": ", what, ", so it cannot be rolled forward from ", log,
       ". Either the backup is older than the log, or the table was changed without it. To write "
       "the logged records all the same, give the force option (--force).");
}

// The steps between two renumberings. It looks for the first place among them where every record
// that they touch is as in the backup.
class Stretch {
 public:
  Stretch(const std::vector<uint32_t>& backup, uint64_t start)
      : backup_(&backup), start_(start), place_(start), count_(backup.size()) {}

  uint64_t start() const { return start_; }
  std::optional<uint64_t> place() const { return place_; }

  void Take(uint64_t step, uint32_t recno, uint32_t before, uint32_t after) {
    const uint32_t stored = Stored(recno);
    Seen& seen = seen_.try_emplace(recno, Seen{before, stored}).first->second;
    const auto become = [&](uint32_t hash, uint64_t place) {
      differing_ += (hash != stored ? 1 : 0) - (seen.latest != stored ? 1 : 0);
      seen.latest = hash;
      if (!place_ && differing_ == 0) place_ = place;
    };
    // A step that starts from something else rules out every place before it.
    if (seen.latest != before) place_.reset();
    become(before, step);
    if (recno > count_ + 1) place_.reset();
    count_ = std::max<uint64_t>(count_, recno);
    become(after, step + 1);
  }

  // That of the backup, taken back to the first step or on to the last.
  Digest DigestAt(bool end, Digest digest) const {
    for (const auto& record : seen_) {
      ChangeDigest(digest, record.first, Stored(record.first),
                   end ? record.second.latest : record.second.first);
    }
    return digest;
  }

 private:
  struct Seen {
    uint32_t first;
    uint32_t latest;
  };

  uint32_t Stored(uint32_t recno) const {
    return recno <= backup_->size() ? (*backup_)[recno - 1] : 0;
  }

  const std::vector<uint32_t>* backup_;
  uint64_t start_;
  std::optional<uint64_t> place_;
  uint64_t count_;
  int64_t differing_ = 0;
  std::unordered_map<uint32_t, Seen> seen_;
};

void Replay(OpenTable& table, RecordWriter& writer, const RecordStep& step) {
  Buffer record(step.after.begin(), step.after.end());
  Buffer mask(record.size(), 0xFF);
  for (const Field& field : table.header().fields) {
    if (!table.header().IsMemo(field)) continue;
    WriteMemoPointer(MutableBytes(record).subspan(field.offset, field.length), 0);
    std::fill_n(&mask[field.offset], field.length, 0);
  }
  Buffer memos;
  journal::Encoder out(memos);
  for (const journal::MemoEntry& memo : step.memos) {
    out.Count(0);
    out.Put(memo.field);
    out.Blob(memo.after);
  }
  if (step.recno == table.records().count() + uint64_t{1}) {
    writer.Append(record, memos);
  } else {
    writer.Update(step.recno, record, mask, memos);
  }
}

}  // namespace

uint64_t FindPlaceInLog(OpenTable& table, const std::string& log, const std::string& name,
                        bool force) {
  const std::vector<uint32_t> backup = HashRecords(table.records());
  const Digest digest = DigestOf(backup);
  Stretch stretch(backup, 0);
  bool renumbered = false;
  Digest opening;  // How the last renumbering left the table.
  std::optional<uint64_t> place;
  uint64_t step = 0;
  bool replaced = false;
  ForEachStep(
      table, log, name,
      [&](const RecordStep& change) {
        replaced = false;
        stretch.Take(step++, change.recno, HashRecord(table.header(), change.before),
                     HashRecord(table.header(), change.after));
      },
      [&](const RewriteEntry& rewrite) {
        replaced = false;
        if (stretch.place() && stretch.DigestAt(true, digest) == rewrite.before)
          place = stretch.place();
        renumbered = true;
        opening = rewrite.after;
        stretch = Stretch(backup, ++step);
      },
      [&] {
        replaced = true;
        place.reset();
        renumbered = false;
        stretch = Stretch(backup, step);
      });
  if (replaced)
    Fail(Code::kNoMatch, table.path(), ": ", log,
         " is about a table of this name with other fields.");
  if (stretch.place() && (!renumbered || stretch.DigestAt(false, digest) == opening))
    return *stretch.place();
  if (!place && !force) FailUnlogged(table, log, "the log never has the table as it is now");
  return place.value_or(stretch.start());
}

uint64_t RollForward(OpenTable& table, const std::string& log, const std::string& name,
                     uint64_t place, bool force) {
  RecordWriter writer(table);
  Buffer stored;
  uint64_t step = 0;
  ForEachStep(
      table, log, name,
      [&](const RecordStep& change) {
        if (step++ < place) return;
        const uint32_t count = table.records().count();
        stored.resize(change.recno <= count ? table.records().length() : 0);
        if (!stored.empty()) table.Read(change.recno, stored.data());
        if (change.recno > count + uint64_t{1})
          Fail(Code::kNoMatch, table.path(), ": ", log, " changes record ", change.recno,
               ", but never appends record ", count + uint64_t{1}, ". Use a later backup.");
        if (!force &&
            HashRecord(table.header(), stored) != HashRecord(table.header(), change.before))
          FailUnlogged(table, log, Join("record ", change.recno, " is not as the log has it"));
        Replay(table, writer, change);
      },
      [&](const RewriteEntry& rewrite) {
        if (step++ < place) return;
        if (!force && DigestOf(HashRecords(table.records())) != rewrite.before)
          FailUnlogged(table, log, "the records are not those that the log packs or zaps");
        if (rewrite.first == 0) {
          Pack(table, {});
        } else {
          Zap(table, rewrite.first, rewrite.last, {});
        }
      },
      [] {});
  table.Sync();
  return step - std::min(step, place);
}

}  // namespace xbase
