#include "Driver/EngineChoice.h"

#include "Machine/WholeUnits.h"
#include "Symbolic/Symbolic.h"

namespace reknit {
namespace {

/// From timers this long on, a net is tried on zones first.
constexpr int64_t longTimer = 64;
constexpr size_t mostClocks = 1000;

} // namespace

void checkStart(const Machine &machine) {
  Bytecode bytecode(machine.ir, machine.cells());
  for (ExprId conjunct : machine.ir.conjuncts(machine.invariant)) {
    Routine routine = bytecode.compile(conjunct);
    Evaluator evaluator(bytecode);
    llvm::copy(machine.initialState(), evaluator.state().begin());
    Loc loc;
    machine.ir.forEachClockTest(conjunct, [&](const Expr &test, bool) { loc = test.loc; });
    if (!evaluator.value(routine))
      throw Fault(Code::BadAutomaton, loc, "the initial state breaks an invariant");
  }
}

EngineChoice::EngineChoice(const Machine &machine, EngineKind wanted, const Budget &budget)
    : machine(machine), wanted(wanted), budget(budget) {
  checkStart(machine);
  const char *instead =
      machine.isDense ? "`--engine zones` or `--engine digital`" : "`--engine explicit`";
  std::optional<Note> obstacle =
      wanted == EngineKind::Symbolic ? symbolic::whyNot(machine) : std::nullopt;
  if (wanted == EngineKind::Explicit && machine.isDense)
    obstacle = {machine.firstClock(), "the explicit engine does not take dense time"};
  if (obstacle)
    throw Fault(Code::Unsupported, obstacle->loc,
                fmt::format("{}; use {}", obstacle->message, instead));
}

void EngineChoice::declineZones(const Note &reason) { zonesDeclined = reason; }

std::optional<Note> EngineChoice::obstacleToZones(ExprId formula) const {
  if (machine.timers.size() > mostClocks)
    return Note{{}, "zones hold at most 1,000 clocks"};
  if (machine.isTimed && machine.time == TimeMode::Earliest)
    return Note{{}, "zones do not take `time: earliest`"};
  if (machine.concurrency)
    return Note{machine.concurrency, "zones do not take `rules: concurrent`"};
  if (!machine.isTimed)
    return Note{{}, "the model has no time"};
  if (std::optional<std::string> reason =
          formula ? zones::whyNot(machine.ir, formula) : std::nullopt)
    return Note{{}, *reason};
  if (machine.isDense)
    return std::nullopt;
  for (const Timer &timer : machine.timers)
    if (const Slot &slot = machine.slots[timer.slot];
        slot.high > zones::horizon / 2 / int64_t(machine.timers.size() + 1))
      return Note{slot.loc, "the windows of this place are too long for zones"};
  std::optional<Note> obstacle = zonesDeclined;
  auto check = [&](auto &self, ExprId id) -> void {
    const Expr &expr = machine.ir[id];
    if (expr.op < Op::ExistsNext && expr.has(IsTemporal | IsQuery))
      for (ExprId operand : expr.operands)
        self(self, operand);
    else if (!survivesRounding(machine, id))
      obstacle = {{}, "dense time could change the answer to this property"};
  };
  if (formula)
    check(check, formula);
  return obstacle;
}

std::optional<Note> EngineChoice::obstacleToTicks(ExprId formula) {
  if (!machine.isDense)
    return std::nullopt;
  if (std::optional<Note> open = findOpenConstraint(machine, formula))
    return open;
  bool mayMiss = llvm::any_of(machine.commands, [&](const Command &command) {
    return machine.ir[command.guard].has(TestsClock) &&
           (machine.mattersWhenDisabled(command) ||
            (command.role == Role::Starter && !machine.ir.is(command.holdsTime, 0)));
  });
  bool seesEnds = dependsOnEnds(machine.ir, formula);
  if (!misses && (mayMiss || seesEnds))
    misses = zones::findMisses(machine, budget);
  CommandId missed = !misses                       ? CommandId()
                     : misses->byMove || !seesEnds ? misses->byMove
                                                   : misses->byEnd;
  return missed ? std::optional(missedWindow(machine, missed)) : std::nullopt;
}

EngineKind EngineChoice::engineFor(ExprId formula) {
  if (wanted == EngineKind::Symbolic) {
    if (std::optional<Note> obstacle = symbolic::whyNot(machine, formula))
      throw Fault(Code::Unsupported, obstacle->loc,
                  obstacle->message + "; use `--engine explicit`");
    return wanted;
  }
  bool isLong = formula && llvm::any_of(machine.timers, [&](const Timer &timer) {
                  return machine.slots[timer.slot].high >= longTimer;
                });
  std::optional<Note> obstacle = obstacleToZones(formula);
  if (!obstacle &&
      (wanted == EngineKind::Zones || (wanted == EngineKind::Auto && (machine.isDense || isLong))))
    return EngineKind::Zones;
  if (wanted == EngineKind::Zones)
    throw Fault(Code::Unsupported, obstacle->loc,
                fmt::format("{}; use `--engine {}`", obstacle->message,
                            machine.isDense ? "digital" : "explicit"));
  if (std::optional<Note> other = obstacleToTicks(formula))
    throw Fault(Code::Unsupported, other->loc,
                fmt::format("{}, so whole units of time could give a wrong answer; {}",
                            other->message,
                            obstacle ? "and " + obstacle->message : "use `--engine zones`"));
  return machine.isDense ? EngineKind::Digital : EngineKind::Explicit;
}

} // namespace reknit
