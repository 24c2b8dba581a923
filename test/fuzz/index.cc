// Walks, searches, checks and changes an index file of any format.

#include <utility>

#include "harness.h"
#include "index/formats.h"
#include "index/key_format.h"

namespace xbase::fuzz {
namespace {

struct Entry {
  Buffer key;
  uint32_t recno;
};

// Returns the first entries.
std::vector<Entry> Walk(Tag& tag, uint64_t file_size) {
  constexpr size_t kMostKept = 32;
  std::vector<Entry> entries;
  for (const bool forward : {true, false}) {
    Try([&] {
      const std::unique_ptr<TagCursor> cursor = tag.NewCursor();
      uint64_t steps = 0;
      for (bool on = forward ? cursor->First() : cursor->Last(); on;
           on = forward ? cursor->Next() : cursor->Previous()) {
        const Bytes key = cursor->key();
        Require(key.size() == tag.header().key_length, "keys have the length in the header");
        Require(++steps <= file_size * 512, "a walk ends");
        if (entries.size() < kMostKept)
          entries.push_back({{key.begin(), key.end()}, cursor->recno()});
      }
    });
  }
  return entries;
}

void Search(Tag& tag, const std::vector<Entry>& entries) {
  for (size_t i = 0; i < entries.size(); i += 5) {
    const Entry& entry = entries[i];
    const bool odd = entry.recno % 2 != 0;
    Try([&] {
      const std::unique_ptr<TagCursor> cursor = tag.NewCursor();
      const Bytes prefix = Bytes(entry.key).first(entry.recno % (entry.key.size() + 1));
      if (cursor->Seek(prefix, odd) != Found::kNothing && cursor->Previous()) cursor->key();
      if (cursor->SeekEntry(entry.key, entry.recno) != Found::kNothing) cursor->Next();
      if (cursor->SeekShare(entry.recno % 11 / 10.0)) cursor->key();
    });
  }
}

// The header's lengths and decimals reach the key formats as the file has them.
void MakeKeys(const TagHeader& header) {
  for (int kind = 0; kind <= static_cast<int>(KeyKind::kDateBlankLast); ++kind) {
    Try([&] {
      const KeyFormat format(static_cast<KeyKind>(kind), header);
      Buffer key(format.length());
      KeyBound bound;
      for (const expr::Value& value :
           {expr::Value{expr::Kind::kNumber, false, -1234.5, {}},
            expr::Value{expr::Kind::kText, false, 0, AsBytes("-12.5")}}) {
        format.Encode(value, key.data());
        format.Bound(value, Side::kHigh, Match::kPrefix, bound);
      }
    });
  }
}

// The engine undoes an operation that fails, so nothing follows one.
void Change(IndexFile& index, Tag& tag, const std::vector<Entry>& entries) {
  constexpr uint32_t kFarRecord = 70000;
  constexpr uint32_t kAdded = 24;
  const size_t length = tag.header().key_length;
  // Keys that differ throughout fill pages quickly.
  Buffer added;
  for (uint32_t i = 0; i < kAdded; ++i) {
    added.resize(added.size() + length + 4, static_cast<uint8_t>('A' + i));
    StoreBe(&added[added.size() - 4], kFarRecord + i);
    tag.Insert(Bytes(added).last(length + 4).first(length), kFarRecord + i);
  }
  for (const Entry& entry : entries) tag.Remove(entry.key, entry.recno);
  if (!entries.empty()) {
    for (uint32_t i = 1; i <= kAdded; ++i) tag.Insert(entries[0].key, i);
    for (uint32_t i = kAdded; i > 0; --i) tag.Remove(entries[0].key, i);
  }
  for (uint32_t i = 0; i < kAdded; ++i)
    tag.Remove(Bytes(added).subspan(i * (length + 4), length), kFarRecord + i);
  index.MarkChanged();
  bool given = false;
  tag.Load([&] { return std::exchange(given, true) ? Bytes() : Bytes(added); },
           kFarRecord + kAdded);
}

void Run(CachedFile& file, IndexFormat format) {
  std::unique_ptr<IndexFile> index;
  if (!Try([&] { index = OpenIndexFile(file, {format, true, "TAG", "TABLE"}); })) return;
  Try([&] {
    Problems problems;
    index->CheckStructure(problems);
    if (index->ChangedOnDisk()) index->AfterChangeOnDisk();
    index->HasSameTags();
  });

  std::vector<std::pair<Tag*, std::vector<Entry>>> writable;
  for (Tag* tag : index->tags()) {
    MakeKeys(tag->header());
    if (!tag->header().walkable) continue;
    // A tag whose expression is not understood is never told its pad.
    if (tag->header().expression.size() % 2 == 0) tag->SetPad(' ');
    std::vector<Entry> entries = Walk(*tag, file.Size());
    Search(*tag, entries);
    if (tag->header().unwritable.empty()) writable.emplace_back(tag, std::move(entries));
  }
  if (writable.empty()) return;
  Try([&] {
    for (const auto& tag : writable) Change(*index, *tag.first, tag.second);
  });
  // This is how a torn index is mended, so it must cope with any trees.
  Try([&] {
    index->Clear();
    const TagHeader header = writable[0].first->header();
    index->DropTag(*writable[0].first);
    index->AddTag(header);
  });
}

}  // namespace
}  // namespace xbase::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  xbase::fuzz::InputFile input({data, size});
  xbase::fuzz::Run(input.file(), input.format(xbase::IndexFormat::kNdx));
  return 0;
}
