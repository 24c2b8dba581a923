#pragma once

#include "engine/open_table.h"

namespace xbase {

// Compares the table's header with its size, its memo pointers with the memo file, and every tag
// with the records. Holds the file lock meanwhile. Returns what is wrong, each naming its place.
std::vector<std::string> Check(OpenTable& table, const Progress& progress);

}  // namespace xbase
