// The addon's entry point. types/addon.d.ts declares what it exports.

#include "binding/call.h"
#include "binding/expressions.h"
#include "expr/ops.h"

namespace xbase::binding {
namespace {

void SetErrorFactory(const Call& call) {
  call.session().make_error = Napi::Persistent(call[0].Function());
}

Napi::Value Opcodes(const Call& call) {
  Napi::Object opcodes = Napi::Object::New(call.env());
  for (size_t code = 0; code < expr::Ops().size(); ++code)
    opcodes.Set(std::string(expr::Ops()[code].name), code);
  return opcodes;
}

Napi::Object Initialize(Napi::Env env, Napi::Object target) {
  // When the thread ends, Node deletes the session, which flushes and closes its tables.
  auto session = std::make_unique<Session>();
  Exports exports(target, *session);
  env.SetInstanceData(session.release());
  exports.Add<SetErrorFactory>("setErrorFactory");
  exports.Add<Opcodes>("opcodes");
  ExportOpening(exports);
  ExportReading(exports);
  ExportCells(exports);
  ExportWriting(exports);
  ExportUpkeep(exports);
  ExportLocking(exports);
  ExportExpressions(exports);
  ExportQueries(exports);
  ExportTransactions(exports);
  return target;
}

}  // namespace

NODE_API_MODULE(xbasedb, Initialize)

}  // namespace xbase::binding
