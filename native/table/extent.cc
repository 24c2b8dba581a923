#include "table/extent.h"

namespace xbase {
namespace {

constexpr size_t kProbeBytes = size_t{256} << 10;

bool IsFiller(uint8_t byte) { return byte == 0 || byte == ' ' || byte == kEndMark; }

bool AllFiller(Bytes bytes) { return std::all_of(bytes.begin(), bytes.end(), IsFiller); }

// The end of a file whose size is not the one that its header implies.
class Survey {
 public:
  Survey(CachedFile& file, const Header& header, uint64_t size)
      : file_(file),
        start_(header.header_length),
        length_(header.record_length),
        size_(std::max(size, start_)),
        whole_(
            static_cast<uint32_t>(std::min<uint64_t>((size_ - start_) / length_, kMostRecords))) {}

  Extent Find(uint32_t listed) {
    listed = std::min(listed, whole_);
    const uint32_t before_padding = CountBeforePadding(listed);
    return before_padding < listed ? Extent{before_padding, false} : AddUnlisted(listed);
  }

 private:
  uint64_t EndOf(uint32_t count) const { return start_ + uint64_t{count} * length_; }

  // Up to `size` bytes, which last until the next call.
  Bytes Read(uint64_t offset, uint64_t size) {
    buffer_.resize(std::min(size, size_ - offset));
    return Bytes(buffer_).first(file_.Read(offset, buffer_));
  }

  // An end mark with only filler after it is not a record, even if the header counts it.
  uint32_t CountBeforePadding(uint32_t listed) {
    uint32_t count = listed;
    for (uint32_t recno = listed; recno > 0 && EndOf(listed) - EndOf(recno) < kProbeBytes;
         --recno) {
      const Bytes record = Read(EndOf(recno - 1), length_);
      if (record.empty() || !AllFiller(record)) break;
      if (record[0] == kEndMark) count = recno - 1;
    }
    return count < listed && HoldsData(EndOf(listed)) ? listed : count;
  }

  // Records past the header's count are real up to an end mark. With no end mark, blank ones at the
  // very end are padding, unless they fill the file exactly.
  Extent AddUnlisted(uint32_t listed) {
    const Bytes rest = Read(EndOf(whole_), 1);
    const bool exact = rest.empty();
    const bool marked = !exact && rest[0] == kEndMark;
    const bool closed = marked && size_ == EndOf(whole_) + 1;
    uint32_t sure = listed;
    for (uint32_t count = listed; count < whole_;) {
      const uint64_t wanted = std::min<uint64_t>(kProbeBytes / length_, whole_ - count);
      Bytes block = Read(EndOf(count), wanted * length_);
      if (block.size() < length_) return {sure, false};
      for (; block.size() >= length_; block = block.subspan(length_), ++count) {
        const uint8_t flag = block[0];
        if (flag == kEndMark) return {count, false};
        if (flag != ' ' && flag != kDeletedMark && flag != 0 && !closed)
          return {sure, HoldsData(EndOf(count))};
        if ((exact && flag == ' ') || !AllFiller(block.first(length_))) sure = count + 1;
      }
    }
    return marked ? Extent{whole_, false} : Extent{sure, HoldsData(EndOf(whole_))};
  }

  // Whether the rest of the file is more than a stray byte, line ends or filler.
  bool HoldsData(uint64_t offset) {
    if (size_ - offset > kProbeBytes) return true;
    const Bytes rest = Read(offset, kProbeBytes);
    return rest.size() > 1 && std::any_of(rest.begin(), rest.end(), [](uint8_t byte) {
             return !IsFiller(byte) && byte != '\r' && byte != '\n';
           });
  }

  CachedFile& file_;
  uint64_t start_;
  uint64_t length_;
  uint64_t size_;
  uint32_t whole_;  // How many records the file has room for.
  Buffer buffer_;
};

}  // namespace

Extent FindExtent(CachedFile& file, const Header& header, uint32_t listed, uint64_t size) {
  const uint64_t end = header.header_length + uint64_t{listed} * header.record_length;
  if (size - end <= 1 && listed <= kMostRecords) return {listed, false};
  return Survey(file, header, size).Find(listed);
}

}  // namespace xbase
