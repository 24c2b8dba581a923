#include "index/mdx/mdx_file.h"

#include "base/calendar.h"
#include "index/btree/checker.h"
#include "index/mdx/mdx_tag.h"

// The file's header:
//   0 version     1 date     4 table name     20 u16 pages per block     22 u16 block size
//   24 production     25 slots     26 slot size     28 u16 tags     31 language driver
//   32 u32 end     36 u32 first free block     44 date
// From byte 512 come the slots, of which the first is a dummy:
//   0 u32 tag header     4 name     16, 17, 18 the slots of left child, right child and parent in
//   a search tree of the names     20 key type
namespace xbase::mdx {
namespace {

constexpr uint8_t kVersion = 2;
constexpr uint8_t kDbase7Version = 3;
constexpr uint32_t kNewBlockSize = 1024;
constexpr size_t kCountAt = 28;
constexpr size_t kLanguageAt = 31;
constexpr size_t kSlotsAt = 512;
constexpr size_t kSlotSize = 32;
constexpr size_t kMostTags = 47;
constexpr size_t kLongestName = 10;
constexpr size_t kLeftAt = 16;
constexpr size_t kRightAt = 17;
constexpr size_t kParentAt = 18;

struct Slot {
  uint32_t page;
  std::string name;

  bool operator==(const Slot&) const = default;
};

Buffer EncodeFileHeader(const IndexIdentity& identity) {
  Buffer bytes(kFileHeaderSize);
  const CivilDate today = FromJulian(LocalNow() / kMsPerDay);
  bytes[0] = kVersion;
  bytes[1] = bytes[44] = static_cast<uint8_t>(today.year - 1900);
  bytes[2] = bytes[45] = static_cast<uint8_t>(today.month);
  bytes[3] = bytes[46] = static_cast<uint8_t>(today.day);
  CopyPadded({&bytes[4], 15}, AsBytes(identity.table_name), 0);
  StoreLe<uint16_t>(&bytes[20], kNewBlockSize / kUnit);
  StoreLe<uint16_t>(&bytes[22], kNewBlockSize);
  bytes[24] = identity.production ? 1 : 0;
  bytes[25] = kMostTags + 1;
  bytes[26] = kSlotSize;
  StoreLe<uint32_t>(&bytes[32], kFileHeaderSize / kUnit);
  return bytes;
}

class MdxFile final : public IndexFile {
 public:
  explicit MdxFile(CachedFile& file) : file_(file) {
    const Buffer bytes = btree::ReadHeaderBytes(file_, 0, kSlotsAt);
    facts_.block_size = LoadLe<uint16_t>(&bytes[20]) * kUnit;
    facts_.language = bytes[kLanguageAt];
    slot_size_ = bytes[26];
    if (bytes[0] == kDbase7Version) facts_.unwritable = "it is an index of dBASE 7";
    if ((bytes[0] != kVersion && bytes[0] != kDbase7Version) || facts_.block_size == 0 ||
        facts_.block_size != LoadLe<uint16_t>(&bytes[22]) || slot_size_ < kSlotSize ||
        (bytes[0] == kVersion && slot_size_ != kSlotSize)) {
      FailHeader(file_, "it does not start with the header of a dBASE IV index");
    }
    for (const Slot& slot : ReadSlots())
      tags_.push_back(MdxTag::Read(file_, slot.page, slot.name, facts_));
  }

  std::vector<Tag*> tags() override { return PointersTo<Tag>(tags_); }

  // Each tag has a counter, but its eight bits wrap too soon to be trusted.
  bool HasChangeCounter() const override { return false; }
  bool ChangedOnDisk() override { return true; }

  void MarkChanged() override {
    for (const auto& tag : tags_) tag->MarkChanged();
  }

  bool HasSameTags() override {
    const std::vector<Slot> slots = ReadSlots();
    return std::equal(slots.begin(), slots.end(), tags_.begin(), tags_.end(),
                      [](const Slot& slot, const auto& tag) {
                        return slot == Slot{tag->page(), tag->header().name};
                      });
  }

  Tag& AddTag(const TagHeader& header) override {
    RequireWritable();
    if (tags_.size() == kMostTags) {
      Fail(Code::kLimit, file_.path(), ": an MDX file holds at most ", kMostTags,
           " tags. Put the others in a second file.");
    }
    if (header.name.empty() || header.name.size() > kLongestName)
      Fail(Code::kLimit, file_.path(), ": a tag's name has 1 to ", kLongestName, " bytes.");
    const Buffer bytes = EncodeTagHeader(file_, header, facts_);
    const btree::Tree blocks = FreeBlocks();
    const uint32_t page = blocks.Allocate();
    file_.Write(blocks.OffsetOf(page), bytes);
    if (header.marks != 0) {
      facts_.language = static_cast<uint8_t>(header.marks);
      file_.Write(kLanguageAt, {&facts_.language, 1});
    }
    std::unique_ptr<MdxTag> tag = MdxTag::Read(file_, page, header.name, facts_);
    tag->Plant();
    tags_.push_back(std::move(tag));
    WriteSlots();
    return *tags_.back();
  }

  void DropTag(Tag& tag) override {
    RequireWritable();
    const auto place = std::find_if(tags_.begin(), tags_.end(),
                                    [&](const auto& own) { return own.get() == &tag; });
    const btree::Tree& tree = (*place)->tree();
    // The blocks of a damaged tree may belong to others, so they are left for a reindex to reclaim.
    std::vector<uint64_t> blocks;
    Problems().Catching([&] { blocks = tree.ListPages(); });
    blocks.insert(blocks.begin(), tree.layout().root_at);
    for (; !blocks.empty(); blocks.pop_back()) tree.Free(tree.ToPointer(blocks.back()));
    tags_.erase(place);
    WriteSlots();
  }

  void Clear() override {
    std::vector<uint64_t> headers;
    for (const auto& tag : tags_) {
      tag->RequireWritable();
      headers.push_back(tag->tree().layout().root_at);
    }
    std::sort(headers.begin(), headers.end());
    const btree::Tree blocks = FreeBlocks();
    const uint64_t size = facts_.block_size;
    blocks.CutAt(headers.empty() ? kFileHeaderSize : headers.back() + size);
    uint64_t next = kFileHeaderSize;
    for (const uint64_t header : headers) {
      for (; next + size <= header; next += size) blocks.Free(blocks.ToPointer(next));
      next = header + size;
    }
    for (const auto& tag : tags_) tag->Plant();
  }

  void CheckStructure(Problems& problems) override {
    std::vector<const btree::Tree*> trees;
    trees.reserve(tags_.size());
    for (const auto& tag : tags_) trees.push_back(&tag->tree());
    btree::CheckTrees(trees, problems);
  }

 private:
  btree::Tree FreeBlocks() const { return {file_, CommonLayout(facts_), "free pages"}; }

  void RequireWritable() const {
    if (!facts_.unwritable.empty())
      Fail(Code::kUnsupported, file_.path(), " cannot be changed: ", facts_.unwritable, ".");
  }

  std::vector<Slot> ReadSlots() const {
    // The slots that were in use before come with the count in one read.
    Buffer bytes = btree::ReadHeaderBytes(file_, 0, kSlotsAt + (tags_.size() + 1) * slot_size_);
    const size_t count = LoadLe<uint16_t>(&bytes[kCountAt]);
    if (count > kMostTags) FailHeader(file_, Join("its header claims ", count, " tags"));
    if (count > tags_.size())
      bytes = btree::ReadHeaderBytes(file_, 0, kSlotsAt + (count + 1) * slot_size_);
    std::vector<Slot> slots;
    for (size_t i = 1; i <= count; ++i) {
      const uint8_t* slot = &bytes[kSlotsAt + i * slot_size_];
      const std::string name =
          UpToNul({slot + 4, slot_size_ == kSlotSize ? kLongestName : kSlotSize - 4});
      slots.push_back({LoadLe<uint32_t>(slot), std::string(AsText(TrimRight(AsBytes(name), ' ')))});
    }
    return slots;
  }

  void WriteSlots() {
    Buffer slots((kMostTags + 1) * kSlotSize);
    for (size_t number = 1; number <= tags_.size(); ++number) {
      const MdxTag& tag = *tags_[number - 1];
      uint8_t* slot = &slots[number * kSlotSize];
      StoreLe(slot, tag.page());
      CopyBytes(slot + 4, AsBytes(tag.header().name));
      slot[15] = 0x10;
      slot[19] = 2;
      slot[20] = static_cast<uint8_t>(tag.header().key_type);
      uint8_t* link = &slots[kRightAt];
      while (*link != 0) {
        slot[kParentAt] = *link;
        const bool smaller = tag.header().name < tags_[*link - 1]->header().name;
        link = &slots[*link * kSlotSize + (smaller ? kLeftAt : kRightAt)];
      }
      *link = static_cast<uint8_t>(number);
    }
    file_.Write(kSlotsAt, slots);
    const std::array<uint8_t, 2> count{static_cast<uint8_t>(tags_.size()), 0};
    file_.Write(kCountAt, count);
  }

  CachedFile& file_;
  FileFacts facts_;
  size_t slot_size_ = kSlotSize;
  std::vector<std::unique_ptr<MdxTag>> tags_;
};

}  // namespace

std::unique_ptr<IndexFile> Open(CachedFile& file) { return std::make_unique<MdxFile>(file); }

std::unique_ptr<IndexFile> Create(CachedFile& file, const IndexIdentity& identity) {
  file.Write(0, EncodeFileHeader(identity));
  return Open(file);
}

}  // namespace xbase::mdx
