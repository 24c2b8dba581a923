/* Preloaded into a process, this makes Linux lock as the system that OTHER_SYSTEM names does.
 *   no-ofd  There are no open-file-description locks.
 *   nfs     Files are on NFS, where flock is a lock on the whole range.
 *   nolock  Files are on a mount that has no locks. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

static int is(const char* name) { return strstr(getenv("OTHER_SYSTEM"), name) != NULL; }

int fcntl(int file, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if ((command == F_OFD_SETLK || command == F_OFD_GETLK) && (is("no-ofd") || is("nolock"))) {
    errno = is("nolock") ? ENOLCK : EINVAL;
    return -1;
  }
  return (int)syscall(SYS_fcntl, file, command, argument);
}
int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));

int flock(int file, int operation) {
  if (!is("nfs")) return (int)syscall(SYS_flock, file, operation);
  struct flock whole = {.l_type = operation & LOCK_UN ? F_UNLCK : operation & LOCK_SH ? F_RDLCK : F_WRLCK};
  return (int)syscall(SYS_fcntl, file, F_OFD_SETLK, &whole);
}

int fstatfs(int file, struct statfs* facts) {
  const int result = (int)syscall(SYS_fstatfs, file, facts);
  if (is("nfs")) facts->f_type = 0x6969;
  return result;
}
int fstatfs64(int file, struct statfs64* facts) __attribute__((alias("fstatfs")));
