#pragma once

#include "journal/entries.h"
#include "table/record_file.h"

// Tells states of a table apart. Memo pointers are left out, since they depend on how the memo file
// came to be.
namespace xbase {

// 0 for no record, and for none other.
uint32_t HashRecord(const Header& header, Bytes record);
// The first is that of record 1.
std::vector<uint32_t> HashRecords(RecordFile& records);

journal::Digest DigestOf(std::span<const uint32_t> hashes);
// Makes `digest` that of a table in which one record has another hash.
void ChangeDigest(journal::Digest& digest, uint32_t recno, uint32_t from, uint32_t to);

}  // namespace xbase
