// Running queries.

#include "binding/shapes.h"

namespace xbase::binding {
namespace {

uint32_t CountMatches(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  return CountRecords(*use, ReadConditions(call[1], *use));
}

}  // namespace

void ExportQueries(Exports& exports) { exports.Add<CountMatches>("countMatches"); }

}  // namespace xbase::binding
