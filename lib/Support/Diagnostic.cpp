#include "Support/Diagnostic.h"

#include "Support/Terminal.h"
#include "Support/Text.h"

#include <algorithm>

namespace reknit {
namespace {

struct CodeInfo {
  const char *name;
  bool isError;
};

constexpr CodeInfo codes[] = {
#define ERROR(name, text) {text, true},
#define WARNING(name, text) {text, false},
#include "Support/Codes.def"
};

std::string prefix(Loc loc, const Sources &sources) {
  if (!loc)
    return "reknit: ";
  LineColumn at = sources.position(loc);
  return fmt::format("{}:{}:{}: ", sources.name(loc.file), at.line, at.column);
}

/// The source line with a caret under `loc`. A long line is cut around the caret.
std::string excerpt(Loc loc, const Sources &sources, bool colour) {
  constexpr uint32_t context = 100;
  std::string_view text = sources.text(loc.file);
  Loc line = sources.line(loc);
  Loc shown = {loc.file, loc.begin - std::min(context, loc.begin - line.begin),
               std::min(line.end, loc.begin + context)};
  while (shown.begin < loc.begin && isContinuationByte(text[shown.begin]))
    ++shown.begin;
  while (shown.end < line.end && isContinuationByte(text[shown.end]))
    ++shown.end;

  std::string source(sources.text(shown));
  std::ranges::replace_if(source, [](char byte) { return uint8_t(byte) < ' '; }, ' ');
  size_t indent = characterCount(sources.text({loc.file, shown.begin, loc.begin}));
  size_t width = characterCount(sources.text({loc.file, loc.begin, std::min(loc.end, shown.end)}));
  std::string caret = "^" + std::string(std::max<size_t>(width, 1) - 1, '~');
  return source + "\n" + std::string(indent, ' ') + painted(caret, Paint::Green, colour) + "\n";
}

} // namespace

const char *codeName(Code code) { return codes[size_t(code)].name; }
bool isError(Code code) { return codes[size_t(code)].isError; }

Diagnostic &Diagnostic::note(Loc where, std::string text) {
  notes.push_back({where, std::move(text)});
  return *this;
}

Diagnostic &Diagnostic::suggest(const std::string &name, Loc where) {
  return name.empty() ? *this : note(where, "did you mean " + ticked(name) + "?");
}

Diagnostic &Diagnostics::add(Diagnostic diagnostic) {
  errorCount += isError(diagnostic.code);
  if (diagnostic.loc) {
    std::set<std::string> &messages = seen[{diagnostic.loc, diagnostic.code}];
    size_t most = isError(diagnostic.code) ? 1 : 3;
    if (messages.size() == most || !messages.insert(diagnostic.message).second)
      return discarded = std::move(diagnostic);
  }
  return kept.emplace_back(std::move(diagnostic));
}

std::vector<Diagnostic> Diagnostics::take() {
  std::vector<Diagnostic> all(std::move_iterator(kept.begin()), std::move_iterator(kept.end()));
  kept.clear();
  std::ranges::stable_sort(
      all, {}, [](const Diagnostic &one) { return std::pair(one.loc.file, one.loc.begin); });
  return all;
}

std::string render(const Diagnostic &diagnostic, const Sources &sources, bool colour) {
  std::string severity = isError(diagnostic.code) ? painted("error:", Paint::Red, colour)
                                                  : painted("warning:", Paint::Yellow, colour);
  std::string text = fmt::format("{}{} {} [{}]\n", prefix(diagnostic.loc, sources), severity,
                                 diagnostic.message, codeName(diagnostic.code));
  if (diagnostic.loc)
    text += excerpt(diagnostic.loc, sources, colour);
  for (const Note &note : diagnostic.notes)
    text += fmt::format("{}{} {}\n", prefix(note.loc ? note.loc : diagnostic.loc, sources),
                        painted("note:", Paint::Cyan, colour), note.message);
  return text;
}

} // namespace reknit
