#pragma once

#include <cstdlib>

#include "journal/bank.h"

// Runs a workload, cutting it or failing it at every write and sync.
namespace xbase::test {

// Each is all or nothing, and durable once it returns.
using Actions = std::vector<std::function<void(Bank&)>>;

// XBASEDB_SOAK cuts every recovery too, where the usual run cuts one in so many.
inline size_t Stride(size_t usual) { return std::getenv("XBASEDB_SOAK") != nullptr ? 1 : usual; }

class Cutter {
 public:
  Cutter(const Dialect& dialect, const Setup& setup, Actions actions)
      : dialect_(dialect), setup_(setup), actions_(std::move(actions)) {
    const auto files = NewBank(dialect);
    Bank bank(*files, dialect, setup);
    states_.push_back(bank.Dump());
    for (const auto& action : actions_) {
      action(bank);
      states_.push_back(bank.Dump());
      REQUIRE(states_.back().find("/bank") == std::string::npos);
    }
  }

  size_t cuts = 0;
  size_t recovery_cuts = 0;
  size_t faults = 0;

  // Crashes before every step, in each way. One in `stride` of the recoveries crashes likewise.
  void CutEverywhere(size_t stride) {
    const auto files = NewBank(dialect_);
    files->before = [&](MemoryFiles::Step, const std::string& path) {
      INFO(Join(dialect_.name, ", ", setup_.name), ", action ", done_, ", before a step on ", path);
      for (const Loss loss : kLosses) {
        CAPTURE(static_cast<int>(loss));
        const auto crashed = files->AfterCrash(loss, random_);
        if (cuts % 5 == 0) Look(*crashed);
        if (cuts++ % stride == 0) CutRecovery(*crashed);
        Verify(*crashed);
      }
    };
    Bank bank(*files, dialect_, setup_);
    for (done_ = 0; done_ < actions_.size(); ++done_) actions_[done_](bank);
  }

  enum class Fault : uint8_t { kOnce, kFullDisk, kDeadDisk };

  // The action that meets the fault must throw and leave the state from before, or else succeed.
  // With `may_finish` it may also throw and be finished by the next open.
  void FailEverywhere(Fault fault, bool may_finish) {
    for (size_t target = 0, steps = 1; target < steps; ++target) {
      INFO(Join(dialect_.name, ", ", setup_.name), ", fault ", static_cast<int>(fault), " at step ",
           target);
      const auto files = NewBank(dialect_);
      std::optional<Bank> bank(std::in_place, *files, dialect_, setup_);
      steps = 0;
      files->before = [&](MemoryFiles::Step step, const std::string& path) {
        const bool needs_room =
            step == MemoryFiles::Step::kGrow || step == MemoryFiles::Step::kCreate;
        if (fault == Fault::kFullDisk && !needs_room) return;
        ++steps;
        if (steps <= target || (fault == Fault::kOnce && steps > target + 1)) return;
        Fail(fault == Fault::kFullDisk ? Code::kDiskFull : Code::kIo, path, ": injected.");
      };
      std::string message;
      for (done_ = 0; done_ < actions_.size() && message.empty();) {
        try {
          actions_[done_](*bank);
          ++done_;
        } catch (const Error& error) {
          message = error.what();
          if (bank->transaction.active()) Attempt([&] { bank->transaction.Rollback(); });
        }
      }
      if (steps <= target) break;
      steps = target + 2;
      ++faults;
      INFO("action ", done_, ": ", message);
      REQUIRE((message.empty() || message.find("injected") != std::string::npos));
      const bool open_ended = may_finish || message.find("either wholly") != std::string::npos;
      const bool goes_on = fault != Fault::kDeadDisk && !open_ended;
      if (!goes_on) bank.reset();
      files->before = nullptr;
      if (!goes_on) bank.emplace(*files, dialect_, setup_);
      if (open_ended && done_ < actions_.size() && bank->Dump() == states_[done_ + 1]) ++done_;
      REQUIRE(bank->Dump() == states_[done_]);
      if (done_ < actions_.size()) actions_[done_++](*bank);
      bank.reset();
      REQUIRE(Bank(*files, dialect_, kPlainSetup).Dump() == states_[done_]);
    }
  }

 private:
  static constexpr std::array<Loss, 4> kLosses = {Loss::kNone, Loss::kDropped, Loss::kTorn,
                                                  Loss::kReordered};

  void RequireCommitted(const std::string& state) {
    if (done_ < actions_.size() && state == states_[done_ + 1]) return;
    REQUIRE(state == states_[done_]);
  }

  // A read-only user changes nothing, and either says so or sees a committed state.
  void Look(MemoryFiles& files) {
    files.before = [](MemoryFiles::Step, const std::string& path) {
      FAIL("a reader wrote ", path);
    };
    try {
      Bank reader(files, dialect_, kPlainSetup, false);
      if (!reader.torn) RequireCommitted(reader.Dump());
    } catch (const Error& error) {
      REQUIRE_MESSAGE(error.code() == Code::kNeedsRecovery, std::string(error.what()));
    }
    files.before = nullptr;
  }

  void CutRecovery(MemoryFiles& files) {
    files.before = [&](MemoryFiles::Step, const std::string& path) {
      INFO("and again, before a step on ", path);
      Verify(*files.AfterCrash(kLosses[recovery_cuts++ % kLosses.size()], random_));
    };
    { const Bank bank(files, dialect_, {"", setup_.sharing, setup_.cache, false}); }
    files.before = nullptr;
  }

  void Verify(MemoryFiles& files) {
    std::string state;
    try {
      state = Bank(files, dialect_, kPlainSetup).Dump();
    } catch (const Error& error) {
      state = error.what();
    }
    RequireCommitted(state);
  }

  const Dialect& dialect_;
  const Setup& setup_;
  Actions actions_;
  std::vector<std::string> states_;  // After each number of actions.
  size_t done_ = 0;
  std::mt19937 random_{1815};
};

}  // namespace xbase::test
