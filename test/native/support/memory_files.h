#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <random>

#include "base/error.h"
#include "os/file.h"

namespace xbase::test {

// What becomes of the changes that were not synced when the work is cut.
enum class Loss : uint8_t {
  kNone,       // The process died, and the system kept everything.
  kDropped,    // None reached the disk.
  kTorn,       // They reached it in order, up to some sector.
  kReordered,  // Any of their sectors, and any of the changes to folders, reached it.
};

// A file system in memory, with share modes and locks. It knows what has been synced, so it can
// show what a crash would leave, and it can fail at any change. It must outlive its files.
class MemoryFiles final : public os::FileSystem {
 public:
  enum class Step : uint8_t { kOverwrite, kGrow, kTruncate, kSync, kCreate, kRename, kRemove };

  // Called before each change and each sync. If it throws, a write has stored its first half.
  std::function<void(Step, const std::string& path)> before;
  std::function<void(size_t size)> before_read;

  // Makes or replaces a file, durably.
  void Put(const std::string& path, Bytes bytes) {
    names_[path] = durable_names_[path] = std::make_shared<Node>();
    names_[path]->bytes = names_[path]->durable = Buffer(bytes.begin(), bytes.end());
  }
  const Buffer& Get(const std::string& path) const { return names_.at(path)->bytes; }
  std::vector<std::string> Names() const {
    std::vector<std::string> names;
    for (const auto& entry : names_) names.push_back(entry.first);
    return names;
  }

  // The files as they would be found after a crash at this instant. A dead process leaves what was
  // not synced as it is, for a later power cut to lose.
  std::unique_ptr<MemoryFiles> AfterCrash(Loss loss, std::mt19937& random) const {
    auto after = std::make_unique<MemoryFiles>();
    std::map<const Node*, std::shared_ptr<Node>> copies;
    const auto copy = [&](const std::shared_ptr<Node>& node) {
      std::shared_ptr<Node>& made = copies[node.get()];
      if (made) return made;
      made = std::make_shared<Node>(Node{node->bytes, node->durable, node->pending, {}});
      if (loss == Loss::kNone) return made;
      Survivors(made->pending, loss, random, [&](const Edit& edit) { edit.Apply(made->durable); });
      made->bytes = made->durable;
      made->pending.clear();
      return made;
    };
    for (const auto& entry : durable_names_)
      after->durable_names_[entry.first] = copy(entry.second);
    if (loss == Loss::kNone) {
      for (const auto& entry : names_) after->names_[entry.first] = copy(entry.second);
      for (const Link& link : links_)
        after->links_.push_back({link.from, link.to, copy(link.node)});
      return after;
    }
    Survivors(links_, loss, random, [&](const Link& link) {
      Link{link.from, link.to, copy(link.node)}.Apply(after->durable_names_);
    });
    after->names_ = after->durable_names_;
    return after;
  }

  std::unique_ptr<os::File> Open(const std::string& path, const os::OpenOptions& options) override {
    if (options.create) {
      if (Exists(path)) Fail(Code::kFileExists, path, ": cannot create the file: it exists.");
      Relink(Step::kCreate, {"", path, std::make_shared<Node>()});
    }
    if (!Exists(path)) Fail(Code::kFileNotFound, path, ": cannot open: no such file.");
    auto file = std::make_unique<Handle>(*this, names_[path], path, options.writable);
    if (!file->TrySetSharing(options.sharing))
      Fail(Code::kLocked, path, ": another user has the file open.");
    return file;
  }

  std::unique_ptr<os::File> CreateReplacement(const os::File& original, bool table) override {
    const std::string path = original.path() + os::kReplacementSuffix;
    Remove(path);
    return Open(path, {true, os::Sharing::kExclusive, true, table});
  }

  std::unique_ptr<os::File> CreateScratch() override {
    return std::make_unique<Handle>(*this, std::make_shared<Node>(), "", true);
  }

  bool Exists(const std::string& path) override { return names_.contains(path); }

  void Remove(const std::string& path) override {
    if (Exists(path)) Relink(Step::kRemove, {path, "", names_[path]});
  }

  void SyncFolderOf(const std::string& path) override {
    if (before) before(Step::kSync, path);
    const auto folder = [](const std::string& file) { return file.substr(0, file.rfind('/') + 1); };
    std::erase_if(links_, [&](const Link& link) {
      if (folder(link.to.empty() ? link.from : link.to) != folder(path)) return false;
      link.Apply(durable_names_);
      return true;
    });
  }

 private:
  static constexpr uint64_t kSector = 512;

  class Handle;

  // A write within one sector or, with no data, a new size.
  struct Edit {
    uint64_t offset;
    Buffer data;

    void Apply(Buffer& bytes) const {
      if (data.empty() || bytes.size() < offset + data.size()) bytes.resize(offset + data.size());
      CopyBytes(bytes.data() + offset, data);
    }
  };
  struct Node {
    Buffer bytes;
    Buffer durable;
    std::vector<Edit> pending;
    std::vector<Handle*> users;
  };
  using Folder = std::map<std::string, std::shared_ptr<Node>>;
  // A creation, renaming or removal. The name that does not apply is empty.
  struct Link {
    std::string from;
    std::string to;
    std::shared_ptr<Node> node;

    void Apply(Folder& names) const {
      if (const auto old = names.find(from); old != names.end() && old->second == node)
        names.erase(old);
      if (!to.empty()) names[to] = node;
    }
  };

  class Handle final : public os::File {
   public:
    Handle(MemoryFiles& files, std::shared_ptr<Node> node, std::string path, bool writable)
        : files_(files), node_(std::move(node)), path_(std::move(path)), writable_(writable) {
      node_->users.push_back(this);
    }
    ~Handle() override { std::erase(node_->users, this); }

    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;

    const std::string& path() const override { return path_; }

    size_t Read(uint64_t offset, MutableBytes out) override {
      if (files_.before_read) files_.before_read(out.size());
      const std::lock_guard guard(mutex_);
      if (offset >= Size()) return 0;
      const size_t size = std::min<uint64_t>(out.size(), Size() - offset);
      CopyBytes(out.data(), Bytes(node_->bytes).subspan(offset, size));
      return size;
    }

    void Write(uint64_t offset, Bytes data) override {
      const std::lock_guard guard(mutex_);
      const bool grows = offset + data.size() > Size();
      RequireWritable();
      try {
        Tell(grows ? Step::kGrow : Step::kOverwrite);
      } catch (const Error&) {
        // A system fails between sectors, or where the room ends.
        const uint64_t middle = offset + data.size() / 2;
        const uint64_t end = grows ? middle : middle / kSector * kSector;
        if (end > offset) Store(offset, data.first(end - offset));
        throw;
      }
      Store(offset, data);
    }

    uint64_t Size() override { return node_->bytes.size(); }

    void Truncate(uint64_t size) override {
      RequireWritable();
      Tell(Step::kTruncate);
      Change({size, {}});
    }

    void Sync() override {
      Tell(Step::kSync);
      for (const Edit& edit : node_->pending) edit.Apply(node_->durable);
      node_->pending.clear();
    }

    bool TryLock(os::Range range, os::LockMode mode) override {
      for (const Handle* user : node_->users) {
        for (const auto& held : user->locks_) {
          if (user != this && held.first.offset < range.end() && range.offset < held.first.end() &&
              (mode == os::LockMode::kExclusive || held.second == os::LockMode::kExclusive))
            return false;
        }
      }
      locks_.emplace_back(range, mode);
      return true;
    }

    void Unlock(os::Range range) noexcept override {
      std::erase_if(locks_, [&](const auto& held) { return held.first.offset == range.offset; });
    }

    bool TrySetSharing(os::Sharing sharing) override {
      const auto bars = [](os::Sharing mode, const Handle& other) {
        return mode == os::Sharing::kExclusive ||
               (mode == os::Sharing::kDenyWrite && other.writable_);
      };
      for (const Handle* user : node_->users) {
        if (user != this && (bars(sharing, *user) || bars(user->sharing_, *this))) return false;
      }
      sharing_ = sharing;
      return true;
    }

    void MoveTo(const std::string& path, File* occupant) override {
      if (occupant == nullptr && files_.Exists(path))
        Fail(Code::kFileExists, path, ": cannot create the file: it exists.");
      files_.Relink(Step::kRename, {path_, path, node_});
      path_ = path;
    }

   private:
    void RequireWritable() const {
      if (!writable_) Fail(Code::kIo, path_, ": cannot write: the file is open for reading.");
    }
    void Tell(Step step) const {
      if (files_.before && !path_.empty()) files_.before(step, path_);
    }
    void Store(uint64_t offset, Bytes data) {
      while (!data.empty()) {
        const Bytes part = data.first(std::min<uint64_t>(data.size(), kSector - offset % kSector));
        Change({offset, Buffer(part.begin(), part.end())});
        offset += part.size();
        data = data.subspan(part.size());
      }
    }
    void Change(Edit edit) {
      edit.Apply(node_->bytes);
      if (!path_.empty()) node_->pending.push_back(std::move(edit));
    }

    MemoryFiles& files_;
    std::shared_ptr<Node> node_;
    std::string path_;  // Empty for a scratch file.
    bool writable_;
    os::Sharing sharing_ = os::Sharing::kShared;
    std::vector<std::pair<os::Range, os::LockMode>> locks_;
    std::mutex mutex_;
  };

  template <typename Item, typename Keep>
  static void Survivors(const std::vector<Item>& items, Loss loss, std::mt19937& random,
                        Keep keep) {
    if (loss == Loss::kDropped) return;
    const size_t reached = loss == Loss::kTorn ? random() % (items.size() + 1) : items.size();
    for (size_t i = 0; i < reached; ++i) {
      if (loss == Loss::kTorn || random() % 2 == 0) keep(items[i]);
    }
  }

  void Relink(Step step, const Link& link) {
    if (before) before(step, link.to.empty() ? link.from : link.to);
    links_.push_back(link);
    links_.back().Apply(names_);
  }

  Folder names_;
  Folder durable_names_;
  std::vector<Link> links_;  // Not yet synced.
};

}  // namespace xbase::test
