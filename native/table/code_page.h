#pragma once

#include <optional>

#include "base/bytes.h"

// Turns stored text into UTF-16 and back, by the tables of lib/codec/code-tables.ts. A code is a
// byte, or a lead byte times 256 plus a trail byte. Below 128, each is the character of its number.
// In a table, 0 stands for none. An empty table means UTF-8. Tables must outlive their users.
namespace xbase {

bool IsAscii(Bytes text);

class TextDecoder {
 public:
  // `characters` is by code: for 256 codes or for 65,536. Throws Error(kInvalidArgument) if not.
  explicit TextDecoder(std::span<const uint16_t> characters);

  bool is_single_byte() const { return characters_.size() == 256; }
  // Whether `text` reads as it would in Latin-1.
  bool IsPlain(Bytes text) const;
  // Writes UTF-16 to `out`, which has room for twice the text, and returns the number of units.
  // Empty if some bytes are no character.
  std::optional<size_t> Decode(Bytes text, uint8_t* out) const;

 private:
  std::span<const uint16_t> characters_;
  uint32_t plain_from_ = 256;
};

// A `Text` is Bytes in Latin-1, or a std::u16string_view.
class TextEncoder {
 public:
  // `codes` is by character, for all 65,536. Throws Error(kInvalidArgument) if not.
  explicit TextEncoder(std::span<const uint16_t> codes);

  // Writes a byte for each character: NUL for one whose code is not a single byte.
  template <typename Text>
  void Narrow(Text text, uint8_t* out) const;
  // Fills the start of `out`, and returns the size of that. Empty if the text has a NUL or a
  // character with no code, or does not fit.
  template <typename Text>
  std::optional<size_t> Encode(Text text, MutableBytes out) const;

 private:
  std::span<const uint16_t> codes_;
  uint32_t plain_from_ = 256;
};

}  // namespace xbase
