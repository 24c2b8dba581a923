#pragma once

#include "engine/open_table.h"
#include "journal/journal.h"

namespace xbase {

// Takes a dead writer's changes out of the records, leaving the indexes as they are. Returns how
// many changes it found there. It can be repeated after another crash.
//
// Other programs may have written since, so only what still holds the writer's bytes is touched:
// a field gets its old value back if it has the new one, and an appended record goes if it is
// unchanged. If another program's records follow it, it is marked as deleted instead. A power cut
// leaves each sector of 512 bytes in some state that it has had, so they are compared apart.
uint64_t UndoAfterCrash(OpenTable& table, journal::Unfinished& transaction,
                        const journal::TableEntry& entry);

// Ends the table after `count` records. The caller holds the header lock.
void CutRecords(RecordFile& records, uint32_t count);

// As TableLocks::Record, for a run of records and whether or not locks are enforced.
Lock AwaitRecords(OpenTable& table, uint32_t first, uint32_t last);

}  // namespace xbase
