// The answers to an editor's questions about one document.
#pragma once

#include "Server/Workspace.h"

namespace reknit::server {

struct Request {
  const Workspace &workspace;
  std::string path;
  const Json &parameters;

  uint32_t offsetIn(const Index &index) const {
    return offsetOf(parameters.at("position"), index.sources.text(1));
  }
};

/// How long a compilation may keep the editor waiting.
constexpr double compileSeconds = 3;

// Navigation.cpp
Json definition(const Request &request);
Json references(const Request &request);
Json highlights(const Request &request);
Json prepareRename(const Request &request);
Json rename(const Request &request);

// Insight.cpp
Json hover(const Request &request);
Json completion(const Request &request);

// Structure.cpp
Json outline(const Request &request);
Json semanticTokens(const Request &request);
Json tokenLegend();
Json formatting(const Request &request);

/// The protocol's numbers and names for a kind of Symbol.
struct Look {
  int symbol;
  int completion;
  const char *token;
};
Look lookOf(const std::string &kind);

} // namespace reknit::server
