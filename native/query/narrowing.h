#pragma once

#include "query/tag_range.h"

// Finds the records that a condition may hold for from tags alone.
namespace xbase::query {

// The records in some ranges of a tag, or those in all or in any of several such sets.
struct Narrowing {
  enum class Kind : uint8_t { kTag, kAll, kAny };

  Kind kind = Kind::kTag;
  std::shared_ptr<OpenTag> tag;
  std::vector<Range> ranges;
  std::vector<Narrowing> parts;
  // Set by Narrow: how many records it holds, or nothing if it was too wide to be of use.
  std::optional<size_t> found;
};

// The records of `narrowing`, or more, in rising order. Nothing if that is more than `most`.
// A part of kAll is left out when reading its keys would cost more than it could save.
std::optional<std::vector<uint32_t>> Narrow(OpenTable& table, Narrowing& narrowing, size_t most);

// Whether the tag is in byte order and has the keys of a few records, the last among them. It finds
// out an index that was closed while records were added, or that belongs to another table.
bool HoldsSample(OpenTable& table, const std::shared_ptr<OpenTag>& tag);

uint32_t CountEntries(OpenTable& table, const std::shared_ptr<OpenTag>& tag);

}  // namespace xbase::query
