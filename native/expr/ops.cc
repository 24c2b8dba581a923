#include "expr/ops.h"

#include "base/error.h"

namespace xbase::expr {

uint8_t* Frame::Allocate(size_t size) const {
  if (size > text_budget)
    Fail(Code::kLimit, "An expression builds more text than the limit of 1 GiB allows.");
  text_budget -= size;
  if (out.storage.size() <= size) out.storage.resize(size + 1);
  return out.storage.data();
}

const std::vector<Op>& Ops() {
  static const std::vector<Op> all = [] {
    std::vector<Op> ops;
    for (const auto& family :
         {LoadOps(), NumberOps(), LogicOps(), TextOps(), DateOps(), RecodeOps()}) {
      ops.insert(ops.end(), family.begin(), family.end());
    }
    return ops;
  }();
  return all;
}

}  // namespace xbase::expr
