#include "expr/program.h"

#include "base/error.h"
#include "expr/ops.h"

namespace xbase::expr {
namespace {

constexpr size_t kPrefixSize = 8;
constexpr size_t kInstructionSize = 32;

void Require(bool holds, const char* what) {
  if (!holds) Fail(Code::kInvalidArgument, "Invalid compiled expression: ", what, ".");
}

bool ReadsField(const Instruction& step) {
  return step.op->operands == Operands::kField || step.op->operands == Operands::kMemoField;
}

}  // namespace

Program::Program(Bytes encoded, std::span<const uint32_t> record_lengths) {
  Require(encoded.size() >= kPrefixSize, "it is too short");
  const size_t count = LoadLe<uint32_t>(encoded.data());
  rows_per_block_ = LoadLe<uint32_t>(encoded.data() + 4);
  Require(count >= 1 && count <= kMostInstructions, "bad instruction count");
  Require(rows_per_block_ >= 1 && rows_per_block_ <= kMostRows, "bad block size");
  Require(encoded.size() >= kPrefixSize + count * kInstructionSize, "it is cut short");
  const Bytes pool = encoded.subspan(kPrefixSize + count * kInstructionSize);
  pool_.assign(pool.begin(), pool.end());

  for (size_t i = 0; i < count; ++i) {
    const uint8_t* at = encoded.data() + kPrefixSize + i * kInstructionSize;
    const auto opcode = LoadLe<uint32_t>(at);
    Require(opcode < Ops().size(), "unknown opcode");
    Instruction instruction;
    instruction.op = &Ops()[opcode];
    std::memcpy(instruction.arguments.data(), at + 4, sizeof instruction.arguments);
    std::memcpy(instruction.operands.data(), at + 16, sizeof instruction.operands);
    CheckArguments(instruction);
    CheckOperands(instruction, record_lengths);
    reads_memos_ = reads_memos_ || instruction.op->operands == Operands::kMemoField;
    instructions_.push_back(instruction);
  }
}

void Program::AddFieldEnds(std::vector<uint32_t>& offsets) const {
  for (const Instruction& step : instructions_) {
    if (!ReadsField(step) || step.operands[2] == 0) continue;
    offsets.push_back(step.operands[1]);
    offsets.push_back(step.operands[1] + step.operands[2] - 1);
  }
}

bool Program::ReadsAlike(const uint8_t* one, const uint8_t* other) const {
  return std::all_of(instructions_.begin(), instructions_.end(), [=](const Instruction& step) {
    if (!ReadsField(step)) return true;
    return CompareBytes(one + step.operands[1], other + step.operands[1], step.operands[2]) == 0;
  });
}

void Program::CheckArguments(Instruction& instruction) const {
  const Op& op = *instruction.op;
  const Instruction* generic = nullptr;
  for (size_t i = 0; i < op.arguments().size(); ++i) {
    Require(instruction.arguments[i] < instructions_.size(),
            "an argument is not an earlier instruction");
    const Instruction& argument = instructions_[instruction.arguments[i]];
    const char letter = op.arguments()[i];
    if (letter == 'x' && generic == nullptr) generic = &argument;
    Require(argument.kind == (letter == 'x' ? generic->kind : KindOf(letter)),
            "an argument has the wrong type");
  }
  instruction.kind = op.result() == 'x' && generic != nullptr ? generic->kind : KindOf(op.result());
}

void Program::CheckOperands(const Instruction& instruction,
                            std::span<const uint32_t> record_lengths) const {
  const Op& op = *instruction.op;
  const auto& operands = instruction.operands;
  if (op.operands == Operands::kPlain) return;
  if (op.operands == Operands::kPool) {
    Require(uint64_t{operands[0]} + operands[1] <= pool_.size() && operands[1] >= op.least_size,
            "a constant lies outside the pool");
    return;
  }
  Require(operands[0] < record_lengths.size(), "unknown table");
  Require(uint64_t{operands[1]} + operands[2] <= record_lengths[operands[0]] &&
              operands[2] >= op.least_size,
          "a field lies outside the record");
}

}  // namespace xbase::expr
