#include "cache/cached_file.h"

#include <doctest/doctest.h>

#include <sys/resource.h>
#include <csignal>

#include "support/memory_files.h"

namespace xbase::test {
namespace {

constexpr size_t kPage = PageCache::kFrameSize;

Buffer RandomBytes(std::mt19937& random, size_t size) {
  Buffer bytes(size);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
  return bytes;
}

// A file that holds its writes back, and what it should have in it.
struct Modelled {
  Modelled(size_t pages, size_t cached_pages) : cache(cached_pages * kPage) {
    expected = RandomBytes(random, pages * kPage);
    files.Put("f", expected);
    file.emplace(cache, files.Open("f", {true}));
    file->SetMode(CachedFile::Mode::kWriteBack);
  }

  void Load(size_t page) { file->Peek(page * kPage, 1); }
  void Change(size_t offset, size_t size) {
    const Buffer bytes = RandomBytes(random, size);
    file->Write(offset, bytes);
    expected.resize(std::max(expected.size(), offset + size));
    CopyBytes(&expected[offset], bytes);
  }
  size_t WritesInFlush() {
    size_t writes = 0;
    files.before = [&](MemoryFiles::Step, const std::string&) { ++writes; };
    file->Flush();
    files.before = nullptr;
    CHECK((files.Get("f") == expected));
    return writes;
  }

  std::mt19937 random{1};
  MemoryFiles files;
  PageCache cache;
  Buffer expected;
  std::optional<CachedFile> file;
};

TEST_CASE("A flush joins changes that lie close together, if what is between them is cached") {
  Modelled model(40, 100);
  const auto change_pages = [&](std::initializer_list<size_t> pages) {
    for (const size_t page : pages) model.Change(page * kPage + 100, 10);
    return model.WritesInFlush();
  };
  CHECK(change_pages({1, 2, 3}) == 1);
  CHECK(change_pages({3, 5}) == 2);
  for (size_t page = 0; page < 40; ++page) model.Load(page);
  CHECK(change_pages({3, 5}) == 1);
  CHECK(change_pages({3, 6}) == 2);
}

TEST_CASE("A flush writes growth first and the head last, however close they are") {
  Modelled model(3, 100);
  const Buffer old = model.expected;
  for (size_t page = 0; page < 5; ++page) model.Change(page * kPage, kPage);
  std::vector<MemoryFiles::Step> steps;
  model.files.before = [&](MemoryFiles::Step step, const std::string&) {
    steps.push_back(step);
    CHECK(std::equal(old.begin(), old.begin() + kPage, model.files.Get("f").begin()));
  };
  model.file->Flush();
  using enum MemoryFiles::Step;
  CHECK((steps == std::vector{kGrow, kOverwrite, kOverwrite}));
  CHECK((model.files.Get("f") == model.expected));
}

TEST_CASE("A flush writes the last page before the others, also if it is full") {
  Modelled model(4, 100);
  model.Change(2 * kPage, 1);
  model.Change(4 * kPage - 1, 1);
  std::vector<bool> last_is_there;
  model.files.before = [&](MemoryFiles::Step, const std::string&) {
    last_is_there.push_back(model.files.Get("f").back() == model.expected.back());
  };
  model.file->Flush();
  CHECK((last_is_there == std::vector{false, true}));
}

TEST_CASE("Whatever is cached, and wherever a flush fails, the next one stores every change") {
  for (const size_t cached_pages : {7, 200, 2000}) {
    Modelled model(600, cached_pages);
    std::mt19937& random = model.random;
    for (int round = 0; round < 12; ++round) {
      for (size_t i = random() % 500; i > 0; --i) model.Load(random() % 600);
      for (size_t i = random() % 400; i > 0; --i)
        model.Change(random() % model.expected.size(), 1 + random() % (i % 9 == 0 ? 20000 : 99));
      model.Change(model.expected.size(), 1 + random() % 30000);
      size_t allowed = random() % 20;
      model.files.before = [&](MemoryFiles::Step, const std::string& path) {
        if (allowed-- == 0) Fail(Code::kIo, path, ": broken.");
      };
      Attempt([&] { model.file->Flush(); });
      model.WritesInFlush();
    }
  }
}

TEST_CASE("The system takes any number of parts, and a write of them that is cut short fails") {
  std::mt19937 random(2);
  const Buffer bytes = RandomBytes(random, 30000);
  std::vector<Bytes> parts;
  for (size_t at = 0; at < bytes.size(); at += 10) parts.push_back(Bytes(bytes).subspan(at, 10));
  const auto file = os::SystemFiles().CreateScratch();

  rlimit usual{};
  REQUIRE(getrlimit(RLIMIT_FSIZE, &usual) == 0);
  const rlimit tight{5003, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  REQUIRE(setrlimit(RLIMIT_FSIZE, &tight) == 0);
  const bool fitted = Attempt([&] { file->WriteParts(7, std::span(parts).first(600)); });
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  CHECK(!fitted);

  file->WriteParts(7, parts);
  Buffer stored(bytes.size());
  CHECK(file->Read(7, stored) == stored.size());
  CHECK((stored == bytes));
  CHECK(file->Size() == 7 + bytes.size());
}

}  // namespace
}  // namespace xbase::test
