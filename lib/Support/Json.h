// Writes JSON as it goes. It wraps LLVM's writer, whose header Clang rejects as C++20 in LLVM 14.
#pragma once

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringRef.h"

#include <memory>
#include <string>

namespace reknit {

class JsonStream {
public:
  using Content = llvm::function_ref<void()>;

  /// With an `indent` of 0, all is on one line.
  explicit JsonStream(unsigned indent);
  ~JsonStream();

  void object(Content content);
  void attributeObject(llvm::StringRef key, Content content);
  void attributeArray(llvm::StringRef key, Content content);
  /// `json` is written as it is.
  void attributeRaw(llvm::StringRef key, llvm::StringRef json);
  void attributeText(llvm::StringRef key, llvm::StringRef text);
  void attribute(llvm::StringRef key, int64_t number) { attributeRaw(key, std::to_string(number)); }
  void item(llvm::StringRef text);

  const std::string &str();

private:
  struct State;
  std::unique_ptr<State> state;
};

} // namespace reknit
