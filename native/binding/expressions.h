#pragma once

#include "binding/call.h"

namespace xbase::binding {

void ExportExpressions(Exports& exports);

}  // namespace xbase::binding
