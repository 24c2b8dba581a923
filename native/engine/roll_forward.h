#pragma once

#include "engine/open_table.h"

// Brings a table that was restored from a backup up to the end of a log. `name` is the table's name
// in the log. Each record that the log changes is one step, and so is each pack or zap.
namespace xbase {

// How many of the table's steps the backup has behind it. It changes nothing. Throws
// Error(kNoMatch) if the log never has the table in this state; with `force` it then gives the last
// pack or zap, or the log's start.
uint64_t FindPlaceInLog(OpenTable& table, const std::string& log, const std::string& name,
                        bool force);

// Takes the steps after `place`, and returns how many there were. Without `force` it throws
// Error(kNoMatch) at one that starts from other records than the table has.
uint64_t RollForward(OpenTable& table, const std::string& log, const std::string& name,
                     uint64_t place, bool force);

}  // namespace xbase
