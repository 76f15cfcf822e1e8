#include "Server/Workspace.h"

#include "Sema/Sema.h"
#include "Support/Files.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Support/Path.h"

#include <filesystem>

namespace reknit::server {
namespace {

namespace fs = std::filesystem;

std::string cachedCopyOf(const std::string &module, std::string_view text) {
  llvm::SmallString<128> cache;
  llvm::sys::path::cache_directory(cache);
  fs::path path = fs::path(cache.str().str()) / "reknit" / "stdlib" / (module + ".rkn");
  std::error_code error;
  fs::create_directories(path.parent_path(), error);
  if (!fs::exists(path, error) || readText(path) != text) {
    writeFile(path, text);
    fs::permissions(path, fs::perms::owner_read | fs::perms::group_read | fs::perms::others_read,
                    error);
  }
  return path;
}

} // namespace

void Workspace::set(const std::string &uri, const std::string &text) {
  // Decoding drops these or ends a line at them, which would shift the editor's positions.
  std::string plain = text;
  const char nul = 0;
  for (std::string_view odd : std::initializer_list<std::string_view>{
           "\u0085", "\u2028", "\u2029", "\uFEFF", "\x1A", {&nul, 1}})
    for (size_t at = 0; (at = plain.find(odd, at)) != std::string::npos;)
      plain.replace(at, odd.size(), 1, ' ');
  documents[pathOf(uri)] = {uri, decode(plain)};
}

std::string Workspace::read(const std::string &path) const {
  auto open = documents.find(documents.contains(path) ? path : canonicalPath(path));
  if (open != documents.end() && open->second.text.size() > maxSourceBytes)
    throw Fault(Code::InputLimit, {}, path + " is larger than the limit of 16 MiB of text");
  // A pipe or a device could keep the server waiting.
  if (std::error_code error;
      open == documents.end() && fs::exists(path, error) && !fs::is_regular_file(path, error))
    throw Fault(Code::CannotRead, {}, "cannot read " + path + ": it is not a regular file");
  return open == documents.end() ? readText(path) : open->second.text;
}

Index Workspace::index(const std::string &path) const {
  return {path, [this](const std::string &file) { return read(file); }};
}

Compilation Workspace::compile(const std::string &path, const Budget &budget,
                               bool keepsMeanings) const {
  Compilation result;
  Diagnostics diagnostics;
  CompileOptions options{.budget = &budget,
                         .readImport = [this](const std::string &file) { return read(file); }};
  if (keepsMeanings)
    options.noteMeaning = [&](Loc loc, const std::string &meaning) {
      if (std::vector<std::string> &known =
              result.meanings[{result.sources.name(loc.file), loc.begin}];
          known.size() <= 8 && !llvm::is_contained(known, meaning))
        known.push_back(meaning);
    };
  try {
    result.model =
        reknit::compile(result.sources.add(path, read(path)), options, result.sources, diagnostics);
  } catch (const LimitReached &limit) {
    diagnostics.report(Code::InputLimit, {},
                       "the editor stopped compiling this, because {}; `reknit check` goes on",
                       limit.what());
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  }
  result.hasErrors = diagnostics.hasErrors();
  result.diagnostics = diagnostics.take();
  return result;
}

std::vector<std::string> Workspace::filesWith(const std::vector<std::string> &names) const {
  std::set<std::string> paths;
  for (const auto &entry : documents)
    paths.insert(entry.first);
  auto mentions = [&](const std::string &path) {
    try {
      return (documents.contains(path) || path.ends_with(".rkn")) &&
             llvm::any_of(names, [text = read(path)](const std::string &name) {
               return text.find(name) != std::string::npos;
             });
    } catch (const Fault &) {
      return false;
    }
  };
  for (const std::string &path : filesUnder(folders, mentions))
    paths.insert(canonicalPath(path));
  std::vector<std::string> found;
  llvm::copy_if(paths, std::back_inserter(found), mentions);
  return found;
}

Json Workspace::locationOf(Loc loc, const Sources &sources) const {
  const std::string &name = sources.name(loc.file);
  auto open = documents.find(documents.contains(name) ? name : canonicalPath(name));
  return {{"uri", open != documents.end() ? open->second.uri
                                          : uriOf(standardLibrary().contains(name)
                                                      ? cachedCopyOf(name, sources.text(loc.file))
                                                      : canonicalPath(name))},
          {"range", rangeOf(loc, sources)}};
}

} // namespace reknit::server
