#include "query/record_filter.h"

#include <atomic>

#include "base/parallel.h"
#include "os/interrupt.h"

namespace xbase {

RecordFilter::RecordFilter(const Conditions& conditions)
    : include_deleted_(conditions.include_deleted) {
  for (const auto& program : conditions.programs) {
    if (program->kind() != expr::Kind::kNumber)
      Fail(Code::kInvalidArgument, "A condition must be logical.");
    evaluators_.emplace_back(program);
  }
}

bool RecordFilter::reads_memos() const {
  return std::ranges::any_of(
      evaluators_, [](const auto& evaluator) { return evaluator.program().reads_memos(); });
}

std::vector<uint32_t> RecordFilter::Spots() const {
  if (reads_memos()) return {};
  std::vector<uint32_t> spots{0};
  for (const auto& evaluator : evaluators_) evaluator.program().AddFieldEnds(spots);
  return spots;
}

void RecordFilter::Apply(expr::Selection& records, const expr::Source& table) {
  if (!include_deleted_)
    records.KeepIf([](const uint8_t* record) { return record[0] != kDeletedMark; });
  for (expr::Evaluator& evaluator : evaluators_) records.Filter(evaluator, table);
}

void StopIfInterrupted() {
  if (os::Interrupted()) Fail(Code::kAborted, "The query was aborted.");
}

uint32_t CountRecords(OpenTable& table, const Conditions& conditions) {
  struct Worker {
    RecordFilter filter;
    expr::Selection selection;
  };
  const uint32_t last = table.Count();
  if (conditions.include_deleted && conditions.programs.empty()) return last;
  const RecordFilter filter(conditions);
  // Memos come through the page cache, which belongs to one thread.
  std::vector<Worker> workers(filter.reads_memos() ? 1 : WorkerCount(), {filter, {}});
  const expr::Source source = table.Source();
  std::atomic<uint32_t> count = 0;
  table.records().ForEachInPlace(1, last, workers.size(), filter.Spots(),
                                 [&](size_t index, const RecordList& list) {
                                   StopIfInterrupted();
                                   Worker& worker = workers[index];
                                   worker.selection.Assign(list.records, list.first);
                                   worker.filter.Apply(worker.selection, source);
                                   count += static_cast<uint32_t>(worker.selection.size());
                                 });
  return count;
}

}  // namespace xbase
