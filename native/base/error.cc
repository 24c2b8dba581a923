#include "base/error.h"

namespace xbase {

const char* CodeName(Code code) {
  switch (code) {
    case Code::kAborted: return "ABORTED";
    case Code::kAccessDenied: return "ACCESS_DENIED";
    case Code::kBusy: return "BUSY";
    case Code::kClosed: return "CLOSED";
    case Code::kCorrupt: return "CORRUPT";
    case Code::kDiskFull: return "DISK_FULL";
    case Code::kDuplicateKey: return "DUPLICATE_KEY";
    case Code::kFileExists: return "FILE_EXISTS";
    case Code::kFileNotFound: return "FILE_NOT_FOUND";
    case Code::kInvalidArgument: return "INVALID_ARGUMENT";
    case Code::kInvalidValue: return "INVALID_VALUE";
    case Code::kIo: return "IO";
    case Code::kLimit: return "LIMIT";
    case Code::kLocked: return "LOCKED";
    case Code::kNeedsRecovery: return "NEEDS_RECOVERY";
    case Code::kNoMatch: return "NO_MATCH";
    case Code::kNoRecord: return "NO_RECORD";
    case Code::kNotLocked: return "NOT_LOCKED";
    case Code::kReadOnly: return "READ_ONLY";
    case Code::kStaleIndex: return "STALE_INDEX";
    case Code::kTransaction: return "TRANSACTION";
    case Code::kUnsupported: return "UNSUPPORTED";
  }
  return "INTERNAL";
}

}  // namespace xbase
