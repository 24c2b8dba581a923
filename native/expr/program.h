#pragma once

#include <array>

#include "expr/column.h"

namespace xbase::expr {

struct Op;

// Instruction i computes column i from earlier columns.
struct Instruction {
  const Op* op = nullptr;
  Kind kind = Kind::kNumber;  // Of its result.
  std::array<uint32_t, 3> arguments{};
  std::array<uint32_t, 4> operands{};  // Their meaning depends on the op.
};

// A compiled expression, known to be safe to run. Immutable, so threads may share it.
//
// The encoding, in little-endian u32s, never reaches the disk:
//   instruction count, rows per block,
//   each instruction: opcode, 3 arguments, 4 operands,
//   then a pool of constant bytes. The last instruction gives the result.
class Program {
 public:
  static constexpr size_t kMostInstructions = 16384;
  static constexpr size_t kMostRows = 256;

  // `record_lengths` has an entry for each source that the program may read.
  // Throws Error(kInvalidArgument) unless every type, offset and reference is valid.
  Program(Bytes encoded, std::span<const uint32_t> record_lengths);

  const std::vector<Instruction>& instructions() const { return instructions_; }
  Bytes pool() const { return pool_; }
  Kind kind() const { return instructions_.back().kind; }
  size_t rows_per_block() const { return rows_per_block_; }
  bool reads_memos() const { return reads_memos_; }
  // Adds the offsets of the first and the last byte of each field that it reads.
  void AddFieldEnds(std::vector<uint32_t>& offsets) const;
  // Whether two records of its one source agree on every byte that it reads.
  bool ReadsAlike(const uint8_t* one, const uint8_t* other) const;

 private:
  void CheckArguments(Instruction& instruction) const;
  void CheckOperands(const Instruction& instruction,
                     std::span<const uint32_t> record_lengths) const;

  std::vector<Instruction> instructions_;
  Buffer pool_;
  size_t rows_per_block_ = 1;
  bool reads_memos_ = false;
};

}  // namespace xbase::expr
