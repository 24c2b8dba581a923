// Running queries.

#include "binding/query_shapes.h"
#include "binding/shapes.h"

namespace xbase::binding {
namespace {

uint32_t CountMatches(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  return CountRecords(*use, ReadConditions(call[1], *use));
}

bool TagHoldsSample(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  return query::HoldsSample(*use, use->table.TagById(call[1].Uint32()));
}

uint32_t TagEntryCount(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  return query::CountEntries(*use, use->table.TagById(call[1].Uint32()));
}

void ListCounts(const query::Narrowing& narrowing, Napi::Array& out) {
  if (narrowing.kind == query::Narrowing::Kind::kTag)
    out.Set(out.Length(), narrowing.found ? static_cast<double>(*narrowing.found) : -1.0);
  for (const query::Narrowing& part : narrowing.parts) ListCounts(part, out);
}

Napi::Value QueryNarrow(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  query::Narrowing narrowing = ReadNarrowing(call[1], *use);
  const auto recnos = query::Narrow(*use, narrowing, call[2].Uint32());
  if (!recnos) return call.env().Undefined();
  auto words = Napi::Uint32Array::New(call.env(), recnos->size());
  std::copy(recnos->begin(), recnos->end(), words.Data());
  Napi::Array counts = Napi::Array::New(call.env());
  ListCounts(narrowing, counts);
  Napi::Object out = Napi::Object::New(call.env());
  out["recnos"] = words;
  out["counts"] = counts;
  return out;
}

uint32_t QueryOpen(const Call& call) {
  std::vector<uint32_t> handles;
  for (const Argument& handle : call[0].Items()) handles.push_back(handle.Uint32());
  const QueryUse use(call.session(), handles);
  return call.session().queries.Add(std::make_shared<QueryState>(handles, ReadPlan(call[1], use)));
}

void QueryClose(const Call& call) { call.session().queries.Remove(call[0].Uint32()); }

// Runs `work(run)` for a call whose first argument is a query.
template <typename Work>
auto WithRun(const Call& call, Work work) {
  const std::shared_ptr<QueryState> state = call.session().queries.Get(call[0].Uint32());
  const QueryUse use(call.session(), state->tables);
  return work(state->run);
}

std::span<uint32_t> RecnosOut(const query::Run& run, const Argument& words) {
  const std::span<uint32_t> recnos = words.Words();
  if (recnos.size() < run.plan().tables.size())
    Fail(Code::kInvalidArgument, "A query needs room for at least one row.");
  return recnos;
}

uint8_t* RowsOut(const query::Run& run, std::span<uint32_t> recnos, const Argument& buffer) {
  return buffer.View(recnos.size() / run.plan().tables.size() * run.row_size()).data();
}

size_t QueryNext(const Call& call) {
  return WithRun(call, [&](query::Run& run) {
    const std::span<uint32_t> recnos = RecnosOut(run, call[1]);
    return call[2].IsUndefined() ? run.NextRecnos(recnos)
                                 : run.Next(recnos, RowsOut(run, recnos, call[2]));
  });
}

size_t QueryReload(const Call& call) {
  return WithRun(call, [&](query::Run& run) {
    const std::span<uint32_t> recnos = RecnosOut(run, call[1]);
    return run.Reload(recnos, RowsOut(run, recnos, call[2]), call[3].Bool());
  });
}

Napi::Value QueryValues(const Call& call) {
  return WithRun(call, [&](query::Run& run) { return ToBuffer(call.env(), run.Values()); });
}

uint64_t QueryCount(const Call& call) {
  return WithRun(call, [](query::Run& run) { return run.Count(); });
}

Napi::Value QuerySummarize(const Call& call) {
  return WithRun(call, [&](query::Run& run) {
    return ToBuffer(call.env(),
                    run.Summarize(ReadOrder(call[1], run.plan()), ReadTotals(call[2], run.plan())));
  });
}

uint64_t QueryRecordsRead(const Call& call) {
  return WithRun(call, [](query::Run& run) { return run.records_read(); });
}

}  // namespace

void ExportQueries(Exports& exports) {
  exports.Add<CountMatches>("countMatches");
  exports.Add<TagHoldsSample>("tagHoldsSample");
  exports.Add<TagEntryCount>("tagEntryCount");
  exports.Add<QueryNarrow>("queryNarrow");
  exports.Add<QueryOpen>("queryOpen");
  exports.Add<QueryClose>("queryClose");
  exports.Add<QueryNext>("queryNext");
  exports.Add<QueryReload>("queryReload");
  exports.Add<QueryValues>("queryValues");
  exports.Add<QueryCount>("queryCount");
  exports.Add<QuerySummarize>("querySummarize");
  exports.Add<QueryRecordsRead>("queryRecordsRead");
}

}  // namespace xbase::binding
