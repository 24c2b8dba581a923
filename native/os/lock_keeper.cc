// Keepers are forked by one broker and not by this process, so they share one copy of its memory.
// Both kinds come from a process with threads, so they make only async-signal-safe calls.

#ifndef _WIN32

#include "os/lock_keeper.h"

#include <pthread.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <mutex>

namespace xbase::os {
namespace {

constexpr const char* kAction = "start a process to hold its locks";
constexpr long kMostDescriptors = 65536;
#ifdef MSG_NOSIGNAL
constexpr int kSendFlags = MSG_NOSIGNAL;
#else
constexpr int kSendFlags = 0;
#endif

// A request, and with `error` filled in its answer.
struct Message {
  int command;
  int error;
  struct flock lock;
};

bool Send(int socket, const Message& message) {
  return Uninterrupted([&] { return send(socket, &message, sizeof message, kSendFlags); }) ==
         static_cast<ssize_t>(sizeof message);
}

bool Receive(int socket, Message& message) {
  return Uninterrupted([&] { return recv(socket, &message, sizeof message, MSG_WAITALL); }) ==
         static_cast<ssize_t>(sizeof message);
}

// Carries a file and its keeper's socket to the broker.
class Parcel {
 public:
  using Contents = std::array<int, 2>;

  Parcel() {
    header_.msg_iov = &body_;
    header_.msg_iovlen = 1;
    header_.msg_control = control_.data();
    header_.msg_controllen = sizeof control_;
  }
  Parcel(const Parcel&) = delete;
  Parcel& operator=(const Parcel&) = delete;

  bool Send(int socket, const Contents& contents) {
    cmsghdr* rights = CMSG_FIRSTHDR(&header_);
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    rights->cmsg_len = CMSG_LEN(sizeof contents);
    header_.msg_controllen = CMSG_SPACE(sizeof contents);
    std::memcpy(CMSG_DATA(rights), contents.data(), sizeof contents);
    return Uninterrupted([&] { return sendmsg(socket, &header_, kSendFlags); }) == 1;
  }

  bool Receive(int socket, Contents& contents) {
    if (Uninterrupted([&] { return recvmsg(socket, &header_, 0); }) != 1) return false;
    cmsghdr* rights = CMSG_FIRSTHDR(&header_);
    if (rights == nullptr || rights->cmsg_len != CMSG_LEN(sizeof contents)) return false;
    std::memcpy(contents.data(), CMSG_DATA(rights), sizeof contents);
    return true;
  }

 private:
  char byte_ = 0;
  iovec body_{&byte_, 1};
  alignas(cmsghdr) std::array<char, 64> control_{};
  msghdr header_{};
};

[[noreturn]] void RunKeeper(int file, int socket) {
  for (Message message{}; Receive(socket, message);) {
    message.error = fcntl(file, message.command, &message.lock) < 0 ? errno : 0;
    if (!Send(socket, message)) break;
  }
  _exit(0);
}

[[noreturn]] void RunBroker(int socket, long descriptors) {
  for (int descriptor = 0; descriptor < descriptors; ++descriptor) {
    if (descriptor != socket) close(descriptor);
  }
  signal(SIGCHLD, SIG_IGN);  // Keepers leave no zombies.
  for (Parcel::Contents contents{}; Parcel().Receive(socket, contents);) {
    if (fork() == 0) {
      close(socket);
      RunKeeper(contents[0], contents[1]);
    }
    for (const int descriptor : contents) close(descriptor);
  }
  _exit(0);
}

std::array<Descriptor, 2> SocketPair(const std::string& path) {
#ifdef SOCK_CLOEXEC
  constexpr int kType = SOCK_STREAM | SOCK_CLOEXEC;
#else
  constexpr int kType = SOCK_STREAM;
#endif
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, kType, 0, ends.data()) < 0) FailWith(errno, path, kAction);
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

Descriptor StartBroker(const std::string& path) {
  std::array<Descriptor, 2> ends = SocketPair(path);
  const long limit = sysconf(_SC_OPEN_MAX);
  // A signal to the process group must not drop locks that this process goes on relying on.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const pid_t broker = fork();
  if (broker == 0)
    RunBroker(ends[1].get(), limit < 0 ? kMostDescriptors : std::min(limit, kMostDescriptors));
  const int error = errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (broker < 0) FailWith(error, path, kAction);
  return std::move(ends[0]);
}

}  // namespace

LockKeeper::LockKeeper(int descriptor, const std::string& path) {
  static std::mutex mutex;
  static Descriptor broker;
  std::array<Descriptor, 2> ends = SocketPair(path);
  const Parcel::Contents contents{descriptor, ends[1].get()};
  const std::lock_guard guard(mutex);
  if (!broker.is_open() || !Parcel().Send(broker.get(), contents)) {
    broker = StartBroker(path);
    if (!Parcel().Send(broker.get(), contents)) FailWith(errno, path, kAction);
  }
  socket_ = std::move(ends[0]);
}

int LockKeeper::Call(int command, struct flock& lock) noexcept {
  Message message{command, 0, lock};
  if (!Send(socket_.get(), message) || !Receive(socket_.get(), message)) message.error = ESRCH;
  lock = message.lock;
  errno = message.error;
  return message.error == 0 ? 0 : -1;
}

}  // namespace xbase::os

#endif
