// Ops on text, which is bytes in the table's code page. Positions count from 1.

#include "expr/ops.h"

namespace xbase::expr {
namespace {

// The most that padding or repeating can make.
constexpr size_t kLongestMade = 65535;

int CompareShared(Bytes a, Bytes b) {
  return CompareBytes(a.data(), b.data(), std::min(a.size(), b.size()));
}

// Equal when `a` starts with `b`.
int ComparePrefix(Bytes a, Bytes b) {
  const int order = CompareShared(a, b);
  return order == 0 && a.size() < b.size() ? -1 : order;
}

// As if the shorter side were padded with blanks.
int ComparePadded(Bytes a, Bytes b) {
  if (const int order = CompareShared(a, b); order != 0) return order;
  const bool a_longer = a.size() > b.size();
  const Bytes rest = TrimLeft(a_longer ? a.subspan(b.size()) : b.subspan(a.size()), ' ');
  if (rest.empty()) return 0;
  return (rest[0] > ' ') == a_longer ? 1 : -1;
}

template <auto compute>
void OfTwoTexts(const Frame& f) {
  f.FillNumbers([&](size_t row) { return compute(f.Text(0, row), f.Text(1, row)); });
}

// Builds a text as long as the first argument.
template <typename Write>
void Rewrite(const Frame& f, Write write) {
  f.BuildTexts([&](size_t row) { return f.Text(0, row).size(); },
               [&](size_t row, MutableBytes out) { write(f.Text(0, row), out.data()); });
}

// With `kShiftBlanks`, the left side's trailing blanks move to the very end.
template <bool kShiftBlanks>
void Concat(const Frame& f) {
  f.BuildTexts([&](size_t row) { return f.Text(0, row).size() + f.Text(1, row).size(); },
               [&](size_t row, MutableBytes out) {
                 const Bytes left = kShiftBlanks ? TrimRight(f.Text(0, row), ' ') : f.Text(0, row);
                 uint8_t* end = CopyBytes(CopyBytes(out.data(), left), f.Text(1, row));
                 if (kShiftBlanks) std::fill(end, out.data() + out.size(), ' ');
               });
}

// The constant gives the replacement of each byte.
void Translate(const Frame& f) {
  const uint8_t* table = f.Constant().data();
  Rewrite(f, [table](Bytes in, uint8_t* out) {
    for (const uint8_t byte : in) *out++ = table[byte];
  });
}

// As Translate, followed by 256 flags for the bytes that start a two-byte character, which stays.
void TranslateDoubleByte(const Frame& f) {
  const uint8_t* table = f.Constant().data();
  Rewrite(f, [table](Bytes in, uint8_t* out) {
    bool trail = false;
    for (const uint8_t byte : in) {
      *out++ = trail ? byte : table[byte];
      trail = !trail && table[256 + byte] != 0;
    }
  });
}

// The constant has a u16 for each code point below 0x800: a replacement of the same length.
void TranslateUtf8(const Frame& f) {
  const uint8_t* table = f.Constant().data();
  Rewrite(f, [table](Bytes in, uint8_t* out) {
    for (size_t i = 0; i < in.size(); ++i) {
      if (in[i] >= 0xC2 && in[i] <= 0xDF && i + 1 < in.size() && (in[i + 1] & 0xC0) == 0x80) {
        const auto point =
            LoadLe<uint16_t>(table + 2 * ((in[i] & size_t{0x1F}) << 6 | (in[i + 1] & 0x3F)));
        out[i] = static_cast<uint8_t>(0xC0 | point >> 6);
        out[++i] = static_cast<uint8_t>(0x80 | (point & 0x3F));
      } else {
        out[i] = in[i] < 0x80 ? table[size_t{2} * in[i]] : in[i];
      }
    }
  });
}

// Text, start, count. A negative start counts from the end.
void Substring(const Frame& f) {
  f.FillTexts([&](size_t row) {
    const Bytes text = f.Text(0, row);
    const double start = f.Number(1, row);
    const Bytes rest = start < 0 ? text.last(ToCount(-start, text.size()))
                                 : text.subspan(ToCount(start - 1, text.size()));
    return rest.first(ToCount(f.Number(2, row), rest.size()));
  });
}

// Text, width, filler. Operand 0 is how many halves of the padding go on the left.
void Pad(const Frame& f) {
  const size_t halves = std::min<size_t>(f.operands[0], 2);
  f.BuildTexts([&](size_t row) { return ToCount(f.Number(1, row), kLongestMade); },
               [&](size_t row, MutableBytes out) {
                 const Bytes text = f.Text(0, row);
                 const uint8_t filler = f.Text(2, row).empty() ? ' ' : f.Text(2, row)[0];
                 const size_t left = (out.size() - std::min(out.size(), text.size())) * halves / 2;
                 std::fill_n(out.data(), left, filler);
                 CopyPadded(out.subspan(left), text, filler);
               });
}

void Repeat(const Frame& f) {
  f.BuildTexts(
      [&](size_t row) {
        return std::min(f.Text(0, row).size() * ToCount(f.Number(1, row), kLongestMade),
                        kLongestMade);
      },
      [&](size_t row, MutableBytes out) {
        const Bytes text = f.Text(0, row);
        for (size_t i = 0; i < out.size(); ++i) out[i] = text[i % text.size()];
      });
}

// Where `part` next occurs in `text` from `start` on, or npos. The empty text occurs nowhere.
size_t FindFrom(Bytes part, Bytes text, size_t start) {
  return part.empty() ? std::string_view::npos : AsText(text).find(AsText(part), start);
}

// Part, text, which occurrence. 0 if there is none.
void At(const Frame& f) {
  f.FillNumbers([&](size_t row) {
    size_t position = 0;
    for (size_t left = ToCount(f.Number(2, row), UINT32_MAX); left > 0; --left) {
      position = FindFrom(f.Text(0, row), f.Text(1, row), position) + 1;
      if (position == 0) break;
    }
    return position;
  });
}

size_t LastAt(Bytes part, Bytes text) {
  return part.empty() ? 0 : AsText(text).rfind(AsText(part)) + 1;
}

size_t Occurrences(Bytes part, Bytes text) {
  size_t count = 0;
  for (size_t at = 0; (at = FindFrom(part, text, at)) != std::string_view::npos; at += part.size())
    ++count;
  return count;
}

// Text, part, replacement.
void Replace(const Frame& f) {
  f.BuildTexts(
      [&](size_t row) {
        const size_t count = Occurrences(f.Text(1, row), f.Text(0, row));
        return f.Text(0, row).size() - count * f.Text(1, row).size() +
               count * f.Text(2, row).size();
      },
      [&](size_t row, MutableBytes out) {
        Bytes rest = f.Text(0, row);
        uint8_t* end = out.data();
        for (size_t at = 0; (at = FindFrom(f.Text(1, row), rest, 0)) != std::string_view::npos;) {
          end = CopyBytes(CopyBytes(end, rest.first(at)), f.Text(2, row));
          rest = rest.subspan(at + f.Text(1, row).size());
        }
        CopyBytes(end, rest);
      });
}

// Text, characters, their replacements. A character without a replacement is dropped.
void ReplaceCharacters(const Frame& f) {
  Rewrite(f, [](Bytes, uint8_t*) {});
  for (size_t row = 0; row < f.rows; ++row) {
    uint8_t* out = f.out.storage.data() + (f.out.texts[row].data() - f.out.storage.data());
    size_t size = 0;
    for (const uint8_t byte : f.Text(0, row)) {
      const size_t at = AsText(f.Text(1, row)).find(static_cast<char>(byte));
      if (at == std::string_view::npos) out[size++] = byte;
      if (at < f.Text(2, row).size()) out[size++] = f.Text(2, row)[at];
    }
    f.out.texts[row] = {out, size};
  }
}

// `*` matches any run of bytes and `?` any one.
bool Like(Bytes pattern, Bytes text) {
  size_t p = 0;
  size_t after_star = 0;
  size_t resume = 0;
  for (size_t t = 0; t < text.size();) {
    if (p < pattern.size() && pattern[p] == '*') {
      after_star = ++p;
      resume = t;
    } else if (p < pattern.size() && (pattern[p] == '?' || pattern[p] == text[t])) {
      ++p;
      ++t;
    } else if (after_star > 0) {
      p = after_star;
      t = ++resume;
    } else {
      return false;
    }
  }
  return TrimLeft(pattern.subspan(p), '*').empty();
}

void IsBlank(const Frame& f) {
  const auto blank = [](uint8_t byte) {
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
  };
  f.FillNumbers(
      [&](size_t row) { return std::all_of(f.Text(0, row).begin(), f.Text(0, row).end(), blank); });
}

void Chr(const Frame& f) {
  f.BuildTexts([](size_t) { return size_t{1}; },
               [&](size_t row, MutableBytes out) {
                 out[0] = static_cast<uint8_t>(ToCount(f.Number(0, row), UINT32_MAX));
               });
}

}  // namespace

std::vector<Op> TextOps() {
  return {
      // The comparisons give a number below, at or above 0.
      {"comparePrefix", "n:tt", OfTwoTexts<ComparePrefix>},
      {"comparePadded", "n:tt", OfTwoTexts<ComparePadded>},
      {"concat", "t:tt", Concat<false>},
      {"concatShifting", "t:tt", Concat<true>},
      {"translate", "t:t", Translate, Operands::kPool, 256},
      {"translateDoubleByte", "t:t", TranslateDoubleByte, Operands::kPool, 512},
      {"translateUtf8", "t:t", TranslateUtf8, Operands::kPool, 0x1000},
      {"trimRight", "t:t",
       [](const Frame& f) {
         f.FillTexts([&](size_t row) { return TrimRight(f.Text(0, row), ' '); });
       }},
      {"trimLeft", "t:t",
       [](const Frame& f) {
         f.FillTexts([&](size_t row) { return TrimLeft(f.Text(0, row), ' '); });
       }},
      {"substring", "t:tnn", Substring},
      {"pad", "t:tnt", Pad},
      {"repeat", "t:tn", Repeat},
      {"replace", "t:ttt", Replace},
      {"replaceCharacters", "t:ttt", ReplaceCharacters},
      {"at", "n:ttn", At},
      {"lastAt", "n:tt", OfTwoTexts<LastAt>},
      {"occurrences", "n:tt", OfTwoTexts<Occurrences>},
      {"like", "n:tt", OfTwoTexts<Like>},
      {"isBlank", "n:t", IsBlank},
      {"length", "n:t",
       [](const Frame& f) { f.FillNumbers([&](size_t row) { return f.Text(0, row).size(); }); }},
      {"asc", "n:t",
       [](const Frame& f) {
         f.FillNumbers([&](size_t row) { return f.Text(0, row).empty() ? 0 : f.Text(0, row)[0]; });
       }},
      {"chr", "t:n", Chr},
  };
}

}  // namespace xbase::expr
