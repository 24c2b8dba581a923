#include "binding/call.h"

#include <cmath>

namespace xbase::binding {
namespace {

template <typename T>
std::optional<std::span<T>> TypedArray(const Napi::Value& value, napi_typedarray_type wanted) {
  napi_typedarray_type type = napi_int8_array;
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr) !=
          napi_ok ||
      type != wanted)
    return std::nullopt;
  return std::span<T>(static_cast<T*>(data), data == nullptr ? 0 : length);
}

void Throw(const Call& call, const char* code, const char* message) {
  const Napi::FunctionReference& make_error = call.session().make_error;
  const Napi::Env env = call.env();
  if (make_error.IsEmpty()) return Napi::Error::New(env, message).ThrowAsJavaScriptException();
  napi_throw(env, make_error.Call({Napi::String::New(env, code), Napi::String::New(env, message)}));
}

}  // namespace

void Argument::Refuse(const char* what) {
  Fail(Code::kInvalidArgument, "The addon was given something other than ", what, ".");
}

bool Argument::Bool() const {
  bool value = false;
  Require(napi_get_value_bool(value_.Env(), value_, &value) == napi_ok, "a boolean");
  return value;
}

std::string Argument::Text() const {
  Require(value_.IsString(), "a string");
  std::string text = value_.As<Napi::String>().Utf8Value();
  Require(text.find('\0') == std::string::npos, "a string without NUL characters");
  return text;
}

std::u16string Argument::WideText() const {
  Require(value_.IsString(), "a string");
  return value_.As<Napi::String>().Utf16Value();
}

MutableBytes Argument::View(size_t least) const {
  const auto bytes = TypedArray<uint8_t>(value_, napi_uint8_array);
  Require(bytes && bytes->size() >= least, "a buffer of the right size");
  return bytes.value_or(MutableBytes());
}

MutableBytes Argument::EvenView() const {
  const MutableBytes bytes = View();
  Require(std::bit_cast<uintptr_t>(bytes.data()) % sizeof(char16_t) == 0, "an aligned buffer");
  return bytes;
}

std::span<uint16_t> Argument::Halves() const {
  const auto halves = TypedArray<uint16_t>(value_, napi_uint16_array);
  Require(halves.has_value(), "a Uint16Array");
  return halves.value_or(std::span<uint16_t>());
}

std::span<uint32_t> Argument::Words(size_t least) const {
  const auto words = TypedArray<uint32_t>(value_, napi_uint32_array);
  Require(words && words->size() >= least, "a Uint32Array of the right size");
  return words.value_or(std::span<uint32_t>());
}

std::span<double> Argument::Numbers(size_t least) const {
  const auto numbers = TypedArray<double>(value_, napi_float64_array);
  Require(numbers && numbers->size() >= least, "a Float64Array of the right size");
  return numbers.value_or(std::span<double>());
}

Napi::ObjectReference Argument::Keep() const {
  Require(value_.IsObject(), "an object");
  return Napi::Persistent(value_.As<Napi::Object>());
}

expr::Value Argument::Value() const {
  expr::Value value;
  if (napi_get_value_double(value_.Env(), value_, &value.number) == napi_ok) return value;
  value.null = IsAbsent();
  if (value.null) return value;
  value.kind = expr::Kind::kText;
  value.text = View();
  return value;
}

Napi::Function Argument::Function() const {
  Require(value_.IsFunction(), "a function");
  return value_.As<Napi::Function>();
}

Progress Argument::AsProgress() const {
  if (IsAbsent()) return {};
  return [report = Function()](double done) {
    const Napi::HandleScope scope(report.Env());
    report.Call({Napi::Number::New(report.Env(), done)});
  };
}

Argument Argument::operator[](const char* name) const {
  Require(value_.IsObject(), "an object");
  return {value_.Env(), value_.As<Napi::Object>().Get(name)};
}

std::vector<Argument> Argument::Items() const {
  constexpr uint32_t kMostItems = 1 << 24;
  Require(value_.IsArray() && value_.As<Napi::Array>().Length() <= kMostItems, "an array");
  const auto array = value_.As<Napi::Array>();
  std::vector<Argument> items;
  for (uint32_t i = 0, count = array.Length(); i < count; ++i)
    items.emplace_back(value_.Env(), array.Get(i));
  return items;
}

void Call::StartSideJob(std::initializer_list<size_t> lent, std::function<void()> job) const {
  // A callback returns to the call that made it, which would not wait.
  if (session().depth > 1) return;
  for (const size_t index : lent) {
    if (!(*this)[index].IsUndefined()) session().lent.push_back((*this)[index].Keep());
  }
  session().side_job.Start([job = std::move(job)] { Attempt(job); });
}

void ThrowCurrent(const Call& call) {
  // While a worker is being ended, JavaScript cannot run and there is nobody to tell.
  Attempt([&] {
    try {
      throw;
    } catch (const Napi::Error& error) {
      error.ThrowAsJavaScriptException();
    } catch (const Error& error) {
      Throw(call, CodeName(error.code()), error.what());
    } catch (const std::bad_alloc&) {
      Throw(call, "LIMIT", "Out of memory.");
    } catch (const std::exception& error) {
      Throw(call, "INTERNAL", error.what());
    }
  });
}

}  // namespace xbase::binding
