// Making writes durable.

#include "binding/shapes.h"

namespace xbase::binding {
namespace {

void TableSync(const Call& call) { call.Table(Use::kChange)->table.Sync(); }

}  // namespace

void ExportTransactions(Exports& exports) { exports.Add<TableSync>("tableSync"); }

}  // namespace xbase::binding
