// What an unstable part can be asked to keep to, in terms of its ports alone.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace reknit::incremental {

/// A bit for each port of one kind.
using Ports = uint8_t;
constexpr size_t mostPorts = 8;

struct Interface {
  std::string name;
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
  std::vector<std::string> conditions;
  /// The inputs that may have several senders.
  Ports shared = 0;
  /// The outputs whose receivers wait for all senders, so that it takes all to fire them.
  Ports unanimous = 0;
};

/// What one step does at a part's ports.
struct Exchange {
  Ports inputs = 0;
  Ports outputs = 0;
  /// The conditions that hold after it.
  Ports conditions = 0;
};

struct Constraint {
  enum class Kind : uint8_t {
    Never,
    OnlyAnswers,
    OnlyAnswersLater,
    Answers,
    Settles,
    NeverHolds,
    AlwaysHolds
  };

  /// Whether an answer is owed after the exchange; nothing if that breaks the constraint.
  std::optional<bool> after(bool isOwed, Exchange exchange) const;
  std::string describe(const Interface &interface) const;
  auto operator<=>(const Constraint &) const = default;

  uint32_t part = 0;
  Kind kind = Kind::Settles;
  Ports inputs = 0;
  /// Outputs, or conditions.
  Ports ports = 0;
};

using Constraints = std::vector<Constraint>;

std::vector<std::string> namesOf(const std::vector<std::string> &names, Ports ports);

} // namespace reknit::incremental
