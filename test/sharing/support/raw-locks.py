"""A program that knows nothing of xBase and takes classic locks. One JSON request a line."""

import fcntl
import json
import os
import sys

MODES = {"read": fcntl.LOCK_SH, "write": fcntl.LOCK_EX, "unlock": fcntl.LOCK_UN}
files = {}

for line in sys.stdin:
    call, *args = json.loads(line)
    granted = True
    if call == "close":
        while files:
            os.close(files.popitem()[1])
    else:
        path, mode, *place = args
        if path not in files:
            files[path] = os.open(path, os.O_RDWR)
        flags = MODES[mode] | (0 if mode == "unlock" else fcntl.LOCK_NB)
        try:
            if call == "flock":
                fcntl.flock(files[path], flags)
            else:
                fcntl.lockf(files[path], flags, int(place[1]), int(place[0]))
        except (BlockingIOError, PermissionError):
            granted = False
    print(json.dumps(granted), flush=True)
