#include "NaiveNet.h"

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
    NaiveState first{{},
                     std::vector(net.places.size(), 0),
                     0,
                     0,
                     net.configurations.empty() ? declared : structureOf(0)};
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

  static void apply(const Edit &edit, Structure &structure) {
    Setting &setting = structure[edit.key];
    if (edit.verb != Edit::Verb::Retime)
      setting.weight = edit.setting.weight;
    if (edit.setting.window)
      setting.window = edit.setting.window;
  }

  Structure structureOf(int configuration) const {
    Structure structure = declared;
    for (const Edit &edit : net.configurations[configuration])
      apply(edit, structure);
    return structure;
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
    if (!isTransitionLive(state, t) || !isFeasible(state, {t}))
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

  void fire(const NaiveState &state, const Step &step, int delay) {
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

  std::optional<NaiveState> afterRule(const NaiveState &state, const RandomRule &rule) const {
    if ((!rule.sources.empty() && !std::ranges::count(rule.sources, state.configuration)) ||
        (rule.guard && !state.passes(*rule.guard)))
      return std::nullopt;
    NaiveState next = state;
    Structure structure = state.structure;
    if (rule.target >= 0) {
      Structure current = structureOf(state.configuration);
      for (const auto &[key, setting] : structureOf(rule.target))
        if (setting != current[key])
          structure[key] = setting;
      restructure(next, structure);
      next.configuration = rule.target;
    }
    bool changes = rule.target >= 0 || rule.edits.empty();
    for (const Edit &edit : rule.edits) {
      apply(edit, structure);
      changes |= structure != next.structure;
      restructure(next, structure);
    }
    if (rule.assigned >= 0 && isPlaceLive(next, rule.assigned)) {
      next.tokens[rule.assigned] = std::min(1, state.tokens[rule.from]);
      next.timers[rule.assigned] = 0;
    }
    return changes ? std::optional(next) : std::nullopt;
  }

  bool applyRules(const NaiveState &state, bool optional, int delay) {
    bool any = false;
    for (size_t i = 0; i < net.rules.size(); ++i)
      if (auto next = afterRule(state, net.rules[i]); next && net.rules[i].isOptional == optional) {
        graph.edges.back().push_back({{"r" + std::to_string(i)}, delay, number(*next)});
        any = true;
      }
    return any;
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
    if (applyRules(state, false, 0))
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
  NaiveGraph graph;
  std::map<NaiveState, size_t> numbers;
};

} // namespace

std::optional<NaiveGraph> exploreNaively(const RandomNet &net, size_t most) {
  return Interpreter(net).run(most);
}

} // namespace reknit::test
