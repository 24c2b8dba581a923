#include "expr/program.h"

#include <doctest/doctest.h>

#include <limits>
#include <random>

#include "base/error.h"
#include "expr/evaluator.h"
#include "expr/ops.h"

namespace xbase::expr {
namespace {

constexpr uint32_t kRecordLength = 24;
constexpr std::array<uint32_t, 1> kLengths{kRecordLength};

// Opcode, three arguments and four operands.
using Words = std::array<uint32_t, 8>;

uint32_t Opcode(std::string_view name) {
  const auto found =
      std::find_if(Ops().begin(), Ops().end(), [&](const Op& op) { return op.name == name; });
  REQUIRE(found != Ops().end());
  return static_cast<uint32_t>(found - Ops().begin());
}

Buffer Encode(const std::vector<Words>& instructions, const Buffer& pool = {}, uint32_t rows = 4) {
  std::vector<uint32_t> words{static_cast<uint32_t>(instructions.size()), rows};
  for (const Words& instruction : instructions)
    words.insert(words.end(), instruction.begin(), instruction.end());
  Buffer out(words.size() * 4);
  std::memcpy(out.data(), words.data(), out.size());
  out.insert(out.end(), pool.begin(), pool.end());
  return out;
}

bool IsAccepted(const Buffer& encoded) {
  try {
    return !Program(encoded, kLengths).instructions().empty();
  } catch (const Error& error) {
    CHECK(error.code() == Code::kInvalidArgument);
    return false;
  }
}

// Runs the program on two records, and reads every byte of its result.
std::vector<std::string> RunOnRecords(const Buffer& encoded) {
  const std::array<Buffer, 2> records{Buffer(kRecordLength, '7'), Buffer(kRecordLength, 0xFF)};
  const std::array<const uint8_t*, 2> starts{records[0].data(), records[1].data()};
  const std::array<uint32_t, 2> recnos{1, 2};
  const Source source{starts.data(), recnos.data(), 2, nullptr};
  Evaluator evaluator(std::make_shared<const Program>(encoded, kLengths));
  const size_t rows = std::min<size_t>(evaluator.program().rows_per_block(), 2);
  const Column& column = evaluator.Run({&source, 1}, rows);
  std::vector<std::string> results;
  for (size_t row = 0; row < rows; ++row) {
    const Value value = column.At(row);
    results.push_back(value.kind == Kind::kText ? std::string(AsText(value.text))
                                                : std::to_string(value.number));
  }
  return results;
}

Words Field(uint32_t offset, uint32_t size) {
  return {Opcode("fieldText"), 0, 0, 0, 0, offset, size};
}

TEST_CASE("a sound program runs") {
  const Buffer encoded = Encode({Field(22, 2), {Opcode("concat"), 0, 0}});
  CHECK(RunOnRecords(encoded) == std::vector<std::string>{"7777", "\xFF\xFF\xFF\xFF"});
}

TEST_CASE("a program that is cut short is refused") {
  const Buffer whole = Encode({{Opcode("number"), 0, 0, 0, 0, 8}}, Buffer(8));
  CHECK(IsAccepted(whole));
  for (size_t size = 0; size < whole.size(); ++size)
    CHECK_FALSE(IsAccepted(Buffer(whole.data(), whole.data() + size)));
}

TEST_CASE("bad counts, opcodes and arguments are refused") {
  CHECK_FALSE(IsAccepted(Encode({})));
  CHECK_FALSE(IsAccepted(Encode({Field(0, 1)}, {}, 0)));
  CHECK_FALSE(IsAccepted(Encode({Field(0, 1)}, {}, Program::kMostRows + 1)));
  CHECK_FALSE(IsAccepted(Encode(std::vector(Program::kMostInstructions + 1, Field(0, 1)))));
  CHECK_FALSE(IsAccepted(Encode({{static_cast<uint32_t>(Ops().size())}})));
  CHECK_FALSE(IsAccepted(Encode({Field(0, 1), {Opcode("concat"), 0, 1}})));
  CHECK_FALSE(IsAccepted(Encode({{Opcode("length"), 1}, Field(0, 1)})));
  CHECK_FALSE(IsAccepted(Encode({Field(0, 1), {Opcode("add"), 0, 0}})));
  CHECK_FALSE(IsAccepted(Encode({Field(0, 1), {Opcode("recno")}, {Opcode("choose"), 1, 0, 1}})));
}

TEST_CASE("operands outside the record or the pool are refused") {
  CHECK_FALSE(IsAccepted(Encode({Field(23, 2)})));
  CHECK_FALSE(IsAccepted(Encode({Field(UINT32_MAX, 2)})));
  CHECK_FALSE(IsAccepted(Encode({{Opcode("recno"), 0, 0, 0, 1}})));
  CHECK_FALSE(IsAccepted(Encode({{Opcode("fieldDate"), 0, 0, 0, 0, 17, 7}})));
  CHECK_FALSE(IsAccepted(Encode({{Opcode("text"), 0, 0, 0, 3, 2}}, Buffer(4))));
  CHECK_FALSE(IsAccepted(Encode({{Opcode("text"), 0, 0, 0, UINT32_MAX, 2}}, Buffer(4))));
  CHECK_FALSE(IsAccepted(Encode({{Opcode("number"), 0, 0, 0, 0, 7}}, Buffer(8))));
  CHECK_FALSE(
      IsAccepted(Encode({Field(0, 1), {Opcode("translate"), 0, 0, 0, 0, 255}}, Buffer(256))));
}

// The sanitizers are the judges here.
TEST_CASE("every op is safe on extreme values and operands") {
  using Limits = std::numeric_limits<double>;
  const std::array numbers{0.0,
                           -1.0,
                           0.5,
                           3.0,
                           300.0,
                           2451545.0,
                           1e300,
                           -1e300,
                           Limits::infinity(),
                           Limits::quiet_NaN()};
  const std::array<uint32_t, 8> operands{0, 0, 0, 1, 2, 8, 0x1000, UINT32_MAX};
  std::mt19937 random(1815);
  Buffer pool(0x1000);
  for (uint8_t& byte : pool) byte = static_cast<uint8_t>(random());
  std::memcpy(pool.data(), numbers.data(), sizeof numbers);

  std::vector<Words> values{Field(0, 0), Field(0, 9), Field(23, 1)};
  const size_t texts = values.size();
  for (uint32_t i = 0; i < numbers.size(); ++i)
    values.push_back({Opcode("number"), 0, 0, 0, 8 * i, 8});

  for (uint32_t opcode = 0; opcode < Ops().size(); ++opcode) {
    const Op& op = Ops()[opcode];
    int runs = 0;
    for (int trial = 0; trial < 400; ++trial) {
      Words words{opcode};
      for (size_t i = 0; i < op.arguments().size(); ++i) {
        const bool text = op.arguments()[i] == 't' || (op.arguments()[i] == 'x' && trial % 2 == 0);
        words[i + 1] =
            static_cast<uint32_t>(text ? random() % texts : texts + random() % numbers.size());
      }
      for (size_t i = 4; i < words.size(); ++i) words[i] = operands[random() % operands.size()];
      std::vector<Words> program = values;
      program.push_back(words);
      const Buffer encoded = Encode(program, pool);
      if (IsAccepted(encoded)) runs += RunOnRecords(encoded).size() == 2 ? 1 : 0;
    }
    CHECK_MESSAGE(runs > 0, std::string(op.name));
  }
}

}  // namespace
}  // namespace xbase::expr
