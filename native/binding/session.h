#pragma once

#include <napi.h>

#include <unordered_map>

#include "base/side_job.h"
#include "engine/bulk_append.h"
#include "engine/record_writer.h"
#include "engine/steady_memo.h"
#include "query/scan.h"
#include "query/tag_navigator.h"

namespace xbase::binding {

// Native objects by the numbers that JavaScript knows them by. A stale number is an error, never a
// stale pointer.
template <typename T>
class Handles {
 public:
  uint32_t Add(std::shared_ptr<T> item) {
    do {
      ++last_;
    } while (last_ == 0 || items_.contains(last_));
    items_.emplace(last_, std::move(item));
    return last_;
  }

  std::shared_ptr<T> Find(uint32_t handle) const {
    const auto found = items_.find(handle);
    return found == items_.end() ? nullptr : found->second;
  }

  // Copy the result if the handle may be removed while it is in use.
  const std::shared_ptr<T>& Get(uint32_t handle) const {
    const auto found = items_.find(handle);
    if (found == items_.end()) Fail(Code::kClosed, "The handle is closed.");
    return found->second;
  }

  void Remove(uint32_t handle) { items_.erase(handle); }

 private:
  std::unordered_map<uint32_t, std::shared_ptr<T>> items_;
  uint32_t last_ = 0;
};

// An open table, and everything that depends on it. Members are destroyed from the bottom up.
struct TableState {
  TableState(std::shared_ptr<Context> context, const std::string& path, const TableOptions& options)
      : table(std::move(context), path, options) {}

  OpenTable table;
  RecordWriter writer{table};
  SteadyMemos memos{table};
  uint64_t calls = 0;  // How often it has been used.
  Handles<Scan> scans;
  Handles<TagNavigator> navigators;
  std::unique_ptr<BulkAppend> bulk;
  Buffer memo;
  bool in_call = false;
};

enum class Use : uint8_t { kRead, kChange };

// Has a table for one call. A progress callback can call back in, and an appendMany's iterable can
// write to its table; both are refused here.
class TableUse {
 public:
  TableUse(std::shared_ptr<TableState> state, Use use) : state_(std::move(state)) {
    if (state_->in_call)
      Fail(Code::kBusy, state_->table.path(),
           ": the table cannot be used from its own progress callback.");
    if (use == Use::kChange && state_->bulk)
      Fail(Code::kBusy, state_->table.path(),
           ": the table cannot be changed while appendMany is reading its rows.");
    state_->in_call = true;
    ++state_->calls;
  }
  ~TableUse() { state_->in_call = false; }

  TableUse(const TableUse&) = delete;
  TableUse& operator=(const TableUse&) = delete;

  TableState* operator->() const { return state_.get(); }
  OpenTable& operator*() const { return state_->table; }

 private:
  std::shared_ptr<TableState> state_;
};

struct QueryState;

// The addon's state for one thread of JavaScript. Members are destroyed from the bottom up.
struct Session {
  Handles<Context> databases;
  Handles<TableState> tables;
  Handles<QueryState> queries;
  Napi::FunctionReference make_error;

  // The side job runs only between calls, since each starts with this. So it has the engine to
  // itself. Returns whether there was one.
  bool AwaitSideJob() {
    if (lent.empty()) return false;
    side_job.Wait();
    lent.clear();
    return true;
  }

  size_t depth = 0;  // How many calls are under way. A callback or a getter can make another.
  std::vector<Napi::ObjectReference> lent;  // The arrays that the side job uses: at least one.
  SideJob side_job;
};

}  // namespace xbase::binding
