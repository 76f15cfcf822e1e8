#include "Driver/Analyze.h"

#include "Driver/Render.h"
#include "Structure/Coverability.h"
#include "Support/Text.h"

#include "llvm/Support/SaveAndRestore.h"

namespace reknit {
namespace {

using structure::Coverability;
using structure::Semiflows;

/// For each kind of invariant, and for the coverability graph: a few seconds.
constexpr uint64_t effort = 300'000'000;
/// How far to look for a deadlock among infinitely many states.
constexpr uint64_t horizon = 1'000'000;

class Analyzer {
public:
  Analyzer(const Machine &source, Budget &budget, const CheckOptions &options)
      : machine(source), ir(machine.ir), budget(budget), options(options),
        hasOneStructure(
            llvm::none_of(source.commands, [](auto &one) { return isRule(one.role); }) &&
            llvm::none_of(source.slots,
                          [](auto &one) { return one.kind == SlotKind::Configuration; })),
        hasPriorities(
            llvm::any_of(source.commands, [](auto &one) { return one.role == Role::Preempting; })) {
    this->options.mayUseZones = false;
    this->options.search.wantsTrace = [this](ExprId id) { return traced.contains(id); };
  }

  Report run(const Model *model, OutputFile *graph) {
    addPortraits(model);
    Coverability coverability(machine, budget, true);
    if (graph || (coverability.canPump() && (!hasOneStructure || !isStructurallyBounded())))
      coverability.advance(effort / 64);
    if (graph || !coverability.unbounded.empty())
      coverability.advance(effort);
    if (graph && coverability.isComplete()) {
      writeDot(coverability, machine, *graph);
      graph->commit();
    } else if (graph) {
      noteUnknown("the coverability graph was not written, as " + coverability.whyOpen());
    }
    coverability.unbounded.empty() ? analyzeFinite(coverability) : analyzeInfinite(coverability);
    for (Portrait &portrait : report.portraits)
      addStructuralBounds(portrait);
    if (report.statistics)
      report.statistics->limit = reason;
    return std::move(report);
  }

private:
  using Taker = std::function<void(Result &)>;

  void noteUnknown(const std::string &why) { reason = reason.empty() ? why : reason; }

  bool isStructurallyBounded() const {
    return report.portraits[0].net && report.portraits[0].net->isStructurallyBounded == true;
  }

  NetFacts factsOf(const Machine &structured) {
    NetFacts net{structure::Incidence::ofStart(structured)};
    try {
      net.placeInvariants.isComplete = net.transitionInvariants.isComplete = false;
      net.placeInvariants = placeInvariants(net.incidence, effort, budget);
      net.transitionInvariants = transitionInvariants(net.incidence, effort, budget);
      net.isStructurallyBounded = net.isConservative =
          net.placeInvariants.cover(net.incidence.places.size());
      if (net.isConservative != true) {
        falling = fallingSums(net.incidence, effort, budget);
        net.isStructurallyBounded = falling.cover(net.incidence.places.size());
      }
    } catch (const LimitReached &limit) {
      noteUnknown(limit.what());
    }
    if (!net.placeInvariants.isComplete || !net.transitionInvariants.isComplete ||
        !net.isStructurallyBounded)
      noteUnknown("there are too many invariants to find them all");
    // A weight that reads the state may well keep to an invariant that the matrix does not show.
    for (std::optional<bool> *fact : {&net.isConservative, &net.isStructurallyBounded})
      if (*fact == false && !net.incidence.varying.empty())
        fact->reset();
    for (const structure::Vector &invariant : net.placeInvariants.minimal)
      net.totals.push_back(totalOf(invariant, net));
    net.survives.resize(net.totals.size(), hasOneStructure ? std::optional(true) : std::nullopt);
    return net;
  }

  mpz_class totalOf(const structure::Vector &sum, const NetFacts &net) const {
    mpz_class total;
    for (const auto &[place, weight] : sum)
      total += weight * machine.slots[net.incidence.places[place]].initial;
    return total;
  }

  void addPortrait(std::string name, ExprId scope, const Machine *structured) {
    scopes.push_back(scope);
    Portrait &portrait = report.portraits.emplace_back(Portrait{std::move(name)});
    if (structured)
      portrait.net = factsOf(*structured);
    for (SlotId slot : machine.slots.ids())
      if (machine.slots[slot].kind == SlotKind::Tokens)
        portrait.places.push_back({slot});
    for (CommandId id : machine.commands.ids())
      (isRule(machine.commands[id].role) ? portrait.rules : portrait.transitions).push_back({id});
  }

  void addPortraits(const Model *model) {
    bool hasConfigurations = model && !model->configurations.empty();
    addPortrait({}, ir.boolean(true), model && !hasConfigurations ? &machine : nullptr);
    if (!hasConfigurations)
      return;
    std::vector<SlotId> selectors = machine.slotsOfKind(SlotKind::Configuration);
    for (ConfigurationId id : model->configurations.ids()) {
      const Configuration &own = model->configurations[id];
      Model started = *model;
      started.makeInitial(id);
      Machine structured = lower(started);
      SlotId slot = selectors[own.subsystem.index];
      settings.emplace_back(slot, own.position);
      addPortrait(own.name, ir.compare(Op::Equal, machine.read(slot), own.position), &structured);
    }
  }

  void ask(ExprId formula, Taker take) {
    machine.properties.push_back({"analysis", "", {}, formula});
    takers.push_back(std::move(take));
  }

  void ask(ExprId formula, std::optional<bool> &fact) {
    ask(formula, [&fact](const Result &result) { fact = result.value->isTrue(); });
  }

  /// Has the engines answer all that was asked.
  Report settle() {
    Report found = check(machine, budget, options);
    for (auto [result, take] : llvm::zip(found.results, takers))
      result.value ? take(result) : noteUnknown(result.reason);
    machine.properties.clear();
    takers.clear();
    return found;
  }

  void adopt(Report found) {
    report.statistics = std::move(found.statistics);
    report.incidents = std::move(found.incidents);
  }

  ExprId someday(ExprId goal) { return ir.until(false, ir.boolean(true), goal); }
  ExprId staysPossible(ExprId scope, ExprId goal) {
    return ir.globally(true, ir.implies(scope, someday(goal)));
  }

  /// The guard is cheaper to ask for, where nothing else can hold the command back.
  ExprId firesIn(ExprId scope, CommandId id) {
    const Command &command = machine.commands[id];
    bool isFree =
        !machine.hasAutomata() && machine.time == TimeMode::Window &&
        (command.role == Role::Preempting || (!hasPriorities && command.role != Role::Follower));
    return ir.all({scope, isFree ? command.guard
                                 : ir.next(false, ir.leaf(Op::Fired, Type::Bool, id.index),
                                           ir.boolean(true))});
  }

  ExprId isAtStart() {
    std::vector<ExprId> tests;
    for (SlotId slot : machine.slots.ids()) {
      ExprId value = machine.read(slot);
      int64_t initial = machine.slots[slot].initial;
      tests.push_back(ir[value].type != Type::Bool ? ir.compare(Op::Equal, value, initial)
                      : initial                    ? value
                                                   : ir.negation(value));
    }
    return ir.all(tests);
  }

  void askForDeadlock(Portrait &portrait, ExprId scope) {
    ExprId formula = someday(ir.all({scope, ir.leaf(Op::Deadlock, Type::Bool)}));
    traced.insert(formula);
    ask(formula, [&portrait](Result &result) {
      portrait.hasDeadlock = result.value->isTrue();
      portrait.deadlock = std::move(result.trace);
    });
  }

  void askWhatSurvives(NetFacts &net) {
    for (size_t i = 0; i < net.totals.size() && !hasOneStructure; ++i) {
      std::vector<ExprId> terms;
      bool fits = net.totals[i].fits_sint_p();
      for (const auto &[place, weight] : net.placeInvariants.minimal[i]) {
        fits &= weight.fits_sint_p();
        terms.push_back(ir.make(Op::Multiply, {ir.integer(weight.get_si()),
                                               machine.read(net.incidence.places[place])}));
      }
      if (fits)
        ask(ir.globally(true,
                        ir.compare(Op::Equal, ir.make(Op::Add, terms), net.totals[i].get_si())),
            net.survives[i]);
    }
  }

  static auto actionsOf(Portrait &portrait) {
    return llvm::concat<Portrait::Action>(portrait.transitions, portrait.rules);
  }

  void analyzeFinite(const Coverability &coverability) {
    for (auto [portrait, scope] : llvm::zip(report.portraits, scopes)) {
      ask(someday(scope), portrait.isReached);
      ask(staysPossible(scope, isAtStart()), portrait.isReversible);
      askForDeadlock(portrait, scope);
      for (Portrait::Place &place : portrait.places)
        ask(ir.make(Op::Bound, {ir.make(Op::If, {scope, machine.read(place.slot), ir.integer(0)})}),
            [&place](const Result &result) { place.bound = result.value; });
      for (Portrait::Action &action : actionsOf(portrait))
        ask(someday(firesIn(scope, action.command)), action.fires);
      if (portrait.net)
        askWhatSurvives(*portrait.net);
    }
    adopt(settle());
    bool isComplete = report.statistics && report.statistics->isComplete;
    if (size_t at = coverability.whyOpen().find("; "); !isComplete && at != std::string::npos)
      reason += coverability.whyOpen().substr(at);
    for (auto [portrait, scope] : llvm::zip(report.portraits, scopes))
      for (Portrait::Action &action : actionsOf(portrait))
        if (inferLiveness(portrait, action); !action.isLive && isComplete)
          ask(staysPossible(scope, firesIn(scope, action.command)), action.isLive);
    if (!takers.empty())
      settle();
  }

  static void inferLiveness(const Portrait &portrait, Portrait::Action &action) {
    if (action.fires == false || portrait.hasDeadlock == true)
      action.isLive = false;
    else if (portrait.isReversible == true)
      action.isLive = action.fires;
  }

  /// The graph has a node for each reachable state, with the same values but for its ω.
  void readOff(const Coverability &graph, size_t index) {
    Portrait &portrait = report.portraits[index];
    auto isInScope = [&](const std::vector<int64_t> &node) {
      return index == 0 || node[settings[index - 1].first.index] == settings[index - 1].second;
    };
    auto known = [&](bool isSeen) {
      return isSeen || graph.isComplete() ? std::optional(isSeen) : std::nullopt;
    };
    portrait.isReached = known(llvm::any_of(graph.nodes, isInScope));
    for (Portrait::Place &place : portrait.places) {
      int64_t most = 0;
      for (const std::vector<int64_t> &node : graph.nodes)
        most = std::max(most, isInScope(node) ? node[place.slot.index] : 0);
      if (known(most == structure::omega))
        place.bound = Value{Type::Int, most, most == structure::omega};
    }
    std::set<CommandId> fired;
    for (const Coverability::Arc &arc : graph.arcs)
      if (isInScope(graph.nodes[arc.source]))
        fired.insert(arc.label.commands.begin(), arc.label.commands.end());
    for (Portrait::Action &action : actionsOf(portrait))
      action.fires = known(fired.contains(action.command));
  }

  void analyzeInfinite(const Coverability &graph) {
    for (size_t i = 0; i < scopes.size(); ++i) {
      readOff(graph, i);
      askForDeadlock(report.portraits[i], scopes[i]);
      if (report.portraits[i].net)
        askWhatSurvives(*report.portraits[i].net);
    }
    if (!graph.isComplete())
      noteUnknown("the coverability graph is not complete, as " + graph.whyOpen());
    llvm::SaveAndRestore<uint64_t> limit(
        budget.maxStates, budget.maxStates == UINT64_MAX ? horizon : budget.maxStates);
    options.engine = EngineKind::Explicit;
    adopt(settle());
    report.statistics = Statistics::of(graph, machine);
    if (graph.error && !report.hasErrors())
      report.incidents.push_back({*graph.error, std::nullopt});
    reason = reason.find("still growing") == std::string::npos
                 ? reason
                 : reason.substr(0, reason.find("; "));
    for (Portrait &portrait : report.portraits) {
      // The initial state is no deadlock, since something grows.
      if (portrait.hasDeadlock == true)
        portrait.isReversible = false;
      else if (portrait.isReached != false)
        noteUnknown("liveness and reversibility are not decided on infinitely many states");
      for (Portrait::Action &action : actionsOf(portrait))
        inferLiveness(portrait, action);
    }
  }

  void addStructuralBounds(Portrait &portrait) {
    std::map<SlotId, mpz_class> bounds;
    auto limit = [&](SlotId slot, const mpz_class &most) {
      mpz_class &least = bounds.try_emplace(slot, most).first->second;
      least = std::min(least, most);
    };
    auto limitBy = [&](const structure::Vector &sum, const NetFacts &net) {
      mpz_class total = totalOf(sum, net);
      for (const auto &[place, weight] : sum)
        limit(net.incidence.places[place], total / weight);
    };
    for (const Portrait &any : report.portraits)
      for (size_t i = 0; any.net && i < any.net->totals.size(); ++i)
        if (any.net->survives[i] == true)
          limitBy(any.net->placeInvariants.minimal[i], *any.net);
    if (hasOneStructure && report.portraits[0].net)
      for (const structure::Vector &sum : falling.minimal)
        limitBy(sum, *report.portraits[0].net);
    for (Portrait::Place &place : portrait.places) {
      if (int64_t capacity = machine.slots[place.slot].high; capacity != infinity)
        limit(place.slot, capacity);
      if (auto found = bounds.find(place.slot); found != bounds.end())
        place.structuralBound = found->second;
    }
  }

  /// A copy, which gets the questions as its properties.
  Machine machine;
  Ir &ir;
  Budget &budget;
  CheckOptions options;
  bool hasOneStructure;
  bool hasPriorities;
  /// For each configuration, its subsystem's slot and its value there.
  std::vector<std::pair<SlotId, int64_t>> settings;
  Report report;
  /// For each portrait, the states that it is about.
  std::vector<ExprId> scopes;
  /// Of the structure that was looked at last.
  Semiflows falling;
  std::vector<Taker> takers;
  std::set<ExprId> traced;
  /// Why the first thing that is unknown is so.
  std::string reason;
};

} // namespace

Report analyze(const Machine &machine, const Model *model, Budget &budget,
               const CheckOptions &options, OutputFile *graph) {
  if (machine.isDense)
    throw Fault(Code::Unsupported, machine.firstClock(),
                "`analyze` does not take dense time; ask `check` for `bound(p)` or `EF deadlock`");
  if (options.engine == EngineKind::Zones)
    throw Fault(Code::BadOption, {},
                "`analyze` looks at single states; leave out `--engine zones`");
  return Analyzer(machine, budget, options).run(model, graph);
}

} // namespace reknit
