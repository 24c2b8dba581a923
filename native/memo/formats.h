#pragma once

#include "memo/memo_file.h"

// The memo formats, for MemoFile::Open and MemoFile::Create alone.
namespace xbase {

std::unique_ptr<MemoFile> OpenFpt(CachedFile& file);
Buffer FptHeader(uint32_t block_size);

std::unique_ptr<MemoFile> OpenDbt3(CachedFile& file);
Buffer Dbt3Header();

// A table's version byte can say dBASE III although its memo file is dBASE IV's.
bool HoldsDbt4Memos(CachedFile& file);
std::unique_ptr<MemoFile> OpenDbt4(CachedFile& file);
Buffer Dbt4Header(uint32_t block_size, std::string_view table_name);

}  // namespace xbase
