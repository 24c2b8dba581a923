#pragma once

#include <doctest/doctest.h>

#include "engine/bulk_append.h"
#include "engine/check.h"
#include "engine/create.h"
#include "engine/record_writer.h"
#include "engine/recovery.h"
#include "engine/tag_upkeep.h"
#include "expr/ops.h"
#include "journal/moves.h"
#include "support/memory_files.h"

// Two tables in memory, accounts and a ledger, with the engine driven as TypeScript drives it.
// Both have a KEY and an AMOUNT with a tag each, a long LABEL that often spans two sectors, and a
// memo.
namespace xbase::test {

struct Dialect {
  const char* name;
  uint8_t version;
  MemoFormat memo;
  IndexFormat index;
  LockProtocol protocol;
};

inline constexpr std::array<Dialect, 3> kDialects = {{
    {"FoxPro", 0xF5, MemoFormat::kFpt, IndexFormat::kCdx, LockProtocol::kFoxPro},
    {"dBASE IV", 0x8B, MemoFormat::kDbt4, IndexFormat::kMdx, LockProtocol::kDbase},
    {"Clipper", 0x83, MemoFormat::kDbt3, IndexFormat::kNtx, LockProtocol::kClipper},
}};

struct Setup {
  const char* name;
  os::Sharing sharing;
  size_t cache;
  bool history;
};

inline constexpr Setup kPlainSetup{"shared", os::Sharing::kShared, 1 << 20, false};

inline constexpr uint32_t kKeyLength = 90;
inline constexpr uint32_t kAmountLength = 8;
inline constexpr uint32_t kLabelLength = 200;
inline constexpr uint32_t kAmountAt = 1 + kKeyLength;
inline constexpr uint32_t kLabelAt = kAmountAt + kAmountLength;
inline constexpr uint32_t kMemoAt = kLabelAt + kLabelLength;
inline constexpr uint32_t kLength = kMemoAt + 10;

inline Buffer RecordOf(const std::string& key, int amount, char label) {
  Buffer record(kLength, ' ');
  CopyBytes(&record[1], AsBytes(key));
  CopyBytes(&record[kAmountAt], AsBytes(std::to_string(amount)));
  std::fill_n(&record[kLabelAt], kLabelLength, label);
  return record;
}

inline void PackMemo(Buffer& packed, uint32_t row, const std::string& text) {
  journal::Encoder out(packed);
  out.Put(row);
  out.Count(3);
  out.Text(text);
}

// One of the two tables, open.
class Book {
 public:
  // `stem` is its path without the extension. It is not guarded yet.
  Book(const std::shared_ptr<Context>& context, const std::string& stem, const Dialect& dialect,
       const TableOptions& options, bool create)
      : table(context, Prepare(*context, stem, dialect, options.writable, create), options) {
    table.SetLockProtocol(dialect.protocol);
    table.AttachMemo(MemoPath(stem, dialect), dialect.memo);
    std::vector<NewTags> files;
    for (const std::string name : {"KEY", "AMOUNT"}) {
      const bool own_file = dialect.index == IndexFormat::kNtx;
      const char* extension = dialect.index == IndexFormat::kCdx ? ".cdx" : ".mdx";
      if (own_file || files.empty())
        files.push_back({own_file ? Join(stem, "_", name, ".ntx") : stem + extension,
                         {dialect.index, true, name, "T"},
                         {}});
      TagHeader header;
      header.name = header.expression = name;
      header.key_length = name == "KEY" ? kKeyLength : kAmountLength;
      header.key_type = 'C';
      files.back().tags.push_back({header, RuleOf(header)});
    }
    if (create) {
      CreateTags(table, files, {});
      return;
    }
    for (const NewTags& file : files) table.AttachIndex(file.path, file.identity, false);
    for (OpenTag* tag : table.AllTags()) tag->Bind(RuleOf(tag->tag().header()));
  }

  void Append(const std::string& key, int amount, const std::string& memo) {
    Buffer memos;
    if (!memo.empty()) PackMemo(memos, 0, memo);
    RecordWriter(table).Append(RecordOf(key, amount, 'a'), memos);
  }

  void AppendMany(const std::string& prefix, uint32_t count) {
    Buffer records;
    Buffer memos;
    for (uint32_t row = 0; row < count; ++row) {
      journal::Encoder(records).Raw(RecordOf(Join(prefix, row), 1000, 'm'));
      PackMemo(memos, row, Join("memo of ", prefix, row));
    }
    BulkAppend bulk(table);
    bulk.Add(records, memos);
    bulk.Commit({});
  }

  void Set(uint32_t recno, uint32_t offset, const std::string& text, const std::string& memo = "") {
    Buffer values(kLength);
    Buffer mask(kLength);
    Buffer memos;
    CopyBytes(&values[offset], AsBytes(text));
    std::fill_n(&mask[offset], text.size(), 0xFF);
    if (!memo.empty()) PackMemo(memos, 0, memo);
    RecordWriter(table).Update(recno, values, mask, memos);
  }

  void Add(uint32_t recno, int amount, const std::string& memo) {
    Buffer record(kLength);
    table.Read(recno, record.data());
    std::string sum = std::to_string(
        std::stoi(std::string(AsText(record).substr(kAmountAt, kAmountLength))) + amount);
    sum.resize(kAmountLength, ' ');
    Set(recno, kAmountAt, sum, memo);
  }

  // A line for each record, with its memo, and one for each problem that Check finds.
  std::string Dump() {
    table.RecoverIfDue();
    std::string text;
    for (const std::string& problem : Check(table, {})) text += problem + "\n";
    Buffer record(kLength);
    Buffer memo;
    for (uint32_t recno = 1; recno <= table.Count(); ++recno) {
      table.Read(recno, record.data());
      if (!Attempt([&] { table.ReadMemo(Bytes(record).subspan(kMemoAt), memo); })) memo = {'?'};
      text +=
          Join(AsText(record).substr(0, 10), AsText(record).substr(kAmountAt, kAmountLength + 1),
               journal::Crc32(0, Bytes(record).first(kMemoAt)), " ", AsText(memo), "\n");
    }
    return text;
  }

  OpenTable table;

 private:
  static std::string MemoPath(const std::string& stem, const Dialect& dialect) {
    return stem + (dialect.memo == MemoFormat::kFpt ? ".fpt" : ".dbt");
  }

  static std::string Prepare(Context& context, const std::string& stem, const Dialect& dialect,
                             bool writable, bool create) {
    const std::string path = stem + ".dbf";
    journal::FinishMoves(context.files, path, writable);
    if (!create) return path;
    Header header;
    header.version = dialect.version;
    header.fields = {{"KEY", 'C', 0, kKeyLength},
                     {"AMOUNT", 'C', 0, kAmountLength},
                     {"LABEL", 'C', 0, kLabelLength},
                     {"NOTE", 'M', 0, 10}};
    CreateTable(context, path, header,
                NewMemo{MemoPath(stem, dialect), dialect.memo,
                        dialect.memo == MemoFormat::kFpt ? 64U : 512U, "T"});
    return path;
  }

  static KeyRule RuleOf(const TagHeader& header) {
    const auto& ops = expr::Ops();
    const auto op = std::find_if(ops.begin(), ops.end(),
                                 [](const expr::Op& known) { return known.name == "fieldText"; });
    const uint32_t offset = header.key_length == kKeyLength ? 1 : kAmountAt;
    Buffer program;
    for (const uint32_t word : {1U, 256U, static_cast<uint32_t>(op - ops.begin()), 0U, 0U, 0U, 0U,
                                offset, header.key_length, 0U})
      journal::Encoder(program).Put(word);
    return {std::make_shared<const expr::Program>(program, std::span(&kLength, 1)), nullptr,
            KeyFormat(KeyKind::kText, header), Uniqueness::kNone};
  }
};

// One user, who recovers both tables on opening them. The ledger is in a folder of its own.
struct Bank {
  Bank(MemoryFiles& files, const Dialect& dialect, const Setup& setup, bool writable = true,
       bool create = false)
      : context(std::make_shared<Context>(files, setup.cache, size_t{1} << 20)),
        transaction(*context->transaction),
        accounts(context, "/bank/accounts", dialect, {writable, setup.sharing, os::Timeout(0)},
                 create),
        ledger(context, "/bank/old/ledger", dialect, {writable, setup.sharing, os::Timeout(0)},
               create) {
    if (setup.history)
      transaction.OpenHistory("/bank/history.xblog", journal::History::Opening::kEither);
    for (Book* book : {&accounts, &ledger}) {
      book->table.Guard(book->table.path(), "");
      torn = !Recover(book->table, false).torn.empty() || torn;
    }
  }

  std::string Dump() { return accounts.Dump() + "--\n" + ledger.Dump(); }

  std::shared_ptr<Context> context;
  Transaction& transaction;
  Book accounts;
  Book ledger;
  bool torn = false;
};

// Ten accounts and a few entries in the ledger, all on the disk.
inline std::unique_ptr<MemoryFiles> NewBank(const Dialect& dialect) {
  MemoryFiles built;
  {
    Bank bank(built, dialect, kPlainSetup, true, true);
    bank.accounts.AppendMany("account", 10);
    bank.ledger.AppendMany("entry", 3);
  }
  auto files = std::make_unique<MemoryFiles>();
  for (const std::string& name : built.Names()) files->Put(name, built.Get(name));
  return files;
}

}  // namespace xbase::test
