#pragma once

#include <napi.h>

#include <optional>
#include <type_traits>

#include "base/error.h"
#include "binding/session.h"
#include "engine/context.h"
#include "expr/column.h"

namespace xbase::binding {

// A JavaScript value that is trusted with nothing: each reading checks its type and range, and
// throws Error(kInvalidArgument). Reading a property can run JavaScript, so read those before
// taking hold of tables or buffers.
class Argument {
 public:
  Argument(napi_env env, napi_value value) : value_(env, value) {}

  bool IsUndefined() const { return value_.IsUndefined(); }
  bool IsAbsent() const { return value_.IsUndefined() || value_.IsNull(); }
  bool Bool() const;
  double Number() const {
    double value = 0;
    Require(napi_get_value_double(value_.Env(), value_, &value) == napi_ok, "a number");
    return value;
  }
  int64_t Integer(int64_t least, int64_t most) const {
    const double value = Number();
    Require(value >= static_cast<double>(least) && value <= static_cast<double>(most),
            "a number in range");
    const auto whole = static_cast<int64_t>(value);
    Require(static_cast<double>(whole) == value, "a whole number");
    return whole;
  }
  uint32_t Uint32() const { return static_cast<uint32_t>(Integer(0, UINT32_MAX)); }
  size_t Positive() const { return static_cast<size_t>(Integer(1, INT32_MAX)); }
  uint8_t Byte() const { return static_cast<uint8_t>(Integer(0, UINT8_MAX)); }
  // As UTF-8, with no NUL in it.
  std::string Text() const;
  std::u16string WideText() const;
  // A copy of a Uint8Array.
  std::string ByteString() const { return std::string(AsText(View())); }
  // A Uint8Array, Uint16Array, Uint32Array or Float64Array of at least `least` items. Valid until
  // JavaScript next runs.
  MutableBytes View(size_t least = 0) const;
  std::span<uint16_t> Halves() const;
  std::span<uint32_t> Words(size_t least = 0) const;
  std::span<double> Numbers(size_t least) const;
  // As View, for bytes that may be read as UTF-16.
  MutableBytes EvenView() const;
  // As View, and empty for undefined.
  MutableBytes OptionalView() const { return IsUndefined() ? MutableBytes() : View(); }
  // Keeps an object from being collected.
  Napi::ObjectReference Keep() const;
  // A number, a Uint8Array of text, or null.
  expr::Value Value() const;
  Napi::Function Function() const;
  // A function, or undefined for none. The result must not outlive the call.
  Progress AsProgress() const;

  Argument operator[](const char* name) const;
  std::vector<Argument> Items() const;

  // The value whose position in `names` this string has.
  template <typename Enum>
  Enum OneOf(std::initializer_list<std::string_view> names) const {
    const auto found = std::find(names.begin(), names.end(), Text());
    Require(found != names.end(), "a known name");
    return static_cast<Enum>(found - names.begin());
  }

 private:
  static void Require(bool holds, const char* what) {
    if (!holds) Refuse(what);
  }
  [[noreturn]] static void Refuse(const char* what);

  Napi::Value value_;
};

// One call from JavaScript.
class Call {
 public:
  explicit Call(const Napi::CallbackInfo& info) : info_(info), awaited_(session().AwaitSideJob()) {
    ++session().depth;
  }
  ~Call() { --session().depth; }

  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  Napi::Env env() const { return info_.Env(); }
  Session& session() const { return *static_cast<Session*>(info_.Data()); }
  // Whether a side job was started since the call before.
  bool awaited() const { return awaited_; }
  Argument operator[](size_t index) const { return {info_.Env(), info_[index]}; }

  // The table whose handle is argument 0.
  TableUse Table(Use use) const { return {session().tables.Get((*this)[0].Uint32()), use}; }

  // Has another thread do `job` by the start of the next call, and keeps the arguments at `lent`
  // alive for it. The job may be skipped, and nothing is said if it throws, so it must be work that
  // the caller can also do for itself.
  void StartSideJob(std::initializer_list<size_t> lent, std::function<void()> job) const;

 private:
  const Napi::CallbackInfo& info_;
  bool awaited_;
};

// A JavaScript copy of `bytes`.
inline Napi::Value ToBuffer(Napi::Env env, Bytes bytes) {
  auto buffer = Napi::Buffer<uint8_t>::New(env, bytes.size());
  CopyBytes(buffer.Data(), bytes);
  return buffer;
}

// Throws the exception being handled into JavaScript, as an XbaseError.
void ThrowCurrent(const Call& call);

// Adds functions to the addon's exports.
class Exports {
 public:
  Exports(Napi::Object target, Session& session) : target_(target), session_(session) {}

  // `function` takes a Call, and returns nothing or what Napi::Value::From accepts.
  template <auto function>
  void Add(const char* name) {
    target_.Set(name, Napi::Function::New<Guarded<function>>(target_.Env(), name, &session_));
  }

 private:
  template <auto function>
  static Napi::Value Guarded(const Napi::CallbackInfo& info) {
    const Call call(info);
    try {
      if constexpr (std::is_void_v<decltype(function(call))>) {
        function(call);
      } else {
        return Napi::Value::From(info.Env(), function(call));
      }
    } catch (...) {
      ThrowCurrent(call);
    }
    return {};
  }

  Napi::Object target_;
  Session& session_;
};

void ExportOpening(Exports& exports);
void ExportReading(Exports& exports);
void ExportCells(Exports& exports);
void ExportWriting(Exports& exports);
void ExportUpkeep(Exports& exports);
void ExportLocking(Exports& exports);
void ExportQueries(Exports& exports);
void ExportTransactions(Exports& exports);

}  // namespace xbase::binding
