#include "Driver/Console.h"

#include "Driver/Render.h"
#include "Support/Terminal.h"
#include "Support/Text.h"

#include <csignal>
#include <unistd.h>

namespace reknit {
namespace {

/// There is nowhere to report that a message could not be written.
void tell(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

} // namespace

void catchInterrupts() {
  struct sigaction action{};
  action.sa_handler = [](int number) {
    // Tools such as `timeout` send one signal twice in a row.
    static std::atomic<time_t> first = 0;
    time_t now = time(nullptr);
    if (time_t earlier = 0; !first.compare_exchange_strong(earlier, now) && now > earlier + 1)
      _exit(128 + number);
    Budget::interrupt();
  };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void Console::clearProgress() {
  if (showsProgress.exchange(false))
    tell("\r\033[K");
}

void Console::print(std::string_view text) {
  clearProgress();
  writeAll(STDOUT_FILENO, text, "the standard output");
}

void Console::announce(const Incident &incident, const Run &run) {
  clearProgress();
  Diagnostic diagnostic = incident.diagnostic;
  if ((options.json && diagnostic.code != Code::CannotWrite) ||
      (options.quiet && !isError(diagnostic.code)) ||
      !shown.insert(render(diagnostic, sources, false)).second)
    return;
  std::vector<std::string> constants;
  constants.reserve(run.constants.size());
  for (const Definition &constant : run.constants)
    constants.push_back(constant.name + "=" + constant.value);
  if (!constants.empty())
    diagnostic.note({}, "first seen with " + joined(constants, ", "));
  tell(render(diagnostic, sources, wantsColour(STDERR_FILENO)) +
       (incident.trace ? renderTrace(*incident.trace, *run.machine) : ""));
}

std::function<void(const std::string &)> Console::progress() {
  if (options.quiet || !isTerminal(STDERR_FILENO))
    return nullptr;
  return [this](const std::string &line) {
    showsProgress = true;
    tell("\r\033[K" + line);
  };
}

} // namespace reknit
