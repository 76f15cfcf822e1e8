// A trace as a table of times, events and changes, in the user's names.

#include "Driver/Render.h"

#include "Support/Text.h"

namespace reknit {
namespace {

/// Something that only comes and goes is named alone, and with `!` when it goes.
std::string describeChange(const Trace::Change &change, const Machine &machine) {
  const Slot &slot = machine.slots[change.slot];
  std::string values =
      machine.show(change.slot, change.before) + "→" + machine.show(change.slot, change.after);
  if (slot.kind == SlotKind::Configuration)
    return values;
  if (slot.kind == SlotKind::Structure && slot.type == Type::Bool)
    return (change.after ? "add " : "remove ") + slot.name;
  if (slot.type == Type::Bool ||
      (slot.kind == SlotKind::Tokens && std::max(change.before, change.after) == 1))
    return (change.after ? "" : "!") + slot.name;
  return slot.name + " " + values;
}

std::string describeGoal(ExprId goal, bool holds, const Machine &machine) {
  const Ir &ir = machine.ir;
  const Expr &expr = ir[goal];
  if (expr.op == Op::Not)
    return describeGoal(expr.operands[0], !holds, machine);
  if ((expr.op == Op::Greater || expr.op == Op::LessEqual) && ir.is(expr.operands[1], 0) &&
      ir[expr.operands[0]].op == Op::Slot &&
      machine.slots[SlotId(ir[expr.operands[0]].value)].kind == SlotKind::Tokens)
    return describeGoal(expr.operands[0], holds == (expr.op == Op::Greater), machine);
  if (expr.op == Op::Equal && ir[expr.operands[0]].op == Op::Slot &&
      ir.isConstant(expr.operands[1]))
    if (SlotId slot(ir[expr.operands[0]].value); machine.slots[slot].kind == SlotKind::Location)
      return (holds ? "" : "not ") + machine.slots[slot].name + "." +
             machine.show(slot, ir[expr.operands[1]].value);
  std::string text = abbreviated(machine.show(goal), 60);
  return holds ? text : expr.operands.empty() ? "not " + text : "not (" + text + ")";
}

std::string describeEnding(const Ending &ending, bool isEmpty, const Machine &machine) {
  switch (ending.kind) {
  case Ending::Kind::Loop:
    return "and so on from ↻, for ever";
  case Ending::Kind::Stuck:
    return "the run ends here";
  case Ending::Kind::Idle:
    return "time passes for ever";
  case Ending::Kind::Deadline:
    return "still " + describeGoal(ending.goal, false, machine);
  case Ending::Kind::Cut:
    return "the rest is too long to give";
  case Ending::Kind::Open:
    break;
  }
  return ending.wait > 0 ? "wait" : isEmpty ? "the initial state" : "";
}

} // namespace

std::string describeLabel(const Label &label, const Machine &machine) {
  if (label.commands.empty())
    return "wait";
  std::vector<std::string> names;
  for (CommandId command : label.commands)
    names.push_back((isRule(machine.commands[command].role) ? "rule " : "") +
                    machine.commands[command].name);
  return names.size() == 1 ? names[0] : "{" + joined(names, ", ") + "}";
}

std::string describeChanges(const Trace::Step &step, const Machine &machine) {
  std::vector<std::string> changes;
  for (const Trace::Change &change : step.changes)
    if (SlotKind kind = machine.slots[change.slot].kind;
        kind != SlotKind::Timer && kind != SlotKind::Clock)
      changes.push_back(describeChange(change, machine));
  return joined(changes, ", ");
}

bool isRemark(llvm::StringRef event) {
  return event.startswith("↻") || event.startswith("and so on from ↻") ||
         event.startswith("still ") ||
         llvm::is_contained(std::array{"the run ends here", "time passes for ever",
                                       "the rest is too long to give", "the initial state"},
                            event);
}

std::vector<TraceRow> rowsOf(const Trace &trace, const Machine &machine) {
  std::vector<TraceRow> rows;
  auto show = [&](int64_t ticks) {
    return Value{Type::Real, Rational(ticks) / trace.ticksPerUnit}.text();
  };
  int64_t time = 0;
  for (size_t i = 0; i < trace.steps.size(); ++i) {
    const Trace::Step &step = trace.steps[i];
    if (trace.ending.kind == Ending::Kind::Loop && trace.ending.loopStart == i)
      rows.push_back({show(time), "↻ loop starts", ""});
    time += step.label.delay;
    bool isLast = i + 1 == trace.steps.size();
    if (step.label.commands.empty() && !(isLast && trace.ending.kind != Ending::Kind::Deadline))
      continue;
    rows.push_back(
        {show(time), describeLabel(step.label, machine), describeChanges(step, machine), &step});
  }
  if (std::string ending = describeEnding(trace.ending, trace.steps.empty(), machine);
      !ending.empty())
    rows.push_back({show(time + trace.ending.wait), ending, ""});
  return rows;
}

std::string renderTrace(const Trace &trace, const Machine &machine) {
  std::vector<TraceRow> rows = rowsOf(trace, machine);
  rows.insert(rows.begin(), {"time", "event", "changes"});
  constexpr size_t widestEvent = 48;
  size_t eventWidth = 0;
  for (const TraceRow &row : rows)
    if (size_t width = characterCount(row.event); !row.changes.empty() && width <= widestEvent)
      eventWidth = std::max(eventWidth, width);
  size_t timeWidth = 0;
  for (const TraceRow &row : rows)
    timeWidth = std::max(timeWidth, row.time.size());
  std::string text;
  for (const TraceRow &row : rows) {
    text += machine.isTimed ? fmt::format("      {:>{}}  ", row.time, timeWidth) : "      ";
    text += (row.changes.empty() ? row.event : padded(row.event, eventWidth) + "  " + row.changes) +
            "\n";
  }
  return text;
}

} // namespace reknit
