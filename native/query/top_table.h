#pragma once

#include "query/rows.h"

namespace xbase::query {

// The first stage: the records of the top table that meet its own conditions. It gives each at most
// once, and none that was appended after it began.
std::unique_ptr<Stage> ReadTopTable(const Plan& plan, Tally& tally);

}  // namespace xbase::query
