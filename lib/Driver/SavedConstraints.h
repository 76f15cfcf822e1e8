// The file that `--save-constraints` writes.
#pragma once

#include "Incremental/Constraint.h"
#include "Model/CompileOptions.h"

namespace reknit {

struct SavedConstraints {
  /// Fillings that keep all of any one set. An empty set stands for every filling.
  using Cases = std::vector<incremental::Constraints>;

  struct Entry {
    std::string name;
    std::string formula;
    Cases holds;
    Cases fails;
    /// Its `E` form holds.
    Cases holdsOnSomeRun;
  };

  /// Of the text of a model without its comments and layout, and of `-D`.
  static std::string fingerprintOf(const Sources &sources, std::vector<Definition> definitions);
  /// Throws a Fault unless the file is of the model that has this fingerprint and these parts.
  void read(const std::string &path);
  std::string text() const;
  /// Null if there is none.
  const Entry *find(const std::string &name, const std::string &formula) const;

  std::string fingerprint;
  std::vector<incremental::Interface> parts;
  std::vector<Entry> entries;
};

} // namespace reknit
