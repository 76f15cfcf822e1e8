// Reads a trace that was printed as JSON or as text.
#pragma once

#include "Machine/Trace.h"

namespace reknit {

/// A move, or only a time if `words` is empty.
struct TraceEntry {
  Rational time;
  /// Its row of the table, or for JSON its names.
  std::string words;
  /// For JSON: the new values.
  std::optional<std::string> changes;
  Loc loc;
};

/// `name` is that of a property, or empty for the first trace. Throws a Fault if there is none.
std::vector<TraceEntry> readTrace(uint32_t file, const Sources &sources, const std::string &name);
bool matches(const TraceEntry &entry, const Trace::Step &step, const Machine &machine);

} // namespace reknit
