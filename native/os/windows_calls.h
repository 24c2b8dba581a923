#pragma once

#include <windows.h>

#include <memory>
#include <string>

// What the Windows files of this folder share.
namespace xbase::os {

struct HandleCloser {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
// Null when closed.
using Handle = std::unique_ptr<void, HandleCloser>;

[[noreturn]] void FailWith(DWORD error, const std::string& path, const char* action);

// The absolute UTF-16 form of `path`, with the prefix that lifts the limit on its length.
std::wstring NativePath(const std::string& path);

// Where `path` leads once links are followed.
std::string RealPath(const std::string& path);

// With a backslash at its end.
std::string TemporaryFolder();

// Gives the file at `to` the access rules of the one at `from`, where the file system has any.
void CopyPermissions(const std::string& from, const std::string& to);

}  // namespace xbase::os
