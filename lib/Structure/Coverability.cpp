#include "Structure/Coverability.h"

#include "Machine/Influence.h"
#include "Support/Text.h"

namespace reknit::structure {
namespace {

/// Finite numbers stay below this, so that no sum of them comes near ω.
constexpr int64_t largest = int64_t(1) << 31;

/// The slots in which ω could give the expression another value than a large number does.
std::vector<SlotId> unsafeIn(const Machine &machine, ExprId expr) {
  constexpr uint32_t mostOperators = 1 << 14;
  bool isTame = machine.ir[expr].size < mostOperators;
  machine.ir.walk(expr, [&](const Expr &part) {
    isTame &= part.op == Op::Integer
                  ? -largest < part.value && part.value < largest
                  : part.op != Op::Multiply && part.op != Op::Fraction && !part.has(MayFail);
  });
  std::vector<SlotId> slots;
  for (auto [slot, influence] : influencesOn(machine, expr))
    if (influence != Influence::Raises || !isTame)
      slots.push_back(slot);
  return slots;
}

} // namespace

Coverability::Coverability(const Machine &machine, const Budget &budget, bool keepsArcs)
    : machine(machine), budget(budget), keepsArcs(keepsArcs), program(machine),
      stepper(program, &budget), obstacles(machine.slots.size()), parents(1) {
  findObstacles();
  numbers[nodes.emplace_back(machine.initialState())] = 0;
  if (llvm::any_of(nodes[0], [](int64_t value) { return value >= largest || value <= -largest; }))
    limit = "a value is beyond 2^31";
}

void Coverability::findObstacles() {
  auto block = [&](llvm::ArrayRef<SlotId> slots, const char *why) {
    for (SlotId slot : slots)
      obstacles[slot.index] = obstacles[slot.index] ? obstacles[slot.index] : why;
  };
  for (SlotId slot : machine.slots.ids())
    if (machine.slots[slot].kind != SlotKind::Tokens || machine.slots[slot].high != infinity)
      block(slot, "it is no place without a capacity");
  block(machine.slotsRead(machine.invariant), "an invariant tests it");
  for (const Timer &timer : machine.timers)
    block(machine.slotsRead(timer.advances), "it has a timer");
  for (const Command &command : machine.commands) {
    const char *why = command.role == Role::Preempting     ? "a rule with priority tests it"
                      : command.role == Role::Follower     ? "a forced transition needs it"
                      : command.role == Role::Edge         ? "an automaton tests it"
                      : machine.isTimed                    ? "its tokens can keep time from passing"
                      : machine.steps == StepMode::Maximal ? "steps are maximal"
                      : machine.concurrency                ? "rules take a step along"
                                                           : nullptr;
    block(machine.slotsRead(command.guard), why);
    for (ExprId test : machine.ir.conjuncts(command.guard))
      block(unsafeIn(machine, test), "an inhibitor or a guard tests it");
    std::vector<ExprId> reads = {command.weight, command.route.channel};
    std::vector<StmtId> bodies = {command.body};
    for (const Flow &flow : command.flows)
      reads.insert(reads.end(), {flow.take, flow.give});
    for (const Trigger &trigger : command.triggers)
      reads.push_back(trigger.counts);
    for (const std::vector<Offer> &party : command.parties)
      for (const Offer &offer : party)
        for (const Branch &branch : offer.branches) {
          reads.push_back(branch.probability);
          bodies.push_back(branch.body);
        }
    block(machine.slotsRead(reads, bodies), "a weight or a statement reads it");
    block(machine.slotsAssigned(bodies), "a rule sets it");
  }
}

void Coverability::accelerate(std::vector<int64_t> &state, uint32_t parent) {
  for (uint32_t at = parent;; at = parents[at]) {
    const std::vector<int64_t> &earlier = nodes[at];
    size_t slot = 0;
    while (slot < state.size() &&
           (state[slot] == earlier[slot] || (state[slot] > earlier[slot] && !obstacles[slot])))
      ++slot;
    credit -= 1 + int64_t(slot) / 8;
    for (size_t i = 0; slot == state.size() && i < state.size(); ++i)
      if (state[i] > earlier[i]) {
        state[i] = omega;
        unbounded.emplace(i);
      }
    if (at == 0)
      return;
  }
}

void Coverability::expand(uint32_t source) {
  const std::vector<int64_t> &before = nodes[source];
  llvm::copy(before, stepper.state().begin());
  credit -= int64_t(machine.commands.size());
  stepper.forEachMove([&](const Move &move) {
    std::vector<int64_t> state = move.target;
    for (uint32_t slot : move.written)
      if (before[slot] == omega)
        state[slot] = omega;
      else if (state[slot] >= largest || state[slot] <= -largest)
        throw LimitReached("a value is beyond 2^31");
    credit -= 16 + int64_t(state.size());
    if (!numbers.count(state) && canPump())
      accelerate(state, source);
    auto known = numbers.find(state);
    uint32_t target = known == numbers.end() ? nodes.size() : known->second;
    if (target == nodes.size()) {
      if (target >= budget.maxStates)
        throw LimitReached(
            fmt::format("the limit of {} was reached", counted(budget.maxStates, "state")));
      if (constexpr size_t batch = 1024; target % batch == batch - 1)
        budget.claim(batch * (8 * state.size() + 512));
      numbers[nodes.emplace_back(std::move(state))] = target;
      parents.push_back(source);
    }
    if (keepsArcs)
      arcs.push_back({source, target, stepOf(move, before).label});
  });
}

bool Coverability::advance(uint64_t work) {
  try {
    for (credit += int64_t(work); credit > 0 && expanded < nodes.size() && limit.empty();) {
      budget.poll();
      expand(expanded++);
    }
  } catch (const LimitReached &reached) {
    limit = reached.what();
  } catch (const Fault &fault) {
    error = fault.diagnostic();
    limit = "the model has an error";
  }
  return expanded == nodes.size() || !limit.empty();
}

std::string Coverability::whyOpen() const {
  std::string reason = !limit.empty() ? limit : "it goes on past " + counted(nodes.size(), "node");
  // Growth shows as a maximum that the first quarter of the nodes does not have.
  for (SlotId slot : machine.slots.ids()) {
    if (!obstacles[slot.index] || machine.slots[slot].high != infinity)
      continue;
    auto valueOf = [&](const std::vector<int64_t> &node) { return node[slot.index]; };
    auto highest = std::ranges::max_element(nodes, {}, valueOf);
    if (size_t(highest - nodes.begin()) > nodes.size() / 4 && valueOf(*highest) > 8 &&
        valueOf(*highest) > machine.slots[slot].initial)
      return fmt::format("{}; {} keeps growing, and ω would be unsound there, as {}", reason,
                         ticked(machine.slots[slot].name), obstacles[slot.index]);
  }
  return reason;
}

std::optional<int64_t> Coverability::greatest(ExprId expr) const {
  const Expr &node = machine.ir[expr];
  if (!isComplete() || node.type == Type::Real || node.has(IsTemporal | Observes | MayFail) ||
      llvm::any_of(unsafeIn(machine, expr), [&](SlotId slot) { return unbounded.contains(slot); }))
    return std::nullopt;
  bool readsOmega =
      llvm::any_of(machine.slotsRead(expr), [&](SlotId slot) { return unbounded.contains(slot); });
  Bytecode bytecode(machine.ir, machine.cells());
  Routine routine = bytecode.compile(expr);
  Evaluator evaluator(bytecode);
  int64_t most = INT64_MIN;
  for (const std::vector<int64_t> &state : nodes) {
    llvm::copy(state, evaluator.state().begin());
    most = std::max(most, evaluator.value(routine));
  }
  return readsOmega && most > omega / 2 ? infinity : most;
}

} // namespace reknit::structure
