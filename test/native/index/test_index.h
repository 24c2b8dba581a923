#pragma once

#include <random>
#include <set>

#include "index/formats.h"

namespace xbase::test {

// A key followed by its big-endian record number, so that entries sort as strings.
using Entry = std::string;
using Entries = std::vector<Entry>;

// An index file with one tag, behind a cache that is far too small for it.
class TestIndex {
 public:
  TestIndex(IndexFormat format, uint32_t key_length, bool descending = false)
      : identity_{format, true, "KEY", "TABLE"}, key_length_(key_length) {
    file.SetMode(CachedFile::Mode::kWriteBack);
    contents = CreateIndexFile(file, identity_);
    TagHeader header;
    header.name = header.expression = "KEY";
    header.key_length = key_length;
    header.key_type = 'C';
    header.descending = descending;
    header.stored_descending = descending && format == IndexFormat::kNtx;
    contents->AddTag(header).SetPad(' ');
  }

  Tag& tag() const { return *contents->tags().at(0); }
  void Reopen() {
    contents = OpenIndexFile(file, identity_);
    for (Tag* each : contents->tags()) each->SetPad(' ');
  }

  Entry MakeEntry(std::string key, uint32_t recno) const {
    key.resize(key_length_, ' ');
    key.resize(key_length_ + 4);
    StoreBe(reinterpret_cast<uint8_t*>(&key[key_length_]), recno);
    return key;
  }
  // Keys repeat, share prefixes and vary in length.
  Entry RandomEntry(std::mt19937& random, uint32_t recno) const {
    std::string key(random() % (random() % 2 == 0 ? 3 : key_length_ + 1), 'a');
    for (char& letter : key) letter = static_cast<char>('a' + random() % 2);
    return MakeEntry(key, recno);
  }

  static Bytes KeyOf(const Entry& entry) { return AsBytes(entry).first(entry.size() - 4); }
  static uint32_t RecnoOf(const Entry& entry) {
    return LoadBe<uint32_t>(AsBytes(entry).last(4).data());
  }
  Entry EntryAt(TagCursor& cursor) const {
    return MakeEntry(std::string(AsText(cursor.key())), cursor.recno());
  }

  void Insert(const Entry& entry) const { tag().Insert(KeyOf(entry), RecnoOf(entry)); }
  bool Remove(const Entry& entry) const { return tag().Remove(KeyOf(entry), RecnoOf(entry)); }
  // In batches of three.
  void Load(const Entries& entries) const {
    std::string batch;
    size_t next = 0;
    uint32_t highest = 0;
    for (const Entry& entry : entries) highest = std::max(highest, RecnoOf(entry));
    const auto source = [&] {
      batch.clear();
      for (int i = 0; i < 3 && next < entries.size(); ++i) batch += entries[next++];
      return AsBytes(batch);
    };
    tag().Load(source, highest);
  }

  Entries List(bool backwards = false) const {
    Entries entries;
    const std::unique_ptr<TagCursor> cursor = tag().NewCursor();
    for (bool more = backwards ? cursor->Last() : cursor->First(); more;
         more = backwards ? cursor->Previous() : cursor->Next()) {
      entries.push_back(EntryAt(*cursor));
    }
    if (backwards) std::reverse(entries.begin(), entries.end());
    return entries;
  }

  // The first that a check of the structure finds, or "".
  std::string Problem() const {
    Problems problems;
    contents->CheckStructure(problems);
    const std::vector<std::string> found = problems.Take();
    return found.empty() ? "" : found[0];
  }

  Buffer Image() {
    Buffer bytes(file.Size());
    file.Read(0, bytes);
    return bytes;
  }
  void Restore(Bytes image) {
    file.Truncate(0);
    file.Write(0, image);
  }

  PageCache cache{16 * PageCache::kFrameSize};
  CachedFile file{cache, os::SystemFiles().CreateScratch()};
  std::unique_ptr<IndexFile> contents;

 private:
  IndexIdentity identity_;
  uint32_t key_length_;
};

}  // namespace xbase::test
