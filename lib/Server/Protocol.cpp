#include "Server/Protocol.h"

#include "Support/Diagnostic.h"
#include "Support/Files.h"
#include "Support/Text.h"

#include "llvm/ADT/StringExtras.h"

#include <poll.h>
#include <unistd.h>

namespace reknit::server {

bool Connection::fill() {
  std::array<char, 1 << 16> block{};
  ssize_t count = 0;
  do
    count = read(STDIN_FILENO, block.data(), block.size());
  while (count < 0 && errno == EINTR);
  buffer.append(block.data(), std::max<ssize_t>(count, 0));
  return count > 0;
}

bool Connection::hasInput() const {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return !buffer.empty() || (poll(&input, 1, 0) > 0 && (input.revents & POLLIN));
}

std::optional<std::string> Connection::receive() {
  constexpr llvm::StringLiteral field = "content-length:";
  constexpr size_t longestHeader = 1 << 12;
  while (true) {
    size_t end = buffer.find("\r\n\r\n");
    if (end == std::string::npos) {
      buffer.erase(0, buffer.size() - std::min(buffer.size(), longestHeader));
      if (!fill())
        return std::nullopt;
      continue;
    }
    std::string header = llvm::StringRef(buffer).take_front(end).lower();
    buffer.erase(0, end + 4);
    size_t length = 0;
    size_t at = header.rfind(field);
    if (at == std::string::npos ||
        llvm::StringRef(header)
            .substr(at + field.size())
            .split('\r')
            .first.trim()
            .getAsInteger(10, length) ||
        length > 8 * maxSourceBytes)
      continue;
    while (buffer.size() < length)
      if (!fill())
        return std::nullopt;
    std::string body = buffer.substr(0, length);
    buffer.erase(0, length);
    return body;
  }
}

void Connection::send(Json message) {
  message["jsonrpc"] = "2.0";
  std::string body = message.dump(-1, ' ', false, Json::error_handler_t::replace);
  std::lock_guard lock(writing);
  try {
    writeAll(STDOUT_FILENO, fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body),
             "the client");
  } catch (const Fault &) {
    // The client is gone, so the input is about to end.
    return;
  }
}

std::string pathOf(const std::string &uri) {
  llvm::StringRef rest = uri;
  if (!rest.consume_front("file://"))
    return uri;
  std::string path;
  for (size_t at = rest.find('/'); at < rest.size(); ++at)
    if (uint8_t byte = 0; rest[at] == '%' && !rest.substr(at + 1, 2).getAsInteger(16, byte)) {
      path += char(byte);
      at += 2;
    } else {
      path += rest[at];
    }
  return canonicalPath(path);
}

std::string uriOf(const std::string &path) {
  std::string uri = "file://";
  for (char byte : path)
    uri += llvm::isAlnum(byte) || llvm::StringRef("/-._~").contains(byte)
               ? std::string(1, byte)
               : fmt::format("%{:02X}", uint8_t(byte));
  return uri;
}

size_t utf16Length(std::string_view text) {
  return characterCount(text) +
         llvm::count_if(text, [](char byte) { return uint8_t(byte) >= 0xF0; });
}

Json rangeOf(Loc loc, const Sources &sources) {
  auto positionOf = [&](uint32_t offset) {
    Loc at = {loc.file, offset, offset};
    return loc ? Json{{"line", sources.position(at).line - 1},
                      {"character",
                       utf16Length(sources.text(Loc{loc.file, sources.line(at).begin, offset}))}}
               : Json{{"line", 0}, {"character", 0}};
  };
  return {{"start", positionOf(loc.begin)}, {"end", positionOf(loc.end)}};
}

uint32_t offsetOf(const Json &position, std::string_view text) {
  size_t offset = 0;
  for (int64_t line = position.at("line"); line > 0 && offset < text.size(); --line)
    offset = std::min(text.find('\n', offset), text.size() - 1) + 1;
  for (int64_t units = position.at("character"); offset < text.size() && text[offset] != '\n' &&
                                                 (units > 0 || isContinuationByte(text[offset]));
       ++offset)
    units -= int64_t(utf16Length(text.substr(offset, 1)));
  return offset;
}

} // namespace reknit::server
