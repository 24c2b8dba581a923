#include "table/header.h"

#include <array>
#include <utility>

#include "base/calendar.h"
#include "base/error.h"
#include "base/number_text.h"

namespace xbase {
namespace {

constexpr size_t kPrefixSize = 32;
constexpr size_t kBacklinkSize = 263;
constexpr uint8_t kEndOfFields = 0x0D;
constexpr uint32_t kLongest = 0xFFFF;

// Where things are in the field list.
struct Layout {
  size_t first, size, name_size, type, length;
};
constexpr Layout kClassic{32, 32, 11, 11, 16};
constexpr Layout kDbase7{68, 48, 32, 32, 33};

template <typename... Parts>
[[noreturn]] void FailHeader(const CachedFile& file, const Parts&... parts) {
  Fail(Code::kCorrupt, file.path(), ": not a DBF table, or its header is damaged: ", parts...,
       ". Check the file name, or restore the file from a backup.");
}

void CheckVersion(const CachedFile& file, const uint8_t* prefix) {
  static constexpr std::array<uint8_t, 20> kKnown = {0x03, 0x04, 0x05, 0x07, 0x30, 0x31, 0x32,
                                                     0x43, 0x63, 0x7B, 0x83, 0x87, 0x8B, 0x8C,
                                                     0x8E, 0xB3, 0xCB, 0xE5, 0xF5, 0xFB};
  if (prefix[0] == 0x02)
    Fail(Code::kUnsupported, file.path(),
         ": the header is that of dBASE II, which is not supported. Convert the table to dBASE III "
         "first.");
  if (prefix[0] == 0x06 || prefix[0] == 0x86 || prefix[0] == 0xE6 || prefix[0] == 0xF6) {
    Fail(Code::kUnsupported, file.path(),
         ": the header marks the table as encrypted. Decrypt it with the program that made it.");
  }
  if (std::find(kKnown.begin(), kKnown.end(), prefix[0]) == kKnown.end())
    FailHeader(file, "version byte ", prefix[0], " is unknown");
}

// Some programs write dBASE 7's version byte over a classic field list. There the first field's
// type and length lie where dBASE 7 has only the padding of its driver name.
bool HasClassicFields(const Buffer& bytes) {
  return bytes.size() >= kClassic.first + kClassic.size &&
         (bytes.size() - kClassic.first) % kClassic.size <= 2 &&
         bytes[kClassic.first + kClassic.type] != 0 && bytes[kClassic.first + kClassic.length] != 0;
}

bool HasTerminator(const Buffer& bytes, const Layout& layout) {
  for (size_t at = layout.first; at < bytes.size(); at += layout.size) {
    if (bytes[at] == kEndOfFields) return true;
  }
  return false;
}

bool IsTypeLetter(char type) { return (type >= '@' && type <= 'Z') || type == '0' || type == '+'; }

Field ReadField(const uint8_t* descriptor, const Layout& layout) {
  Field field;
  field.name = UpToNul({descriptor, layout.name_size});
  field.type = static_cast<char>(descriptor[layout.type]);
  if (field.type >= 'a' && field.type <= 'z') field.type -= 'a' - 'A';
  field.length = descriptor[layout.length];
  field.decimals = descriptor[layout.length + 1];
  return field;
}

// The bytes that fields take in a record. Clipper keeps the high byte of a character field's length
// in the decimals byte, and other programs leave junk there, so there are two readings.
struct Widths {
  uint32_t plain = 1;
  uint32_t high_bytes = 0;

  void Add(const Field& field) {
    plain += field.length;
    if (field.type == 'C') high_bytes += field.decimals;
  }
  bool Fill(uint32_t record_length) const {
    return plain == record_length || plain + 256 * high_bytes == record_length;
  }
};

// With the terminator damaged or misplaced, what follows the last field can be padding, junk or a
// backlink. The record length then tells where the list ends.
Widths ReadFields(const Buffer& bytes, const Layout& layout, Header& header) {
  const bool terminated = HasTerminator(bytes, layout);
  Widths widths;
  for (size_t at = layout.first; at + layout.size <= bytes.size(); at += layout.size) {
    if (bytes[at] == kEndOfFields) break;
    Field field = ReadField(&bytes[at], layout);
    field.descriptor = static_cast<uint32_t>(at);
    if (field.length == 0 && (field.name.empty() || field.type == 0)) break;
    if (widths.Fill(header.record_length) && (!terminated || bytes[at] <= ' ')) break;
    if (!terminated && !header.fields.empty() && !IsTypeLetter(field.type)) break;
    widths.Add(field);
    header.fields.push_back(std::move(field));
  }
  return widths;
}

void ReadFieldOptions(const Buffer& bytes, Header& header) {
  const auto is_null_flags = [](const Field& field) { return field.type == '0'; };
  if (!header.IsDbase7() && !header.IsVisualFoxPro() &&
      std::any_of(header.fields.begin(), header.fields.end(), is_null_flags)) {
    header.version = 0x30;
  }
  for (Field& field : header.fields) {
    const uint8_t* descriptor = &bytes[field.descriptor];
    if (header.IsVisualFoxPro()) {
      field.flags = descriptor[18];
      field.next_value = LoadLe<uint32_t>(descriptor + 19);
      field.step = descriptor[23];
    } else if (header.IsDbase7() && field.type == '+') {
      field.next_value = LoadLe<uint32_t>(descriptor + 42);
      field.step = 1;
    }
  }
}

// Takes decimals as high bytes where that accounts for the record length: those of all character
// fields, or else those of the only one that makes the lengths add up.
void WidenLongFields(const Widths& widths, Header& header) {
  if (widths.plain >= header.record_length) return;
  const uint32_t spare = header.record_length - widths.plain;
  const auto adds_up = [&](const Field& field) {
    return field.type == 'C' && 256U * field.decimals == spare;
  };
  const bool all = widths.high_bytes == spare / 256;
  if (!all && std::count_if(header.fields.begin(), header.fields.end(), adds_up) != 1) return;
  for (Field& field : header.fields) {
    if (all ? field.type == 'C' : adds_up(field))
      field.length += 256 * std::exchange(field.decimals, 0);
  }
}

// Whether the file is as long as it would be with `count` records of `length` bytes, or with none.
bool HasRecordsOf(CachedFile& file, const Header& header, uint32_t count, uint32_t length) {
  const uint64_t stored = file.Size() - header.header_length;
  return stored <= 1 || stored - uint64_t{count} * length <= 1;
}

void PlaceFields(CachedFile& file, uint32_t count, Header& header) {
  uint32_t offset = 1;
  for (Field& field : header.fields) {
    field.offset = offset;
    offset += field.length;
  }
  if (offset == header.record_length + 1 && HasRecordsOf(file, header, count, offset)) {
    header.record_length = offset;
    header.corrected = true;
    header.oddities.emplace_back("the record length in its header leaves out the deletion mark");
  }
  if (offset > header.record_length)
    FailHeader(file, "the fields need ", offset, " bytes but a record has ", header.record_length);
  if (offset < header.record_length) {
    header.oddities.push_back(Join("the last ", header.record_length - offset,
                                   " bytes of each record belong to no field"));
  }
}

// Some programs write the terminator, but leave it out of the header length.
void TakeInTerminator(CachedFile& file, const Layout& layout, Header& header) {
  if (header.header_length != layout.first + layout.size * header.fields.size()) return;
  const uint8_t* next = file.Peek(header.header_length, 1);
  if (next == nullptr || *next != kEndOfFields) return;
  ++header.header_length;
  header.corrected = true;
  header.oddities.emplace_back("the header length leaves out the end of the field list");
}

Style DetectStyle(const Header& header, const Buffer& bytes) {
  if (header.IsDbase7() || header.fields.empty()) return Style::kPlain;
  if (header.header_length == kPrefixSize + kClassic.size * header.fields.size() + 2)
    return Style::kClipper;
  const Field& last = header.fields.back();
  const auto address = LoadLe<uint32_t>(&bytes[last.descriptor + 12]);
  if (address == last.offset) return Style::kFoxPro;
  // dBASE IV writes a work area too. Both leave a memory address, which our own tables lack.
  const bool later = address != 0 && (header.language != 0 || header.flags != 0);
  return bytes[last.descriptor + 20] == 1 && !later ? Style::kDbase3 : Style::kPlain;
}

void StampDate(const Header& header, uint8_t* out) {
  const CivilDate today = FromJulian(LocalNow() / kMsPerDay);
  const bool fox = header.IsVisualFoxPro() || header.style == Style::kFoxPro;
  out[0] = static_cast<uint8_t>(fox ? today.year % 100 : today.year - 1900);
  out[1] = static_cast<uint8_t>(today.month);
  out[2] = static_cast<uint8_t>(today.day);
}

}  // namespace

bool Header::IsMemo(const Field& field) const {
  if (field.length != 4 && field.length != 10) return false;
  return field.type == 'M' || field.type == 'G' || field.type == 'P' || field.type == 'W' ||
         (field.type == 'B' && field.length == 10);
}

Header ReadHeader(CachedFile& file) {
  Buffer bytes(kPrefixSize);
  const size_t size = file.Read(0, bytes);
  if (size < kPrefixSize) FailHeader(file, "the file has only ", size, " bytes");
  CheckVersion(file, bytes.data());
  Header header;
  header.version = bytes[0];
  header.header_length = LoadLe<uint16_t>(&bytes[8]);
  header.record_length = LoadLe<uint16_t>(&bytes[10]);
  header.flags = bytes[kTableFlagsOffset];
  header.language = bytes[29];
  if (header.header_length < kPrefixSize)
    FailHeader(file, "the header length is ", header.header_length);
  if (header.record_length == 0) FailHeader(file, "the record length is 0");
  bytes.resize(header.header_length);
  if (file.Read(0, bytes) < bytes.size())
    FailHeader(file, "the file ends inside its header of ", bytes.size(), " bytes");
  if (bytes[15] == 1)
    Fail(Code::kUnsupported, file.path(),
         ": the table is encrypted. Decrypt it with the program that made it.");
  if (header.IsDbase7() && HasClassicFields(bytes))
    header.version = header.version == 0x04 ? 0x03 : 0x8B;
  const Layout& layout = header.IsDbase7() ? kDbase7 : kClassic;
  if (header.header_length < layout.first)
    FailHeader(file, "the header length is ", header.header_length);

  WidenLongFields(ReadFields(bytes, layout, header), header);
  if (header.fields.empty() && header.record_length > 1) FailHeader(file, "it lists no fields");
  ReadFieldOptions(bytes, header);
  TakeInTerminator(file, layout, header);
  PlaceFields(file, LoadLe<uint32_t>(&bytes[4]), header);
  header.style = DetectStyle(header, bytes);
  if (bytes[14] == 1 && !header.IsVisualFoxPro())
    header.oddities.emplace_back("its header says that a dBASE transaction was left unfinished");
  if (header.IsDbase7()) header.driver = UpToNul(Bytes(bytes).subspan(32, 32));
  const size_t end = layout.first + layout.size * header.fields.size() + 1;
  if (header.IsVisualFoxPro() && end < bytes.size())
    header.backlink = UpToNul(Bytes(bytes).subspan(end));
  return header;
}

Buffer EncodeEmptyTable(const Header& header) {
  Buffer bytes(kPrefixSize);
  uint64_t offset = 1;
  for (const Field& field : header.fields) {
    std::array<uint8_t, kClassic.size> descriptor{};
    CopyPadded({descriptor.data(), kClassic.name_size - 1}, AsBytes(field.name), 0);
    descriptor[kClassic.type] = field.type;
    if (header.style == Style::kFoxPro) StoreLe(&descriptor[12], static_cast<uint32_t>(offset));
    descriptor[16] = static_cast<uint8_t>(field.length);
    descriptor[17] = field.length > 0xFF ? static_cast<uint8_t>(field.length >> 8) : field.decimals;
    descriptor[18] = field.flags;
    if (header.style == Style::kDbase3) descriptor[20] = 1;
    if ((field.flags & kAutoIncrementField) != 0) {
      StoreLe(&descriptor[19], field.next_value);
      descriptor[23] = field.step;
    }
    bytes.insert(bytes.end(), descriptor.begin(), descriptor.end());
    offset += field.length;
  }
  bytes.push_back(kEndOfFields);
  if (header.style == Style::kClipper) bytes.push_back(0);
  if (header.IsVisualFoxPro()) bytes.resize(bytes.size() + kBacklinkSize);
  if (bytes.size() > kLongest || offset > kLongest)
    Fail(Code::kLimit, "A table's header and its records are limited to ", kLongest,
         " bytes each.");

  bytes[0] = header.version;
  StampDate(header, &bytes[1]);
  StoreLe(&bytes[8], static_cast<uint16_t>(bytes.size()));
  StoreLe(&bytes[10], static_cast<uint16_t>(offset));
  bytes[kTableFlagsOffset] = header.flags;
  bytes[29] = header.language;
  bytes.push_back(0x1A);
  return bytes;
}

void WriteRecordCount(CachedFile& file, const Header& header, uint32_t count) {
  std::array<uint8_t, 7> bytes{};
  StampDate(header, bytes.data());
  StoreLe(&bytes[3], count);
  file.Write(1, bytes);
}

std::optional<uint32_t> ReadMemoPointer(Bytes field) {
  if (field.size() == 4) {
    const auto block = LoadLe<uint32_t>(field.data());
    return block == 0x20202020 ? 0 : block;
  }
  uint64_t block = 0;
  for (const uint8_t byte : field) {
    if (byte == ' ' || byte == 0) continue;
    block = block * 10 + (byte - '0');
    if (!IsDigit(byte) || block > UINT32_MAX) return std::nullopt;
  }
  return static_cast<uint32_t>(block);
}

void WriteMemoPointer(MutableBytes field, uint32_t block) {
  if (field.size() == 4) {
    StoreLe(field.data(), block);
  } else if (block == 0) {
    std::fill(field.begin(), field.end(), ' ');
  } else {
    FormatNumber(block, 0, field);
  }
}

}  // namespace xbase
