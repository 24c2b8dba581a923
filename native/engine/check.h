#pragma once

#include "engine/open_table.h"

namespace xbase {

// Compares the table's header with its size, its memo pointers with the memo file, and every tag
// with the records. Holds the file lock meanwhile. Returns what is wrong, each naming its place.
std::vector<std::string> Check(OpenTable& table, const Progress& progress);

// Whether `index` is in one piece and has just the keys that it should. Unlike Check, it minds a
// unique tag that lacks some record's key altogether. The caller holds all locks.
bool IsSound(OpenTable& table, OpenIndex& index);

}  // namespace xbase
