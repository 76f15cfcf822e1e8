// The texts that the editor has open, over those on the disk.
#pragma once

#include "Model/Model.h"
#include "Server/Index.h"
#include "Server/Protocol.h"
#include "Support/Budget.h"

namespace reknit::server {

struct Compilation {
  Sources sources;
  Model model;
  std::vector<Diagnostic> diagnostics;
  bool hasErrors = false;
  /// By the path and the offset of a declared name, its values or its type.
  std::map<std::pair<std::string, uint32_t>, std::vector<std::string>> meanings;
};

/// A copy is a snapshot that another thread can use.
class Workspace {
public:
  struct Document {
    std::string uri;
    std::string text;
  };

  void set(const std::string &uri, const std::string &text);
  std::string read(const std::string &path) const;
  /// The document is source 1 of each.
  Index index(const std::string &path) const;
  Compilation compile(const std::string &path, const Budget &budget,
                      bool keepsMeanings = false) const;
  /// The models that might use one of these names.
  std::vector<std::string> filesWith(const std::vector<std::string> &names) const;
  /// A module of the standard library is first written to the user's cache.
  Json locationOf(Loc loc, const Sources &sources) const;

  /// By path.
  std::map<std::string, Document> documents;
  std::vector<std::string> folders;
};

} // namespace reknit::server
