#include <doctest/doctest.h>

#include "index/test_index.h"

#include "index/page_writer.h"

namespace xbase::test {
namespace {

struct Shape {
  IndexFormat format;
  uint32_t key_length;
};

// The longest keys leave room for only two in a page, so those trees grow deep.
const std::vector<Shape> kShapes = {
    {IndexFormat::kCdx, 3},  {IndexFormat::kCdx, 40},  {IndexFormat::kCdx, 240},
    {IndexFormat::kIdx, 99}, {IndexFormat::kMdx, 3},   {IndexFormat::kMdx, 102},
    {IndexFormat::kNtx, 3},  {IndexFormat::kNtx, 150}, {IndexFormat::kNtx, 338}};

template <typename Test>
void ForEachShape(Test test) {
  for (const Shape& shape : kShapes) {
    CAPTURE(static_cast<int>(shape.format));
    CAPTURE(shape.key_length);
    std::mt19937 random(shape.key_length);
    test(shape, random);
  }
}

// Stored order: by key, either way, and then by record.
struct Order {
  bool descending;

  bool operator()(const Entry& a, const Entry& b) const {
    const int keys = a.compare(0, a.size() - 4, b, 0, b.size() - 4);
    return keys == 0 ? a < b : (keys > 0) == descending;
  }
};
using Model = std::set<Entry, Order>;

void CheckSeek(const TestIndex& index, const Model& model, const Entry& sought) {
  const std::unique_ptr<TagCursor> cursor = index.tag().NewCursor();
  const auto expect = [&](Found found, Model::const_iterator place, bool matches) {
    REQUIRE((found == (place == model.end() ? Found::kNothing
                       : matches            ? Found::kMatch
                                            : Found::kOther)));
    if (place == model.end()) return;
    REQUIRE(index.EntryAt(*cursor) == *place);
    REQUIRE(cursor->Previous() == (place != model.begin()));
    REQUIRE(cursor->Next());
    REQUIRE(index.EntryAt(*cursor) == *place);
  };
  const Bytes key = TestIndex::KeyOf(sought);
  const auto first = model.lower_bound(index.MakeEntry(std::string(AsText(key)), 0));
  expect(cursor->Seek(key, false), first, first != model.end() && first->starts_with(AsText(key)));
  expect(cursor->Seek(key, true),
         model.upper_bound(index.MakeEntry(std::string(AsText(key)), UINT32_MAX)), false);
  expect(cursor->SeekEntry(key, TestIndex::RecnoOf(sought)), model.lower_bound(sought),
         model.contains(sought));
}

void CheckAgainst(const TestIndex& index, const Model& model) {
  const Entries expected(model.begin(), model.end());
  REQUIRE(index.Problem() == "");
  REQUIRE((index.List() == expected));
  REQUIRE((index.List(true) == expected));
}

// Grows the tree, then takes it down to nothing.
void EditAtRandom(const Shape& shape, bool descending, std::mt19937& random) {
  constexpr uint32_t kSteps = 1500;
  TestIndex index(shape.format, shape.key_length, descending);
  Model model(Order{index.tag().header().stored_descending});
  Entries removed;
  for (uint32_t step = 1; step < kSteps || !model.empty(); ++step) {
    // Record numbers come in any order and of every width.
    Entry entry = index.RandomEntry(random, (random() >> (12 + random() % 20)) << 12 | step);
    if (step < kSteps && random() % 4 != 0) {
      index.Insert(entry);
      model.insert(entry);
    } else if (const auto near = model.lower_bound(entry); !model.empty()) {
      REQUIRE_FALSE(index.Remove(entry));
      entry = *(near == model.end() ? model.begin() : near);
      REQUIRE(index.Remove(entry));
      model.erase(entry);
      removed.push_back(entry);
    }
    CheckSeek(index, model,
              step % 2 == 0 || removed.empty() ? entry : removed[random() % removed.size()]);
    if (step % 200 == 0) CheckAgainst(index, model);
  }
  CheckAgainst(index, model);
}

Model RandomModel(const TestIndex& index, uint32_t count, std::mt19937& random) {
  Model model(Order{false});
  for (uint32_t recno = 1; recno <= count; ++recno) model.insert(index.RandomEntry(random, recno));
  return model;
}

TEST_CASE("a tree agrees with a sorted set through insertions and removals") {
  ForEachShape([](const Shape& shape, std::mt19937& random) {
    EditAtRandom(shape, false, random);
    EditAtRandom(shape, true, random);
  });
}

TEST_CASE("a tree of any size is loaded sound, into the pages that it had") {
  ForEachShape([](const Shape& shape, std::mt19937& random) {
    TestIndex index(shape.format, shape.key_length);
    Model model(Order{false});
    for (uint32_t count = 0; count < 300; count += 1 + count / 40) {
      model = RandomModel(index, count, random);
      index.Load({model.begin(), model.end()});
      CheckAgainst(index, model);
    }
    const uint64_t size = index.file.Size();
    index.Load({});
    index.Load({model.begin(), model.end()});
    CHECK(index.file.Size() == size);
  });
}

TEST_CASE("a loaded tree has room for some more keys, unless its file is large") {
  for (const IndexFormat format : {IndexFormat::kCdx, IndexFormat::kMdx, IndexFormat::kNtx}) {
    TestIndex index(format, 10);
    Entries entries;
    for (uint32_t recno = 1; recno <= 5000; ++recno)
      entries.push_back(index.MakeEntry(std::to_string(10000 + recno), recno));
    index.Load(entries);
    const uint64_t size = index.file.Size();
    for (uint32_t recno = 100; recno < 4500; recno += 200)
      index.Insert(index.MakeEntry(std::to_string(10000 + recno), 5000 + recno));
    CHECK(index.file.Size() == size);
    CHECK(PageWriter(index.file, 512, {}, uint64_t{1} << 30).ShareToFill(90) == 90);
  }
}

TEST_CASE("a share of the way through a tree is about that far") {
  ForEachShape([](const Shape& shape, std::mt19937&) {
    TestIndex index(shape.format, shape.key_length);
    const std::unique_ptr<TagCursor> cursor = index.tag().NewCursor();
    CHECK_FALSE(cursor->SeekShare(0.5));
    Entries entries;
    for (uint32_t recno = 1; recno <= 2000; ++recno) entries.push_back(index.MakeEntry("", recno));
    index.Load(entries);
    const auto at = [&](double share) { return cursor->SeekShare(share) ? cursor->recno() : 0; };
    CHECK(at(0) == 1);
    CHECK(at(0.2) < at(0.4));
    CHECK(at(0.4) > 400);
    CHECK(at(1) == 2000);
  });
}

TEST_CASE("entries are found in a run that is in no order, and a place outlasts its entry") {
  ForEachShape([](const Shape& shape, std::mt19937& random) {
    if (shape.format != IndexFormat::kMdx && shape.format != IndexFormat::kNtx) return;
    TestIndex index(shape.format, shape.key_length);
    Entries stored;
    for (uint32_t recno = 1; recno <= 900; ++recno) stored.push_back(index.MakeEntry("m", recno));
    std::shuffle(stored.begin(), stored.end(), random);
    index.Load(stored);
    const std::unique_ptr<TagCursor> cursor = index.tag().NewCursor();
    while (!stored.empty()) {
      auto place = stored.begin() + static_cast<int>(random() % stored.size());
      const Entry entry = *place;
      REQUIRE(index.Remove(entry));
      index.Insert(index.MakeEntry("a", TestIndex::RecnoOf(entry)));
      place = stored.erase(place);
      const Found found = cursor->SeekEntry(TestIndex::KeyOf(entry), TestIndex::RecnoOf(entry));
      REQUIRE((found == (place == stored.end() ? Found::kNothing : Found::kOther)));
      if (place != stored.end()) REQUIRE(index.EntryAt(*cursor) == *place);
    }
    CHECK(index.List().size() == 900);
    CHECK(index.Problem() == "");
  });
}

TEST_CASE("an NTX can keep equal keys with the highest record first") {
  TestIndex index(IndexFormat::kNtx, 150, true);
  TagHeader header = index.tag().header();
  header.reversed_runs = true;
  index.contents->DropTag(index.tag());
  index.contents->AddTag(header);
  index.Reopen();
  Entries entries;
  for (uint32_t i = 0; i < 200; ++i)
    entries.push_back(index.MakeEntry(i < 90 ? "b" : "a", 2 * i + 2));
  index.Load(entries);
  for (uint32_t recno = 1; recno < 500; recno += 6) {
    entries.push_back(index.MakeEntry(recno % 4 == 1 ? "b" : "a", recno));
    index.Insert(entries.back());
  }
  std::sort(entries.rbegin(), entries.rend());
  CHECK((index.List() == entries));
  CHECK(index.Problem() == "");
}

TEST_CASE("Clear empties a tree whatever its pages and pointers hold") {
  ForEachShape([](const Shape& shape, std::mt19937& random) {
    TestIndex index(shape.format, shape.key_length);
    const uint64_t headers = index.file.Size();
    const Model model = RandomModel(index, 400, random);
    for (const Entry& entry : model) index.Insert(entry);
    index.file.Write(headers, Buffer(index.file.Size() - headers, 0xA5));
    const uint64_t free_list = shape.format == IndexFormat::kMdx   ? 36
                               : shape.format == IndexFormat::kNtx ? 8
                                                                   : 4;
    index.file.Write(free_list, Buffer(4, 0x7F));
    index.Reopen();
    index.contents->Clear();
    CheckAgainst(index, Model(Order{false}));
    CHECK(index.file.Size() == headers);
    index.Load({model.begin(), model.end()});
    CheckAgainst(index, model);
  });
}

// CodeBase links an interior block's only child to the block above.
TEST_CASE("an MDX whose leaves lie at different depths can be taken apart") {
  TestIndex index(IndexFormat::kMdx, 100);
  Model model(Order{false});
  for (uint32_t recno = 1; recno <= 9 * 21; ++recno)
    model.insert(index.MakeEntry(std::to_string(1000 + recno), recno));
  index.Load({model.begin(), model.end()});
  const Buffer image = index.Image();
  const auto link = [&](size_t at) { return size_t{LoadLe<uint32_t>(&image[at])} * 512; };
  const size_t first_child = link(2048) + 8;
  const size_t leaves = image[link(first_child)];
  const size_t keys_per_leaf = image[link(link(first_child) + 8)];
  index.file.Write(first_child, {&image[link(first_child) + 8 + leaves * 104], 4});
  model.erase(model.begin(), std::next(model.begin(), static_cast<int>(keys_per_leaf * leaves)));
  CheckAgainst(index, model);
  // The leaf that stands higher goes last, so its neighbours dwindle beside it.
  while (!model.empty()) {
    REQUIRE(index.Remove(*model.rbegin()));
    model.erase(*model.rbegin());
    CheckAgainst(index, model);
  }
}

TEST_CASE("a damaged tree throws, and never reads astray or goes on for ever") {
  ForEachShape([](const Shape& shape, std::mt19937& random) {
    TestIndex index(shape.format, shape.key_length);
    const Model model = RandomModel(index, shape.key_length < 10 ? 600 : 120, random);
    const Entries entries(model.begin(), model.end());
    for (const Entry& entry : entries) index.Insert(entry);
    for (size_t i = 0; i < entries.size() / 3; ++i) index.Remove(entries[i]);
    const Buffer sound = index.Image();
    size_t refusals = 0;
    const auto attempt = [&](const auto& action) {
      try {
        action();
        return true;
      } catch (const Error&) {
        ++refusals;
        return false;
      }
    };
    for (int round = 0; round < 150; ++round) {
      Buffer image = sound;
      const auto any_page = [&] { return random() % (image.size() / 512) * 512; };
      for (unsigned blows = 1 + random() % 6; blows > 0; --blows) {
        if (random() % 4 == 0) std::memcpy(&image[any_page()], &sound[any_page()], 512);
        image[any_page() + random() % (random() % 2 == 0 ? 28 : 512)] ^= 1 << random() % 8;
      }
      index.Restore(image);
      if (!attempt([&] { index.Reopen(); }) || index.contents->tags().empty()) continue;
      if (index.tag().header().key_length != shape.key_length) continue;
      attempt([&] { index.List(round % 2 == 0); });
      index.Problem();
      for (uint32_t i = 0; i < 20; ++i) {
        attempt([&] { index.Remove(entries[random() % entries.size()]); });
        attempt([&] { index.Insert(index.RandomEntry(random, 1000 + i)); });
      }
      attempt([&] { index.Load(entries); });
    }
    CHECK(refusals > 0);
  });
}

}  // namespace
}  // namespace xbase::test
