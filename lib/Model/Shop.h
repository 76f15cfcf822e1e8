// The operations of a product and the machines that can do them, which `optimize` plans for.
#pragma once

#include "Support/Diagnostic.h"
#include "Support/Rational.h"

namespace reknit {

struct Shop {
  struct Effort {
    Rational time;
    Rational cost;
  };
  /// By what was, and then by what is to be.
  using Changeovers = std::vector<std::vector<Effort>>;

  struct Station {
    std::string name;
    /// Between its configurations, and between its tools.
    Changeovers reconfiguring;
    Changeovers retooling;
    /// To each machine.
    std::vector<Effort> transfers;
  };

  /// One way to do an operation.
  struct Way {
    uint32_t station;
    uint32_t configuration;
    /// Among those of the station.
    uint32_t tool;
    Effort effort;
  };

  struct Operation {
    std::string name;
    Loc loc;
    std::vector<uint32_t> after;
    /// At least one.
    std::vector<Way> ways;
  };

  std::vector<Station> stations;
  /// Their precedence has no cycle.
  std::vector<Operation> operations;

  /// What lies between two operations that follow each other.
  Effort changeover(const Way &from, const Way &to) const;
};

} // namespace reknit
