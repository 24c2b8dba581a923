#include "index/btree/cursor.h"

namespace xbase::btree {

bool Cursor::Last() {
  path_.DescendToKey({}, true);
  return path_.Previous();
}

Found Cursor::Seek(Bytes prefix, bool after) {
  path_.DescendToKey(prefix, after);
  if (!path_.Settle()) return Found::kNothing;
  return path_.HasKey(prefix) ? Found::kMatch : Found::kOther;
}

Found Cursor::SeekEntry(Bytes key, uint32_t recno) {
  if (!locator_.FindPlace(path_, key, recno, NeighboursOf(key, recno))) return Found::kNothing;
  return path_.recno() == recno && path_.HasKey(key) ? Found::kMatch : Found::kOther;
}

// As the cursor's copy of a leaf shows them, if it has the entry and the one after it.
std::optional<Locator::Neighbours> Cursor::NeighboursOf(Bytes key, uint32_t recno) const {
  const Page& page = path_.page();
  if (path_.steps().empty() || !page.leaf()) return std::nullopt;
  const auto in_run = [&](size_t index) {
    return index < page.count() && page.Compare(index, key) == 0 ? page.recno(index) : 0;
  };
  for (size_t index = 0; index + 1 < page.count(); ++index) {
    if (page.recno(index) == recno && in_run(index) != 0)
      return Locator::Neighbours{in_run(index - 1), in_run(index + 1)};
  }
  return std::nullopt;
}

bool Cursor::SeekShare(double share) {
  path_.Descend([&](const Page& page) { return PickShare(share, page.count() + 1); });
  return path_.Settle() || path_.Previous();
}

Bytes Cursor::key() {
  const Layout& layout = path_.tree().layout();
  const uint8_t* stored = path_.page().stored_key(path_.index());
  if (layout.code == KeyCode::kPlain) return {stored, layout.key_length};
  DecodeKey(layout, stored, decoded_.data());
  return {decoded_.data(), layout.key_length};
}

}  // namespace xbase::btree
