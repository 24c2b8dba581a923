#include "table/code_page.h"

#include <array>

#include "base/error.h"

namespace xbase {
namespace {

constexpr size_t kUnits = 65536;
constexpr uint32_t kHighSurrogate = 0xD800;
constexpr uint32_t kLowSurrogate = 0xDC00;
constexpr uint32_t kSurrogates = 0x400;  // Of each kind.

void RequireTable(bool holds) {
  if (!holds) Fail(Code::kInvalidArgument, "The code page's table has the wrong size.");
}

// From this number to 255, each is its own entry in `table`.
uint32_t PlainFrom(std::span<const uint16_t> table) {
  uint32_t from = 256;
  while (from > 128 && !table.empty() && table[from - 1] == from - 1) --from;
  return from;
}

bool IsAsciiOrFrom(Bytes text, uint32_t from) {
  uint8_t least = UINT8_MAX;  // Of the bytes, with those from 128 on taken to come first.
  for (const uint8_t byte : text) least = std::min<uint8_t>(least, byte ^ 0x80);
  return least + 0x80U >= from;
}

// The character of several bytes that starts at `at`, or 0. Moves `at` past it.
uint32_t ReadUtf8(Bytes text, size_t& at) {
  constexpr std::array<uint32_t, 5> kLeast = {0, 0, 0x80, 0x800, 0x10000};
  const size_t size = std::countl_one(text[at]);
  if (size < 2 || size > 4 || size > text.size() - at) return 0;
  uint32_t point = text[at++] & 0x7FU >> size;
  for (const size_t end = at + size - 1; at < end; ++at) {
    if ((text[at] & 0xC0) != 0x80) return 0;
    point = point << 6 | (text[at] & 0x3FU);
  }
  const bool valid =
      point >= kLeast[size] && point <= 0x10FFFF && point - kHighSurrogate >= 2 * kSurrogates;
  return valid ? point : 0;
}

// As ReadUtf8, for a byte above 127 in a code page of one or two bytes a character.
uint32_t ReadCoded(std::span<const uint16_t> characters, Bytes text, size_t& at) {
  const size_t lead = text[at++];
  if (characters[lead] != 0 || at == text.size()) return characters[lead];
  return characters[lead << 8 | text[at++]];
}

// The bytes of one character, with the first as the highest that is not 0. Moves `at` past it.
template <typename Text>
uint32_t Utf8Of(Text text, size_t& at) {
  uint32_t point = text[at++];
  if (point < 0x800) return 0xC080 | (point << 2 & 0x1F00) | (point & 0x3F);
  uint32_t marks = 0xE08080;
  if (point - kHighSurrogate < 2 * kSurrogates) {
    if (point >= kLowSurrogate || at == text.size() || text[at] - kLowSurrogate >= kSurrogates)
      return 0;
    point = kUnits + (point - kHighSurrogate) * kSurrogates + (text[at++] - kLowSurrogate);
    marks = 0xF0808080;
  }
  return marks | (point << 6 & 0x7000000) | (point << 4 & 0x3F0000) | (point << 2 & 0x3F00) |
         (point & 0x3F);
}

}  // namespace

bool IsAscii(Bytes text) { return IsAsciiOrFrom(text, 256); }

TextDecoder::TextDecoder(std::span<const uint16_t> characters) : characters_(characters) {
  RequireTable(characters.empty() || is_single_byte() || characters.size() == kUnits);
  if (is_single_byte()) plain_from_ = PlainFrom(characters);
}

bool TextDecoder::IsPlain(Bytes text) const { return IsAsciiOrFrom(text, plain_from_); }

std::optional<size_t> TextDecoder::Decode(Bytes text, uint8_t* out) const {
  const std::span<const uint16_t> characters = characters_;
  size_t units = 0;
  const auto put = [&](uint32_t unit) { StoreLe(out + 2 * units++, static_cast<uint16_t>(unit)); };
  if (is_single_byte()) {
    for (const uint8_t byte : text) put(characters[byte]);
    return units;
  }
  for (size_t at = 0; at < text.size();) {
    if (text[at] < 128) {
      put(text[at++]);
      continue;
    }
    const uint32_t point =
        characters.empty() ? ReadUtf8(text, at) : ReadCoded(characters, text, at);
    if (point == 0) return {};
    if (point >= kUnits) put(kHighSurrogate + (point - kUnits) / kSurrogates);
    put(point < kUnits ? point : kLowSurrogate + point % kSurrogates);
  }
  return units;
}

TextEncoder::TextEncoder(std::span<const uint16_t> codes) : codes_(codes) {
  RequireTable(codes.empty() || codes.size() == kUnits);
  plain_from_ = PlainFrom(codes);
}

template <typename Text>
void TextEncoder::Narrow(Text text, uint8_t* out) const {
  typename Text::value_type bits = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    bits |= text[i];
    out[i] = static_cast<uint8_t>(text[i]);
  }
  if (bits < 128 || (bits >> 8 == 0 && IsAsciiOrFrom({out, text.size()}, plain_from_))) return;
  const std::span<const uint16_t> codes = codes_;
  if (codes.empty()) {
    for (size_t i = 0; i < text.size(); ++i) out[i] = text[i] < 128 ? out[i] : 0;
    return;
  }
  for (size_t i = 0; i < text.size(); ++i) {
    const uint16_t code = codes[text[i]];
    // A product, since a branch here could not be predicted.
    out[i] = static_cast<uint8_t>(code * static_cast<unsigned>(code < 256));
  }
}

template <typename Text>
std::optional<size_t> TextEncoder::Encode(Text text, MutableBytes out) const {
  const std::span<const uint16_t> codes = codes_;
  size_t size = 0;
  for (size_t at = 0; at < text.size();) {
    const uint32_t code = text[at] < 128  ? text[at++]
                          : codes.empty() ? Utf8Of(text, at)
                                          : codes[text[at++]];
    const size_t bytes = CeilDiv(std::bit_width(code), 8);
    if (code == 0 || bytes > out.size() - size) return {};
    for (size_t left = bytes; left-- > 0;) out[size++] = static_cast<uint8_t>(code >> 8 * left);
  }
  return size;
}

template void TextEncoder::Narrow(Bytes, uint8_t*) const;
template void TextEncoder::Narrow(std::u16string_view, uint8_t*) const;
template std::optional<size_t> TextEncoder::Encode(Bytes, MutableBytes) const;
template std::optional<size_t> TextEncoder::Encode(std::u16string_view, MutableBytes) const;

}  // namespace xbase
