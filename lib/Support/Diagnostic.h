// Errors and warnings: collected with their codes, then shown with carets.
#pragma once

#include "Support/Source.h"

#include <fmt/core.h>

#include <map>
#include <set>
#include <stdexcept>

namespace reknit {

enum class Code : uint8_t {
#define ERROR(name, text) name,
#define WARNING(name, text) name,
#include "Support/Codes.def"
};

const char *codeName(Code code);
bool isError(Code code);

struct Note {
  Loc loc;
  std::string message;
};

struct Diagnostic {
  Code code;
  Loc loc;
  std::string message;
  std::vector<Note> notes;

  Diagnostic &note(Loc where, std::string text);
  /// Adds "did you mean" unless `name` is empty.
  Diagnostic &suggest(const std::string &name, Loc where = {});
};

/// A fault that stops a computation, such as a division by zero in a reachable state.
struct Fault : std::runtime_error {
  Fault(Code code, Loc loc, const std::string &message)
      : std::runtime_error(message), code(code), loc(loc) {}
  Diagnostic diagnostic() const { return {code, loc, what(), {}}; }

  Code code;
  Loc loc;
};

class Diagnostics {
public:
  /// A template repeats its faults in every instance, so one place keeps only one error or three
  /// warnings of a code.
  Diagnostic &add(Diagnostic diagnostic);

  template <class... Args>
  Diagnostic &report(Code code, Loc loc, fmt::format_string<Args...> format, Args &&...args) {
    return add({code, loc, fmt::format(format, std::forward<Args>(args)...), {}});
  }

  bool hasErrors() const { return errorCount > 0; }
  size_t errors() const { return errorCount; }
  /// Hands over what was reported so far, in the order of the text.
  std::vector<Diagnostic> take();

private:
  std::deque<Diagnostic> kept;
  std::map<std::pair<Loc, Code>, std::set<std::string>> seen;
  Diagnostic discarded{};
  size_t errorCount = 0;
};

std::string render(const Diagnostic &diagnostic, const Sources &sources, bool colour);

} // namespace reknit
