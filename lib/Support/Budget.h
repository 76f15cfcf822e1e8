// The limits on one run: time, memory, states and Ctrl-C.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

namespace reknit {

/// Work had to stop. The message is the reason that an `unknown` result gives.
struct LimitReached : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct MemoryLimitReached : LimitReached {
  using LimitReached::LimitReached;
};

class Budget {
public:
  Budget();

  uint64_t maxStates = UINT64_MAX;
  uint64_t maxBytes;
  std::optional<double> maxSeconds;
  unsigned threads = 1;
  /// The fewest states that a thread takes at a time.
  uint32_t grain = 256;
  /// Receives a line about the work in hand, a few times a second after the first second.
  std::function<void(const std::string &)> showProgress;
  /// Another thread may set it to end the work.
  std::atomic<bool> isCancelled = false;

  double elapsedSeconds() const;
  /// Throws LimitReached once the time is up or the user has interrupted. Any thread may call it.
  void poll() const;
  bool isSpent() const { return isInterrupted() || (maxSeconds && elapsedSeconds() > *maxSeconds); }
  /// Throws unless the process may grow by `bytes`.
  void claim(uint64_t bytes) const;
  /// Calls `describe` only if a progress line is due.
  void progress(const std::function<std::string()> &describe) const;

  /// Safe to call from a signal handler.
  static void interrupt();
  static bool isInterrupted();
  /// Sets the time back to 0, for the next run of a sweep.
  void restart();

private:
  std::chrono::steady_clock::time_point start;
  mutable std::atomic<double> nextProgress = 1.0;
};

/// Polls a budget on every few thousandth call, for loops with cheap bodies.
class Pacer {
public:
  explicit Pacer(const Budget &budget) : budget(budget) {}
  void step() {
    if ((++calls & 0x3FFF) == 0)
      budget.poll();
  }

private:
  const Budget &budget;
  uint32_t calls = 0;
};

} // namespace reknit
