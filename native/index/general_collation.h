#pragma once

#include "base/bytes.h"

namespace xbase {

// Fills `out` with the key of cp1252 `text` in Visual FoxPro's GENERAL collation: a weight for
// each letter that ignores case and accent, then the accents, then zeros. Returns how many bytes
// the weights take, which is the part that a partial seek compares.
size_t EncodeGeneral(Bytes text, MutableBytes out);

}  // namespace xbase
