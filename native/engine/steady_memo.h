#pragma once

#include "engine/open_table.h"

namespace xbase {

// As OpenTable::ReadMemo, for the field at `offset` of record `recno`, whose bytes were `field`
// when the record was read. It never gives a memo that another user has half rewritten, or whose
// blocks have gone to another record since. It takes no lock, and a locked record can be read.
// Throws Error(kLocked) if the rewriting goes on for longer than the timeout.
bool ReadSteadyMemo(OpenTable& table, uint32_t recno, size_t offset, Bytes field, Buffer& out);

}  // namespace xbase
