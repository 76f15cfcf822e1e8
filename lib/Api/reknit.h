// Reknit's C++ interface: load a model, check it, and export it. It needs C++17.
//
// Later releases only add to it. They may add members at the end of a struct or an enum.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace reknit::api {

/// The input is wrong, or the model has an error. The message is what the program would print.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct LoadOptions {
  /// As `-D NAME=VALUE`.
  std::map<std::string, std::string> constants;
  /// As `-p` and `--properties`: if there are any, they replace the model's properties.
  std::vector<std::string> formulas;
  std::vector<std::string> propertyFiles;
};

/// Each is as on the command line, and has the same default.
struct Limits {
  std::optional<unsigned> threads;
  std::optional<uint64_t> maxStates;
  std::optional<uint64_t> maxBytes;
  std::optional<double> maxSeconds;
};

enum class Status : uint8_t { Passed, Failed, Computed, Unknown, Conditional };

struct Result {
  std::string name;
  std::string formula;
  Status status = Status::Unknown;
  /// None without a value. A Boolean is 0 or 1.
  std::optional<double> value;
  /// Why it is `Unknown`, or the constraints of one that is `Conditional`.
  std::string reason;
  /// The table of a run that shows it; empty if none does.
  std::string trace;
};

struct Report {
  std::vector<Result> results;
  /// As the program would print them.
  std::string warnings;
  /// All that was found, as `reknit check --json` gives it.
  std::string json;
};

/// One thread at a time may use a model. Every function may throw Error.
class Model {
public:
  /// Reads a file in any format that the program reads.
  explicit Model(const std::string &path, const LoadOptions &options = {});
  Model(Model &&other) noexcept;
  Model &operator=(Model &&other) noexcept;
  ~Model();

  Report check(const Limits &limits = {});
  /// `target` is as for `--to`. It gives the text of the model, and for PRISM then that of the
  /// properties.
  std::vector<std::string> exportTo(const std::string &target, const Limits &limits = {});

private:
  struct State;
  std::unique_ptr<State> state;
};

} // namespace reknit::api
