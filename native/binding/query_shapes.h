#pragma once

#include "binding/call.h"
#include "query/narrowing.h"
#include "query/run.h"

// Reads the objects of types/queries.d.ts.
namespace xbase::binding {

struct QueryState {
  QueryState(std::vector<uint32_t> handles, query::Plan plan)
      : tables(std::move(handles)), run(std::move(plan)) {}

  std::vector<uint32_t> tables;  // Handles, so that a closed table is noticed.
  query::Run run;
};

// The tables of a query, held for one call.
class QueryUse {
 public:
  // A handle may come more than once.
  QueryUse(Session& session, std::span<const uint32_t> handles);

  const std::vector<OpenTable*>& tables() const { return tables_; }

 private:
  std::vector<std::unique_ptr<TableUse>> uses_;
  std::vector<OpenTable*> tables_;
};

query::Narrowing ReadNarrowing(const Argument& narrowing, const OpenTable& table);
query::Plan ReadPlan(const Argument& plan, const QueryUse& use);
std::vector<query::OrderKey> ReadOrder(const Argument& keys, const query::Plan& plan);
std::vector<query::Total> ReadTotals(const Argument& totals, const query::Plan& plan);

}  // namespace xbase::binding
