#pragma once

#include "os/file.h"

// Naming and opening the files that lie beside a table. They name each other by relative paths,
// so that a folder can be moved or copied.
namespace xbase::journal {

// With its last separator.
std::string FolderOf(const std::string& path);

// The way from the folder of `origin` to `path`, with forward slashes. Both are full paths.
std::string PathFrom(const std::string& origin, const std::string& path);
// The reverse of PathFrom.
std::string ResolveFrom(const std::string& origin, const std::string& way);

// Null if there is no such file. Waits while another user's sharing is in the way.
std::unique_ptr<os::File> OpenIfThere(os::FileSystem& files, const std::string& path,
                                      const os::OpenOptions& options);

// Removes and closes a file that is open exclusively.
void RemoveOpenFile(os::FileSystem& files, std::unique_ptr<os::File>& file);

}  // namespace xbase::journal
