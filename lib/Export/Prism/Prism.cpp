// Writes a Flat as one module, with its rewards and its properties.

#include "Export/Prism/Prism.h"

#include "Export/Common/Updates.h"
#include "Export/Prism/Properties.h"
#include "Machine/WholeUnits.h"
#include "Support/Text.h"

namespace reknit::exporting::prism {
namespace {

constexpr const char *heading = "// Reknit export to PRISM, format 1\n";

void checkClocks(const Machine &source) {
  if (std::optional<Note> open = source.isDense ? findOpenConstraint(source, {}) : std::nullopt)
    throw Fault(Code::Unsupported, open->loc,
                open->message + ", which PRISM's digital clocks do not take");
  for (const Slot &slot : source.slots)
    if (source.isDense && slot.kind == SlotKind::Timer)
      throw Fault(Code::Unsupported, slot.loc,
                  "a net's windows are not exported to PRISM in a model with clocks");
  for (const Command &command : source.commands)
    if (source.isDense && (source.mattersWhenDisabled(command) ||
                           (command.role == Role::Starter && !source.ir.is(command.holdsTime, 0))))
      source.ir.forEachClockTest(command.guard, [](const Expr &test, bool) {
        throw Fault(Code::Unsupported, test.loc,
                    "in PRISM's `pta`, a step or a wait cannot depend on this time being missed");
      });
}

class Writer {
public:
  Writer(const Machine &source, Diagnostics &diagnostics)
      : source(source), diagnostics(diagnostics), flat(flatten(source, observationOf(source))),
        machine(flat.machine), ir(machine.ir), notation(flat) {}

  PrismFiles write(Surveyor survey) {
    findRanges(survey);
    for (const Command &command : machine.commands)
      actions.add(notation.claim(command.name + "_fires"));
    std::string module = "module " + notation.claim("reknit") + "\n" + variables();
    if (source.isDense)
      module += "\n  invariant\n    " + notation.show(machine.invariant, Type::Bool, {}) +
                "\n  endinvariant\n";
    for (CommandId id : machine.commands.ids())
      module += "\n  // " + flat.origins[id].comment + "\n" + commands(id);
    module += "endmodule\n" + rewards();
    std::string checks = properties();
    module += labels();
    std::string formulas = notation.takeFormulas();
    return {fmt::format("{}{}\n\n{}{}{}", heading,
                        source.isDense ? "pta"
                        : isChain      ? "dtmc"
                                       : "mdp",
                        formulas, formulas.empty() ? "" : "\n", module),
            heading + checks};
  }

private:
  /// A branch with its updates.
  struct Outcome {
    ExprId chance;
    std::map<SlotId, ExprId> updates;
  };

  ExprId read(SlotId slot) { return machine.read(slot); }

  void findRanges(Surveyor survey) {
    std::vector<SlotId> open;
    for (SlotId id : machine.slots.ids()) {
      const Slot &slot = machine.slots[id];
      ranges.add({slot.low, slot.high});
      if (slot.kind != SlotKind::Clock && (slot.low < -INT32_MAX || slot.high >= INT32_MAX))
        open.push_back(id);
    }
    bool hasChance = llvm::any_of(machine.commands, [](const Command &command) {
      return command.parties[0][0].branches.size() > 1;
    });
    Survey found = open.empty() && !hasChance
                       ? Survey()
                       : survey(machine, open, hasChance && !source.isDense && !flat.elapsed);
    isChain = found.isChain;
    for (auto [id, range] : llvm::zip(open, found.ranges))
      ranges[id] = {machine.slots[id].kind == SlotKind::Tokens ? 0 : range.low, range.high};

    for (const Command &command : machine.commands)
      ir.forEachClockTest(command.guard, [&](const Expr &test, bool) { noteClocks(test); });
    ir.forEachClockTest(machine.invariant, [&](const Expr &test, bool) { noteClocks(test); });
    for (const Property &property : source.properties)
      ir.forEachClockTest(property.formula, [&](const Expr &test, bool) { noteClocks(test); });
  }

  void noteClocks(const Expr &test) {
    for (size_t side : {0, 1})
      for (SlotId clock : machine.clocksIn(test.operands[side]))
        testedClocks.insert(clock);
  }

  /// PRISM refuses a clock that nothing tests.
  bool isWritten(SlotId slot) const {
    return machine.slots[slot].kind != SlotKind::Clock || testedClocks.contains(slot);
  }

  std::string variables() {
    std::string text;
    for (SlotId id : machine.slots.ids()) {
      const Slot &slot = machine.slots[id];
      if (!isWritten(id))
        continue;
      auto number = [&](int64_t value) {
        return notation.show(ir.integer(value), slot.type, slot.loc);
      };
      // PRISM refuses a range of one value.
      std::string type = slot.kind == SlotKind::Clock ? "clock"
                         : slot.type == Type::Bool
                             ? "bool init " + number(slot.initial)
                             : fmt::format("[{}..{}] init {}", number(ranges[id].low),
                                           number(std::max(ranges[id].high, ranges[id].low + 1)),
                                           number(slot.initial));
      std::vector<std::string> names;
      names.reserve(slot.valueNames.size());
      for (const std::string &name : slot.valueNames)
        names.push_back(fmt::format("{} is {}", names.size(), name));
      text += fmt::format("  {} : {};{}\n", notation.nameOf(id), type,
                          names.empty() ? "" : " // " + joined(names, ", "));
    }
    return text.empty() ? "  " + notation.claim("nothing") + " : bool;\n" : text;
  }

  /// PRISM wants every move to keep the invariants, where ours would not be made.
  ExprId keepsInvariants(CommandId id, const std::vector<Outcome> &outcomes) {
    std::set<ExprId> conditions;
    for (const Outcome &outcome : outcomes) {
      Updates after(machine, flat.formulas);
      after.slots = outcome.updates;
      std::vector<ExprId> tests;
      for (ExprId invariant : ir.conjuncts(source.invariant))
        if (ExprId test = after.valueOf(invariant);
            test != Updates(machine, flat.formulas).valueOf(invariant))
          tests.push_back(test);
      conditions.insert(ir.all(tests));
    }
    if (!ir.is(*conditions.rbegin(), 1) &&
        (conditions.size() > 1 || !source.isDense || flat.origins[id].firings.empty()))
      throw Fault(Code::Unsupported, machine.commands[id].loc,
                  "an invariant could stop this half way, which PRISM cannot express");
    return *conditions.begin();
  }

  /// A clock can only be set outright, so a command is split where that depends on the state.
  std::string variants(CommandId id, ExprId guard, std::vector<Outcome> outcomes) {
    Loc loc = machine.commands[id].loc;
    for (size_t at = 0; at < outcomes.size(); ++at)
      for (auto [slot, value] : outcomes[at].updates) {
        const Expr &choice = ir[value];
        if (machine.slots[slot].kind != SlotKind::Clock || choice.op != Op::If || !isWritten(slot))
          continue;
        std::string text;
        for (bool holds : {true, false}) {
          std::vector<Outcome> narrowed = outcomes;
          Rewriter decide(ir, [&](const Expr &expr) {
            return &expr == &ir[choice.operands[0]] ? ir.boolean(holds) : ExprId();
          });
          for (Outcome &outcome : narrowed)
            for (auto &update : outcome.updates)
              update.second = decide(update.second);
          text += variants(
              id, ir.all({guard, holds ? choice.operands[0] : ir.negation(choice.operands[0])}),
              std::move(narrowed));
        }
        return text;
      }
    std::vector<std::string> branches;
    for (const Outcome &outcome : outcomes) {
      std::vector<std::string> updates;
      for (auto [slot, value] : outcome.updates)
        if (value != read(slot) && isWritten(slot))
          updates.push_back(fmt::format("({}' = {})", notation.nameOf(slot),
                                        notation.show(value, machine.slots[slot].type, loc)));
      branches.push_back(
          (outcomes.size() > 1 ? notation.show(outcome.chance, Type::Real, loc) + " : " : "") +
          (updates.empty() ? "true" : joined(updates, " & ")));
    }
    return fmt::format(
        "  [{}] {}\n    -> {};\n", actions[id],
        notation.show(ir.all({guard, keepsInvariants(id, outcomes)}), Type::Bool, loc),
        joined(branches, "\n     + "));
  }

  std::string commands(CommandId id) {
    Offer offer = machine.commands[id].parties[0][0];
    std::vector<Outcome> outcomes;
    for (const Branch &branch : offer.branches) {
      Updates updates(machine, flat.formulas);
      updates.run(branch.body);
      outcomes.push_back({branch.probability, std::move(updates.slots)});
    }
    return variants(id, offer.guard, std::move(outcomes));
  }

  std::string earning(const Earning &earning) {
    auto line = [&](const std::string &action, ExprId guard, ExprId amount) {
      return ir.is(guard, 0) ? ""
                             : fmt::format("  {}{} : {};\n", action,
                                           notation.show(guard, Type::Bool, earning.loc),
                                           notation.show(amount, Type::Real, earning.loc));
    };
    auto matches = [&](llvm::function_ref<ExprId(CommandId)> fires) {
      return ir.all({earning.guard, Rewriter(ir, [&](const Expr &leaf) {
                       return leaf.op == Op::Fired ? fires(CommandId(leaf.value)) : ExprId();
                     })(earning.step)});
    };
    if (earning.unit == Earning::Unit::Time && source.isDense)
      return line("", earning.guard, earning.amount);
    std::string text;
    for (CommandId id : machine.commands.ids()) {
      const Flat::Origin &origin = flat.origins[id];
      std::string action = "[" + actions[id] + "] ";
      if (earning.unit == Earning::Unit::Time) {
        text += origin.takesTime ? line(action, earning.guard, earning.amount) : "";
        continue;
      }
      if (origin.commits)
        text += line(action, matches([&](CommandId member) { return flat.isMember[member]; }),
                     earning.amount);
      for (const Flat::Firing &firing : origin.firings)
        text += line(action,
                     ir.all({machine.commands[id].parties[0][0].branches.size() > 1
                                 ? machine.commands[id].guard
                                 : ir.boolean(true),
                             matches([&](CommandId member) {
                               return ir.boolean(llvm::is_contained(firing.commands, member));
                             })}),
                     ir.make(Op::Multiply, {earning.amount, firing.chance}));
    }
    return text;
  }

  std::string rewards() {
    std::vector<Reward> all = source.rewards;
    if (source.isTimed)
      all.push_back(
          {"time", {{Earning::Unit::Time, ir.integer(1), ir.boolean(true), ir.boolean(true), {}}}});
    std::string text;
    for (const Reward &reward : all) {
      std::string items;
      for (const Earning &one : reward.earnings)
        items += earning(one);
      text += fmt::format("\nrewards \"{}\"\n{}endrewards\n",
                          rewardNames.emplace_back(notation.claim(reward.name)),
                          items.empty() ? "  false : 0;\n" : items);
    }
    return text;
  }

  std::string labels() {
    std::string text = "\n";
    auto add = [&](const std::string &name, ExprId condition) {
      text += fmt::format("label \"{}\" = {};\n", name, notation.show(condition, Type::Bool, {}));
    };
    add("at_rest", flat.isAtRest);
    std::vector<ExprId> start;
    for (SlotId id : machine.slots.ids()) {
      const Slot &slot = machine.slots[id];
      start.push_back(ir.compare(Op::Equal, ir.leaf(Op::Slot, slot.type, id.index),
                                 id == flat.elapsed ? 0 : slot.initial));
      for (size_t value = 0; slot.kind == SlotKind::Configuration && value < slot.valueNames.size();
           ++value)
        add(notation.claim("in_" + slot.valueNames[value]),
            ir.compare(Op::Equal, read(id), int64_t(value)));
    }
    if (flat.elapsed)
      add("start", ir.all(start));
    return text;
  }

  std::string properties() {
    std::string text;
    for (const Property &property : source.properties) {
      text += fmt::format("\n// {}: {}\n", property.name, property.text);
      try {
        std::string formula = translate(property, source, flat, notation, rewardNames, isChain);
        text += fmt::format("\"{}\": {};\n", notation.claim("p_" + property.name), formula);
      } catch (const Fault &fault) {
        diagnostics.report(Code::UnsupportedProperty, property.loc, "`{}` is not exported: {}",
                           property.name, fault.what());
        text += fmt::format("// Not exported: {}.\n", fault.what());
      }
    }
    return text;
  }

  const Machine &source;
  Diagnostics &diagnostics;
  Flat flat;
  Machine &machine;
  Ir &ir;
  Notation notation;
  IdVector<SlotId, Window> ranges;
  IdVector<CommandId, std::string> actions;
  std::vector<std::string> rewardNames;
  std::set<SlotId> testedClocks;
  bool isChain = false;
};

} // namespace
} // namespace reknit::exporting::prism

namespace reknit {

PrismFiles exportPrism(const Machine &machine, Surveyor survey, Diagnostics &diagnostics) {
  exporting::prism::checkClocks(machine);
  return exporting::prism::Writer(machine, diagnostics).write(survey);
}

} // namespace reknit
