#pragma once

#include "index/btree/locator.h"

namespace xbase::btree {

// Inserts and removes single entries of an NTX or MDX. It keeps these rules:
//  1. Keys are in order, and so are the records of a run of equal keys that had them in order.
//  2. No page but the root has fewer keys than Layout::least.
//  3. Leaves that were equally deep stay so.
//  4. In an MDX, an interior key equals the last key below its child.
// A new page is written before any page points to it, and an old one is freed only once none does,
// because CodeBase reads without a lock.
class Editor {
 public:
  // `tree` and `locator` must outlive the editor.
  Editor(const Tree& tree, Locator& locator) : tree_(tree), locator_(locator), path_(tree) {}

  void Insert(Bytes key, uint32_t recno);
  bool Remove(Bytes key, uint32_t recno);

 private:
  // A page in a form that is easy to change: its items in order, and one more for the last child.
  struct Node {
    uint32_t pointer = 0;
    bool leaf = true;
    size_t stride = 0;
    Buffer items;

    size_t count() const { return items.size() / stride - 1; }
    uint8_t* item(size_t index) { return &items[index * stride]; }
    uint32_t child(size_t index) { return LoadLe<uint32_t>(item(index)); }
    void SetChild(size_t index, uint32_t child) { StoreLe(item(index), child); }
    // Copies the key, and in an NTX the record, of an item of another node.
    void SetKey(size_t index, const uint8_t* from) {
      CopyBytes(item(index) + 4, {from + 4, stride - 4});
    }
    void Insert(size_t index) { items.insert(At(index), stride, 0); }
    void Erase(size_t index) { items.erase(At(index), At(index + 1)); }
    Buffer::iterator At(size_t index) {
      return items.begin() + static_cast<std::ptrdiff_t>(index * stride);
    }
  };

  void Read(const Page& page, Node& node) const;
  void Write(uint32_t pointer, Node& node, size_t begin, size_t end);
  void Write(Node& node) { Write(node.pointer, node, 0, node.count()); }

  // Makes the last page of the path `node_`. Returns the place in it.
  size_t TakePage();
  bool RemoveFromInterior();
  void RenewLastKey();

  // Writes `node_` and mends the pages above it. `growing` says that it got the tree's last entry.
  void Store(bool growing);
  void LoadParent();
  // Each of these writes `node_` in some form, and changes `parent_` to match.
  void Split(bool growing);
  void Refill();
  void Divide(size_t middle, size_t index, uint32_t right);

  const Tree& tree_;
  Locator& locator_;
  Path path_;
  std::vector<Path::Step> above_;  // The steps that lead to `node_`.
  Node node_;
  Node parent_;
  Node sibling_;
  std::vector<uint32_t> freed_;
  Buffer page_;
};

}  // namespace xbase::btree
