#pragma once

#include "query/rows.h"

namespace xbase::query {

// Adds the records of `step`'s tables to the rows of `input`, and applies its conditions. In a row
// whose master is blank, they are blank too, whatever the relations say of missing matches.
std::unique_ptr<Stage> JoinSlaves(const Plan& plan, const JoinStep& step,
                                  std::unique_ptr<Stage> input, Tally& tally);

}  // namespace xbase::query
