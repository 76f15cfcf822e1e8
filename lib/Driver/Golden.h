// A golden file: the results of a model, in a form that does not vary with the run.
#pragma once

#include "Driver/Report.h"

namespace reknit {

struct Golden {
  struct Entry {
    /// As in `FAIL on_time`.
    std::string head;
    /// Empty for a plain verdict.
    std::string value;
    std::string trace;
  };

  /// Throws a Fault at a line that it cannot read.
  static Golden parse(uint32_t file, const Sources &sources);

  /// Adds a result that is known. A real keeps its value in `earlier` if it is within the
  /// tolerance.
  void add(const Result &result, const Property &property, const Machine &machine,
           const Golden &earlier);
  std::string text() const;

  std::vector<Definition> constants;
  std::set<std::string> exports;
  std::vector<Entry> entries;
};

} // namespace reknit
