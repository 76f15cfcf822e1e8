// The Language Server Protocol's messages, paths and positions.
#pragma once

#include "Support/Source.h"

#include <nlohmann/json.hpp>

#include <mutex>

namespace reknit::server {

using Json = nlohmann::json;

/// It becomes the error of a request.
struct Refusal : std::runtime_error {
  enum Code : int32_t {
    NotJson = -32700,
    NoRequest = -32600,
    NoMethod = -32601,
    BadParameters = -32602,
    Failed = -32603,
    Cancelled = -32800
  };
  Refusal(Code code, const std::string &message) : std::runtime_error(message), code(code) {}
  Code code;
};

/// Over the standard input and output.
class Connection {
public:
  /// The body of the next message, or nothing once the input ends. It skips what has no header.
  std::optional<std::string> receive();
  bool hasInput() const;

  /// Any thread may send.
  void send(Json message);
  void respond(const Json &id, Json result) { send({{"id", id}, {"result", std::move(result)}}); }
  void refuse(const Json &id, const Refusal &why) {
    send({{"id", id}, {"error", {{"code", why.code}, {"message", why.what()}}}});
  }
  void notify(const char *method, Json parameters) {
    send({{"method", method}, {"params", std::move(parameters)}});
  }

private:
  bool fill();

  std::string buffer;
  std::mutex writing;
};

/// A document that is not a file goes by its URI.
std::string pathOf(const std::string &uri);
std::string uriOf(const std::string &path);

/// The protocol counts columns in UTF-16.
size_t utf16Length(std::string_view text);
Json rangeOf(Loc loc, const Sources &sources);
uint32_t offsetOf(const Json &position, std::string_view text);

} // namespace reknit::server
