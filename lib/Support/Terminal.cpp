#include "Support/Terminal.h"

#include <cstdlib>
#include <unistd.h>

namespace reknit {

bool isTerminal(int descriptor) {
  const char *kind = std::getenv("TERM");
  // mpirun gives its ranks a terminal, wherever its own output goes.
  return isatty(descriptor) && !std::getenv("OMPI_COMM_WORLD_SIZE") &&
         (!kind || std::string_view(kind) != "dumb");
}

bool wantsColour(int descriptor) {
  const char *refusal = std::getenv("NO_COLOR");
  return isTerminal(descriptor) && (!refusal || !*refusal);
}

std::string painted(std::string_view text, Paint paint, bool colour) {
  if (!colour)
    return std::string(text);
  return std::string("\033[1;3") + char(paint) + "m" + std::string(text) + "\033[0m";
}

} // namespace reknit
