// The first sector holds the head and then one state byte for each slot. Each slot has room for
// one frame after that.

#include "journal/marker.h"

#include "journal/places.h"

namespace xbase::journal {
namespace {

constexpr uint64_t kFirstSector = 512;
constexpr size_t kSlots = kFirstSector - Head::kSize;
constexpr uint64_t kSlotSize = 4096;

constexpr uint8_t kFree = 0;
constexpr uint8_t kWriting = 'W';
constexpr uint8_t kActive = 'A';

constexpr uint8_t kAllIndexes = 1;
constexpr uint8_t kMended = 2;
constexpr uint8_t kSoundEnd = 4;

// The bytes that stand for locks.
constexpr uint64_t kRecoveryByte = 0x40000000;
constexpr uint64_t kLifeBytes = kRecoveryByte + 1;
constexpr uint64_t kLifeBytesInTable = os::kPrivateLocks + 1024;
constexpr os::Range kReservationBytes{uint64_t{1} << 32, uint64_t{1} << 32};

// Rebuilding the indexes of a large table takes a while.
constexpr os::Timeout kRecoveryTimeout{600000};
// Users who only look have the file open for an instant.
constexpr os::Timeout kRemovalTimeout{20};
// Closing a dead process's files may include freeing large temporary ones.
constexpr os::Timeout kDeathTimeout{10000};

Buffer EncodeSlot(const Slot& slot) {
  Buffer bytes;
  AppendFrame(bytes, 0, FrameType::kSlot, [&](Encoder& out) {
    out.Put(slot.id);
    out.Text(slot.journal);
    out.Text(slot.settings);
    out.Texts(slot.indexes);
    out.Put<uint8_t>((slot.all_indexes ? kAllIndexes : 0) | (slot.mended ? kMended : 0) |
                     (slot.sound_end ? kSoundEnd : 0));
  });
  return bytes;
}

}  // namespace

std::unique_ptr<Marker> Marker::Open(os::FileSystem& files, const std::string& table,
                                     bool writable) {
  std::unique_ptr<os::File> file = OpenIfThere(files, table + kMarkerSuffix, {writable});
  return file ? std::make_unique<Marker>(files, std::move(file), writable) : nullptr;
}

std::unique_ptr<Marker> Marker::Claim(os::FileSystem& files, const os::File& table,
                                      os::LockSet& table_locks) {
  constexpr int kMostRaces = 100;
  std::unique_ptr<Marker> marker = Open(files, table.path(), true);
  for (int races = 0; !marker; ++races) {
    try {
      marker =
          std::make_unique<Marker>(files,
                                   files.Open(table.path() + kMarkerSuffix,
                                              {.writable = true, .create = true, .like = &table}),
                                   true);
    } catch (const Error& error) {
      const bool race = error.code() == Code::kFileExists || error.code() == Code::kLocked;
      if (!race || races == kMostRaces) throw;
      marker = Open(files, table.path(), true);
    }
  }
  try {
    marker->Initialize();
    for (size_t number = 0; number < kSlots; ++number) {
      auto life = marker->locks_.Try({{kLifeBytes + number}}, os::LockMode::kExclusive);
      if (!life || marker->ReadStates()[number] != kFree) continue;
      marker->own_ = number;
      marker->life_ = std::move(*life);
      marker->LockInTable(table_locks);
      return marker;
    }
    Fail(Code::kLimit, table.path(), ": a table can have ", kSlots, " writers at a time.");
  } catch (...) {
    Attempt([&] { marker->Close(); });
    throw;
  }
}

void Marker::LockInTable(os::LockSet& table_locks) {
  life_in_table_ = {};
  std::optional<os::LockSet::Lock> lock =
      table_locks.Wait({{kLifeBytesInTable + *own_}}, os::LockMode::kShared, kDeathTimeout);
  if (!lock) Fail(Code::kLocked, path(), ": another user has locked the whole of the table file.");
  life_in_table_ = std::move(*lock);
}

void Marker::Initialize() {
  if (ReadHead(*file_, FileKind::kMarker)) return;
  const os::LockSet::Lock lock = LockForRecovery();
  if (!ReadHead(*file_, FileKind::kMarker)) file_->Write(0, EncodeHead(FileKind::kMarker, {}));
}

Buffer Marker::ReadStates() {
  Buffer states(kSlots);
  file_->Read(Head::kSize, states);
  return states;
}

void Marker::WriteState(size_t number, uint8_t state) {
  file_->Write(Head::kSize + number, {&state, 1});
}

std::optional<Slot> Marker::ReadSlot(size_t number) {
  FrameReader reader(*file_, 0);
  const std::optional<Frame> frame = reader.At(kFirstSector + number * kSlotSize);
  if (!frame) return std::nullopt;
  Decoder in(*frame);
  Slot slot{in.Get<uint64_t>(), in.Text(), in.Text(), in.Texts()};
  const auto flags = in.Get<uint8_t>();
  slot.all_indexes = (flags & kAllIndexes) != 0;
  slot.mended = (flags & kMended) != 0;
  slot.sound_end = (flags & kSoundEnd) != 0;
  return slot;
}

void Marker::WriteSlot(size_t number, const Slot& slot) {
  Buffer bytes = EncodeSlot(slot);
  if (bytes.size() > kSlotSize)
    bytes =
        EncodeSlot({slot.id, slot.journal, slot.settings, {}, true, slot.mended, slot.sound_end});
  if (bytes.size() > kSlotSize) Fail(Code::kLimit, path(), ": the journal's path is too long.");
  file_->Write(kFirstSector + number * kSlotSize, bytes);
}

void Marker::Announce(const Slot& slot) {
  WriteSlot(*own_, slot);
  WriteState(*own_, kWriting);
  file_->Sync();
  if (!announced_) files_.SyncFolderOf(path());
  announced_ = true;
}

void Marker::SetActive(bool active) { WriteState(*own_, active ? kActive : kWriting); }

void Marker::Free() {
  WriteState(*own_, kFree);
  own_.reset();
  life_ = {};
  life_in_table_ = {};
}

// False if the writer lives, or has left in good order.
bool Marker::AwaitDeath(size_t number, os::File& table) {
  bool dead = false;
  os::Retry(kDeathTimeout, [&] {
    dead = file_->IsFree({kLifeBytes + number}, os::LockMode::kShared);
    return dead || !table.IsFree({kLifeBytesInTable + number}, os::LockMode::kExclusive) ||
           ReadStates()[number] == kFree;
  });
  return dead;
}

std::vector<Orphan> Marker::Orphans(os::File* table) {
  std::vector<Orphan> orphans;
  const Buffer states = ReadStates();
  for (size_t number = 0, end = TrimRight(states, kFree).size(); number < end; ++number) {
    if (states[number] == kFree || number == own_) continue;
    const os::Range life{kLifeBytes + number};
    if (!(table != nullptr ? AwaitDeath(number, *table)
                           : file_->IsFree(life, os::LockMode::kShared)))
      continue;
    // Its writer may have left in good order meanwhile, and another may have come.
    const std::optional<os::LockSet::Lock> lock = locks_.Try({life}, os::LockMode::kShared);
    const uint8_t state = lock ? ReadStates()[number] : kFree;
    if (state == kFree) continue;
    const std::optional<Slot> slot = ReadSlot(number);
    orphans.push_back({number, state != kWriting, !slot, slot.value_or(Slot{.all_indexes = true})});
  }
  return orphans;
}

bool Marker::Has(uint64_t id) {
  const Buffer states = ReadStates();
  for (size_t number = 0; number < kSlots; ++number) {
    if (states[number] == kFree) continue;
    const std::optional<Slot> slot = ReadSlot(number);
    if (!slot || (slot->id == id && !slot->mended)) return true;
  }
  return false;
}

os::LockSet::Lock Marker::LockForRecovery() {
  std::optional<os::LockSet::Lock> lock =
      locks_.Wait({{kRecoveryByte}}, writable_ ? os::LockMode::kExclusive : os::LockMode::kShared,
                  kRecoveryTimeout);
  if (!lock) Fail(Code::kLocked, path(), ": another user is still recovering the table.");
  return std::move(*lock);
}

void Marker::Settle(const Orphan& orphan, const Slot* rest) {
  WriteState(orphan.number, rest != nullptr ? kWriting : kFree);
  file_->Sync();
  if (rest == nullptr) return;
  WriteSlot(orphan.number, *rest);
  file_->Sync();
}

void Marker::Reserve(uint32_t token) {
  if (reserved_.contains(token)) return;
  std::optional<os::LockSet::Lock> lock =
      locks_.Wait({{kReservationBytes.offset + token}}, os::LockMode::kShared, kRecoveryTimeout);
  if (lock) reserved_.emplace(token, std::move(*lock));
}

bool Marker::IsReservedByOthers(uint32_t token) {
  return !reserved_.contains(token) &&
         !file_->IsFree({kReservationBytes.offset + token}, os::LockMode::kExclusive);
}

bool Marker::IsAnyReservedByOthers() {
  return reserved_.empty() && !file_->IsFree(kReservationBytes, os::LockMode::kExclusive);
}

void Marker::Close() {
  reserved_.clear();
  life_ = {};
  const auto unused = [&] { return TrimRight(ReadStates(), kFree).empty(); };
  bool alone = false;
  if (writable_) {
    Verify();
    os::Retry(kRemovalTimeout,
              [&] { return !unused() || (alone = file_->TrySetSharing(os::Sharing::kExclusive)); });
  }
  if (alone && unused()) RemoveOpenFile(files_, file_);
  file_.reset();
}

}  // namespace xbase::journal
