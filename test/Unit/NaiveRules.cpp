#include "NaiveRules.h"

#include <algorithm>

namespace reknit::test {
namespace {

/// Stand-ins for the two current configurations and for the coordinator's table.
Key selectorOf(int subsystem) { return {Part::Group, 1 + subsystem}; }
constexpr Key table = {Part::Group, 3};

bool isMajor(const RandomRule &rule) { return rule.target >= 0 || !rule.edits.empty(); }

bool liesIn(const RandomNet &net, Key key, Key whole) {
  int transition = key.part == Part::Transition ? key.first
                   : key.part >= Part::Input    ? key.second
                                                : -1;
  if (whole.part == Part::Group)
    return key == whole || (key.part == Part::Place && net.places[key.first].isInGroup) ||
           (transition >= 0 && net.transitions[transition].isInGroup);
  return key == whole || (whole.part == Part::Transition && transition == whole.first);
}

/// What a rule may set, each with whether it goes.
std::set<std::pair<Key, bool>> editsOf(const RandomNet &net, const Structure &all,
                                       const RandomRule &rule) {
  std::set<std::pair<Key, bool>> edits;
  for (const Edit &edit : rule.edits)
    edits.emplace(edit.key, edit.verb == Edit::Verb::Remove);
  for (int source = 0; rule.target >= 0 && source < int(net.configurations[rule.subsystem].size());
       ++source)
    if (rule.sources.empty() || std::ranges::count(rule.sources, source))
      for (const auto &[key, setting] : differences(net, all, rule.subsystem, source, rule.target))
        edits.emplace(key, setting.weight == 0);
  return edits;
}

std::set<Key> rangeOf(const RandomNet &net, const Structure &all, const RandomRule &rule) {
  std::vector<Key> named = rule.over;
  for (const auto &edit : editsOf(net, all, rule))
    named.push_back(edit.first);
  if (rule.assigned >= 0)
    named.push_back({Part::Place, rule.assigned});
  std::set<Key> range;
  for (const auto &entry : all)
    if (std::ranges::any_of(named, [&](Key whole) { return liesIn(net, entry.first, whole); }))
      range.insert(entry.first);
  if (range.contains({Part::Group}))
    range.insert(selectorOf(1));
  if (rule.target >= 0)
    range.insert(
        {selectorOf(rule.subsystem), net.admissible.empty() ? selectorOf(rule.subsystem) : table});
  return range;
}

bool conflict(const RandomNet &net, const Structure &all, const RandomRule &one,
              const RandomRule &other) {
  std::set<Key> its = rangeOf(net, all, one);
  std::set<Key> others = rangeOf(net, all, other);
  if (std::ranges::none_of(its, [&](Key key) { return others.contains(key); }))
    return false;
  return isMajor(one) == isMajor(other) ||
         !(isMajor(one) ? std::ranges::includes(its, others) : std::ranges::includes(others, its));
}

bool forbids(const RandomNet &net, const Structure &all, const RandomRule &rule, int t) {
  Key self = {Part::Transition, t};
  for (auto [key, goes] : editsOf(net, all, rule)) {
    if ((goes && key.part <= Part::Transition && liesIn(net, self, key)) ||
        (key.part == Part::Output && key.second == t))
      return true;
    for (int p = 0; goes && p < int(net.places.size()); ++p)
      if (all.contains({Part::Output, p, t}) && liesIn(net, {Part::Place, p}, key))
        return true;
  }
  return std::ranges::count(rule.forbids, t) || all.contains({Part::Input, rule.assigned, t}) ||
         all.contains({Part::Output, rule.assigned, t}) ||
         (!isMajor(rule) && rangeOf(net, all, rule).contains(self));
}

} // namespace

Structure edited(Structure structure, const std::vector<Edit> &edits) {
  for (const Edit &edit : edits) {
    Setting &setting = structure[edit.key];
    if (edit.verb != Edit::Verb::Retime)
      setting.weight = edit.setting.weight;
    if (edit.setting.window)
      setting.window = edit.setting.window;
  }
  return structure;
}

Structure differences(const RandomNet &net, const Structure &all, int subsystem, int source,
                      int target) {
  Structure before = edited(all, net.configurations[subsystem][source]);
  Structure after = edited(all, net.configurations[subsystem][target]);
  std::erase_if(after, [&](const auto &entry) { return before[entry.first] == entry.second; });
  return after;
}

std::vector<std::vector<int>> maximalSets(const RandomNet &net, const Structure &all,
                                          const std::vector<int> &enabled) {
  std::vector<std::vector<int>> sets;
  for (unsigned bits = 1; bits < 1U << enabled.size(); ++bits) {
    std::vector<int> set;
    for (size_t i = 0; i < enabled.size(); ++i)
      if (bits >> i & 1)
        set.push_back(enabled[i]);
    // A rule is in a maximal set exactly if no other member conflicts with it.
    if (std::ranges::all_of(enabled, [&](int rule) {
          return bool(std::ranges::count(set, rule)) == std::ranges::none_of(set, [&](int other) {
                   return other != rule && conflict(net, all, net.rules[rule], net.rules[other]);
                 });
        })) {
      std::ranges::stable_partition(set, [&](int rule) { return !isMajor(net.rules[rule]); });
      sets.push_back(set);
    }
  }
  return sets;
}

std::set<int> forbiddenBy(const RandomNet &net, const Structure &all,
                          const std::vector<int> &rules) {
  std::set<int> forbidden;
  for (int t = 0; t < int(net.transitions.size()); ++t)
    if (std::ranges::any_of(rules, [&](int rule) { return forbids(net, all, net.rules[rule], t); }))
      forbidden.insert(t);
  return forbidden;
}

std::vector<Combination> bestCombinations(const RandomNet &net, Combination current,
                                          const std::set<int> &pending) {
  std::map<std::pair<int, int>, std::vector<Combination>> byRejectedAndDisturbed;
  for (Combination row : net.admissible) {
    int rejected = 0;
    bool grantsCritical = true;
    std::array<bool, 2> isDisturbed = {row[0] != current[0], row[1] != current[1]};
    for (int id : pending) {
      const RandomRequest &request = net.requests[id];
      bool isGranted = row[request.subsystem] == request.target;
      rejected += !isGranted;
      grantsCritical &= isGranted || !request.isCritical;
      isDisturbed[request.subsystem] &= !isGranted;
    }
    if (grantsCritical)
      byRejectedAndDisturbed[{rejected, isDisturbed[0] + isDisturbed[1]}].push_back(row);
  }
  return byRejectedAndDisturbed.empty() ? std::vector<Combination>()
                                        : byRejectedAndDisturbed.begin()->second;
}

} // namespace reknit::test
