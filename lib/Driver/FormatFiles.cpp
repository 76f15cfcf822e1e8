#include "Driver/FormatFiles.h"

#include "Support/Diff.h"
#include "Support/Files.h"
#include "Syntax/Format.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit {

ExitCode formatFiles(const Options &options, Sources &sources, Console &console,
                     Diagnostics &diagnostics) {
  ExitCode code = ExitCode::Success;
  std::vector<std::string> paths =
      filesUnder(options.paths, [](const std::string &path) { return path.ends_with(".rkn"); });
  if (paths.empty())
    throw Fault(Code::CannotRead, {},
                "there is no .rkn file in " + llvm::join(options.paths, ", "));
  for (const std::string &path : paths)
    try {
      std::string bytes = readBytes(path == "-" ? "/dev/stdin" : path);
      uint32_t file = sources.add(path, textOf(bytes, path));
      std::optional<std::string> text = formatted(file, sources, diagnostics);
      if (!text)
        continue;
      std::string saved = bytes.find("\r\n") == std::string::npos
                              ? *text
                              : llvm::join(llvm::split(*text, '\n'), "\r\n");
      if (options.onlyChecks && saved != bytes) {
        std::string diff =
            unifiedDiff(std::string(sources.text(file)), *text, path, path + " (formatted)");
        console.print(diff.empty()    ? path + " is not plain UTF-8 with one kind of line ending\n"
                      : options.quiet ? path + "\n"
                                      : diff);
        code = ExitCode::Failure;
      } else if (path == "-" && !options.onlyChecks) {
        console.print(saved);
      } else if (saved != bytes) {
        writeFile(path, saved);
      }
    } catch (const Fault &fault) {
      diagnostics.add(fault.diagnostic());
    }
  return code;
}

} // namespace reknit
