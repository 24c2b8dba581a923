#include "table/record_file.h"

#include <doctest/doctest.h>

#include "support/memory_files.h"

namespace xbase {
namespace {

// A table whose records have four bytes.
struct SmallTable {
  SmallTable(uint32_t listed, std::string_view body) {
    Header header;
    header.fields.push_back({"CODE", 'C', 0, 3});
    Buffer bytes = EncodeEmptyTable(header);
    bytes.pop_back();
    StoreLe(&bytes[4], listed);
    bytes.insert(bytes.end(), body.begin(), body.end());
    files.Put("t", bytes);
  }

  std::unique_ptr<os::File> Open() { return files.Open("t", {true}); }
  std::string_view Body() const { return AsText(files.Get("t")).substr(65); }

  test::MemoryFiles files;
  PageCache cache{0};
};

TEST_CASE("A header reads back as it was laid out") {
  for (const Style style : {Style::kPlain, Style::kFoxPro, Style::kClipper, Style::kDbase3}) {
    Header header;
    header.style = style;
    header.fields = {{"STORY", 'C', 0, 700}, {"QTY", 'N', 0, 6, 2}};
    SmallTable table(0, "");
    table.files.Put("t", EncodeEmptyTable(header));
    CachedFile file(table.cache, table.Open());
    const Header read = ReadHeader(file);
    CHECK(read.style == style);
    CHECK(read.record_length == 707);
    REQUIRE(read.fields.size() == 2);
    CHECK(read.fields[1].offset == 701);
    CHECK(read.fields[1].decimals == 2);
    CHECK(read.oddities.empty());
  }
}

TEST_CASE("Whatever the header counts, an append follows the last record") {
  for (const uint32_t listed : {0U, 1U, 2U, 3U, UINT32_MAX}) {
    for (const char* tail : {"", "\x1A", "\x1A\x1A\x1A\x1A\x1A\x1A"}) {
      SmallTable table(listed, std::string(" one*two") + tail);
      CachedFile file(table.cache, table.Open());
      RecordFile records(file);
      CHECK(records.discrepancy().empty() == (listed == 2));
      records.Append(AsBytes(" new"));
      CHECK(table.Body() == " one*two new\x1A");
      CHECK(LoadLe<uint32_t>(&table.files.Get("t")[4]) == 3);
    }
  }
}

TEST_CASE("Staged records are no other user's until they are published") {
  SmallTable table(1, " one\x1A");
  CachedFile file(table.cache, table.Open());
  CachedFile other_file(table.cache, table.Open());
  RecordFile records(file);
  records.Stage(0, AsBytes("*two"));
  records.Stage(1, AsBytes(" six"));
  RecordFile other(other_file);
  CHECK(other.count() == 1);
  CHECK(other.discrepancy().empty());
  records.Publish(2);
  other.RefreshCount();
  CHECK(other.count() == 3);
  CHECK(table.Body() == " one*two six\x1A");
}

TEST_CASE("A record that was seen before its count, and then undone, is forgotten") {
  SmallTable table(1, " one two\x1A");
  CachedFile file(table.cache, table.Open());
  RecordFile records(file);
  CHECK(records.count() == 2);
  file.Truncate(records.OffsetOf(2));
  records.RefreshCount();
  CHECK(records.count() == 1);
}

TEST_CASE("Gathering gives records in the order asked, and notices a file that has shrunk") {
  constexpr uint32_t kCount = 100000;
  Buffer body(size_t{kCount} * 4);
  for (uint32_t i = 0; i < kCount; ++i) StoreLe(&body[size_t{i} * 4], (i + 1) << 8 | ' ');
  SmallTable table(kCount, AsText(body));
  CachedFile file(table.cache, table.Open());
  RecordFile records(file);
  std::vector<uint32_t> recnos;
  recnos.resize(600);
  for (uint32_t i = 0; i < recnos.size(); ++i) recnos[i] = 1 + i * i * 7 % kCount;
  Buffer out(recnos.size() * 4);
  records.Gather(recnos, out.data());
  std::vector<uint32_t> found;
  for (size_t at = 0; at < out.size(); at += 4) found.push_back(LoadLe<uint32_t>(&out[at]) >> 8);
  CHECK((found == recnos));
  file.Truncate(1000);
  CHECK_THROWS_AS(records.Gather(recnos, out.data()), Error);
}

}  // namespace
}  // namespace xbase
