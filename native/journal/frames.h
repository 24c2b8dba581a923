#pragma once

#include <functional>
#include <optional>

#include "base/error.h"
#include "os/file.h"

// What all files of our own share: a head with a version, and frames with checksums.
// docs/log-format.md describes them. Numbers are little-endian.
namespace xbase::journal {

// CRC-32 as in zlib, continuing from `crc`.
uint32_t Crc32(uint32_t crc, Bytes data);

// Never 0.
uint64_t RandomId();

enum class FileKind : uint8_t { kJournal, kHistory, kMarker, kMoves };

//   0 magic[8],  8 u32 version,  12 u32 CRC of the next 16 bytes,  16 u64 id,  24 u64 sealed
struct Head {
  static constexpr uint64_t kSize = 32;

  uint64_t id = 0;  // Salts the checksums of the frames.
  // The frames before this offset were synced. A bad one there is damage, and not a torn tail.
  uint64_t sealed = 0;
};

Buffer EncodeHead(FileKind kind, const Head& head);
// Nothing if the head was never written. Throws Error(kCorrupt) or Error(kUnsupported).
std::optional<Head> ReadHead(os::File& file, FileKind kind);

[[noreturn]] void FailDamaged(const std::string& path, uint64_t offset);

// Adds values to a buffer. A blob is a u32 size and that many bytes.
class Encoder {
 public:
  explicit Encoder(Buffer& out) : out_(out) {}

  template <typename T>
  void Put(T value) {
    out_.resize(out_.size() + sizeof value);
    StoreLe(&out_[out_.size() - sizeof value], value);
  }
  void Raw(Bytes bytes) { out_.insert(out_.end(), bytes.begin(), bytes.end()); }
  void Count(size_t count) { Put(static_cast<uint32_t>(count)); }
  void Blob(Bytes bytes) {
    Count(bytes.size());
    Raw(bytes);
  }
  void Text(std::string_view text) { Blob(AsBytes(text)); }
  void Texts(const std::vector<std::string>& texts) {
    Count(texts.size());
    for (const std::string& text : texts) Text(text);
  }

 private:
  Buffer& out_;
};

enum class FrameType : uint8_t { kBegin = 1, kTable, kChange, kRewrite, kCommit, kSlot, kMoves };

//   u32 size of the body,  u32 CRC of the salt and all that follows,  u8 type,  body,  u32 size
void AppendFrame(Buffer& out, uint64_t salt, FrameType type,
                 const std::function<void(Encoder&)>& write_body);

// A frame that passed its checksum. It points into its reader, until that is next used.
struct Frame {
  FrameType type;
  Bytes body;
  uint64_t begin;
  uint64_t end;
  const std::string* path;

  // Throws Error(kCorrupt) unless `holds`.
  void Require(bool holds) const {
    if (!holds) FailDamaged(*path, begin);
  }
};

// Reads what an Encoder wrote. Throws Error(kCorrupt) if the frame ends too soon.
class Decoder {
 public:
  explicit Decoder(const Frame& frame) : frame_(frame), rest_(frame.body) {}

  template <typename T>
  T Get() {
    return LoadLe<T>(Raw(sizeof(T)).data());
  }
  Bytes Raw(size_t size) {
    frame_.Require(size <= rest_.size());
    const Bytes bytes = rest_.first(size);
    rest_ = rest_.subspan(size);
    return bytes;
  }
  uint32_t Count() { return Get<uint32_t>(); }
  Bytes Blob() { return Raw(Count()); }
  std::string Text() { return std::string(AsText(Blob())); }
  std::vector<std::string> Texts() {
    std::vector<std::string> texts;
    for (uint32_t left = Count(); left > 0; --left) texts.push_back(Text());
    return texts;
  }

 private:
  Frame frame_;
  Bytes rest_;
};

// Reads frames in either direction, through a buffer.
class FrameReader {
 public:
  // As os::File::Read.
  using Source = std::function<size_t(uint64_t, MutableBytes)>;

  FrameReader(Source source, std::string path, uint64_t size, uint64_t salt)
      : source_(std::move(source)), path_(std::move(path)), size_(size), salt_(salt) {}
  // `file` must outlive this.
  FrameReader(os::File& file, uint64_t salt);

  uint64_t size() const { return size_; }

  // Nothing unless a whole, sound frame starts at `offset`.
  std::optional<Frame> At(uint64_t offset);
  // These two are for frames that are known to be there. They throw Error(kCorrupt).
  Frame After(uint64_t begin);
  Frame Before(uint64_t end);

 private:
  const uint8_t* Fetch(uint64_t offset, uint64_t size);

  Source source_;
  std::string path_;
  uint64_t size_;
  uint64_t salt_;
  Buffer window_;
  uint64_t window_start_ = 0;
};

}  // namespace xbase::journal
