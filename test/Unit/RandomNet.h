// Small random reconfigurable timed nets, as plain data and as .rkn text.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

namespace reknit::test {

constexpr int unlimited = 1000;

/// A number in low..high. RapidCheck shrinks it towards `low`.
int draw(int low, int high);
bool oneIn(int chances);

enum class Part : uint8_t { Group, Place, Transition, Input, Output, Event, Condition, Inhibit };

/// For an arc, a condition or an inhibitor, `first` is the place and `second` the transition.
struct Key {
  Part part;
  int first = 0;
  int second = 0;
  auto operator<=>(const Key &) const = default;
};

/// A weight of 0 is "absent", for every kind of part.
struct Setting {
  int weight = 0;
  std::optional<std::pair<int, int>> window;
  auto operator<=>(const Setting &) const = default;
};

using Structure = std::map<Key, Setting>;

struct Edit {
  enum class Verb : uint8_t { Add, Remove, Retime } verb;
  Key key;
  Setting setting;
};

/// `subject <= limit` or its opposite. The subject is a place, or the variable if it is negative.
struct Test {
  int subject = -1;
  int limit = 0;
  bool isAbove = false;
};

struct RandomPlace {
  int initial = 0;
  int capacity = unlimited;
  bool isInGroup = false;
};

struct RandomTransition {
  std::optional<Test> guard;
  /// If not 0: `v = (2 * v + offset) % 3`, which tells the order of the bodies.
  int offset = 0;
  bool needsAll = true;
  bool isInGroup = false;
};

struct RandomRule {
  bool isOptional = false;
  /// Whose configurations it names: 0 for the top level, and 1 for the group.
  int subsystem = 0;
  std::vector<int> sources;
  int target = -1;
  std::optional<Test> guard;
  std::vector<Edit> edits;
  /// If not negative: this place gets the old tokens of `from`, at most 1, where it is live.
  int assigned = -1;
  int from = 0;
  /// The group, a place or a transition.
  std::vector<Key> over;
  std::vector<int> forbids;
  /// The requests that it makes.
  std::set<int> raises;
};

struct RandomRequest {
  int subsystem = 0;
  int target = 0;
  bool isCritical = false;
};

/// A configuration for each subsystem.
using Combination = std::array<int, 2>;

struct RandomNet {
  std::string steps;
  bool isEarliest = false;
  bool isConcurrent = false;
  /// Unused places around each real one, which spread the state over several words.
  int padding = 0;
  std::vector<RandomPlace> places;
  /// Those of the group come first, as in the text.
  std::vector<RandomTransition> transitions;
  Structure declared;
  /// By subsystem.
  std::array<std::vector<std::vector<Edit>>, 2> configurations;
  std::vector<RandomRule> rules;
  /// Those of the coordinator `c`, if there is one.
  std::set<Combination> admissible;
  std::vector<RandomRequest> requests;

  static RandomNet generate();
  /// Leaves out what stubborn sets do not take.
  void makeUntimedAndSingle();
  std::string text() const;
  std::string placeName(int place) const;
  std::string transitionName(int transition) const;
  static std::string configurationName(int subsystem, int position);
  std::string show(const Test &test) const;
  Test drawTest() const;
  std::vector<Edit> allEdits() const;
};

} // namespace reknit::test
