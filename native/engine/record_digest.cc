#include "engine/record_digest.h"

namespace xbase {
namespace {

uint64_t ShareOf(uint32_t recno, uint32_t hash) {
  return hash * (2 * uint64_t{recno} + 1) * 0x9E3779B97F4A7C15;
}

}  // namespace

uint32_t HashRecord(const Header& header, Bytes record) {
  if (record.empty()) return 0;
  uint32_t crc = journal::Crc32(0, record.first(1));
  for (const Field& field : header.fields) {
    if (!header.IsMemo(field))
      crc = journal::Crc32(crc, record.subspan(field.offset, field.length));
  }
  return std::max<uint32_t>(crc, 1);
}

std::vector<uint32_t> HashRecords(RecordFile& records) {
  std::vector<uint32_t> hashes;
  hashes.reserve(records.count());
  records.ForEachBlock(1, records.count(), 1, [&](size_t, const RecordBlock& block) {
    for (size_t row = 0; row < block.count; ++row)
      hashes.push_back(
          HashRecord(records.header(), {block.data + row * records.length(), records.length()}));
  });
  return hashes;
}

journal::Digest DigestOf(std::span<const uint32_t> hashes) {
  journal::Digest digest;
  for (const uint32_t hash : hashes) ChangeDigest(digest, digest.count + 1, 0, hash);
  return digest;
}

void ChangeDigest(journal::Digest& digest, uint32_t recno, uint32_t from, uint32_t to) {
  digest.count += (to != 0 ? 1 : 0) - (from != 0 ? 1 : 0);
  digest.sum += ShareOf(recno, to) - ShareOf(recno, from);
}

}  // namespace xbase
