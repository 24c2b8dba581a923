#include "binding/shapes.h"

namespace xbase::binding {
namespace {

const std::initializer_list<std::string_view> kStyles = {"plain", "foxpro", "clipper", "dbase3"};

Napi::Value DescribeField(Napi::Env env, const Field& field) {
  Napi::Object out = Napi::Object::New(env);
  out["name"] = ToBuffer(env, AsBytes(field.name));
  out["type"] = static_cast<uint8_t>(field.type);
  out["offset"] = field.offset;
  out["length"] = field.length;
  out["decimals"] = field.decimals;
  out["flags"] = field.flags;
  out["nextValue"] = static_cast<int32_t>(field.next_value);
  out["step"] = field.step;
  return out;
}

Napi::Value DescribeTag(Napi::Env env, const OpenTag& tag) {
  const TagHeader& header = tag.tag().header();
  Napi::Object out = Napi::Object::New(env);
  out["id"] = tag.id();
  out["name"] = ToBuffer(env, AsBytes(header.name));
  out["expression"] = ToBuffer(env, AsBytes(header.expression));
  out["filter"] = ToBuffer(env, AsBytes(header.filter));
  out["collation"] = header.collation;
  out["keyLength"] = header.key_length;
  out["decimals"] = header.decimals;
  out["keyType"] = UpToNul(AsBytes({&header.key_type, 1}));
  out["unique"] = header.unique;
  out["candidate"] = header.candidate;
  out["nullable"] = header.nullable;
  out["descending"] = header.descending;
  out["unwritable"] = header.unwritable;
  return out;
}

template <typename Items, typename Describe>
Napi::Value DescribeEach(Napi::Env env, const Items& items, Describe describe) {
  Napi::Array out = Napi::Array::New(env);
  for (const auto& item : items) out.Set(out.Length(), describe(item));
  return out;
}

}  // namespace

Caching ReadCaching(const Argument& name) {
  return name.OneOf<Caching>({"off", "exclusive", "always"});
}

MemoFormat ReadMemoFormat(const Argument& name) {
  return name.OneOf<MemoFormat>({"fpt", "dbt3", "dbt4"});
}

TableOptions ReadTableOptions(const Argument& options) {
  return {!options["readOnly"].Bool(),
          options["access"].OneOf<os::Sharing>({"shared", "deny-write", "exclusive"}),
          os::Timeout(options["lockTimeout"].Integer(-1, INT32_MAX)),
          options["largeFiles"].Bool(),
          ReadCaching(options["cacheReads"]),
          ReadCaching(options["cacheWrites"])};
}

IndexIdentity ReadIndexIdentity(const Argument& identity) {
  return {identity["format"].OneOf<IndexFormat>({"cdx", "idx", "mdx", "ntx", "ndx"}),
          identity["production"].Bool(), identity["name"].ByteString(),
          identity["tableName"].ByteString()};
}

Header ReadNewHeader(const Argument& header) {
  Header out;
  out.version = header["version"].Byte();
  out.flags = header["flags"].Byte();
  out.language = header["language"].Byte();
  out.style = header["style"].OneOf<Style>(kStyles);
  for (const Argument& item : header["fields"].Items()) {
    Field& field = out.fields.emplace_back();
    field.name = item["name"].ByteString();
    field.type = static_cast<char>(item["type"].Byte());
    field.length = item["length"].Uint32();
    field.decimals = item["decimals"].Byte();
    field.flags = item["flags"].Byte();
    field.next_value = static_cast<uint32_t>(item["nextValue"].Integer(INT32_MIN, INT32_MAX));
    field.step = item["step"].Byte();
  }
  return out;
}

TagHeader ReadTagHeader(const Argument& header) {
  TagHeader out;
  out.name = header["name"].ByteString();
  out.expression = header["expression"].ByteString();
  out.filter = header["filter"].ByteString();
  out.collation = header["collation"].Text();
  out.key_length = header["keyLength"].Uint32();
  out.decimals = header["decimals"].Byte();
  out.key_type = header["keyType"].Text()[0];
  out.unique = header["unique"].Bool();
  out.candidate = header["candidate"].Bool();
  out.nullable = header["nullable"].Bool();
  out.descending = header["descending"].Bool();
  out.reversed_runs = !header["reversedRuns"].IsAbsent() && header["reversedRuns"].Bool();
  return out;
}

std::shared_ptr<const expr::Program> ReadProgram(const Argument& program, const OpenTable& table) {
  // A copy, because another thread could change shared memory after it has been checked.
  return std::make_shared<const expr::Program>(AsBytes(program.ByteString()),
                                               std::span(&table.header().record_length, 1));
}

KeyRule ReadKeyRule(const Argument& rule, const TagHeader& header, const OpenTable& table) {
  const auto kind = rule["kind"].OneOf<KeyKind>({"text", "general", "logical", "double", "integer",
                                                 "currency", "dateTime", "dateText", "numberText",
                                                 "decimal", "dateBlankLast"});
  const Argument filter = rule["filter"];
  return {ReadProgram(rule["key"], table), filter.IsAbsent() ? nullptr : ReadProgram(filter, table),
          KeyFormat(kind, header),
          rule["uniqueness"].OneOf<Uniqueness>({"none", "first", "reject"})};
}

Conditions ReadConditions(const Argument& conditions, const OpenTable& table) {
  Conditions out;
  out.include_deleted = conditions["includeDeleted"].Bool();
  for (const Argument& program : conditions["programs"].Items())
    out.programs.push_back(ReadProgram(program, table));
  return out;
}

Napi::Value DescribeHeader(Napi::Env env, OpenTable& table) {
  const Header& header = table.header();
  Napi::Object out = Napi::Object::New(env);
  out["version"] = header.version;
  out["flags"] = header.flags;
  out["language"] = header.language;
  out["style"] = std::string(kStyles.begin()[static_cast<size_t>(header.style)]);
  out["recordLength"] = header.record_length;
  out["driver"] = header.driver;
  out["backlink"] = ToBuffer(env, AsBytes(header.backlink));
  out["oddities"] = DescribeEach(
      env, header.oddities, [&](const std::string& text) { return Napi::String::New(env, text); });
  out["fields"] = DescribeEach(env, header.fields,
                               [&](const Field& field) { return DescribeField(env, field); });
  return out;
}

Napi::Value DescribeIndexes(Napi::Env env, const OpenTable& table) {
  return DescribeEach(env, table.indexes(), [&](const auto& index) {
    Napi::Object out = Napi::Object::New(env);
    out["path"] = index->file().path();
    out["tags"] =
        DescribeEach(env, index->tags(), [&](const auto& tag) { return DescribeTag(env, *tag); });
    return out;
  });
}

OpenIndex& IndexAt(const OpenTable& table, const std::string& path) {
  OpenIndex* index = table.FindIndex(path);
  if (index == nullptr) Fail(Code::kClosed, path, ": the index is not open.");
  return *index;
}

std::vector<CellField> ReadCellFields(const Argument& layout) {
  constexpr size_t kWordsPerField = 6;
  const std::span<uint32_t> words = layout.Words();
  std::vector<CellField> fields;
  fields.reserve(words.size() / kWordsPerField);
  for (size_t at = 0; at + kWordsPerField <= words.size(); at += kWordsPerField) {
    if (words[at] > static_cast<uint32_t>(CellKind::kDigits))
      Fail(Code::kInvalidArgument, "There is no such kind of cell.");
    fields.push_back({static_cast<CellKind>(words[at]), words[at + 1], words[at + 2], words[at + 3],
                      words[at + 4], static_cast<uint8_t>(words[at + 5])});
  }
  return fields;
}

}  // namespace xbase::binding
