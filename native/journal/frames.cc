#include "journal/frames.h"

#include <array>
#include <random>

namespace xbase::journal {
namespace {

constexpr uint32_t kVersion = 1;
constexpr std::array<std::string_view, 4> kMagics = {"XBDBJRNL", "XBDBHIST", "XBDBMARK",
                                                     "XBDBMOVE"};
constexpr std::array<const char*, 4> kKindNames = {"journal", "log", "marker file",
                                                   "list of moves"};
constexpr size_t kFrameHead = 9;
constexpr size_t kFrameOverhead = kFrameHead + 4;
constexpr uint64_t kWindow = 65536;

// Table k gives the effect of a byte that k more bytes follow.
constexpr auto kCrcTables = [] {
  std::array<std::array<uint32_t, 256>, 8> tables{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ ((crc & 1) != 0 ? 0xEDB88320 : 0);
    tables[0][byte] = crc;
  }
  for (size_t k = 1; k < tables.size(); ++k) {
    for (size_t byte = 0; byte < 256; ++byte) {
      const uint32_t crc = tables[k - 1][byte];
      tables[k][byte] = crc >> 8 ^ tables[0][crc & 0xFF];
    }
  }
  return tables;
}();

uint32_t FrameChecksum(uint64_t salt, const uint8_t* frame, size_t body_size) {
  std::array<uint8_t, 8> bytes{};
  StoreLe(bytes.data(), salt);
  return Crc32(Crc32(0, bytes), {frame + 8, body_size + kFrameOverhead - 8});
}

}  // namespace

uint32_t Crc32(uint32_t crc, Bytes data) {
  crc = ~crc;
  for (; data.size() >= 8; data = data.subspan(8)) {
    const uint64_t word = LoadLe<uint64_t>(data.data()) ^ crc;
    crc = 0;
    for (size_t i = 0; i < 8; ++i) crc ^= kCrcTables[7 - i][word >> 8 * i & 0xFF];
  }
  for (const uint8_t byte : data) crc = crc >> 8 ^ kCrcTables[0][(crc ^ byte) & 0xFF];
  return ~crc;
}

uint64_t RandomId() {
  thread_local std::mt19937_64 generator = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  return std::max<uint64_t>(generator(), 1);
}

Buffer EncodeHead(FileKind kind, const Head& head) {
  Buffer bytes(Head::kSize);
  CopyBytes(bytes.data(), AsBytes(kMagics[static_cast<size_t>(kind)]));
  StoreLe(&bytes[8], kVersion);
  StoreLe(&bytes[16], head.id);
  StoreLe(&bytes[24], head.sealed);
  StoreLe(&bytes[12], Crc32(0, Bytes(bytes).subspan(16)));
  return bytes;
}

std::optional<Head> ReadHead(os::File& file, FileKind kind) {
  std::array<uint8_t, Head::kSize> bytes{};
  const size_t size = file.Read(0, bytes);
  if (TrimRight(bytes, 0).empty() && file.Size() <= size) return std::nullopt;
  // A journal's later sectors can reach the disk before its first.
  if (TrimRight(bytes, 0).empty() && kind != FileKind::kHistory) return std::nullopt;
  const char* name = kKindNames[static_cast<size_t>(kind)];
  if (!kMagics[static_cast<size_t>(kind)].starts_with(
          AsText(bytes).substr(0, std::min<size_t>(size, 8))))
    Fail(Code::kCorrupt, file.path(), ": this is not a ", name, " of xbasedb, or it is damaged.");
  if (size < bytes.size()) return std::nullopt;
  if (const auto version = LoadLe<uint32_t>(&bytes[8]); version != kVersion) {
    Fail(Code::kUnsupported, file.path(), ": this ", name, " is of version ", version,
         ", and this release reads version ", kVersion, ". Use a later release of xbasedb.");
  }
  if (LoadLe<uint32_t>(&bytes[12]) != Crc32(0, Bytes(bytes).subspan(16)))
    FailDamaged(file.path(), 0);
  return Head{LoadLe<uint64_t>(&bytes[16]), LoadLe<uint64_t>(&bytes[24])};
}

void FailDamaged(const std::string& path, uint64_t offset) {
  Fail(Code::kCorrupt, path, ": the entry at byte ", offset, " is damaged.");
}

void AppendFrame(Buffer& out, uint64_t salt, FrameType type,
                 const std::function<void(Encoder&)>& write_body) {
  const size_t begin = out.size();
  try {
    out.resize(begin + kFrameHead);
    Encoder encoder(out);
    write_body(encoder);
    const size_t size = out.size() - begin - kFrameHead;
    if (size > UINT32_MAX) Fail(Code::kLimit, "One change is too large to be logged.");
    encoder.Count(size);
    StoreLe(&out[begin], static_cast<uint32_t>(size));
    out[begin + 8] = static_cast<uint8_t>(type);
    StoreLe(&out[begin + 4], FrameChecksum(salt, &out[begin], size));
  } catch (...) {
    out.resize(begin);
    throw;
  }
}

FrameReader::FrameReader(os::File& file, uint64_t salt)
    : FrameReader([&file](uint64_t offset, MutableBytes out) { return file.Read(offset, out); },
                  file.path(), file.Size(), salt) {}

const uint8_t* FrameReader::Fetch(uint64_t offset, uint64_t size) {
  if (offset > size_ || size > size_ - offset) return nullptr;
  if (offset < window_start_ || offset + size > window_start_ + window_.size()) {
    const bool backwards = offset < window_start_;
    window_start_ = backwards ? offset - std::min(offset, kWindow) : offset;
    Buffer bytes = std::move(window_);
    window_.clear();
    bytes.resize(std::min(offset + size + kWindow, size_) - window_start_);
    bytes.resize(source_(window_start_, bytes));
    window_ = std::move(bytes);
    if (offset + size > window_start_ + window_.size()) return nullptr;
  }
  return window_.data() + (offset - window_start_);
}

std::optional<Frame> FrameReader::At(uint64_t offset) {
  const uint8_t* bytes = Fetch(offset, kFrameOverhead);
  if (bytes == nullptr) return std::nullopt;
  const size_t size = LoadLe<uint32_t>(bytes);
  // A damaged size must not make the reader take in the rest of a large file.
  bytes = Fetch(offset + kFrameHead + size, 4);
  if (bytes == nullptr || LoadLe<uint32_t>(bytes) != size) return std::nullopt;
  bytes = Fetch(offset, size + kFrameOverhead);
  if (bytes == nullptr || bytes[8] == 0 ||
      LoadLe<uint32_t>(bytes + 4) != FrameChecksum(salt_, bytes, size))
    return std::nullopt;
  return Frame{static_cast<FrameType>(bytes[8]),
               {bytes + kFrameHead, size},
               offset,
               offset + size + kFrameOverhead,
               &path_};
}

Frame FrameReader::After(uint64_t begin) {
  const std::optional<Frame> frame = At(begin);
  if (!frame) FailDamaged(path_, begin);
  return *frame;
}

Frame FrameReader::Before(uint64_t end) {
  const uint8_t* size = Fetch(end - 4, 4);
  if (size == nullptr) FailDamaged(path_, end);
  return After(end - kFrameOverhead - LoadLe<uint32_t>(size));
}

}  // namespace xbase::journal
