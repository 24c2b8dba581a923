#pragma once

#include "index/cdx/page.h"

// Adding or removing one entry of a leaf without unpacking its keys. Only the entry after it is
// packed anew. Both return false, and leave the work to the editor's general way, if the entry is
// the leaf's last, does not fit, or meets anything unusual or damaged.
//
// `leaf` is sound as LeafReader::IsSound has it. The result goes to `out`.
namespace xbase::cdx {

bool SpliceIn(KeyShape shape, const uint8_t* leaf, Bytes key, uint32_t recno, Page& out);
bool SpliceOut(KeyShape shape, const uint8_t* leaf, Bytes key, uint32_t recno, Page& out);

}  // namespace xbase::cdx
