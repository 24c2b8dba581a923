#include "index/formats.h"

#include "index/cdx/cdx_file.h"
#include "index/idx/old_idx_file.h"
#include "index/mdx/mdx_file.h"
#include "index/ndx/ndx_file.h"
#include "index/ntx/ntx_file.h"

namespace xbase {

std::unique_ptr<IndexFile> OpenIndexFile(CachedFile& file, const IndexIdentity& identity) {
  switch (identity.format) {
    case IndexFormat::kMdx: return mdx::Open(file);
    case IndexFormat::kNtx: return ntx::Open(file, identity.name);
    case IndexFormat::kNdx: return ndx::Open(file, identity.name);
    case IndexFormat::kIdx:
      if (idx::IsOld(file)) return idx::OpenOld(file, identity.name);
      break;
    case IndexFormat::kCdx: break;
  }
  return cdx::Open(file, identity.name);
}

std::unique_ptr<IndexFile> CreateIndexFile(CachedFile& file, const IndexIdentity& identity) {
  switch (identity.format) {
    case IndexFormat::kMdx: return mdx::Create(file, identity);
    case IndexFormat::kNtx: return ntx::Create(file, identity.name);
    case IndexFormat::kNdx:
      Fail(Code::kUnsupported, file.path(), ": NDX files can be read but not written.");
    case IndexFormat::kIdx:
    case IndexFormat::kCdx: break;
  }
  return cdx::Create(file, identity.format == IndexFormat::kCdx);
}

}  // namespace xbase
