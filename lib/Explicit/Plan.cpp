#include "Explicit/Plan.h"

namespace reknit {
namespace {

/// Appends the parts by word. A short state gets one for each of its words.
template <class Part>
void appendParts(std::map<uint32_t, Part> parts, const Layout &layout, std::vector<Part> &all) {
  if (layout.words() <= mostUnrolledWords)
    for (uint32_t word = 0; word < layout.words(); ++word)
      parts.try_emplace(word);
  for (auto &[word, part] : parts)
    all.emplace_back(part).word = word;
}

} // namespace

Plan::Plan(const Program &program, Layout layout, bool watchesAlerts)
    : program(program), layout(std::move(layout)), footprints(program.commands.size()) {
  const Machine &machine = program.machine;
  for (CommandId id : machine.commands.ids())
    if (machine.commands[id].role != Role::Follower && !machine.hasAutomata() && program.leads(id))
      addCommand(id);

  std::vector<ExprId> waits;
  if (machine.isTimed && !machine.hasAutomata()) {
    for (CommandId id : program.starters) {
      const Command &command = machine.commands[id];
      waits.push_back(command.awaited);
      if ((command.draw || command.holdsTime != command.guard) &&
          machine.time == TimeMode::Window) {
        Word bit = add(command.holdsTime, {});
        masks.back().holdsTime |= bit;
      }
    }
    for (const Timer &timer : machine.timers) {
      const Field &field = this->layout[timer.slot];
      Word bit = add(timer.advances, {0, uint32_t(shifts.size()), 1});
      masks.back().advances |= bit;
      shifts.push_back({.add = Word(1) << field.shift, .word = field.word});
    }
  }
  for (uint32_t i = 0; watchesAlerts && i < machine.alerts.size(); ++i) {
    Word bit = add(machine.alerts[i].condition, {i});
    masks.back().alerts |= bit;
  }
  tests = std::make_unique<Predicates>(machine, this->layout, predicates);
  awaited = std::make_unique<Predicates>(machine, this->layout, waits);
}

/// Returns the predicate's bit in the last of the masks.
Word Plan::add(ExprId predicate, Entry entry) {
  if (predicates.size() % 64 == 0)
    masks.emplace_back();
  predicates.push_back(predicate);
  entries.push_back(entry);
  return Word(1) << (predicates.size() - 1) % 64;
}

void Plan::addCommand(CommandId id) {
  const Command &command = program.machine.commands[id];
  auto firstShift = uint32_t(shifts.size());
  auto firstKey = uint32_t(keys.size());
  bool isPlain = program.isPlain(id) && addShifts(command);
  if (!isPlain)
    addKey(id);
  Word bit = add(program.guardOfGroup(id),
                 isPlain ? Entry{id.index, firstShift, uint32_t(shifts.size()) - firstShift}
                         : Entry{id.index, firstKey, uint32_t(keys.size()) - firstKey});
  Masks &own = masks.back();
  own.plain |= isPlain ? bit : 0;
  own.holdsTime |= !command.draw && command.holdsTime == command.guard ? bit : 0;
  (command.role == Role::Starter    ? own.starters
   : command.role == Role::Optional ? own.optional
                                    : own.preempting) |= bit;
}

bool Plan::addShifts(const Command &command) {
  const Ir &ir = program.machine.ir;
  std::map<uint32_t, Shift> parts;
  for (const Flow &flow : command.flows) {
    if (flow.timer)
      return false;
    const Field &field = layout[flow.slot];
    int64_t change = ir[flow.give].value - ir[flow.take].value;
    if (change > 0 && Word(change) > field.mask)
      return false;
    // What is too much to take from the field cannot be there, so the guard is false.
    Shift &part = parts[field.word];
    (change > 0 ? part.add : part.subtract) |= (Word(std::abs(change)) & field.mask) << field.shift;
    part.tops = layout.topBits(field.word);
  }
  appendParts(std::move(parts), layout, shifts);
  return true;
}

void Plan::addKey(CommandId id) {
  footprints[id] = program.footprint(id);
  std::map<uint32_t, KeyPart> parts;
  for (SlotId slot : footprints[id])
    parts[layout[slot].word].mask |= layout[slot].mask << layout[slot].shift;
  appendParts(std::move(parts), layout, keys);
}

} // namespace reknit
