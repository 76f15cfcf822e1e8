// Has Graphviz lay a drawing out.

#include "Export/Dot/Dot.h"
#include "Support/Files.h"
#include "Support/Text.h"

#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/Program.h"

namespace reknit {

std::string renderSvg(const std::string &dot) {
  llvm::ErrorOr<std::string> program = llvm::sys::findProgramByName("dot");
  if (!program)
    throw Fault(Code::CannotWrite, {},
                "a picture needs `dot` on the PATH; install Graphviz, or export to `dot`");
  std::array<llvm::SmallString<128>, 3> paths;
  std::array<llvm::FileRemover, 3> removers;
  for (size_t i = 0; i < paths.size(); ++i) {
    if (std::error_code error = llvm::sys::fs::createTemporaryFile("reknit", "txt", paths[i]))
      throw Fault(Code::CannotWrite, {}, "cannot make a temporary file: " + error.message());
    removers[i].setFile(paths[i]);
  }
  writeFile(paths[0].str().str(), dot);
  if (llvm::sys::ExecuteAndWait(*program, {"dot", "-Tsvg"}, {},
                                {paths[0].str(), paths[1].str(), paths[2].str()}) != 0)
    throw Fault(Code::CannotWrite, {},
                "`dot` failed: " + abbreviated(readText(paths[2].str().str()), 300));
  return readText(paths[1].str().str());
}

} // namespace reknit
