#include "Support/Files.h"

#include "Support/Diagnostic.h"

#include "llvm/ADT/ScopeExit.h"

#include <cstring>
#include <fcntl.h>
#include <filesystem>
#include <sys/stat.h>
#include <unistd.h>

namespace reknit {
namespace {

[[noreturn]] void failToWrite(const std::string &what) {
  throw Fault(Code::CannotWrite, {}, fmt::format("cannot write {}: {}", what, strerror(errno)));
}

[[noreturn]] void failToRead(const std::string &path, const char *why) {
  throw Fault(Code::CannotRead, {}, fmt::format("cannot read {}: {}", path, why));
}

[[noreturn]] void refuseSize(const std::string &path, bool isXml) {
  throw Fault(Code::InputLimit, {},
              fmt::format("{} is larger than the limit of {}", path,
                          isXml ? "1 GiB of XML" : "16 MiB of text"));
}

std::string linkTo(int descriptor) { return fmt::format("/proc/self/fd/{}", descriptor); }

/// Not even a kill leaves such a file behind. Negative where the system cannot name it later.
int openNameless(const std::string &folder) {
#ifdef O_TMPFILE
  if (access("/proc/self/fd", X_OK) == 0)
    return open(folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
#endif
  return -1;
}

} // namespace

bool looksLikeXml(std::string_view text) {
  size_t first = text.find_first_not_of(" \t\n");
  return first != std::string_view::npos && text[first] == '<';
}

std::string readBytes(const std::string &path) {
  int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    failToRead(path, strerror(errno));
  auto closer = llvm::make_scope_exit([&] { close(descriptor); });
  struct stat status{};
  fstat(descriptor, &status);

  constexpr size_t block = 1 << 16;
  std::string bytes;
  bool isXml = false;
  while (true) {
    size_t before = bytes.size();
    bytes.resize(before + block);
    ssize_t count = read(descriptor, bytes.data() + before, block);
    if (count < 0 && errno != EINTR)
      failToRead(path, strerror(errno));
    bytes.resize(before + std::max<ssize_t>(count, 0));
    if (count == 0)
      break;
    if (before < block)
      isXml = looksLikeXml(decode(bytes.substr(0, 256)));
    if (std::max<size_t>(bytes.size(), status.st_size) > (isXml ? maxXmlBytes : maxSourceBytes))
      refuseSize(path, isXml);
  }
  return bytes;
}

std::string textOf(std::string_view bytes, const std::string &path) {
  std::string text = decode(bytes);
  if (text.find('\0') != std::string::npos)
    failToRead(path, "it is not a text file");
  return text;
}

std::string readText(const std::string &path) { return textOf(readBytes(path), path); }

std::string canonicalPath(const std::string &path) {
  std::error_code error;
  std::string whole =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? path : whole;
}

std::vector<std::string> filesUnder(const std::vector<std::string> &paths,
                                    const std::function<bool(const std::string &)> &fits) {
  namespace fs = std::filesystem;
  std::vector<std::string> files;
  for (const std::string &path : paths) {
    std::error_code error;
    if (!fs::is_directory(path, error)) {
      files.push_back(path);
      continue;
    }
    auto first = ptrdiff_t(files.size());
    for (fs::recursive_directory_iterator
             entry(path, fs::directory_options::skip_permission_denied, error),
         end;
         !error && entry != end; entry.increment(error))
      if (std::error_code unknown; entry->path().filename().string().starts_with('.'))
        entry.disable_recursion_pending();
      else if (entry->is_regular_file(unknown) && fits(entry->path()))
        files.push_back(entry->path().lexically_normal());
    if (error)
      failToRead(path, error.message().c_str());
    std::sort(files.begin() + first, files.end());
  }
  return files;
}

void writeFile(const std::string &path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

void writeAll(int descriptor, std::string_view text, const std::string &what) {
  while (!text.empty()) {
    ssize_t count = write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR)
      failToWrite(what);
    text.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

OutputFile::OutputFile(std::string path) : path(std::move(path)) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (fs::exists(this->path, error) && !fs::is_regular_file(this->path, error)) {
    descriptor = open(this->path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    // Renaming onto a symbolic link would replace the link and not its file.
    destination = fs::weakly_canonical(this->path, error).string();
    if (error)
      destination = this->path;
    temporary = fmt::format("{}.{}.part", destination, getpid());
    descriptor = openNameless(fs::absolute(destination, error).parent_path());
    if (descriptor < 0)
      descriptor = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (struct stat replaced{}; descriptor >= 0 && stat(destination.c_str(), &replaced) == 0)
      fchmod(descriptor, replaced.st_mode & 0777);
  }
  if (descriptor < 0)
    failToWrite(this->path);
}

OutputFile::~OutputFile() {
  if (descriptor >= 0)
    close(descriptor);
  if (!temporary.empty())
    unlink(temporary.c_str());
}

void OutputFile::write(std::string_view text) {
  buffer += text;
  if (buffer.size() >= 1 << 16) {
    writeAll(descriptor, buffer, path);
    buffer.clear();
  }
}

void OutputFile::commit() {
  writeAll(descriptor, buffer, path);
  if (struct stat status{}; !temporary.empty() && fstat(descriptor, &status) == 0 &&
                            status.st_nlink == 0 &&
                            linkat(AT_FDCWD, linkTo(descriptor).c_str(), AT_FDCWD,
                                   temporary.c_str(), AT_SYMLINK_FOLLOW) != 0)
    failToWrite(path);
  if (close(std::exchange(descriptor, -1)) != 0)
    failToWrite(path);
  if (!temporary.empty() && rename(temporary.c_str(), destination.c_str()) != 0)
    failToWrite(path);
  temporary.clear();
}

} // namespace reknit
