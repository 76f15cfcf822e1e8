#include "Export/Uppaal/Queries.h"

#include "Export/Common/Updates.h"
#include "Export/Uppaal/Guards.h"

namespace reknit::exporting::uppaal {
namespace {

[[noreturn]] void refuse(const std::string &reason) { throw Fault(Code::Unsupported, {}, reason); }

/// `EF` or `AF` of `plain && nested`, or the negation of that.
struct Shape {
  bool isNegated = false;
  bool onAllRuns = false;
  Window window;
  ExprId plain;
  /// None, or the one part that is temporal.
  ExprId nested;
};

std::optional<Shape> shapeOf(Ir &ir, ExprId id) {
  bool isNegated = id && ir[id].op == Op::Not;
  id = isNegated ? ir.negation(id) : id;
  if (!id || (ir[id].op != Op::ExistsUntil && ir[id].op != Op::AllUntil) ||
      !ir.is(ir[id].operands[0], 1))
    return std::nullopt;
  Shape shape{isNegated, ir[id].op == Op::AllUntil, ir.windowOf(ir[id]), ir.boolean(true), {}};
  for (std::vector<ExprId> parts = {ir[id].operands[1]}; !parts.empty();
       parts.erase(parts.begin())) {
    ExprId part = parts[0];
    if (!ir[part].has(IsTemporal))
      shape.plain = ir.all({shape.plain, part});
    else if (ir[part].op == Op::And)
      llvm::append_range(parts, ir[part].operands);
    else if (const Expr &opposite = ir[ir.negation(part)]; opposite.op == Op::Or)
      llvm::transform(opposite.operands, std::back_inserter(parts),
                      [&](ExprId one) { return ir.negation(one); });
    else if (std::exchange(shape.nested, part) || shape.onAllRuns || shape.window != Window())
      return std::nullopt;
  }
  return shape;
}

bool asksAboutStep(const Machine &source, const Ir &ir, const std::optional<Shape> &shape) {
  return shape && shape->nested && ir[shape->nested].op == Op::ExistsNext &&
         !ir[ir[shape->nested].operands[1]].has(IsTemporal) && !ir[shape->plain].has(Observes) &&
         !source.hasAutomata();
}

class Translator {
public:
  Translator(const Machine &source, Network &network, const std::map<ExprId, ExprId> &memories,
             llvm::function_ref<bool()> mayRunOutOfTime)
      : source(source), network(network), flat(network.flat), ir(flat.machine.ir),
        memories(memories), mayRunOutOfTime(mayRunOutOfTime) {}

  Query translate(ExprId id) {
    const Expr &expr = ir[id];
    if (ir.needsSampling(id))
      return statistical(expr);
    if (expr.op == Op::MinTime)
      return {"inf{{{}}}: {}", {ir.all({network.isAtRest, plain(expr.operands[0])}), now()}};
    if (expr.op == Op::Bound && ir[expr.operands[0]].type != Type::Real)
      return {"sup: {}",
              {ir.make(Op::If, {network.isAtRest, plain(expr.operands[0]),
                                atFirst(plain(expr.operands[0]))})}};
    std::optional<Shape> shape = shapeOf(ir, id);
    if (!shape)
      refuse(
          expr.has(IsQuery)
              ? "UPPAAL has no query for this number"
              : "UPPAAL's queries are `AG`, `EF`, `AF` or `EG` of a state formula, or `leadsto`");
    if (shape->nested && !asksAboutStep(source, ir, shape))
      return leadsTo(*shape);
    if (shape->onAllRuns)
      checkLiveness();
    ExprId goal =
        shape->nested
            ? ir.all({network.isEnding,
                      ir.is(shape->plain, 1) ? shape->plain : memories.at(shape->plain),
                      plain(ir[shape->nested].operands[0]), plain(ir[shape->nested].operands[1])})
            : within(plain(shape->plain, !shape->onAllRuns, shape->window != Window()),
                     shape->window, [&] { return now(); });
    if (shape->isNegated)
      return {shape->onAllRuns ? "E[] {}" : "A[] {}", {ir.negation(goal)}};
    return {shape->onAllRuns ? "A<> {}" : "E<> {}", {goal}};
  }

  /// The observer's moves come to light only after the queries that ask for `deadlock` are made.
  bool reliesOnEveryMove = false;

private:
  bool has(Role role) const {
    return llvm::any_of(source.commands,
                        [&](const Command &command) { return command.role == role; });
  }
  bool canTimeStop() const {
    return source.isDense && (!ir.is(source.invariant, 1) || !ir.is(source.isUrgent, 0) ||
                              !ir.is(source.isCommitted, 0));
  }

  ExprId now() { return clock ? clock : clock = network.addSlot("now", SlotKind::Clock); }

  ExprId atFirst(ExprId id) {
    Updates start(flat.machine, flat.formulas);
    for (SlotId slot : source.slots.ids())
      start.slots[slot] = ir.leaf(Op::Integer, source.slots[slot].type, source.slots[slot].initial);
    return start.valueOf(id);
  }

  bool isOnlyAskedFor(ExprId id) const {
    const Expr &expr = ir[id];
    return !expr.has(Observes) || expr.operands.empty() ||
           ((expr.op == Op::And || expr.op == Op::Or) &&
            llvm::all_of(expr.operands, [&](ExprId part) { return isOnlyAskedFor(part); }));
  }

  ExprId plain(ExprId id, bool isReached = false, bool isBounded = false) {
    if (source.isDense && ir[id].has(Observes)) {
      if (!isReached)
        refuse("UPPAAL takes `deadlock` only under `AG` and `EF`");
      if (llvm::any_of(source.commands, [&](const Command &command) {
            return command.route.isBroadcast && !command.route.sends &&
                   ir[command.guard].has(TestsClock);
          }))
        refuse("UPPAAL takes no `deadlock` where a receiver of a broadcast tests a clock");
      reliesOnEveryMove = isBounded || ir[id].has(TestsClock) || !isOnlyAskedFor(id);
    }
    id = Rewriter(ir, [&](const Expr &leaf) {
      if (leaf.op == Op::Infinity ||
          (leaf.op == Op::Stuck && source.isDense && has(Role::Optional)))
        refuse(leaf.op == Op::Infinity
                   ? "UPPAAL has no `inf`"
                   : "UPPAAL cannot tell `stuck` from `deadlock` in a model with clocks");
      if (source.isDense)
        return leaf.op == Op::Stuck ? ir.leaf(Op::Deadlock, Type::Bool) : ExprId();
      return leaf.op == Op::Deadlock ? flat.isDeadlock
             : leaf.op == Op::Stuck  ? flat.isStuck
             : leaf.op == Op::Fired  ? flat.isMember[CommandId(leaf.value)]
                                     : ExprId();
    })(id);
    return source.isDense ? withPlainClockTests(ir, id) : id;
  }

  void checkLiveness() const {
    if (canTimeStop() && has(Role::Optional))
      refuse("where time runs out, a run in UPPAAL cannot end before an optional rule");
  }

  /// A run that ends stays in its last state, and so comes to the start of any window.
  ExprId within(ExprId goal, Window window, llvm::function_ref<ExprId()> time) {
    if (window == Window())
      return ir.all({network.isAtRest, goal});
    if (window.low > 0 && canTimeStop() && (has(Role::Optional) || mayRunOutOfTime()))
      refuse(
          "time can run out, and a run in UPPAAL then does not come to the start of this window");
    if (network.isVisible != network.isAtRest &&
        llvm::any_of(flat.machine.slotsRead(goal),
                     [&](SlotId slot) { return flat.machine.slots[slot].kind == SlotKind::Timer; }))
      refuse("under `time: earliest`, a bound is exported only over formulas that a wait cannot "
             "change");
    std::vector<ExprId> tests = {network.isVisible, goal};
    if (window.low > 0)
      tests.push_back(ir.any({ir.compare(Op::GreaterEqual, time(), window.low),
                              source.isDense ? ir.boolean(false) : flat.isDeadlock}));
    if (window.high != infinity)
      tests.push_back(ir.compare(Op::LessEqual, time(), window.high));
    return ir.all(tests);
  }

  /// It starts its clock once, at any time. One that starts at 0 must do so before any other move.
  void addObserver() {
    since = network.addSlot("since", SlotKind::Clock);
    ExprId location = network.addSlot("Observer", SlotKind::Location, Type::Int, 2);
    isWatching = ir.compare(Op::Equal, location, 2);
    ExprId always = ir.boolean(true);
    network.graphs.push_back(
        {"Observer",
         SlotId(ir[location].value),
         0,
         {{"start", Urgency::Committed}, {"idle", Urgency::None, {}, ir.integer(1)}, {"watching"}},
         {{0, always, {{1}}},
          {0, always, {{2}}},
          {1, always, {{2, ir.assign(since, ir.integer(0))}}}}});
    network.hasIdleMoves = true;
  }

  Query leadsTo(const Shape &shape) {
    std::optional<Shape> inner = shapeOf(ir, shape.nested);
    if (!shape.isNegated || !inner || !inner->isNegated || !inner->onAllRuns)
      refuse(ir[shape.nested].op == Op::ExistsNext && source.hasAutomata()
                 ? "a step formula is exported to UPPAAL only for a model without automata"
                 : "UPPAAL's queries do not nest, but for `leadsto`");
    checkLiveness();
    ExprId cause = ir.all({network.isAtRest, plain(shape.plain)});
    ExprId effect = within(plain(inner->plain), inner->window, [&] {
      if (!since)
        addObserver();
      return since;
    });
    return {"{} --> {}",
            {inner->window == Window()
                 ? cause
                 : ir.all({isWatching, ir.compare(Op::LessEqual, since, 0), cause}),
             effect}};
  }

  /// UPPAAL races automata and draws among their edges, which must be what our simulation does.
  void checkSampling() const {
    if (!source.isTimed || (!source.isDense && !source.processes.empty()))
      refuse("UPPAAL simulates only a timed net, or automata with clocks, as `Pr` does");
    std::set<SlotId> claimed;
    for (const Command &command : source.commands) {
      bool isShared = llvm::any_of(command.flows, [&](const Flow &flow) {
        return command.role == Role::Follower &&
               (!ir.is(flow.take, 0) || source.slots[flow.slot].high != infinity) &&
               !claimed.insert(flow.slot).second;
      });
      if (isShared || (command.role == Role::Starter && source.steps != StepMode::Single))
        refuse("UPPAAL would draw the members of a step one by one, with other chances");
      bool mayDelay = llvm::any_of(
          command.deadlines, [](const Deadline &window) { return window.low != window.high; });
      if (command.role == Role::Optional ||
          (source.isDense ? !command.deadlines.empty()
                          : mayDelay && source.time == TimeMode::Window))
        refuse("UPPAAL would draw other times for the windows and optional rules of this model");
      const Route &route = command.route;
      if (route.channel && !route.isBroadcast)
        refuse("UPPAAL's statistical queries need every channel to be `broadcast`");
    }
  }

  Query statistical(const Expr &expr) {
    if (const Expr &mean = expr.op == Op::Negate ? ir[expr.operands[0]] : expr;
        mean.op == Op::PeakWithin || expr.op == Op::RewardWithin) {
      checkSampling();
      ExprId number =
          mean.op == Op::RewardWithin
              ? flat.machine.read(network.rewards[Measure::decoded(mean.value).reward].first)
              : plain(mean.operands[0]);
      number = &mean == &expr ? number : ir.make(Op::Negate, {number});
      return {fmt::format("E[<={}; 10000]({}: {{}})", ir.boundOf(mean.operands.back()),
                          &mean == &expr ? "max" : "min"),
              {mean.op == Op::RewardWithin
                   ? number
                   : ir.make(Op::If, {network.isAtRest, number, atFirst(number)})}};
    }
    const Expr &measure = expr.op == Op::Threshold ? ir[expr.operands[0]] : expr;
    if ((measure.op != Op::ChanceOfUntil && measure.op != Op::ChanceOfNever) ||
        !ir.is(measure.operands[0], 1) || ir[measure.operands[1]].has(IsTemporal))
      refuse("UPPAAL estimates one `Pr` over `F` or `G` of a state formula");
    checkSampling();
    ExprId goal = ir.all({network.isAtRest, plain(measure.operands[1])});
    std::string pattern = fmt::format("Pr[<={}]({} {{}})", ir.boundOf(measure.operands[2]),
                                      measure.op == Op::ChanceOfUntil ? "<>" : "[]");
    if (expr.op == Op::Threshold)
      pattern += fmt::format(" {} {:#}", Op(expr.value) >= Op::Greater ? ">=" : "<=",
                             nearestDouble(ir.number(expr.operands[1])));
    return {pattern, {measure.op == Op::ChanceOfUntil ? goal : ir.negation(goal)}};
  }

  const Machine &source;
  Network &network;
  Flat &flat;
  Ir &ir;
  const std::map<ExprId, ExprId> &memories;
  llvm::function_ref<bool()> mayRunOutOfTime;
  ExprId clock;
  ExprId since;
  ExprId isWatching;
};

} // namespace

System systemOf(const Model &model, const Machine &given,
                llvm::function_ref<bool()> mayRunOutOfTime) {
  Machine source = given;
  Observation observation{.keepsAutomata = true};
  std::map<ExprId, ExprId> memories;
  for (const Property &property : source.properties)
    if (std::optional<Shape> shape = shapeOf(source.ir, property.formula);
        asksAboutStep(source, source.ir, shape)) {
      std::set<CommandId> &labels =
          observation.labels ? *observation.labels : observation.labels.emplace();
      source.ir.walk(shape->nested, [&](const Expr &leaf) {
        if (leaf.op == Op::Fired)
          labels.emplace(leaf.value);
      });
      if (!source.ir.is(shape->plain, 1))
        memories[shape->plain];
    }
  System system{connect(model, source, observation, memories), {}};
  Translator translator(source, system.network, memories, mayRunOutOfTime);
  std::vector<size_t> delicate;
  for (const Property &property : source.properties)
    try {
      if (!property.formula)
        refuse(property.refusal.message);
      translator.reliesOnEveryMove = false;
      system.queries.push_back(translator.translate(property.formula));
      if (translator.reliesOnEveryMove)
        delicate.push_back(system.queries.size() - 1);
    } catch (const Fault &fault) {
      system.queries.push_back({.refusal = fault.what()});
    }
  for (size_t index : delicate)
    if (system.network.hasIdleMoves)
      system.queries[index] = {.refusal =
                                   "an observer's moves would change where this `deadlock` holds"};
  return system;
}

} // namespace reknit::exporting::uppaal
