#include "index/formats.h"

#include "index/cdx/cdx_file.h"

namespace xbase {
namespace {

void RequireFoxPro(const CachedFile& file, const IndexIdentity& identity) {
  if (identity.format != IndexFormat::kCdx && identity.format != IndexFormat::kIdx) {
    Fail(Code::kUnsupported, file.path(), ": only FoxPro indexes are supported.");
  }
}

}  // namespace

std::unique_ptr<IndexFile> OpenIndexFile(CachedFile& file, const IndexIdentity& identity) {
  RequireFoxPro(file, identity);
  return cdx::Open(file, identity.name);
}

std::unique_ptr<IndexFile> CreateIndexFile(CachedFile& file, const IndexIdentity& identity) {
  RequireFoxPro(file, identity);
  return cdx::Create(file, identity.format == IndexFormat::kCdx);
}

}  // namespace xbase
