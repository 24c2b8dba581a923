#include "journal/places.h"

#include "base/error.h"
#include "os/lock_set.h"

namespace xbase::journal {
namespace {

#ifdef _WIN32
constexpr std::string_view kSeparators = "\\/";
#else
constexpr std::string_view kSeparators = "/";
#endif

constexpr os::Timeout kOpenTimeout{5000};

std::vector<std::string> Split(const std::string& path) {
  std::vector<std::string> parts;
  for (size_t begin = 0; begin <= path.size();) {
    const size_t end = std::min(path.find_first_of(kSeparators, begin), path.size());
    parts.push_back(path.substr(begin, end - begin));
    begin = end + 1;
  }
  return parts;
}

std::string Unite(const std::vector<std::string>& parts, char separator) {
  std::string path = parts.front();
  for (size_t i = 1; i < parts.size(); ++i) path.append(1, separator).append(parts[i]);
  return path;
}

}  // namespace

std::string FolderOf(const std::string& path) {
  return path.substr(0, path.find_last_of(kSeparators) + 1);
}

std::string PathFrom(const std::string& origin, const std::string& path) {
  const std::vector<std::string> from = Split(origin);
  const std::vector<std::string> to = Split(path);
  const auto [up, down] = std::mismatch(from.begin(), from.end() - 1, to.begin(), to.end() - 1);
  // On another drive there is no way but the full path.
  std::vector<std::string> way(up == from.begin() ? 0 : from.end() - 1 - up, "..");
  way.insert(way.end(), down, to.end());
  return Unite(way, '/');
}

std::string ResolveFrom(const std::string& origin, const std::string& way) {
  const std::vector<std::string> steps = Split(way);
  std::vector<std::string> parts = Split(origin);
  parts.pop_back();
  if (kSeparators.size() > 1 && (steps.front().empty() || steps.front().ends_with(':')))
    parts.clear();
  for (const std::string& step : steps) {
    if (step != "..") {
      parts.push_back(step);
    } else if (parts.size() > 1) {
      parts.pop_back();
    }
  }
  return parts.empty() ? way : Unite(parts, kSeparators.front());
}

std::unique_ptr<os::File> OpenIfThere(os::FileSystem& files, const std::string& path,
                                      const os::OpenOptions& options) {
  std::unique_ptr<os::File> file;
  std::exception_ptr refusal;
  const bool settled = os::Retry(kOpenTimeout, [&] {
    try {
      if (files.Exists(path)) file = files.Open(path, options);
      return true;
    } catch (const Error& error) {
      if (error.code() == Code::kFileNotFound) return true;
      if (error.code() != Code::kLocked) throw;
      refusal = std::current_exception();
      return false;
    }
  });
  if (!settled) std::rethrow_exception(refusal);
  return file;
}

void RemoveOpenFile(os::FileSystem& files, std::unique_ptr<os::File>& file) {
  const std::string path = file->path();
  // POSIX would remove a file that another user has opened meanwhile, so there it goes while it
  // is held. Windows removes only a file that nobody has open.
  const bool removed = Attempt([&] { files.Remove(path); });
  file.reset();
  if (!removed) files.Remove(path);
}

}  // namespace xbase::journal
