#include "engine/rewrite.h"
#include "journal/cuts.h"

namespace xbase::test {
namespace {

constexpr std::array<Setup, 4> kSetups = {{
    kPlainSetup,
    {"exclusive", os::Sharing::kExclusive, 1 << 20, false},
    {"exclusive in a tiny cache", os::Sharing::kExclusive, 0, false},
    {"deny-write with a log", os::Sharing::kDenyWrite, 1 << 20, true},
}};

void Transfer(Bank& bank, uint32_t from, uint32_t to, int amount) {
  bank.accounts.Add(from, -amount, Join("paid ", amount));
  bank.ledger.Append(Join("t", from, "-", to), amount, Join("to ", to));
  bank.accounts.Add(to, amount, "");
}

Actions Transfers() {
  return {
      [](Bank& bank) {
        bank.transaction.Begin(false);
        Transfer(bank, 1, 2, 30);
        bank.transaction.Commit();
      },
      [](Bank& bank) {
        bank.transaction.Begin(false);
        for (const char label : {'x', 'y'})
          bank.accounts.Set(2, kLabelAt, std::string(kLabelLength, label));
        Transfer(bank, 2, 3, 5);
        bank.ledger.Set(5, kLabelAt, std::string(kLabelLength, 'z'));
        bank.accounts.table.Sync();
        bank.ledger.table.Sync();
        bank.transaction.Rollback();
      },
      [](Bank& bank) {
        bank.transaction.Begin(false);
        bank.accounts.Set(4, 0, "*");
        const uint64_t savepoint = bank.transaction.Savepoint();
        Transfer(bank, 5, 6, 700);
        bank.transaction.RollbackTo(savepoint);
        Transfer(bank, 2, 1, 30);
        bank.ledger.AppendMany("batch", 6);
        bank.transaction.Commit();
      },
  };
}

Actions Upkeep() {
  return {
      [](Bank& bank) {
        bank.accounts.AppendMany("more", 8);
        bank.accounts.table.Sync();
      },
      [](Bank& bank) {
        bank.accounts.Set(3, 0, "*");
        bank.accounts.table.Sync();
      },
      [](Bank& bank) { Pack(bank.accounts.table, {}); },
      [](Bank& bank) { CompressMemo(bank.accounts.table, {}); },
      [](Bank& bank) { Reindex(bank.accounts.table, nullptr, {}); },
      [](Bank& bank) { Zap(bank.ledger.table, 1, 99, {}); },
  };
}

void Report(const char* what, const Dialect& dialect, const Setup& setup, const Cutter& cutter) {
  MESSAGE(std::string(what), ", ", std::string(dialect.name), ", ", std::string(setup.name), ": ",
          cutter.cuts, " cuts, ", cutter.recovery_cuts, " in recovery, ", cutter.faults, " faults");
}

TEST_CASE("transfers recover to a committed state from a crash at any step") {
  for (const Dialect& dialect : kDialects) {
    for (const Setup& setup : kSetups) {
      Cutter cutter(dialect, setup, Transfers());
      cutter.CutEverywhere(Stride(61));
      Report("transfers", dialect, setup, cutter);
    }
  }
}

TEST_CASE("a transfer that meets a full disk or an I/O error at any step leaves the old state") {
  for (const Dialect& dialect : kDialects) {
    for (const Setup& setup : kSetups) {
      Cutter cutter(dialect, setup, Transfers());
      cutter.FailEverywhere(Cutter::Fault::kFullDisk, false);
      if (Stride(2) == 1 || &dialect - kDialects.data() == (&setup - kSetups.data()) % 3) {
        cutter.FailEverywhere(Cutter::Fault::kOnce, false);
        cutter.FailEverywhere(Cutter::Fault::kDeadDisk, false);
      }
      Report("transfers", dialect, setup, cutter);
    }
  }
}

TEST_CASE("appendMany, pack, compressMemo, reindex and zap finish or leave the old state") {
  for (const Dialect& dialect : kDialects) {
    for (const Setup& setup : {kSetups[0], kSetups[1]}) {
      Cutter cutter(dialect, setup, Upkeep());
      cutter.CutEverywhere(Stride(61));
      cutter.FailEverywhere(Cutter::Fault::kFullDisk, true);
      if (Stride(2) == 1 || &dialect == kDialects.data())
        cutter.FailEverywhere(Cutter::Fault::kOnce, true);
      Report("upkeep", dialect, setup, cutter);
    }
  }
}

TEST_CASE("outside a transaction a crash keeps what was flushed, and no index stays torn") {
  std::mt19937 random(1);
  for (const Dialect& dialect : kDialects) {
    for (const Setup& setup : {kSetups[0], kSetups[2]}) {
      const auto files = NewBank(dialect);
      Bank bank(*files, dialect, setup);
      std::string flushed = bank.ledger.Dump();
      files->before = [&](MemoryFiles::Step, const std::string&) {
        for (const Loss loss : {Loss::kNone, Loss::kReordered}) {
          const auto crashed = files->AfterCrash(loss, random);
          Bank after(*crashed, dialect, kPlainSetup);
          REQUIRE(after.ledger.Dump().substr(0, flushed.size()) == flushed);
          REQUIRE(Check(after.accounts.table, {}).empty());
          after.ledger.Append("next", 1, "");
        }
      };
      for (uint32_t i = 1; i <= 10; ++i) {
        bank.accounts.Set(i, 1, Join("renamed", 99 - i));
        bank.ledger.Append(Join("plain", i), 1, "");
        if (i % 4 != 0) continue;
        bank.ledger.table.Sync();
        flushed = bank.ledger.Dump();
      }
      files->before = nullptr;
    }
  }
}

TEST_CASE("a table that is installed over another is wholly the old one or the new") {
  std::mt19937 random(1);
  for (const Dialect& dialect : kDialects) {
    const auto files = NewBank(dialect);
    const std::string before = Bank(*files, dialect, kPlainSetup).accounts.Dump();
    Context context(*files, 1 << 20, 1 << 20);
    std::string after;
    {
      Book fresh(std::make_shared<Context>(*files, 1 << 20, 1 << 20), "/bank/new/accounts", dialect,
                 {}, true);
      fresh.AppendMany("fresh", 4);
      after = fresh.Dump();
    }
    std::vector<FileMove> moves;
    for (const std::string& name : files->Names()) {
      if (name.starts_with("/bank/new/"))
        moves.insert(name.ends_with(".dbf") ? moves.begin() : moves.end(),
                     {name, "/bank/" + name.substr(10)});
    }
    files->Put("/bank/accounts.cpg", AsBytes("1252"));
    CHECK_THROWS_WITH(InstallTable(context, moves, {}, false), doctest::Contains("appeared"));
    const auto verify = [&](Loss loss) {
      const auto crashed = files->AfterCrash(loss, random);
      const std::string state = Bank(*crashed, dialect, kPlainSetup).accounts.Dump();
      REQUIRE(state == (crashed->Exists("/bank/accounts.cpg") ? before : after));
      return state;
    };
    files->before = [&](MemoryFiles::Step, const std::string&) {
      for (const Loss loss :
           {Loss::kNone, Loss::kDropped, Loss::kTorn, Loss::kReordered, Loss::kReordered})
        verify(loss);
    };
    InstallTable(context, moves, {"/bank/accounts.cpg"}, true);
    CHECK(verify(Loss::kDropped) == after);
  }
}

TEST_CASE("names in a list of moves cannot replace a file that is no companion of a table") {
  MemoryFiles files;
  Buffer list = journal::EncodeHead(journal::FileKind::kMoves, {});
  journal::AppendFrame(list, 0, journal::FrameType::kMoves, [](journal::Encoder& out) {
    out.Texts({"../notes.txt", "other.cdx"});
  });
  files.Put("/bank/t.dbf.xbr", list);
  for (const char* name : {"/notes.txt", "/bank/other.cdx"}) files.Put(name, AsBytes("kept"));
  files.Put("/notes.txt.xbnew", AsBytes("new"));
  CHECK_THROWS_WITH(journal::FinishMoves(files, "/bank/t.dbf", true), doctest::Contains("damaged"));
  files.Remove("/notes.txt.xbnew");
  CHECK(journal::FinishMoves(files, "/bank/t.dbf", true));
  for (const char* name : {"/notes.txt", "/bank/other.cdx"})
    CHECK(AsText(files.Get(name)) == "kept");
}

TEST_CASE("the checksum is CRC-32") {
  CHECK(journal::Crc32(0, AsBytes("123456789")) == 0xCBF43926);
  CHECK(journal::Crc32(journal::Crc32(0, AsBytes("1234")), AsBytes("56789")) == 0xCBF43926);
}

}  // namespace
}  // namespace xbase::test
