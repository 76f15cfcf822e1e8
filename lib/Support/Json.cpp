#include "Support/Json.h"

#include "llvm/Support/JSON.h"
#include "llvm/Support/raw_ostream.h"

namespace reknit {
namespace {

std::string valid(llvm::StringRef text) {
  return llvm::json::isUTF8(text) ? text.str() : llvm::json::fixUTF8(text);
}

} // namespace

struct JsonStream::State {
  explicit State(unsigned indent) : out(text), json(out, indent) {}

  std::string text;
  llvm::raw_string_ostream out;
  llvm::json::OStream json;
};

JsonStream::JsonStream(unsigned indent) : state(std::make_unique<State>(indent)) {}
JsonStream::~JsonStream() = default;

void JsonStream::object(Content content) { state->json.object(content); }
void JsonStream::attributeObject(llvm::StringRef key, Content content) {
  state->json.attributeObject(valid(key), content);
}
void JsonStream::attributeArray(llvm::StringRef key, Content content) {
  state->json.attributeArray(key, content);
}

void JsonStream::attributeRaw(llvm::StringRef key, llvm::StringRef json) {
  state->json.attributeBegin(valid(key));
  state->json.rawValue(json);
  state->json.attributeEnd();
}

void JsonStream::attributeText(llvm::StringRef key, llvm::StringRef text) {
  state->json.attribute(valid(key), valid(text));
}
void JsonStream::item(llvm::StringRef text) { state->json.value(valid(text)); }
const std::string &JsonStream::str() { return state->out.str(); }

} // namespace reknit
