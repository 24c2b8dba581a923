#pragma once

#include "query/rows.h"

namespace xbase::query {

// Sorts by the plan's order. Rows that tie stay as they came. The rows that it gives are not
// loaded.
std::unique_ptr<Stage> SortRows(const Plan& plan, std::unique_ptr<Stage> input);

// Applies the plan's offset and limit.
std::unique_ptr<Stage> LimitRows(const Plan& plan, std::unique_ptr<Stage> input);

}  // namespace xbase::query
