// Sends results to the standard output, and messages and progress to the standard error.
#pragma once

#include "Driver/Options.h"

namespace reknit {

class Console {
public:
  Console(const Options &options, const Sources &sources) : options(options), sources(sources) {}

  /// Throws a Fault if the text cannot be written.
  void print(std::string_view text);
  /// Shows a message unless the options or an earlier run of a sweep make that needless.
  void announce(const Incident &incident, const Run &run);
  /// Null unless progress is to be shown.
  std::function<void(const std::string &)> progress();

private:
  void clearProgress();

  const Options &options;
  const Sources &sources;
  std::set<std::string> shown;
  std::atomic<bool> showsProgress = false;
};

/// From here on Ctrl-C ends the search and keeps what is known. A later one ends the program.
void catchInterrupts();

} // namespace reknit
