// Every path that uses more than one thread. CI runs these under ThreadSanitizer too.

#include <filesystem>
#include <thread>

#include "base/side_job.h"
#include "engine/rewrite.h"
#include "index/radix_sort.h"
#include "journal/bank.h"
#include "query/cut_batch.h"
#include "query/record_filter.h"
#include "query/scan.h"
#include "table/cells.h"

namespace xbase::test {
namespace {

constexpr uint32_t kBlockRows = 1000;
static_assert(size_t{kBlockRows} * kLength > 2 * os::BackgroundWriter::kLeastBytes);

class ScratchFolder {
 public:
  ScratchFolder() { std::filesystem::create_directory(path_); }
  ~ScratchFolder() { std::filesystem::remove_all(path_); }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  std::string stem() const { return (path_ / "t").string(); }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / Join("xbasedb-threads-", journal::RandomId());
};

std::shared_ptr<Context> NewContext(os::FileSystem& files, size_t sort_bytes = size_t{64} << 20) {
  return std::make_shared<Context>(files, size_t{1} << 20, sort_bytes);
}

// Every tenth record is deleted.
void AddBlock(BulkAppend& bulk, uint32_t block) {
  Buffer records;
  for (uint32_t row = 0; row < kBlockRows; ++row) {
    const uint32_t number = (block * kBlockRows + row) * 7919 % 1000003;
    Buffer record = RecordOf(std::to_string(number), static_cast<int>(number % 977), 'a');
    if (row % 10 == 9) record[0] = kDeletedMark;
    journal::Encoder(records).Raw(record);
  }
  bulk.Add(records, {});
}

void AppendBlocks(OpenTable& table, uint32_t blocks) {
  BulkAppend bulk(table);
  for (uint32_t block = 0; block < blocks; ++block) AddBlock(bulk, block);
  bulk.Commit({});
}

TEST_CASE("a bulk append, a count and a pack agree, whether the sort spills or not") {
  // More than one thread sorts only past 65,536 keys.
  constexpr uint32_t kBlocks = 75;
  for (const os::Sharing sharing : {os::Sharing::kExclusive, os::Sharing::kShared}) {
    const ScratchFolder folder;
    const size_t sort_bytes = sharing == os::Sharing::kShared ? size_t{13} << 20 : size_t{64} << 20;
    Book book(NewContext(os::SystemFiles(), sort_bytes), folder.stem(), kDialects[0],
              {true, sharing}, true);
    AppendBlocks(book.table, kBlocks);
    CHECK(CountRecords(book.table, {}) == kBlocks * kBlockRows / 10 * 9);
    CHECK(Pack(book.table, {}) == kBlocks * kBlockRows / 10);
    CHECK(Check(book.table, {}).empty());
  }
}

TEST_CASE("records are seen in place as they are on disk, whichever of their pages are cached") {
  std::mt19937 random(3);
  for (const uint32_t size : {1U, 81U, 692U, 8191U, 20000U}) {
    Header header;
    header.fields.push_back({"TEXT", 'C', 0, size});
    Buffer bytes = EncodeEmptyTable(header);
    const uint32_t count = 900000 / (size + 1);
    StoreLe(&bytes[4], count);
    bytes.resize(bytes.size() - 1 + size_t{count} * (size + 1));
    for (size_t at = 65; at < bytes.size(); ++at) bytes[at] = static_cast<uint8_t>(random());
    MemoryFiles files;
    files.Put("t", bytes);
    PageCache cache(size_t{1} << 20);
    CachedFile file(cache, files.Open("t", {true}));
    file.SetMode(CachedFile::Mode::kWriteBack);
    RecordFile records(file);
    std::atomic<size_t> reads = 0;
    files.before_read = [&](size_t) { ++reads; };

    for (const bool whole : {false, true}) {
      for (size_t at = 0; at < bytes.size(); at += PageCache::kFrameSize) {
        if (whole || at / PageCache::kFrameSize % 50 != 40) file.Peek(at, 1);
      }
      for (const uint32_t highest : {0U, size / 2, size}) {
        std::atomic<uint32_t> alike = 0;
        reads = 0;
        records.ForEachInPlace(2, count, 3, {highest, 0}, [&](size_t, const RecordList& list) {
          for (size_t row = 0; row < list.records.size(); ++row) {
            const uint8_t* stored = &bytes[records.OffsetOf(list.first + row)];
            if (std::equal(stored, stored + highest + 1, list.records[row])) ++alike;
          }
        });
        CHECK(alike == count - 1);
        if (whole || highest == size) CHECK((reads == 0) == whole);
      }
    }
  }
}

TEST_CASE("a table can be read while its new records are being written") {
  const ScratchFolder folder;
  Book book(NewContext(os::SystemFiles()), folder.stem(), kDialects[0],
            {true, os::Sharing::kExclusive}, true);
  AppendBlocks(book.table, 3);
  Buffer last(kLength);
  book.table.Read(3 * kBlockRows, last.data());
  BulkAppend bulk(book.table);
  for (uint32_t block = 3; block < 8; ++block) {
    AddBlock(bulk, block);
    CHECK(CountRecords(book.table, {}) == 3 * kBlockRows / 10 * 9);
    Buffer record(kLength);
    book.table.Read(3 * kBlockRows, record.data());
    CHECK(record == last);
  }
  bulk.Commit({});
  CHECK(book.table.Count() == 8 * kBlockRows);
  CHECK(Check(book.table, {}).empty());
}

TEST_CASE("side jobs run once each and in turn, also after their thread has ended") {
  std::vector<int> done;
  {
    SideJob job;
    for (int i = 0; i < 500; ++i) {
      job.Start([&done, i] { done.push_back(i); });
      if (i % 3 == 0) std::this_thread::yield();
      if (i == 250) std::this_thread::sleep_for(std::chrono::milliseconds(250));
      if (i % 7 != 0) continue;
      std::thread other([&job] { job.Wait(); });
      job.Wait();
      CHECK(done.back() == i);
      other.join();
    }
  }
  REQUIRE(done.size() == 500);
  CHECK(std::ranges::is_sorted(done));
}

TEST_CASE("sorted items can be changed while the rest are sorted, and the rest given up") {
  constexpr size_t kCount = 200'000;
  for (const size_t wanted : {kCount / 10, kCount}) {
    Buffer items(4 * kCount);
    Buffer spare(items.size());
    for (size_t i = 0; i < kCount; ++i)
      StoreBe(&items[4 * i], static_cast<uint32_t>(i * 7919 % kCount << 8));
    RadixSort sort(items.data(), spare.data(), kCount, 4);
    size_t misplaced = 0;
    for (size_t i = 0; i < wanted; ++i) {
      sort.Await(i + 1);
      if (LoadBe<uint32_t>(&items[4 * i]) != i << 8) ++misplaced;
      StoreBe(&items[4 * i], uint32_t{0});
    }
    CHECK(misplaced == 0);
  }
}

TEST_CASE("a cache whose memory is prepared on another thread keeps what is written") {
  constexpr uint64_t kPages = 3500;
  PageCache cache(kPages * PageCache::kFrameSize);
  const auto mark = [](uint64_t page) { return static_cast<uint8_t>(1 + page % 255); };
  for (const uint64_t pages : {kPages / 3, kPages}) {
    {
      CachedFile file(cache, os::SystemFiles().CreateScratch());
      file.SetMode(CachedFile::Mode::kWriteBack);
      for (uint64_t page = 0; page < pages; ++page)
        file.Write(page * PageCache::kFrameSize, Buffer{mark(page)});
      size_t lost = 0;
      for (uint64_t page = 0; page < pages; ++page) {
        if (*file.Peek(page * PageCache::kFrameSize, 1) != mark(page)) ++lost;
      }
      CHECK(lost == 0);
      CHECK(cache.used() == pages * PageCache::kFrameSize);
    }
    cache.Shrink();
  }
}

TEST_CASE("blocks can be added on another thread, where a failure is kept for the commit") {
  MemoryFiles files;
  Book book(NewContext(files), "/t", kDialects[0], {true, os::Sharing::kExclusive}, true);
  std::atomic<bool> refusing = false;
  files.before = [&](MemoryFiles::Step step, const std::string& path) {
    if (refusing && step == MemoryFiles::Step::kGrow) Fail(Code::kDiskFull, path, ": full.");
  };
  for (const bool full : {false, true}) {
    BulkAppend bulk(book.table);
    refusing = full;
    SideJob job;
    for (uint32_t block = 0; block < 4; ++block) {
      job.Start([&, block] { Attempt([&] { AddBlock(bulk, block); }); });
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    job.Wait();
    refusing = false;
    CHECK(Attempt([&] { bulk.Commit({}); }) == !full);
  }
  files.before = nullptr;
  CHECK(book.table.Count() == 4 * kBlockRows);
  CHECK(Check(book.table, {}).empty());
}

TEST_CASE("a scan that reads ahead on another thread gives each record once") {
  constexpr uint32_t kBlocks = 5;
  const ScratchFolder folder;
  Book book(NewContext(os::SystemFiles()), folder.stem(), kDialects[0],
            {true, os::Sharing::kExclusive}, true);
  AppendBlocks(book.table, kBlocks);
  const std::unique_ptr<Scan> scan = ScanRecords(book.table, {}, false);
  std::vector<uint32_t> recnos(700);
  Buffer records(recnos.size() * kLength);
  Buffer cells(recnos.size() * (8 + 3 * kKeyLength));
  const CellCutter keys({{CellKind::kText, 1, kKeyLength, 0, 0, 0}}, kLength, TextDecoder({}));
  Bytes last_key;
  std::vector<uint32_t> seen;
  SideJob job;
  for (size_t count = scan->Next(0, recnos, records.data()); count > 0;) {
    seen.insert(seen.end(), recnos.data(), recnos.data() + count);
    job.Start([&] {
      count = scan->ReadAhead(seen.back(), recnos, records.data());
      last_key = keys.Cut(records, static_cast<uint32_t>(count), 1, cells).bytes;
    });
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    job.Wait();
    if (count > 0) {
      CHECK(std::string(AsText(last_key)) ==
            std::to_string((recnos[count - 1] - 1) * 7919 % 1000003));
      continue;
    }
    scan->GoOnAfter(seen.back());
    count = scan->Next(0, recnos, records.data());
  }
  CHECK(seen.size() == kBlocks * kBlockRows / 10 * 9);
  CHECK(std::ranges::adjacent_find(seen, std::greater_equal()) == seen.end());
}

TEST_CASE("another thread reads a batch's memos, as far as there is room and nobody is writing") {
  constexpr uint32_t kRows = 2000;
  const ScratchFolder folder;
  const auto context = NewContext(os::SystemFiles());
  Book book(context, folder.stem(), kDialects[0], {true, os::Sharing::kShared}, true);
  Book other(context, folder.stem(), kDialects[0], {true, os::Sharing::kShared}, false);
  book.AppendMany("k", kRows);
  std::vector<uint32_t> recnos(kRows);
  Buffer records(size_t{kRows} * kLength);
  REQUIRE(ScanRecords(book.table, {}, false)->Next(0, recnos, records.data()) == kRows);
  const CellCutter cutter({{CellKind::kMemo, kMemoAt, 10, 0, 0, 0}}, kLength, TextDecoder({}));
  SideJob job;
  // The last memo that has a cell, or "marked".
  const auto cut = [&](size_t room) -> std::string {
    Buffer cells(size_t{kRows} * 8 + 3 * room);
    size_t rows = 0;
    job.Start([&] { rows = CutWithMemos(book.table, cutter, recnos, records, 1, cells); });
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    job.Wait();
    const auto start = LoadLe<int32_t>(&cells[rows * 8 - 8]);
    const auto end = LoadLe<int32_t>(&cells[rows * 8 - 4]);
    return start == -1 ? "marked" : std::string(cells.begin() + start, cells.begin() + end);
  };
  CHECK(cut(100'000) == "memo of k1999");
  CHECK(cut(39) == "memo of k2");
  CHECK(cut(9) == "marked");
  {
    OpenMemo& memo = *other.table.memo();
    const auto lock = other.table.locks().Memo(memo.file, memo.format);
    CHECK(cut(100'000) == "marked");
  }
  // Record 501 now points at other blocks than it did in `records`.
  other.Set(501, 1, "k500", std::string(500, 'x'));
  CHECK(cut(100'000) == "memo of k499");
}

TEST_CASE("a scan in tag order that reads ahead gives the same records, and can go back") {
  const ScratchFolder folder;
  Book book(std::make_shared<Context>(os::SystemFiles(), size_t{64} << 20, size_t{64} << 20),
            folder.stem(), kDialects[0], {true, os::Sharing::kExclusive}, true);
  AppendBlocks(book.table, 5);
  book.table.Flush();
  const auto read = [&](bool ahead) {
    const auto scan =
        ScanTag(book.table, {}, book.table.TagById(book.table.AllTags()[0]->id()), {}, {}, false);
    std::vector<uint32_t> recnos(300);
    Buffer records(recnos.size() * kLength);
    std::vector<uint32_t> seen;
    SideJob job;
    size_t count = scan->Next(0, recnos, records.data());
    for (int batch = 1; count > 0; ++batch) {
      const bool goes_back = ahead && batch % 4 == 0;
      seen.insert(seen.end(), recnos.data(), recnos.data() + count);
      const size_t given = count;
      if (ahead) job.Start([&] { count = scan->ReadAhead(seen.back(), recnos, records.data()); });
      std::this_thread::yield();
      job.Wait();
      if (goes_back) {
        seen.resize(seen.size() - given / 2);
        scan->GoOnAfter(seen.back());
      }
      if (!ahead || goes_back) count = scan->Next(given, recnos, records.data());
    }
    return seen;
  };
  const std::vector<uint32_t> wanted = read(false);
  CHECK(wanted.size() == 5 * kBlockRows / 10 * 9);
  CHECK((read(true) == wanted));
}

// Fails the first write that makes a file grow, then the second, and so on until `work` gets by.
template <typename Work>
void FailEachGrowth(const Dialect& dialect, os::Sharing sharing, Work work) {
  MemoryFiles files;
  Book book(NewContext(files), "/t", dialect, {true, sharing}, true);
  AppendBlocks(book.table, 2);
  const std::string before = book.Dump();
  for (int failing = 1;; ++failing) {
    std::atomic<int> growths = 0;
    files.before = [&](MemoryFiles::Step step, const std::string& path) {
      if (step == MemoryFiles::Step::kGrow && ++growths == failing)
        Fail(Code::kDiskFull, path, ": full.");
    };
    const bool done = Attempt([&] { work(book.table); });
    files.before = nullptr;
    REQUIRE(done == (growths < failing));
    if (done) break;
    REQUIRE(book.Dump() == before);
  }
  CHECK(Check(book.table, {}).empty());
}

TEST_CASE("a write that fails on another thread fails the work, which changes nothing") {
  for (const Dialect& dialect : {kDialects[0], kDialects[2]}) {
    for (const os::Sharing sharing : {os::Sharing::kExclusive, os::Sharing::kShared})
      FailEachGrowth(dialect, sharing, [](OpenTable& table) { AppendBlocks(table, 3); });
    FailEachGrowth(dialect, os::Sharing::kExclusive, [](OpenTable& table) { Pack(table, {}); });
  }
}

TEST_CASE("users on different threads share a table") {
  constexpr int kUsers = 3;
  constexpr int kAppends = 40;
  const ScratchFolder folder;
  Book first(NewContext(os::SystemFiles()), folder.stem(), kDialects[0], {}, true);
  std::vector<std::thread> users;
  users.reserve(kUsers);
  for (int user = 0; user < kUsers; ++user) {
    users.emplace_back([&folder, user] {
      Book book(NewContext(os::SystemFiles()), folder.stem(), kDialects[0],
                {true, os::Sharing::kShared, os::Timeout(-1)}, false);
      book.table.Guard(book.table.path(), "");
      for (int i = 0; i < kAppends; ++i) book.Append(Join(user, "-", i), i, "a memo");
    });
  }
  for (std::thread& user : users) user.join();
  CHECK(first.table.Count() == kUsers * kAppends);
  CHECK(Check(first.table, {}).empty());
}

}  // namespace
}  // namespace xbase::test
