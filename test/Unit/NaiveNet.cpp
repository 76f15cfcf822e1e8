#include "NaiveNet.h"

#include "NaiveRules.h"

#include <algorithm>

namespace reknit::test {
namespace {

using Step = std::set<int>;

class Interpreter {
public:
  explicit Interpreter(const RandomNet &net)
      : net(net), limits(net.places.size(), -1), declared(net.declared) {
    std::vector<Edit> all = net.allEdits();
    for (const auto &[key, setting] : net.declared)
      all.push_back({Edit::Verb::Add, key, setting});
    for (const Edit &edit : all) {
      declared.try_emplace(edit.key);
      if (edit.key.part == Part::Event)
        forced.insert(edit.key.second);
      if (auto window = edit.setting.window)
        limits[edit.key.first] =
            std::max(limits[edit.key.first],
                     window->second == unlimited ? window->first : window->second + 1);
    }
    for (int t = 0; t < transitionCount(); ++t)
      if (!net.transitions[t].needsAll)
        forced.insert(t);
    graph.isTimed = std::ranges::max(limits) >= 0;
  }

  std::optional<NaiveGraph> run(size_t most) {
    NaiveState first{{}, std::vector(net.places.size(), 0), 0, {}, declared};
    for (int subsystem : {1, 0})
      if (!net.configurations[subsystem].empty())
        first.structure = edited(first.structure, net.configurations[subsystem][0]);
    for (int p = 0; p < placeCount(); ++p)
      first.tokens.push_back(isPlaceLive(first, p) ? net.places[p].initial : 0);
    number(first);
    while (graph.edges.size() < graph.states.size()) {
      if (graph.states.size() > most)
        return std::nullopt;
      expand(NaiveState(graph.states[graph.edges.size()]));
    }
    return graph;
  }

private:
  int placeCount() const { return int(net.places.size()); }
  int transitionCount() const { return int(net.transitions.size()); }

  size_t number(const NaiveState &state) {
    auto [entry, isNew] = numbers.try_emplace(state, graph.states.size());
    if (isNew)
      graph.states.push_back(state);
    return entry->second;
  }

  static int weight(const NaiveState &state, Key key) {
    auto found = state.structure.find(key);
    return found == state.structure.end() ? 0 : found->second.weight;
  }

  bool isPlaceLive(const NaiveState &state, int p) const {
    return weight(state, {Part::Place, p}) &&
           (!net.places[p].isInGroup || weight(state, {Part::Group}));
  }

  bool isTransitionLive(const NaiveState &state, int t) const {
    return weight(state, {Part::Transition, t}) &&
           (!net.transitions[t].isInGroup || weight(state, {Part::Group}));
  }

  bool isFeasible(const NaiveState &state, const Step &step) const {
    for (int p = 0; p < placeCount(); ++p) {
      int taken = 0;
      int gained = 0;
      for (int t : step) {
        taken += weight(state, {Part::Input, p, t});
        gained +=
            std::max(0, weight(state, {Part::Output, p, t}) - weight(state, {Part::Input, p, t}));
      }
      if (taken > state.tokens[p] || (net.places[p].capacity != unlimited &&
                                      state.tokens[p] + gained > net.places[p].capacity))
        return false;
    }
    return true;
  }

  bool isEnabled(const NaiveState &state, int t) const {
    if (forbidden.contains(t) || !isTransitionLive(state, t) || !isFeasible(state, {t}))
      return false;
    for (const auto &[key, setting] : state.structure) {
      if (key.part < Part::Input || key.part == Part::Event || key.second != t ||
          setting.weight == 0)
        continue;
      int p = key.first;
      if (key.part == Part::Inhibit ? state.tokens[p] > 0 : !isPlaceLive(state, p))
        return false;
      if (key.part == Part::Condition && state.tokens[p] == 0)
        return false;
      if (setting.window &&
          (state.timers[p] < setting.window->first || state.timers[p] > setting.window->second))
        return false;
    }
    return !net.transitions[t].guard || state.passes(*net.transitions[t].guard);
  }

  Step spontaneous(const NaiveState &state) const {
    Step enabled;
    for (int t = 0; t < transitionCount(); ++t)
      if (!forced.contains(t) && isEnabled(state, t))
        enabled.insert(t);
    return enabled;
  }

  bool hears(const NaiveState &state, const Step &step, int t) const {
    int senders = 0;
    int fired = 0;
    for (int sender = 0; sender < transitionCount(); ++sender)
      if (weight(state, {Part::Event, sender, t}) && isTransitionLive(state, sender)) {
        ++senders;
        fired += step.contains(sender);
      }
    return fired > 0 && (fired == senders || !net.transitions[t].needsAll);
  }

  static Step with(Step step, int t) {
    step.insert(t);
    return step;
  }

  /// Tries every order of adding forced transitions.
  void complete(const NaiveState &state, const Step &step, std::set<Step> &steps) const {
    bool isFinal = true;
    for (int t : forced)
      if (!step.contains(t) && isEnabled(state, t) && hears(state, step, t) &&
          isFeasible(state, with(step, t))) {
        isFinal = false;
        complete(state, with(step, t), steps);
      }
    if (isFinal)
      steps.insert(step);
  }

  std::set<Step> stepsOf(const NaiveState &state) const {
    Step enabled = spontaneous(state);
    std::set<Step> steps;
    for (unsigned bits = 1; bits < 1U << transitionCount(); ++bits) {
      Step start;
      for (int t = 0; t < transitionCount(); ++t)
        if (bits >> t & 1)
          start.insert(t);
      if (!std::ranges::includes(enabled, start) || !isFeasible(state, start) ||
          (net.steps == "single" && start.size() > 1))
        continue;
      auto extends = [&](int t) { return !start.contains(t) && isFeasible(state, with(start, t)); };
      if (net.steps != "maximal" || std::ranges::none_of(enabled, extends))
        complete(state, start, steps);
    }
    return steps;
  }

  void fire(const NaiveState &state, const Step &step, int delay,
            const std::vector<int> &rules = {}) {
    NaiveState next = state;
    NaiveEdge edge{{}, delay};
    for (int t : step) {
      edge.fired.insert(net.transitionName(t));
      for (int p = 0; p < placeCount(); ++p) {
        int in = weight(state, {Part::Input, p, t});
        int out = weight(state, {Part::Output, p, t});
        next.tokens[p] += out - in;
        if (in + out > 0)
          next.timers[p] = 0;
      }
    }
    for (Step done; done != step;) {
      Step earlier = done;
      for (int t : step)
        if ((!forced.contains(t) || hears(state, earlier, t)) && done.insert(t).second &&
            net.transitions[t].offset)
          next.variable = (2 * next.variable + net.transitions[t].offset) % 3;
    }
    for (int rule : rules) {
      edge.fired.insert("r" + std::to_string(rule));
      applyRule(next, net.rules[rule]);
    }
    edge.target = number(next);
    graph.edges.back().push_back(edge);
  }

  void restructure(NaiveState &state, const Structure &structure) const {
    NaiveState before = state;
    state.structure = structure;
    for (int p = 0; p < placeCount(); ++p)
      if (isPlaceLive(state, p) != isPlaceLive(before, p)) {
        state.tokens[p] = isPlaceLive(state, p) ? net.places[p].initial : 0;
        state.timers[p] = 0;
      }
  }

  /// `wanted` may change several subsystems at once.
  void switchTo(NaiveState &state, Combination wanted) const {
    Structure structure = state.structure;
    for (int subsystem : {0, 1})
      if (wanted[subsystem] != state.configuration[subsystem])
        for (const auto &[key, setting] : differences(
                 net, declared, subsystem, state.configuration[subsystem], wanted[subsystem]))
          structure[key] = setting;
    restructure(state, structure);
    state.configuration = wanted;
  }

  static Combination targetOf(const NaiveState &state, const RandomRule &rule) {
    Combination wanted = state.configuration;
    if (rule.target >= 0)
      wanted[rule.subsystem] = rule.target;
    return wanted;
  }

  /// Returns whether an edit changed something.
  bool applyRule(NaiveState &state, const RandomRule &rule) const {
    int tokens = state.tokens[rule.from];
    switchTo(state, targetOf(state, rule));
    bool changes = false;
    for (const Edit &edit : rule.edits) {
      Structure structure = edited(state.structure, {edit});
      changes |= structure != state.structure;
      restructure(state, structure);
    }
    state.pending.insert(rule.raises.begin(), rule.raises.end());
    if (rule.assigned >= 0 && isPlaceLive(state, rule.assigned)) {
      state.tokens[rule.assigned] = std::min(1, tokens);
      state.timers[rule.assigned] = 0;
    }
    return changes;
  }

  std::vector<int> enabledRules(const NaiveState &state, bool optional) const {
    std::vector<int> enabled;
    for (int i = 0; i < int(net.rules.size()); ++i) {
      const RandomRule &rule = net.rules[i];
      NaiveState next = state;
      bool isSource = std::ranges::count(rule.sources, state.configuration[rule.subsystem]) &&
                      (rule.subsystem == 0 || weight(state, {Part::Group}));
      if (rule.isOptional == optional && (rule.sources.empty() || isSource) &&
          (!rule.guard || state.passes(*rule.guard)) &&
          (net.admissible.empty() || net.admissible.contains(targetOf(state, rule))) &&
          (applyRule(next, rule) || rule.target >= 0 || rule.edits.empty()))
        enabled.push_back(i);
    }
    return enabled;
  }

  void applyRules(const NaiveState &state, bool optional, int delay) {
    for (int rule : enabledRules(state, optional))
      fire(state, {}, delay, {rule});
  }

  void applyConcurrently(const NaiveState &state) {
    for (const std::vector<int> &rules : maximalSets(net, declared, enabledRules(state, false))) {
      forbidden = forbiddenBy(net, declared, rules);
      if (std::ranges::none_of(spontaneous(state),
                               [&](int t) { return net.isEarliest || isUrgent(state, t); }))
        fire(state, {}, 0, rules);
      for (const Step &step : stepsOf(state))
        fire(state, step, 0, rules);
    }
    forbidden.clear();
  }

  void coordinate(const NaiveState &state) {
    NaiveState quiet = state;
    quiet.granted = quiet.rejected = {};
    quiet.messages = 0;
    quiet.hasFailed = false;
    if (state.messages > 0)
      graph.edges.back().push_back({{"c.answer"}, 0, number(quiet)});
    if (state.messages > 0 || state.pending.empty())
      return;
    quiet.pending = {};
    std::vector<Combination> best = bestCombinations(net, state.configuration, state.pending);
    for (Combination row : best.empty() ? std::vector{state.configuration} : best) {
      NaiveState next = quiet;
      next.hasFailed = best.empty();
      for (int id : state.pending)
        (!best.empty() && row[net.requests[id].subsystem] == net.requests[id].target
             ? next.granted
             : next.rejected)
            .insert(id);
      next.messages = 2 * int(state.pending.size() + (row[0] != state.configuration[0]) +
                              (row[1] != state.configuration[1]));
      switchTo(next, row);
      std::string name = "c.decide(" + RandomNet::configurationName(0, row[0]) + ", " +
                         RandomNet::configurationName(1, row[1]) + ")";
      graph.edges.back().push_back({{best.empty() ? "c.fail" : name}, 0, number(next)});
    }
  }

  NaiveState after(NaiveState state, int delay) const {
    for (int p = 0; p < placeCount(); ++p)
      if (state.tokens[p] > 0 && limits[p] >= 0)
        state.timers[p] = std::min(state.timers[p] + delay, limits[p]);
    return state;
  }

  bool isUrgent(const NaiveState &state, int t) const {
    bool hasWindow = false;
    for (const auto &[key, setting] : state.structure)
      if (key.part == Part::Input && key.second == t && setting.weight && setting.window) {
        hasWindow = true;
        if (state.timers[key.first] == setting.window->second)
          return true;
      }
    return !hasWindow;
  }

  void expand(const NaiveState &state) {
    graph.edges.emplace_back();
    graph.isStuck.push_back(false);
    coordinate(state);
    net.isConcurrent ? applyConcurrently(state) : applyRules(state, false, 0);
    if (!graph.edges.back().empty())
      return;
    constexpr int horizon = 8;
    int wait = 0;
    while (wait < horizon && spontaneous(after(state, wait)).empty())
      ++wait;
    graph.isStuck.back() = wait == horizon;
    int delay = net.isEarliest && wait != horizon ? wait : 0;
    for (int instant = 0; instant <= delay; ++instant)
      applyRules(after(state, instant), true, instant);
    for (const Step &step : stepsOf(after(state, delay)))
      fire(after(state, delay), step, delay);
    bool ticks = wait == horizon
                     ? !graph.edges.back().empty()
                     : !net.isEarliest && std::ranges::none_of(spontaneous(state), [&](int t) {
                         return isUrgent(state, t);
                       });
    if (ticks && graph.isTimed)
      graph.edges.back().push_back({{}, 1, number(after(state, 1))});
  }

  const RandomNet &net;
  std::vector<int> limits;
  Structure declared;
  Step forced;
  /// By the rules that are firing.
  Step forbidden;
  NaiveGraph graph;
  std::map<NaiveState, size_t> numbers;
};

} // namespace

std::optional<NaiveGraph> exploreNaively(const RandomNet &net, size_t most) {
  return Interpreter(net).run(most);
}

} // namespace reknit::test
