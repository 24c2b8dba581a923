#pragma once

#include "binding/call.h"
#include "table/cells.h"

// Converts between the core's structs and the objects of types/addon.d.ts. Lists of names are in
// the order of the enums that they stand for.
namespace xbase::binding {

TableOptions ReadTableOptions(const Argument& options);
Caching ReadCaching(const Argument& name);
MemoFormat ReadMemoFormat(const Argument& name);
IndexIdentity ReadIndexIdentity(const Argument& identity);
Header ReadNewHeader(const Argument& header);
TagHeader ReadTagHeader(const Argument& header);
std::shared_ptr<const expr::Program> ReadProgram(const Argument& program, const OpenTable& table);
KeyRule ReadKeyRule(const Argument& rule, const TagHeader& header, const OpenTable& table);
Conditions ReadConditions(const Argument& conditions, const OpenTable& table);

Napi::Value DescribeHeader(Napi::Env env, OpenTable& table);
Napi::Value DescribeIndexes(Napi::Env env, const OpenTable& table);

// The open index at `path`. Throws Error(kClosed) if there is none.
OpenIndex& IndexAt(const OpenTable& table, const std::string& path);

std::vector<CellField> ReadCellFields(const Argument& layout);

}  // namespace xbase::binding
