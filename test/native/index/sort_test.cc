#include <doctest/doctest.h>

#include <random>

#include "index/external_sort.h"

namespace xbase {
namespace {

// `alphabet` is how many values each byte can have: few make long runs of equal prefixes.
void CheckSort(size_t count, size_t size, unsigned alphabet, size_t budget, bool spills) {
  std::mt19937 random(static_cast<unsigned>(count + size));
  ExternalSort sort(os::SystemFiles(), size, count, budget);
  std::vector<std::string> expected(count, std::string(size, 0));
  for (std::string& item : expected) {
    for (char& byte : item) byte = static_cast<char>(0xFF - random() % alphabet);
    CopyBytes(sort.Add(), AsBytes(item));
  }
  std::sort(expected.begin(), expected.end());
  std::string wanted;
  for (const std::string& item : expected) wanted += item;

  sort.Finish();
  std::string sorted;
  for (Bytes batch = sort.NextBatch(); !batch.empty(); batch = sort.NextBatch())
    sorted += AsText(batch);
  CHECK((sorted == wanted));
  CHECK((sort.runs() > 1) == spills);
}

constexpr size_t kAmple = size_t{64} << 20;

TEST_CASE("items of any size sort as bytes") {
  for (const size_t size : {1, 5, 8, 12, 17, 34, 244}) {
    for (const size_t count : {0, 1, 2, 25, 3000}) CheckSort(count, size, 3, kAmple, false);
  }
}

TEST_CASE("large inputs are partitioned among threads") {
  for (const unsigned alphabet : {1, 2, 30, 256}) CheckSort(150'000, 14, alphabet, kAmple, false);
  // Here buckets are partitioned again, and their items are alike.
  CheckSort(600'000, 3, 2, kAmple, false);
}

TEST_CASE("what is past the budget spills and is merged") {
  CheckSort(50'000, 20, 26, size_t{100} << 10, true);
  CheckSort(1000, 7, 2, 0, true);
}

}  // namespace
}  // namespace xbase
