#pragma once

#include "query/tag_range.h"

// What the planner asks for: see types/queries.d.ts. Tables are known by their place in
// `Plan::tables`, which is also their source number in every program. Table 0 is the top one.
namespace xbase::query {

using Programs = std::vector<std::shared_ptr<const expr::Program>>;

enum class JoinType : uint8_t { kExact, kScan, kApproximate };
enum class Missing : uint8_t { kBlank, kSkip, kError };

struct PlanTable {
  OpenTable* table = nullptr;
  Buffer blank;  // The record that stands in for a missing one.
};

// How one table's records are found from its master's.
struct Relation {
  size_t table = 0;
  size_t master = 0;
  std::shared_ptr<const expr::Program> key;
  std::shared_ptr<OpenTag> tag;  // Null if the key is a record number.
  uint32_t match_length = 0;     // Shorter text is padded to this.
  bool whole = false;            // Text must be the whole key, and not just its start.
  JoinType type = JoinType::kExact;
  Missing missing = Missing::kBlank;
  Programs conditions;  // Those of its step that read only this table.
  std::string label;    // For messages.
};

// One relation, or the scan relations of one master, whose rows follow one another.
struct JoinStep {
  std::vector<Relation> relations;
  Programs conditions;
};

// A value that is compared as bytes.
struct OrderKey {
  std::shared_ptr<const expr::Program> program;
  uint32_t length = 0;  // Text is cut or padded to this.
  bool nullable = false;
  bool descending = false;

  bool IsText() const { return program->kind() == expr::Kind::kText; }
  size_t size() const { return (nullable ? 1 : 0) + (IsText() ? length : sizeof(double)); }
};

// The top table in a tag's order.
struct TagOrder {
  std::shared_ptr<OpenTag> tag;
  std::vector<Range> ranges;  // In the order in which they are to be walked.
  bool reversed = false;
  // Keys that agree on this many bytes come in record order. With 0 the tag's own order stands.
  uint32_t tie_length = 0;
};

struct Plan {
  std::vector<PlanTable> tables;
  bool include_deleted = false;
  // Only these records of the top table, in rising order.
  std::optional<std::vector<uint32_t>> candidates;
  std::optional<TagOrder> tag_order;
  bool reversed = false;  // Without a tag: last record first.
  Programs conditions;    // On the top table.
  std::vector<JoinStep> steps;
  bool load_slaves = false;  // A slave that is searched often may be read into memory.
  std::vector<OrderKey> order;
  uint64_t offset = 0;
  std::optional<uint64_t> limit;
  Programs values;  // Computed for each row that is given.

  OpenTable& table(size_t index) const { return *tables[index].table; }
};

}  // namespace xbase::query
