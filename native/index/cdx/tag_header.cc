#include "index/cdx/tag_header.h"

namespace xbase::cdx {
namespace {

constexpr uint8_t kUnique = 0x01;
constexpr uint8_t kNullable = 0x02;
constexpr uint8_t kCandidate = 0x04;
constexpr uint8_t kFiltered = 0x08;
constexpr uint8_t kCompact = 0x20;
constexpr uint8_t kCompound = 0x40;
constexpr uint8_t kDirectory = 0x80;
constexpr uint8_t kBinarySignature = 5;         // Visual FoxPro 9's bitmap tags.
constexpr uint32_t kHarbourSizes = 0x02000400;  // Of a header and of a page, as two u16s.
constexpr size_t kPoolStart = 512;
constexpr size_t kCollationStart = 494;
constexpr size_t kCollationSize = 8;

Buffer ReadBytes(CachedFile& file, uint32_t offset) {
  Buffer bytes(kHeaderSize);
  if (offset % kPageSize != 0 || file.Read(offset, bytes) < bytes.size() ||
      (bytes[14] & kCompact) == 0) {
    FailHeader(file, Join("there is no FoxPro index header at byte ", offset));
  }
  return bytes;
}

}  // namespace

Role ReadFirstRole(CachedFile& file) {
  return (ReadBytes(file, 0)[14] & kCompound) != 0 ? Role::kDirectory : Role::kSole;
}

std::string ReadFileRestriction(CachedFile& file) {
  const Buffer bytes = ReadBytes(file, 0);
  const bool harbour = AsText(Bytes(bytes).subspan(20, 4)) == "RCHB";
  if (harbour && (LoadLe<uint16_t>(&bytes[18]) != kPageSize || bytes[15] == 0x21))
    return "the file uses Harbour's large pages";
  // CodeBase puts a mark, a block size and a multiplier for pointers in the directory's header.
  // The header of a tag, as in an .idx, has FoxPro's statistics there.
  constexpr uint32_t kCodeBaseMark = 0xABCD;
  const auto block_size = LoadLe<uint32_t>(&bytes[20]);
  if (!harbour && (bytes[14] & kCompound) != 0 &&
      (LoadLe<uint32_t>(&bytes[16]) == kCodeBaseMark ||
       (block_size != 0 && block_size % kPageSize == 0))) {
    return "the file uses CodeBase's own block size";
  }
  return "";
}

TagHeader ReadTagHeader(CachedFile& file, uint32_t offset, const std::string& name) {
  const Buffer bytes = ReadBytes(file, offset);
  const uint8_t options = bytes[14];
  const Bytes pool = Bytes(bytes).subspan(kPoolStart);
  TagHeader header;
  header.name = name;
  header.walkable = bytes[15] != kBinarySignature;
  header.key_length = LoadLe<uint16_t>(&bytes[12]);
  if (header.walkable && (header.key_length == 0 || header.key_length > kLongestCdxKey)) {
    FailHeader(file,
               Join("the header at byte ", offset, " gives a key length of ", header.key_length));
  }
  header.unique = (options & kUnique) != 0;
  // In a tag that Harbour wrote, these two bits mean something else.
  if (LoadLe<uint32_t>(&bytes[16]) == kHarbourSizes && (options & (kNullable | kCandidate)) != 0) {
    header.unwritable = "it is a partial or custom tag of Harbour";
  } else {
    header.nullable = (options & kNullable) != 0;
    header.candidate = (options & kCandidate) != 0;
  }
  if (!header.walkable) header.unwritable = "it is a binary tag";
  header.descending = LoadLe<uint16_t>(&bytes[502]) != 0;
  header.collation = UpToNul({&bytes[kCollationStart], kCollationSize});
  if (header.collation == "MACHINE") header.collation.clear();
  header.expression = UpToNul(pool);
  const size_t filter_start =
      std::max<size_t>(LoadLe<uint16_t>(&bytes[510]), header.expression.size() + 1);
  if ((options & kFiltered) != 0 && filter_start < pool.size())
    header.filter = UpToNul(pool.subspan(filter_start));
  return header;
}

Buffer EncodeTagHeader(const CachedFile& file, const TagHeader& header, Role role) {
  const size_t expression_size = header.expression.size() + 1;
  const size_t filter_size = header.filter.size() + 1;
  if (header.key_length == 0 || header.key_length > kLongestCdxKey)
    FailKeyLength(file, header, "a CDX", kLongestCdxKey);
  if (expression_size + filter_size > kHeaderSize - kPoolStart) {
    Fail(Code::kLimit, file.path(), ", tag ", header.name,
         ": the key expression and the filter may have 510 bytes between them.");
  }
  Buffer bytes(kHeaderSize);
  StoreLe(&bytes[12], static_cast<uint16_t>(header.key_length));
  const auto flag = [](bool set, uint8_t bit) { return set ? bit : 0; };
  bytes[14] = static_cast<uint8_t>(
      kCompact | flag(role != Role::kSole, kCompound) | flag(role == Role::kDirectory, kDirectory) |
      flag(header.unique, kUnique) | flag(header.nullable, kNullable) |
      flag(header.candidate, kCandidate) | flag(!header.filter.empty(), kFiltered));
  bytes[15] = header.collation.empty() ? 1 : 2;
  CopyPadded({&bytes[kCollationStart], kCollationSize}, AsBytes(header.collation), 0);
  bytes[502] = header.descending ? 1 : 0;
  StoreLe(&bytes[504], static_cast<uint16_t>(expression_size));
  StoreLe(&bytes[506], static_cast<uint16_t>(filter_size));
  StoreLe(&bytes[510], static_cast<uint16_t>(expression_size));
  CopyBytes(CopyBytes(&bytes[kPoolStart], AsBytes(header.expression)) + 1, AsBytes(header.filter));
  return bytes;
}

}  // namespace xbase::cdx
