#ifdef _WIN32

#include "os/windows_calls.h"

#include <algorithm>
#include <array>
#include <vector>

#include "os/failures.h"

namespace xbase::os {
namespace {

constexpr DWORD kDiskQuotaExceeded = 1295;  // MinGW lacks its name.
constexpr std::wstring_view kLongPrefix = LR"(\\?\)";
constexpr std::wstring_view kLongSharePrefix = LR"(\\?\UNC\)";

std::wstring Widen(const std::string& text) {
  std::wstring wide(text.size(), L'\0');
  const int size = static_cast<int>(text.size());
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), size, wide.data(), size));
  return wide;
}

std::string Narrow(std::wstring_view wide) {
  std::string text(wide.size() * 3, '\0');
  text.resize(WideCharToMultiByte(CP_UTF8, 0, wide.data(), static_cast<int>(wide.size()),
                                  text.data(), static_cast<int>(text.size()), nullptr, nullptr));
  return text;
}

// For a call that fills a buffer and returns the length, or the size that it needs. Empty if it
// fails.
template <typename Fill>
std::wstring TextFrom(Fill fill) {
  for (std::wstring text(MAX_PATH, L'\0');;) {
    const size_t length = fill(text.data(), static_cast<DWORD>(text.size()));
    const bool fitted = length < text.size();
    text.resize(fitted ? length : length + 1);
    if (fitted) return text;
  }
}

Code CodeOf(DWORD error) {
  switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_NAME:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME: return Code::kFileNotFound;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS: return Code::kFileExists;
    case ERROR_ACCESS_DENIED:
    case ERROR_NETWORK_ACCESS_DENIED:
    case ERROR_WRITE_PROTECT: return Code::kAccessDenied;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
    case kDiskQuotaExceeded:
    case ERROR_FILE_TOO_LARGE: return Code::kDiskFull;
    case ERROR_LOCK_VIOLATION: return Code::kLocked;
    default: return Code::kIo;
  }
}

}  // namespace

void FailWith(DWORD error, const std::string& path, const char* action) {
  if (error == ERROR_SHARING_VIOLATION) FailInUse(path);
  std::array<wchar_t, 512> buffer{};
  const DWORD length =
      FormatMessageW(FORMAT_MESSAGE_FROM_SYSTEM | FORMAT_MESSAGE_IGNORE_INSERTS, nullptr, error, 0,
                     buffer.data(), static_cast<DWORD>(buffer.size()), nullptr);
  std::string reason = Narrow({buffer.data(), length});
  reason.erase(reason.find_last_not_of(". \r\n") + 1);
  Fail(CodeOf(error), path, ": cannot ", action, ": ", reason, " (error ", error, ").");
}

std::wstring NativePath(const std::string& path) {
  const std::wstring wide = Widen(path);
  if (wide.starts_with(kLongPrefix)) return wide;
  const std::wstring full = TextFrom(
      [&](wchar_t* out, DWORD size) { return GetFullPathNameW(wide.c_str(), size, out, nullptr); });
  if (full.empty()) FailWith(GetLastError(), path, "resolve the path");
  if (full.starts_with(LR"(\\.\)")) return full;
  return full.starts_with(LR"(\\)") ? std::wstring(kLongSharePrefix) + full.substr(2)
                                    : std::wstring(kLongPrefix) + full;
}

std::string RealPath(const std::string& path) {
  const std::wstring native = NativePath(path);
  // A linked folder makes no difference to what lies beside the file.
  const DWORD attributes = GetFileAttributesW(native.c_str());
  if (attributes == INVALID_FILE_ATTRIBUTES || (attributes & FILE_ATTRIBUTE_REPARSE_POINT) == 0)
    return path;
  // A handle with no access conflicts with no share mode.
  const HANDLE opened = CreateFileW(native.c_str(), 0, 0, nullptr, OPEN_EXISTING, 0, nullptr);
  if (opened == INVALID_HANDLE_VALUE) FailWith(GetLastError(), path, "resolve the path");
  const Handle closer(opened);
  const std::wstring real = TextFrom(
      [&](wchar_t* out, DWORD size) { return GetFinalPathNameByHandleW(opened, out, size, 0); });
  if (real.empty()) FailWith(GetLastError(), path, "resolve the path");
  return Narrow(real);
}

std::string TemporaryFolder() {
  return Narrow(TextFrom([](wchar_t* out, DWORD size) { return GetTempPathW(size, out); }));
}

void CopyPermissions(const std::string& from, const std::string& to) {
  const std::wstring source = NativePath(from);
  DWORD size = 0;
  GetFileSecurityW(source.c_str(), DACL_SECURITY_INFORMATION, nullptr, 0, &size);
  std::vector<uint8_t> rules(size);
  if (size > 0 &&
      GetFileSecurityW(source.c_str(), DACL_SECURITY_INFORMATION, rules.data(), size, &size))
    SetFileSecurityW(NativePath(to).c_str(), DACL_SECURITY_INFORMATION, rules.data());
}

}  // namespace xbase::os

#endif
