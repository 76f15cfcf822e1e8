// Reads a model in whichever format its content has.
#pragma once

#include "Driver/Subject.h"
#include "Model/CompileOptions.h"

namespace reknit {

struct Input {
  std::string path;
  /// If either is given, these replace the model's own properties.
  std::vector<std::string> formulas;
  std::vector<std::string> propertyFiles;
  /// The names of the properties to keep; all of them if empty.
  std::vector<std::string> only;
};

/// Reads the files once, and compiles them for any values of their constants.
class Loader {
public:
  /// Throws a Fault if a file cannot be read.
  Loader(const Input &input, Sources &sources, const Budget &budget);

  /// These are whole only if no error was reported. A PRISM model has no Model.
  Model model(const std::vector<Definition> &definitions, Diagnostics &diagnostics);
  Machine machine(const std::vector<Definition> &definitions, Diagnostics &diagnostics);
  /// This one also takes rewrites and unstable parts.
  Subject subject(const std::vector<Definition> &definitions, Diagnostics &diagnostics);

  bool isRkn() const { return format == Format::Rkn; }
  bool isPrism() const { return format == Format::Prism; }
  /// A property in the notation that goes with the model.
  const char *sampleFormula() const {
    return format == Format::Prism    ? "A [ G !\"deadlock\" ]"
           : format == Format::Uppaal ? "A[] not deadlock"
                                      : "AG !deadlock";
  }

  /// From now on the properties are one for each of these numbers, whose first operand it is.
  void askFor(const std::vector<std::string> &numbers);

  uint32_t file;

private:
  enum class Format : uint8_t { Rkn, Pnml, Prism, Uppaal };

  void select(std::vector<Property> &properties, Diagnostics &diagnostics) const;

  const Input &input;
  Sources &sources;
  Format format = Format::Rkn;
  CompileOptions options;
  std::vector<uint32_t> contestFiles;
};

} // namespace reknit
