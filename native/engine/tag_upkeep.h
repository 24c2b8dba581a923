#pragma once

#include "engine/open_table.h"

// Adding and dropping tags. Both need exclusive use of the table, and change nothing if they throw.
namespace xbase {

struct NewTag {
  TagHeader header;
  KeyRule rule;
};

// The tags for one index file. If the table does not have the file open, it must not exist yet.
// A tag of the same name in that file is replaced.
struct NewTags {
  std::string path;
  IndexIdentity identity;
  std::vector<NewTag> tags;
};

void CreateTags(OpenTable& table, const std::vector<NewTags>& files, const Progress& progress);

// Dropping the last tag of a file removes the file.
void DropTag(OpenTable& table, OpenTag& tag);

}  // namespace xbase
