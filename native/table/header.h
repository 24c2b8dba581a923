#pragma once

#include "cache/cached_file.h"

namespace xbase {

// Bits of a Visual FoxPro field descriptor.
constexpr uint8_t kAutoIncrementField = 0x08;

// Header byte 28.
constexpr uint32_t kTableFlagsOffset = 28;
constexpr uint8_t kHasProductionIndex = 0x01;

struct Field {
  std::string name;  // In the table's code page.
  char type = 'C';
  uint32_t offset = 0;  // In the record, counting the deletion byte.
  uint32_t length = 0;
  uint8_t decimals = 0;
  uint8_t flags = 0;        // Visual FoxPro only.
  uint32_t next_value = 0;  // With kAutoIncrementField, or of a dBASE 7 + field.
  uint8_t step = 0;
  uint32_t descriptor = 0;  // Where the field is described in the file.
};

// Signs of which program made a table. The version byte alone does not tell.
enum class Style : uint8_t {
  kPlain,
  kFoxPro,   // Descriptors hold the fields' offsets.
  kClipper,  // A NUL follows the field list.
  kDbase3,   // Descriptors hold a work area number.
};

// The parts of a DBF header that stay the same while the table is open.
struct Header {
  uint8_t version = 0x03;  // As stored, unless the field list shows it to be wrong.
  uint8_t flags = 0;
  uint8_t language = 0;
  Style style = Style::kPlain;
  uint32_t header_length = 0;
  uint32_t record_length = 0;
  std::string driver;    // dBASE 7's language driver name.
  std::string backlink;  // The path of a Visual FoxPro table's database container.
  std::vector<Field> fields;
  std::vector<std::string> oddities;  // What was read although it is not as it should be.
  // A length above is not the stored one, so other programs look for the records elsewhere.
  bool corrected = false;

  bool IsVisualFoxPro() const { return version >= 0x30 && version <= 0x32; }
  bool IsDbase7() const { return (version & 0x07) == 4; }
  bool IsMemo(const Field& field) const;
};

// Throws Error(kCorrupt) or Error(kUnsupported), naming the cause.
Header ReadHeader(CachedFile& file);

// The bytes of a table with no records. Offsets and lengths in `header` are worked out here.
// Throws Error(kLimit) if the fields do not fit the format.
Buffer EncodeEmptyTable(const Header& header);

// Header bytes 1 to 7: today's date and the record count.
void WriteRecordCount(CachedFile& file, const Header& header, uint32_t count);

// The block that a memo field of `record` points at: 0 for none. Nothing if it is not a number.
std::optional<uint32_t> ReadMemoPointer(Bytes field);
void WriteMemoPointer(MutableBytes field, uint32_t block);

}  // namespace xbase
