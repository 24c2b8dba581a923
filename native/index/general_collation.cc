#include "index/general_collation.h"

#include <array>

namespace xbase {
namespace {

constexpr uint8_t kNoAccent = 0xFF;

struct Weights {
  uint8_t primary = 0x10;
  uint8_t accent = kNoAccent;
  uint8_t second_letter = 0;  // For a ligature, which weighs as two letters.
};
using Table = std::array<Weights, 256>;

void AddSymbols(Table& table) {
  const auto same = [&](uint8_t weight, std::string_view bytes) {
    for (const uint8_t byte : AsBytes(bytes)) table[byte].primary = weight;
  };
  uint8_t next = 0x12;
  const auto run = [&](int first, int last) {
    for (int byte = first; byte <= last; ++byte) table[byte].primary = next++;
  };
  run(0x21, 0x2F);
  for (const auto& range : std::initializer_list<std::pair<int, int>>{{0x3A, 0x40},
                                                                      {0x5B, 0x60},
                                                                      {0x7B, 0x7E},
                                                                      {0x83, 0x83},
                                                                      {0x85, 0x89},
                                                                      {0x95, 0x95},
                                                                      {0x98, 0x99},
                                                                      {0xA1, 0xAA},
                                                                      {0xAC, 0xAC},
                                                                      {0xAE, 0xB1},
                                                                      {0xB4, 0xB8},
                                                                      {0xBA, 0xBA},
                                                                      {0xBC, 0xBF},
                                                                      {0xD7, 0xD7},
                                                                      {0xF7, 0xF7},
                                                                      {'0', '9'}}) {
    run(range.first, range.second);
  }
  same(0x11, "\t ");
  same(0x13, "\x84\x93\x94\xAB\xBB");
  same(0x18, "\x82\x8B\x91\x92\x9B");
  same(0x1E, "\x96\x97\xAD");
  table[0xB9] = table['1'];
  table[0xB2] = table['2'];
  table[0xB3] = table['3'];
  table[0xA0] = {0x20, 1};
}

void AddLetters(Table& table) {
  const Bytes primaries = AsBytes(
      "\x60\x61\x62\x64\x66\x67\x68\x69\x6A\x6B\x6C\x6D\x6F\x70\x72\x73\x74\x75\x76\x77\x78\x7A\x7B"
      "\x7C\x7D\x7E");
  for (size_t i = 0; i < primaries.size(); ++i) table['A' + i].primary = primaries[i];
  for (const uint8_t letter : AsBytes("ACEINOSUY")) table[letter].accent = 0;

  // 0xC0 to 0xDD as a letter and an accent: 1 acute, 2 grave, 3 circumflex, 4 diaeresis, 5 tilde,
  // 6 ring, 7 cedilla.
  const Bytes letters = AsBytes("AAAAAA-CEEEEIIII-NOOOOO--UUUUY");
  const Bytes accents = AsBytes("213546-721342134-521354--21341");
  for (size_t i = 0; i < letters.size(); ++i) {
    if (letters[i] != '-')
      table[0xC0 + i] = {table[letters[i]].primary, static_cast<uint8_t>(accents[i] - '0')};
  }
  const auto ligature = [&](uint8_t first, uint8_t second) {
    return Weights{table[first].primary, table[first].accent, second};
  };
  table[0xD0].primary = 0x65;
  table[0xD8].primary = 0x81;
  table[0xC6] = ligature('A', 'E');
  table[0xDE] = ligature('T', 'H');
  table[0xDF] = ligature('S', 'S');
  table[0x8C] = table[0x9C] = ligature('O', 'E');
  table[0x8A] = table[0x9A] = {table['S'].primary, 8};
  table[0x9F] = table[0xFF] = {table['Y'].primary, 4};

  for (size_t upper = 'A'; upper <= 0xDE; ++upper) {
    if (upper <= 'Z' || (upper >= 0xC0 && upper != 0xD7)) table[upper + 0x20] = table[upper];
  }
}

const Table& WeightTable() {
  static const Table table = [] {
    Table made;
    AddSymbols(made);
    AddLetters(made);
    return made;
  }();
  return table;
}

}  // namespace

size_t EncodeGeneral(Bytes text, MutableBytes out) {
  const Table& table = WeightTable();
  text = TrimRight(text, ' ');
  size_t size = 0;
  const auto emit = [&](uint8_t Weights::*part) {
    const auto put = [&](uint8_t weight) {
      if (weight != kNoAccent && size < out.size()) out[size++] = weight;
    };
    for (const uint8_t byte : text) {
      put(table[byte].*part);
      if (table[byte].second_letter != 0) put(table[table[byte].second_letter].*part);
    }
  };
  emit(&Weights::primary);
  const size_t primaries = size;
  emit(&Weights::accent);
  std::fill_n(out.data() + size, out.size() - size, 0);
  return primaries;
}

}  // namespace xbase
