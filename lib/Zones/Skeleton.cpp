// Stores discrete states, a byte for each small value, and what is known of each at once.

#include "Zones/Skeleton.h"

#include "Support/BigArray.h"

#include "llvm/Support/LEB128.h"
#include "llvm/Support/xxhash.h"

namespace reknit::zones {

Skeleton::Skeleton(const Machine &machine, llvm::ArrayRef<ExprId> watched, const Budget &budget)
    : machine(machine), budget(budget), conditions(machine), ceilings(machine, conditions, watched),
      program(machine), stepper(program, &budget), invariant(conditions.compile(machine.invariant)),
      table(1 << 10), stopLists(1), evaluatedGuards(machine.commands.size(), {none, {}}) {
  for (SlotId slot : machine.slots.ids())
    if (conditions.clockOf(slot) == 0)
      discreteSlots.push_back(slot);
  for (const Command &command : machine.commands)
    guards.add(conditions.compile(command.guard));
  for (const Process &process : machine.processes) {
    std::vector<Conditions::Id> &own = invariants.emplace_back();
    for (ExprId condition : process.invariants)
      own.push_back(machine.ir.is(condition, 1) ? none : conditions.compile(condition));
  }
  encoded.resize(discreteSlots.size() * 10 + 1);
  intern(machine.initialState());
}

size_t Skeleton::KeyHash::operator()(const std::vector<int32_t> &words) const noexcept {
  return llvm::xxHash64(llvm::ArrayRef<uint8_t>(reinterpret_cast<const uint8_t *>(words.data()),
                                                words.size() * sizeof(int32_t)));
}

void Skeleton::decode(State state, llvm::MutableArrayRef<int64_t> values) const {
  const uint8_t *at = bytes.data() + records[state].offset;
  for (SlotId slot : discreteSlots) {
    unsigned length = 1;
    values[slot.index] = *at < 64 ? *at : llvm::decodeSLEB128(at, &length);
    at += length;
  }
}

std::vector<int64_t> Skeleton::valuesOf(State state) const {
  std::vector<int64_t> values(machine.slots.size());
  decode(state, values);
  return values;
}

void Skeleton::load(State state) {
  if (std::exchange(loaded, state) != state)
    decode(state, conditions.state());
}

uint32_t Skeleton::internPace() {
  Disjunction allowed(1);
  if (machine.processes.empty())
    allowed = conditions.evaluate(invariant);
  for (auto [process, own] : llvm::zip(machine.processes, invariants))
    if (uint32_t condition = own[conditions.state()[process.location.index]];
        condition != none && !conditions.conjoinTo(allowed, condition))
      return none;
  if (allowed.empty())
    return none;
  if (allowed.size() > 1 ||
      llvm::any_of(allowed[0], [](Constraint constraint) { return constraint.isLower(); })) {
    Loc loc;
    machine.ir.forEachClockTest(machine.invariant,
                                [&](const Expr &test, bool) { loc = loc ? loc : test.loc; });
    throw Fault(
        Code::BadClock, loc,
        "in each state, the invariants must come to upper bounds that are joined by a conjunction");
  }
  ceilings.lookUp(scratch);
  key.assign(scratch.lower.begin(), scratch.lower.end());
  llvm::append_range(key, scratch.upper);
  for (Constraint constraint : allowed[0])
    key.insert(key.end(), {constraint.left << 16 | constraint.right, constraint.bound});
  auto [entry, isNew] = paceNumbers.try_emplace(key, paces.size());
  if (isNew) {
    Pace &pace = paces.emplace_back(Pace{allowed[0], scratch, {0}});
    for (Clock clock = 1; clock < conditions.clockCount(); ++clock)
      if (scratch.isActive(clock))
        pace.active.push_back(clock);
  }
  return entry->second;
}

State Skeleton::intern(llvm::ArrayRef<int64_t> values) {
  uint8_t *end = encoded.data();
  for (SlotId slot : discreteSlots)
    if (int64_t value = values[slot.index]; uint64_t(value) < 64) [[likely]]
      *end++ = value;
    else
      end += llvm::encodeSLEB128(value, end);
  llvm::ArrayRef<uint8_t> code(encoded.data(), end);
  uint64_t tag = llvm::xxHash64(code) >> 32;
  size_t at = tag & (table.size() - 1);
  for (; table[at] != 0; at = (at + 1) & (table.size() - 1))
    if (State known = State(table[at]) - 1;
        table[at] >> 32 == tag &&
        llvm::ArrayRef<uint8_t>(bytes).drop_front(records[known].offset).take_front(code.size()) ==
            code)
      return known;

  loaded = none;
  llvm::copy(values, conditions.state().begin());
  uint32_t pace = internPace();
  reserveLarge(records, 1, budget);
  reserveLarge(bytes, code.size(), budget);
  records.push_back({bytes.size(), pace});
  llvm::append_range(bytes, code);
  table[at] = tag << 32 | records.size();
  if (records.size() * 2 > table.size()) {
    budget.claim(table.size() * 2 * sizeof(uint64_t));
    std::vector<uint64_t> entries = std::exchange(table, {});
    fillLarge(table, entries.size() * 2);
    for (uint64_t entry : entries) {
      for (at = entry >> 32 & (table.size() - 1); entry != 0 && table[at] != 0;)
        at = (at + 1) & (table.size() - 1);
      table[at] |= entry;
    }
  }
  return records.size() - 1;
}

llvm::ArrayRef<Arrow> Skeleton::arrowsOf(State state) {
  expand(state);
  return llvm::ArrayRef<Arrow>(arrows).slice(records[state].firstArrow, records[state].arrowCount);
}

} // namespace reknit::zones
