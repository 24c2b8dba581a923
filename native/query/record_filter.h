#pragma once

#include "engine/open_table.h"

namespace xbase {

// Which records of a table a scan or a count takes.
struct Conditions {
  bool include_deleted = false;
  // All must be true. Each sees only the records that passed those before it.
  std::vector<std::shared_ptr<const expr::Program>> programs;
};

// Applies Conditions. Each thread needs its own.
class RecordFilter {
 public:
  explicit RecordFilter(const Conditions& conditions);

  bool reads_memos() const;
  // The first and last bytes of what it reads in a record. None if it also reads memos.
  std::vector<uint32_t> Spots() const;
  void Apply(expr::Selection& records, const expr::Source& table);

 private:
  bool include_deleted_;
  std::vector<expr::Evaluator> evaluators_;
};

// Throws Error(kAborted) if another thread has asked this one to stop.
void StopIfInterrupted();

// How many records meet `conditions`, counted on all cores.
uint32_t CountRecords(OpenTable& table, const Conditions& conditions);

}  // namespace xbase
