// Reading input as clean UTF-8, and writing output whole or not at all.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace reknit {

constexpr size_t maxSourceBytes = size_t(16) << 20;
constexpr size_t maxXmlBytes = size_t(1) << 30;
constexpr unsigned maxNesting = 256;

/// Turns UTF-8, UTF-16 or Windows-1252 into UTF-8 with `\n` line ends and ordinary spaces.
std::string decode(std::string_view bytes);

/// Whether decoded text is XML and not one of the languages.
bool looksLikeXml(std::string_view text);

/// Reads and decodes a file. Throws a Fault if it is unreadable or past the limit for its kind.
std::string readText(const std::string &path);
/// Its two halves.
std::string readBytes(const std::string &path);
std::string textOf(std::string_view bytes, const std::string &path);

/// Absolute and without links, as far as the file exists.
std::string canonicalPath(const std::string &path);

/// Each of `paths` that is no folder, and in order the files in and below the others that `fits`
/// takes. Hidden files and folders are left out.
std::vector<std::string> filesUnder(const std::vector<std::string> &paths,
                                    const std::function<bool(const std::string &)> &fits);

/// Whole or not at all.
void writeFile(const std::string &path, std::string_view text);

/// Writes all of `text` to a descriptor. Throws a Fault that names `what` if that fails.
void writeAll(int descriptor, std::string_view text, const std::string &what);

/// A file that appears under its name only once `commit` has succeeded.
class OutputFile {
public:
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile &) = delete;
  OutputFile &operator=(const OutputFile &) = delete;
  ~OutputFile();

  void write(std::string_view text);
  void commit();

private:
  std::string path;
  /// Empty when `path` is a device or a pipe, which is written directly.
  std::string temporary;
  std::string destination;
  std::string buffer;
  int descriptor = -1;
};

} // namespace reknit
