#include "engine/new_records.h"

#include "table/fill.h"

namespace xbase {
namespace {

MemoKind KindOf(const Field& field) {
  if (field.type == 'G') return MemoKind::kObject;
  return field.type == 'P' ? MemoKind::kPicture : MemoKind::kText;
}

// A memo file that has lost its end leaves pointers past it, most likely in the newest records.
// Those are looked for once, before the first memo is stored.
MemoFile& MemosForWriting(OpenTable& table) {
  constexpr uint32_t kBytesSearched = uint32_t{1} << 20;
  MemoFile& memos = *table.memo()->contents;
  if (memos.avoiding()) return memos;
  RecordFile& records = table.records();
  const uint32_t count = std::min(records.count(), kBytesSearched / records.length());
  Buffer newest(size_t{count} * records.length());
  if (count > 0) records.Read(records.count() - count + 1, count, newest.data());
  const uint32_t end = memos.End();
  std::vector<uint32_t> lost;
  for (const Field& field : table.header().fields) {
    if (!table.header().IsMemo(field)) continue;
    for (size_t at = field.offset; at < newest.size(); at += records.length()) {
      const uint32_t block = ReadMemoPointer({&newest[at], field.length}).value_or(0);
      if (block >= end) lost.push_back(block);
    }
  }
  memos.Avoid(std::move(lost));
  return memos;
}

}  // namespace

std::vector<MemoChange> UnpackMemos(Bytes packed, const Header& header, size_t rows) {
  const auto require = [](bool holds) {
    if (!holds) Fail(Code::kInvalidArgument, "The memos do not match their records.");
  };
  std::vector<MemoChange> changes;
  while (!packed.empty()) {
    require(packed.size() >= kMemoPrefixSize);
    const auto row = LoadLe<uint32_t>(packed.data());
    const auto index = LoadLe<uint32_t>(packed.data() + 4);
    const auto size = LoadLe<uint32_t>(packed.data() + 8);
    require(row < rows && index < header.fields.size() && header.IsMemo(header.fields[index]) &&
            size <= packed.size() - kMemoPrefixSize);
    changes.push_back({row,
                       &header.fields[index],
                       {packed.subspan(kMemoPrefixSize, size), KindOf(header.fields[index])}});
    packed = packed.subspan(kMemoPrefixSize + size);
  }
  return changes;
}

void AppendMemos(OpenTable& table, MutableBytes records, std::span<const MemoChange> changes) {
  std::vector<Memo> memos;
  for (const MemoChange& change : changes) {
    if (!change.memo.data.empty()) memos.push_back(change.memo);
  }
  if (memos.empty()) return;
  const std::vector<uint32_t> blocks = MemosForWriting(table).Append(memos);
  auto block = blocks.begin();
  for (const MemoChange& change : changes) {
    const size_t offset = size_t{change.row} * table.records().length() + change.field->offset;
    WriteMemoPointer(records.subspan(offset, change.field->length),
                     change.memo.data.empty() ? 0 : *block++);
  }
}

uint32_t RewriteMemo(OpenTable& table, uint32_t old_block, const Memo& memo) {
  return MemosForWriting(table).Write(old_block, memo);
}

void AssignAutoIncrements(OpenTable& table, MutableBytes records) {
  constexpr uint32_t kNextValueOffset = 19;
  CachedFile& file = table.records().file();
  for (const Field& field : table.header().fields) {
    if ((field.flags & kAutoIncrementField) == 0 || field.type != 'I' || field.length != 4)
      continue;
    std::array<uint8_t, 4> counter{};
    file.Read(field.descriptor + kNextValueOffset, counter);
    int64_t next = LoadLe<int32_t>(counter.data());
    for (size_t at = field.offset; at < records.size(); at += table.records().length()) {
      if (LoadLe<int32_t>(&records[at]) == 0) StoreLe(&records[at], static_cast<int32_t>(next));
      const int64_t value = LoadLe<int32_t>(&records[at]);
      if (value >= next) next = value + std::max<int64_t>(field.step, 1);
      if (next > INT32_MAX)
        Fail(Code::kLimit, table.path(), ": autoincrement field ", field.name,
             " has run out of values.");
    }
    StoreLe(counter.data(), static_cast<int32_t>(next));
    file.Write(field.descriptor + kNextValueOffset, counter);
  }
}

}  // namespace xbase
