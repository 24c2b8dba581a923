// The op that turns text of one code page into another's.

#include "expr/ops.h"

namespace xbase::expr {
namespace {

constexpr size_t kSizesLength = 256;
constexpr size_t kEntrySize = 4;

// One or two bytes index the table as a big-endian number. Three are UTF-8, and follow those.
size_t IndexOf(Bytes character) {
  switch (character.size()) {
    case 1: return character[0];
    case 2: return LoadBe<uint16_t>(character.data());
    case 3:
      return 0x10000 +
             ((character[0] & 0x0FU) << 12 | (character[1] & 0x3FU) << 6 | (character[2] & 0x3FU));
    default: return 0x20000;
  }
}

// The constant gives a character's size by its first byte, and then an entry for each character: a
// size and up to three bytes. Text with a character of size 0 has no translation, and gives NULL.
void Recode(const Frame& f) {
  const Bytes sizes = f.Constant().first(kSizesLength);
  const Bytes entries = f.Constant().subspan(kSizesLength);
  size_t total = 0;
  for (size_t row = 0; row < f.rows; ++row) total += f.Text(0, row).size();
  uint8_t* next = f.Allocate(total * (kEntrySize - 1));
  f.out.has_nulls = true;
  for (size_t row = 0; row < f.rows; ++row) {
    const uint8_t* start = next;
    bool null = f.in[0]->IsNull(row);
    for (Bytes rest = f.Text(0, row); !rest.empty();) {
      const size_t size = std::clamp<size_t>(sizes[rest[0]], 1, rest.size());
      const size_t at = IndexOf(rest.first(size)) * kEntrySize;
      const size_t made = at + kEntrySize <= entries.size() ? entries[at] % kEntrySize : 0;
      if (made > 0) next = CopyBytes(next, entries.subspan(at + 1, made));
      null = null || made == 0;
      rest = rest.subspan(size);
    }
    f.out.texts[row] = Bytes(start, static_cast<size_t>(next - start));
    f.out.nulls[row] = null ? 1 : 0;
  }
}

}  // namespace

std::vector<Op> RecodeOps() {
  return {{"recode", "t:t", Recode, Operands::kPool, kSizesLength, Nulls::kOwn}};
}

}  // namespace xbase::expr
