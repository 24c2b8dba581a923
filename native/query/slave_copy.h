#pragma once

#include "os/memory.h"
#include "query/key_table.h"
#include "query/rows.h"

namespace xbase::query {

// A slave table in memory, with its own conditions already tested and its tag as a hash table.
class SlaveCopy {
 public:
  // The bytes that a copy would take, roughly.
  static uint64_t SizeOf(OpenTable& table, size_t key_size);

  // Hashes the first `key_size` bytes of the keys, unless that is 0. The caller holds the index
  // lock.
  SlaveCopy(const Plan& plan, const Relation& relation, size_t key_size);

  uint32_t count() const { return count_; }
  const uint8_t* record(uint32_t recno) const { return records_.data() + (recno - 1) * length_; }
  // Whether the query can see the record, and whether it also meets the relation's conditions.
  bool IsLive(uint32_t recno) const { return states_[recno] != State::kDeleted; }
  bool IsWanted(uint32_t recno) const { return states_[recno] == State::kWanted; }

  size_t key_size() const { return keys_.key_size(); }

  struct Matches {
    bool any = false;                  // Whether a live record has the key.
    std::span<const uint32_t> wanted;  // Those that meet the conditions.
  };
  // Looks up `out.size()` keys that lie back to back: at most Program::kMostRows.
  void Find(const uint8_t* keys, std::span<Matches> out) const;

 private:
  enum class State : uint8_t { kDeleted, kLive, kWanted };

  void Test(const Plan& plan, const Relation& relation);
  void Hash(OpenTable& table, const Relation& relation);

  uint32_t count_;
  size_t length_;
  os::Memory records_;
  std::vector<State> states_;  // By record number.
  KeyTable keys_;
  std::vector<uint32_t> starts_;  // In `matches_`, by key.
  std::vector<uint32_t> matches_;
};

}  // namespace xbase::query
