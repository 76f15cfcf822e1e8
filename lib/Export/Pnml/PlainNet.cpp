#include "Export/Pnml/PlainNet.h"

#include "Export/Common/Flat.h"
#include "Export/Common/Names.h"
#include "Export/Common/Updates.h"
#include "Support/Text.h"

namespace reknit::exporting::pnml {
namespace {

constexpr size_t mostCases = 4096;

using Values = std::map<SlotId, ExprId>;

ExprId given(Ir &ir, ExprId id, const Values &values) {
  return Rewriter(ir, [&](const Expr &leaf) {
    return leaf.op == Op::Slot && values.contains(SlotId(leaf.value))
               ? values.at(SlotId(leaf.value))
               : ExprId();
  })(id);
}

/// The variables and the structure that nothing changes.
Values constantsOf(Machine &machine) {
  std::set<ExprId> written;
  for (const Command &command : machine.commands)
    if (!machine.ir.is(command.guard, 0))
      machine.ir.forEachAssigned(command.body, [&](ExprId leaf) { written.insert(leaf); });
  Values fixed;
  for (SlotId id : machine.slots.ids())
    if (const Slot &slot = machine.slots[id];
        slot.kind != SlotKind::Tokens && !written.contains(machine.read(id)))
      fixed[id] = machine.ir.leaf(Op::Integer, slot.type, slot.initial);
  return fixed;
}

/// What is never live does not count.
Machine checked(Machine source) {
  auto refuse = [](Loc loc, const char *what) {
    throw Fault(Code::Unsupported, loc,
                fmt::format("a plain net has no {}; export to `prism` or `uppaal`", what));
  };
  for (const Slot &slot : source.slots)
    if (slot.kind == SlotKind::Timer || slot.kind == SlotKind::Clock ||
        slot.kind == SlotKind::Location)
      refuse(slot.loc, slot.kind == SlotKind::Location ? "automata" : "time");
  Values fixed = constantsOf(source);
  for (Command &command : source.commands) {
    command.guard = given(source.ir, command.guard, fixed);
    if (source.ir.is(command.guard, 0))
      continue;
    if (command.role == Role::Follower ||
        (command.role == Role::Starter && source.steps != StepMode::Single))
      refuse(command.loc, "steps of several transitions");
    if (command.isConcurrent)
      refuse(source.concurrency, "concurrent rules");
    if (command.draw)
      refuse(command.loc, "choices by chance");
  }
  return source;
}

/// `sign * slot + offset`.
struct Linear {
  SlotId slot;
  int64_t sign = 0;
  int64_t offset = 0;
};

std::optional<Linear> linear(const Ir &ir, ExprId id) {
  const Expr &expr = ir[id];
  if (expr.op == Op::Integer || expr.op == Op::Slot)
    return expr.op == Op::Slot ? Linear{SlotId(expr.value), 1, 0} : Linear{{}, 0, expr.value};
  if (expr.op != Op::Add && expr.op != Op::Negate)
    return std::nullopt;
  Linear sum;
  int64_t factor = expr.op == Op::Negate ? -1 : 1;
  for (ExprId operand : expr.operands) {
    std::optional<Linear> term = linear(ir, operand);
    if (!term || (term->slot && sum.slot) ||
        __builtin_add_overflow(sum.offset, factor * term->offset, &sum.offset))
      return std::nullopt;
    if (term->slot)
      sum = {term->slot, factor * term->sign, sum.offset};
  }
  return sum;
}

class Unfolder {
public:
  Unfolder(const Machine &whole, Surveyor survey)
      : source(checked(whole)), fixed(constantsOf(source)), survey(survey),
        flat(flatten(source, {.keepsAutomata = true})), machine(flat.machine), ir(machine.ir) {}

  PlainNet run() {
    for (const Command &one : machine.commands) {
      command = &one;
      cases = 0;
      Updates updates(machine, none);
      ExprId guard = updates.valueOf(one.guard);
      updates.run(one.parties[0][0].branches[0].body);
      addCases(given(ir, guard, fixed), updates.slots, fixed, {});
    }
    return built();
  }

private:
  /// A transition fires where a slot is in a range, and adds to it.
  struct Use {
    Window range = {INT64_MIN, infinity};
    int64_t gain = 0;
  };
  using Uses = std::map<SlotId, Use>;

  bool isPlace(SlotId slot) const { return machine.slots[slot].kind == SlotKind::Tokens; }

  Window rangeOf(SlotId id) {
    const Slot &slot = machine.slots[id];
    auto [entry, isNew] = ranges.try_emplace(id, Window{slot.low, slot.high});
    if (isNew && (slot.low == INT64_MIN || slot.high == infinity))
      entry->second = survey(source, id, false).ranges[0];
    return {isPlace(id) ? 0 : entry->second.low, entry->second.high};
  }

  /// Whether the test only bounds one place.
  bool narrows(ExprId id, Uses &uses) {
    const Expr &test = ir[id];
    std::optional<Linear> side = test.op >= Op::Equal && test.op <= Op::GreaterEqual
                                     ? linear(ir, ir.subtract(test.operands[0], test.operands[1]))
                                     : std::nullopt;
    if (!side || !side->slot || !isPlace(side->slot) ||
        (test.op == Op::NotEqual && side->offset != 0))
      return ir.is(id, 1);
    Window &range = uses[side->slot].range;
    int64_t limit = -side->offset * side->sign;
    int64_t gap = test.op == Op::Less || test.op == Op::Greater || test.op == Op::NotEqual;
    bool isLower = test.op == Op::NotEqual || (test.op >= Op::Greater) == (side->sign > 0);
    if (isLower || test.op == Op::Equal)
      range.low = std::max(range.low, limit + gap);
    if (!isLower || test.op == Op::Equal)
      range.high = std::min(range.high, limit - gap);
    return true;
  }

  /// Fills `uses`, or gives an expression that arcs cannot stand for.
  ExprId obstacle(ExprId guard, const Values &updates, const Values &values, Uses &uses) {
    for (ExprId test : ir.conjuncts(guard))
      if (!narrows(test, uses))
        return test;
    for (auto [slot, update] : updates) {
      ExprId value = given(ir, update, values);
      std::optional<Linear> sum = linear(ir, value);
      if (values.contains(slot) && sum && !sum->slot)
        uses[slot].gain = sum->offset - ir[values.at(slot)].value;
      else if (sum && sum->slot == slot && sum->sign == 1 && (isPlace(slot) || sum->offset == 0))
        uses[slot].gain = sum->offset;
      else
        return ir[value].has(ReadsState) || values.contains(slot) ? value : machine.read(slot);
    }
    return {};
  }

  void addCases(ExprId guard, const Values &updates, Values values, const Uses &known) {
    if (ir.is(guard, 0))
      return;
    Uses uses = known;
    ExprId open = obstacle(guard, updates, values, uses);
    if (!open) {
      found.emplace_back(command->name, std::move(uses));
      return;
    }
    std::vector<SlotId> slots = machine.slotsRead(open);
    if (slots.empty())
      throw Fault(Code::Unsupported, command->loc, "this can fail, which a plain net cannot");
    SlotId slot = *std::ranges::min_element(
        slots, {}, [&](SlotId id) { return std::pair(isPlace(id), machine.slots[id].high); });
    Window range = rangeOf(slot);
    for (int64_t value = range.low; value <= range.high; ++value) {
      if (++cases > mostCases)
        throw Fault(Code::Unsupported, command->loc,
                    fmt::format("a plain net would need more than {} transitions for this",
                                withCommas(mostCases)));
      values[slot] = ir.leaf(Op::Integer, machine.slots[slot].type, value);
      uses = known;
      uses[slot].range = {value, value};
      addCases(given(ir, guard, values), updates, values, uses);
    }
  }

  PlainNet built() {
    PlainNet net;
    for (const auto &[name, uses] : found)
      for (auto [slot, use] : uses)
        if (isPlace(slot) && use.range.high != infinity)
          rangeOf(slot);
    IdVector<SlotId, size_t> first;
    for (SlotId id : machine.slots.ids()) {
      const Slot &slot = machine.slots[id];
      first.add(net.places.size());
      if (isPlace(id))
        net.places.push_back({slot.name, slot.initial});
      if (!ranges.contains(id))
        continue;
      Window range = rangeOf(id);
      if (isPlace(id))
        net.places.push_back({slot.name + "_room", range.high - slot.initial});
      for (int64_t value = range.low; !isPlace(id) && value <= range.high; ++value)
        net.places.push_back(
            {wantedName(slot) + "_is_" + machine.show(id, value), value == slot.initial});
    }
    for (const auto &[name, uses] : found) {
      PlainNet::Transition transition{name, {}};
      bool canFire = true;
      for (auto [slot, use] : uses) {
        Window whole = ranges.contains(slot) ? rangeOf(slot) : Window();
        if (!isPlace(slot) && use.range.low != use.range.high)
          continue;
        // What would leave the range is unreachable, or an error of the model.
        int64_t low = std::max({use.range.low, whole.low, whole.low - use.gain});
        int64_t high = whole.high == infinity
                           ? infinity
                           : std::min({use.range.high, whole.high, whole.high - use.gain});
        canFire &= low <= high;
        if (!isPlace(slot)) {
          transition.arcs[first[slot] + (low - whole.low)].first = 1;
          transition.arcs[first[slot] + (low + use.gain - whole.low)].second = 1;
          continue;
        }
        transition.arcs[first[slot]] = {low, low + use.gain};
        if (whole.high != infinity)
          transition.arcs[first[slot] + 1] = {whole.high - high, whole.high - high - use.gain};
      }
      if (canFire)
        net.transitions.push_back(std::move(transition));
    }
    return net;
  }

  Machine source;
  Values fixed;
  Surveyor survey;
  Flat flat;
  Machine &machine;
  Ir &ir;
  std::map<FunctionId, ExprId> none;
  /// Of the slots that need a complement, or a place for each value.
  std::map<SlotId, Window> ranges;
  std::vector<std::pair<std::string, Uses>> found;
  const Command *command = nullptr;
  size_t cases = 0;
};

} // namespace

PlainNet unfold(const Machine &source, Surveyor survey) { return Unfolder(source, survey).run(); }

} // namespace reknit::exporting::pnml
