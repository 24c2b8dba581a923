#include "engine/open_index.h"

#include <utility>

#include "index/key_sample.h"

namespace xbase {

std::string OpenTag::Label() const { return Join(index().file().path(), ", tag ", name_); }

OpenIndex& OpenTag::index() const {
  tag();
  return *index_;
}

Tag& OpenTag::tag() const {
  if (tag_ == nullptr) Fail(Code::kClosed, "Tag ", name_, " has been dropped or closed.");
  return *tag_;
}

void OpenTag::Attach(Tag* tag) {
  probe_.reset();
  tag_ = tag;
  in_byte_order_.reset();
  vetted_ = false;
  ++generation_;
  if (tag == nullptr || !binding_) return;
  if (tag->header().key_length == binding_->rule.format.length()) {
    tag->SetPad(binding_->rule.format.pad());
  } else {
    binding_.reset();
  }
}

void OpenTag::Bind(const KeyRule& rule) {
  if (rule.filter && rule.filter->kind() != expr::Kind::kNumber)
    Fail(Code::kInvalidArgument, Label(), ": the filter is not logical.");
  binding_ = Binding{rule, KeyMaker(rule)};
  Attach(&tag());
}

OpenTag::Binding& OpenTag::binding() {
  if (!binding_)
    Fail(Code::kUnsupported, Label(),
         ": its keys cannot be computed. The table's warnings say why.");
  return *binding_;
}

TagCursor& OpenTag::probe() {
  if (!probe_) probe_ = tag().NewCursor();
  return *probe_;
}

bool OpenTag::IsInByteOrder() {
  if (!in_byte_order_) in_byte_order_ = SampleKeys(tag(), kSmallSample, {});
  return *in_byte_order_;
}

void OpenTag::FailOrder() const {
  Fail(
      Code::kStaleIndex, Label(),
      ": its keys are not in byte order, so it is sorted by a national collation or is damaged. It "
      "can be walked, but not searched or kept current. Reindex the table to sort it by bytes, "
      "unless its own program needs the order that it has.");
}

bool OpenTag::Contains(Bytes key, uint32_t& holder) {
  if (probe().Seek(key, false) != Found::kMatch) return false;
  holder = probe().recno();
  return true;
}

bool OpenTag::Remove(Bytes key, uint32_t recno) {
  if (tag().Remove(key, recno)) return true;
  const KeyFormat& format = rule().format;
  if (!format.IsInexact()) return false;
  Buffer low(key.begin(), key.end());
  Buffer high = low;
  format.Widen(low.data(), Side::kLow);
  format.Widen(high.data(), Side::kHigh);
  TagCursor& cursor = probe();
  for (bool more = cursor.Seek(low, false) != Found::kNothing; more; more = cursor.Next()) {
    const Buffer stored(cursor.key().begin(), cursor.key().end());
    if (stored > high) break;
    if (cursor.recno() == recno) return tag().Remove(stored, recno);
  }
  return false;
}

void OpenTag::FailDuplicate(uint32_t recno, uint32_t holder) const {
  Fail(Code::kDuplicateKey, Label(), ": record ", recno, " would have the same key as record ",
       holder, ", and the tag is unique. Nothing was changed. Give the record another key.");
}

void OpenTag::RefuseNull(uint32_t recno) const {
  if (recno == 0 || !tag().header().candidate) return;
  Fail(Code::kInvalidValue, Label(), ": record ", recno,
       " would have a NULL key, which a candidate tag refuses. Give it a value.");
}

OpenIndex::~OpenIndex() {
  for (const auto& tag : tags_) tag->Attach(nullptr);
}

void OpenIndex::Reload() {
  // If reading fails, the tags stay detached: they must not point into what was read before.
  for (const auto& tag : tags_) tag->Attach(nullptr);
  contents_ = OpenIndexFile(file_, identity_);
  std::vector<std::shared_ptr<OpenTag>> before = std::exchange(tags_, {});
  for (Tag* tag : contents_->tags()) {
    const auto known = std::find_if(before.begin(), before.end(), [&](const auto& old) {
      return old && old->name() == tag->header().name;
    });
    tags_.push_back(known != before.end() ? std::move(*known)
                                          : std::make_shared<OpenTag>(*this, *tag, next_tag_id_++));
    tags_.back()->Attach(tag);
  }
}

void OpenIndex::Create() { contents_ = CreateIndexFile(file_, identity_); }

OpenTag& OpenIndex::AddTag(const TagHeader& header) {
  return *tags_.emplace_back(
      std::make_shared<OpenTag>(*this, contents_->AddTag(header), next_tag_id_++));
}

void OpenIndex::DropTag(OpenTag& tag) {
  tag.probe_.reset();
  contents_->DropTag(tag.tag());
  tag.Attach(nullptr);
  std::erase_if(tags_, [&](const auto& own) { return own.get() == &tag; });
}

void OpenIndex::Clear() {
  contents_->Clear();
  for (const auto& tag : tags_) tag->Attach(&tag->tag());
}

void OpenIndex::SetCaching(CachedFile::Mode mode, bool alone) {
  if (alone && !alone_) tags_verified_ = false;
  alone_ = alone;
  file_.SetMode(alone || contents_->HasChangeCounter() ? mode : CachedFile::Mode::kDirect);
}

void OpenIndex::Refresh(bool writing) {
  if ((!alone_ || contents_->HasChangeCounter()) && contents_->ChangedOnDisk()) {
    file_.Invalidate();
    contents_->AfterChangeOnDisk();
    tags_verified_ = false;
  }
  if (!writing || tags_verified_) return;
  tags_verified_ = contents_->HasSameTags();
  if (!tags_verified_)
    Fail(Code::kStaleIndex, file_.path(),
         ": another program has added or dropped a tag. Close the table and open it again.");
}

}  // namespace xbase
