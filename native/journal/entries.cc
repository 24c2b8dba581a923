#include "journal/entries.h"

namespace xbase::journal {

void Encode(Encoder& out, const BeginEntry& entry) {
  out.Text(entry.history);
  out.Put(entry.history_offset);
}

BeginEntry DecodeBegin(const Frame& frame) {
  frame.Require(frame.type == FrameType::kBegin);
  Decoder in(frame);
  return {in.Text(), in.Get<uint64_t>()};
}

void Encode(Encoder& out, const TableEntry& entry) {
  out.Put(entry.id);
  out.Text(entry.name);
  out.Text(entry.path);
  out.Text(entry.settings);
  out.Put(entry.count);
  out.Put(entry.layout.version);
  out.Put(entry.layout.record_length);
  out.Count(entry.layout.fields.size());
  for (const Field& field : entry.layout.fields) {
    out.Text(field.name);
    out.Put(field.type);
    out.Put(field.offset);
    out.Put(field.length);
    out.Put(field.decimals);
    out.Put(field.flags);
  }
}

TableEntry DecodeTable(const Frame& frame) {
  Decoder in(frame);
  TableEntry entry{in.Get<uint64_t>(), in.Text(), in.Text(), in.Text(), in.Get<uint32_t>(), {}};
  Header& layout = entry.layout;
  layout.version = in.Get<uint8_t>();
  layout.record_length = in.Get<uint32_t>();
  frame.Require(layout.record_length > 0);
  for (uint32_t left = in.Count(); left > 0; --left) {
    layout.fields.push_back({in.Text(), in.Get<char>(), in.Get<uint32_t>(), in.Get<uint32_t>(),
                             in.Get<uint8_t>(), in.Get<uint8_t>()});
    const Field& field = layout.fields.back();
    frame.Require(uint64_t{field.offset} + field.length <= layout.record_length);
  }
  return entry;
}

uint64_t TableIdOf(const Frame& frame) { return Decoder(frame).Get<uint64_t>(); }

void Encode(Encoder& out, const ChangeEntry& entry) {
  out.Put(entry.table);
  out.Put(entry.recno);
  out.Blob(entry.before);
  out.Blob(entry.after);
  out.Count(entry.memos.size());
  for (const MemoEntry& memo : entry.memos) {
    out.Put(memo.row);
    out.Put(memo.field);
    out.Blob(memo.before);
    out.Blob(memo.after);
  }
  out.Count(entry.unlisted.size());
  for (const uint32_t tag : entry.unlisted) out.Put(tag);
}

ChangeEntry DecodeChange(const Frame& frame, const Header& layout) {
  Decoder in(frame);
  ChangeEntry entry{in.Get<uint64_t>(), in.Get<uint32_t>(), in.Blob(), in.Blob(), {}, {}};
  const size_t rows = entry.after.size() / layout.record_length;
  frame.Require(rows > 0 && entry.after.size() % layout.record_length == 0);
  frame.Require(entry.is_append() || (rows == 1 && entry.before.size() == entry.after.size()));
  frame.Require(entry.recno > 0 && rows <= UINT32_MAX - entry.recno);
  for (uint32_t left = in.Count(), row = 0; left > 0; --left) {
    const MemoEntry memo{in.Get<uint32_t>(), in.Get<uint32_t>(), in.Blob(), in.Blob()};
    frame.Require(memo.row >= row && memo.row < rows && memo.field < layout.fields.size() &&
                  layout.IsMemo(layout.fields[memo.field]));
    row = memo.row;
    entry.memos.push_back(memo);
  }
  for (uint32_t left = in.Count(); left > 0; --left) entry.unlisted.push_back(in.Get<uint32_t>());
  return entry;
}

void Encode(Encoder& out, const RewriteEntry& entry) {
  out.Put(entry.table);
  out.Put(entry.first);
  out.Put(entry.last);
  for (const Digest& digest : {entry.before, entry.after}) {
    out.Put(digest.count);
    out.Put(digest.sum);
  }
}

RewriteEntry DecodeRewrite(const Frame& frame) {
  Decoder in(frame);
  return {in.Get<uint64_t>(),
          in.Get<uint32_t>(),
          in.Get<uint32_t>(),
          {in.Get<uint32_t>(), in.Get<uint64_t>()},
          {in.Get<uint32_t>(), in.Get<uint64_t>()}};
}

void Encode(Encoder& out, const CommitEntry& entry) {
  out.Put<uint8_t>(entry.in_transaction ? 1 : 0);
  out.Put(entry.id);
  out.Put(entry.time);
  out.Text(entry.user);
}

CommitEntry DecodeCommit(const Frame& frame) {
  Decoder in(frame);
  return {in.Get<uint8_t>() != 0, in.Get<uint64_t>(), in.Get<int64_t>(), in.Text()};
}

bool SameLayout(const Header& a, const Header& b) {
  return a.record_length == b.record_length &&
         std::equal(a.fields.begin(), a.fields.end(), b.fields.begin(), b.fields.end(),
                    [&](const Field& x, const Field& y) {
                      return x.name == y.name && x.type == y.type && x.offset == y.offset &&
                             x.length == y.length && x.decimals == y.decimals &&
                             a.IsMemo(x) == b.IsMemo(y);
                    });
}

}  // namespace xbase::journal
