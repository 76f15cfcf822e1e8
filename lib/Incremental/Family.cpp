#include "Incremental/Family.h"

#include "Explicit/TableGraph.h"
#include "Incremental/Fixed.h"

#include "llvm/ADT/SetVector.h"

namespace reknit::incremental {
namespace {

constexpr size_t mostStructures = 1000;
constexpr size_t batchSize = 4096;
constexpr StateIndex unseen = UINT32_MAX;

std::vector<ExprId> rulesEnabled(Machine &whole, llvm::ArrayRef<int64_t> state) {
  Rewriter fix = fixing(whole, state);
  std::array<std::vector<ExprId>, 2> guards;
  for (const Command &command : whole.commands)
    if (isRule(command.role))
      guards[command.role == Role::Optional].push_back(fix(command.guard));
  return {whole.ir.any(guards[0]), whole.ir.any(guards[1])};
}

} // namespace

/// The pool's states all have the initial structure, so that equal markings are one state.
struct Family::Variant {
  Variant(Machine &whole, llvm::ArrayRef<int64_t> state, uint32_t index)
      : index(index), sample(state.vec()), guards(rulesEnabled(whole, state)),
        machine(fixed(whole, state)), mover(machine), rules(machine, guards) {}

  uint32_t index;
  std::vector<int64_t> sample;
  /// Of the pre-empting rules, and of the optional ones.
  std::vector<ExprId> guards;
  Machine machine;
  Pool::Mover mover;
  Pool::Test rules;
  std::vector<std::unique_ptr<Pool::Test>> differences;

  /// By state: its record, and the state from which the whole system came to it.
  std::vector<uint32_t> records;
  std::vector<StateIndex> parents;
  /// For the states that it first came to from another structure.
  llvm::DenseMap<StateIndex, uint32_t> origins;
  llvm::SetVector<StateIndex> entries;
  std::vector<StateIndex> open;
};

class Family::Graph final : public TableGraph {
public:
  Graph(Family &family, Variant &variant, Reuse &reuse)
      : TableGraph(family.whole, family.budget), family(family), variant(variant),
        members(variant.entries.begin(), variant.entries.end()) {
    std::optional<StateFault> fault;
    try {
      build(reuse);
    } catch (const StateFault &caught) {
      fault = caught;
    } catch (const LimitReached &reached) {
      limit = reached.what();
    }
    publish(members.size(), variant.entries.size(), family.pool.labels());
    labelIndices = family.pool.keepsLabels ? labelIndices : nullptr;
    if (fault)
      error = {fault->diagnostic(), traceTo(llvm::find(members, fault->state) - members.begin())};
  }

  Trace traceOf(const Path &path) const override {
    Trace trace = family.runTo({variant.index, members[path.start]});
    trace.ending = path.ending;
    trace.ending.loopStart += trace.steps.size();
    Stepper stepper(variant.mover.program);
    StateIndex state = path.start;
    for (EdgeIndex edge : path.edges) {
      trace.steps.push_back(stepBetween(stepper, family.pool.valuesOf(members[state]),
                                        family.pool.valuesOf(members[target(edge)]),
                                        labelIndices ? &labels()[labelIndex(edge)] : nullptr));
      state = target(edge);
    }
    return trace;
  }

private:
  void build(Reuse &reuse) {
    std::vector<StateIndex> numbers(family.pool.size(), unseen);
    for (size_t at = 0; at < members.size(); ++at)
      numbers[members[at]] = at;
    while (ended() < members.size()) {
      size_t end = std::min(members.size(), ended() + batchSize);
      family.resolve(variant, llvm::ArrayRef<StateIndex>(members).slice(ended(), end - ended()));
      numbers.resize(family.pool.size(), unseen);
      while (ended() < end) {
        const Record &record = family.records[variant.records[members[ended()]]];
        bool isOwn = record.variant == variant.index;
        ++(isOwn ? reuse.computed : reuse.reused);
        reuse.common += !isOwn || !record.isFirst;
        for (auto [target, label] : family.pool.edgesOf(record.moves)) {
          if (numbers[target] == unseen) {
            numbers[target] = members.size();
            members.push_back(target);
          }
          addEdge(numbers[target], label);
        }
        endState(record.moves.outlook);
      }
    }
  }

  void load(StateIndex state, llvm::ArrayRef<SlotId> slots,
            llvm::MutableArrayRef<int64_t> values) const override {
    family.pool.load(members[state], slots, values);
    for (SlotId slot : slots)
      if (isStructure(machine.slots[slot]))
        values[slot.index] = variant.sample[slot.index];
  }

  Family &family;
  Variant &variant;
  std::vector<StateIndex> members;
};

Family::Family(Machine &whole, const Budget &budget, bool keepsLabels)
    : whole(whole), budget(budget), program(whole), stepper(program, &budget),
      guards(program.bytecode), pool(whole, budget, keepsLabels) {
  if (whole.isDense)
    throw Inapplicable("graphs are derived state by state, and this model has dense time");
  for (SlotId slot : whole.slots.ids())
    if (isStructure(whole.slots[slot]))
      structure.push_back(slot);
}

Family::~Family() = default;

llvm::ArrayRef<int64_t> Family::structureOf(size_t index) const { return variants[index]->sample; }

std::unique_ptr<Exploration> Family::graphOf(size_t index, Reuse &reuse) {
  auto graph = std::make_unique<Graph>(*this, *variants[index], reuse);
  variants[index]->records = {};
  return graph;
}

void Family::fit(Variant &variant) {
  if (variant.records.size() >= pool.size())
    return;
  size_t room = pool.size() + pool.size() / 4;
  budget.claim((room - variant.records.size()) * 8);
  variant.records.resize(room);
  variant.parents.resize(std::max(room, variant.parents.size()), unseen);
  recordsOf.resize(std::max(room, recordsOf.size()));
}

bool Family::areAlike(Variant &variant, uint32_t other, StateIndex state) {
  variant.differences.resize(variants.size());
  std::unique_ptr<Pool::Test> &test = variant.differences[other];
  if (!test)
    test = std::make_unique<Pool::Test>(
        whole, std::vector{whereMovesDiffer(whole, variant.machine, variants[other]->machine)});
  return ((*test)(pool, state) & 1) == 0;
}

/// Gives each state a record, which is another structure's if that will do.
void Family::resolve(Variant &variant, llvm::ArrayRef<StateIndex> states) {
  budget.poll();
  fit(variant);
  std::vector<StateIndex> affected;
  for (StateIndex state : states) {
    uint32_t &own = variant.records[state];
    for (uint32_t known : recordsOf[state])
      if (own == 0 && known != 0 && areAlike(variant, records[known].variant, state))
        own = known;
    if (own == 0)
      affected.push_back(state);
  }
  if (records.size() + affected.size() > records.capacity())
    budget.claim(records.size() * 2 * sizeof(Record));
  pool.expand(variant.mover, affected, [&](StateIndex state, Pool::Moves moves) {
    bool isFirst = recordsOf[state][0] == 0;
    recordsOf[state][!isFirst] = variant.records[state] = records.size();
    records.push_back({moves, variant.index, isFirst});
  });
  fit(variant);
}

void Family::reach(Position target, Position source) {
  Variant &variant = *variants[target.variant];
  if (variant.parents[target.state] != unseen)
    return;
  variant.parents[target.state] = source.state;
  variant.open.push_back(target.state);
  if (source.variant != target.variant)
    variant.origins[target.state] = source.variant;
}

void Family::follow(Position source, llvm::ArrayRef<int64_t> target) {
  std::vector<int64_t> key;
  key.reserve(structure.size());
  std::vector<int64_t> values = target.vec();
  for (SlotId slot : structure)
    key.push_back(std::exchange(values[slot.index], whole.slots[slot].initial));
  auto [entry, isNew] = variantIndices.try_emplace(std::move(key), variants.size());
  if (isNew && variants.size() == mostStructures)
    throw Inapplicable("the model reaches more than 1,000 structures");
  if (isNew)
    variants.push_back(std::make_unique<Variant>(whole, target, entry->second));
  Position position{entry->second, pool.intern(values)};
  Variant &variant = *variants[position.variant];
  fit(variant);
  if (position.variant != source.variant || variant.entries.empty())
    variant.entries.insert(position.state);
  reach(position, source);
}

std::vector<int64_t> Family::valuesOf(Position position) const {
  std::vector<int64_t> values = pool.valuesOf(position.state);
  for (SlotId slot : structure)
    values[slot.index] = variants[position.variant]->sample[slot.index];
  return values;
}

/// Without the net, it takes only the optional rules.
void Family::searchRules(Position source, bool withNet) {
  current = source;
  std::vector<int64_t> values = valuesOf(source);
  llvm::copy(values, stepper.state().begin());
  auto take = [&](const Move &move) { follow(source, move.target); };
  if (withNet) {
    stepper.forEachMove(take);
    return;
  }
  llvm::copy(values, guards.state().begin());
  for (CommandId rule : program.optional)
    if (guards.value(program.commands[rule].guard))
      stepper.forEachMoveOf(rule, take);
}

/// Where no rule is enabled, the whole system has the edges of the structure alone.
void Family::search(Variant &variant) {
  for (size_t done = 0; done < variant.open.size();) {
    size_t end = std::min(variant.open.size(), done + batchSize);
    std::vector<StateIndex> free;
    std::vector<bool> mayOpt;
    for (; done < end; ++done) {
      StateIndex state = variant.open[done];
      Word enabled = variant.rules(pool, state);
      if ((enabled & 1) != 0 || (enabled != 0 && whole.hasAutomata())) {
        searchRules({variant.index, state}, true);
      } else {
        free.push_back(state);
        mayOpt.push_back(enabled != 0);
      }
    }
    current.variant = variant.index;
    resolve(variant, free);
    for (size_t at = 0; at < free.size(); ++at) {
      Position source{variant.index, free[at]};
      Pool::Moves moves = records[variant.records[source.state]].moves;
      for (Pool::Edge edge : pool.edgesOf(moves))
        reach({variant.index, edge.target}, source);
      // An optional rule lets a stuck state tick, and can break off a wait.
      if (mayOpt[at])
        searchRules(source, whole.isTimed &&
                                (moves.outlook.isStuck ||
                                 (whole.time == TimeMode::Earliest && moves.outlook.letsTimePass)));
    }
  }
  variant.open = {};
}

std::optional<Incident> Family::findEntries() {
  follow({0, 0}, whole.initialState());
  try {
    for (size_t idle = 0, index = 0; idle < variants.size();
         index = (index + 1) % variants.size()) {
      idle = variants[index]->open.empty() ? idle + 1 : 0;
      search(*variants[index]);
    }
  } catch (const StateFault &fault) {
    return {{fault.diagnostic(), runTo({current.variant, fault.state})}};
  } catch (const Fault &fault) {
    return {{fault.diagnostic(), runTo(current)}};
  }
  return std::nullopt;
}

Trace Family::runTo(Position position) {
  Trace trace;
  while (position.variant != 0 || position.state != 0) {
    const Variant &variant = *variants[position.variant];
    auto origin = variant.origins.find(position.state);
    Position before{origin == variant.origins.end() ? position.variant : origin->second,
                    variant.parents[position.state]};
    trace.steps.push_back(stepBetween(stepper, valuesOf(before), valuesOf(position), nullptr));
    position = before;
  }
  std::ranges::reverse(trace.steps);
  return trace;
}

} // namespace reknit::incremental
