// Reads a DBF file, and promises that an append costs no record.

#include "base/calendar.h"
#include "base/number_text.h"
#include "harness.h"
#include "table/record_file.h"

namespace xbase::fuzz {
namespace {

Buffer ReadAll(RecordFile& records) {
  Buffer all;
  records.ForEachBlock(1, records.count(), 1, [&](size_t, const RecordBlock& block) {
    all.insert(all.end(), block.data, block.data + size_t{block.count} * records.length());
  });
  return all;
}

void ParseFields(const Header& header, Bytes record) {
  for (const Field& field : header.fields) {
    Require(field.offset + field.length <= record.size(), "fields lie inside the record");
    const Bytes stored = record.subspan(field.offset, field.length);
    if (header.IsMemo(field)) ReadMemoPointer(stored);
    if (field.type == 'N') ParseNumberField(stored, field.decimals);
    if (field.type == 'D' && field.length == 8) ParseDate(stored.data());
  }
}

void Run(CachedFile& file) {
  constexpr uint32_t kMostParsed = 16;
  std::optional<RecordFile> records;
  if (!Try([&] { records.emplace(file); })) return;
  Buffer expected = ReadAll(*records);
  Buffer record(records->length());
  for (uint32_t recno = 1; recno <= std::min(records->count(), kMostParsed); ++recno) {
    records->Gather({&recno, 1}, record.data());
    ParseFields(records->header(), record);
  }

  std::fill(record.begin(), record.end(), 'x');
  record[0] = ' ';
  const auto append = [&] {
    records->Append(record);
    records->Stage(0, record);
    records->Publish(1);
  };
  if (Try(append)) {
    for (int i = 0; i < 2; ++i) expected.insert(expected.end(), record.begin(), record.end());
  }
  records->Flush();
  RecordFile again(file);
  Require(ReadAll(again) == expected, "an append keeps every record and adds only its own");
}

}  // namespace
}  // namespace xbase::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  xbase::fuzz::InputFile input({data, size});
  xbase::fuzz::Run(input.file());
  return 0;
}
