// Preloaded into a process, it fails every sync while FAIL_SYNC is set, and kills the process in
// the Nth sync after KILL_AT_SYNC is set to N.

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

int fdatasync(int descriptor) {
  static int count = 0;
  const char* last = getenv("KILL_AT_SYNC");
  (void)descriptor;
  if (last != NULL && ++count == atoi(last)) raise(SIGKILL);
  if (getenv("FAIL_SYNC") == NULL) return 0;
  errno = EIO;
  return -1;
}
