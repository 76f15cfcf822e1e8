#include "Incremental/Excerpt.h"

#include "Machine/Substitute.h"
#include "Support/Text.h"

namespace reknit::incremental {
namespace {

constexpr size_t mostJointEvents = 8;

} // namespace

Excerpt::Excerpt(Machine &machine, const Machine &net, const Chains &chains,
                 llvm::ArrayRef<size_t> units, const Rhythms &rhythms)
    : machine(machine), net(net), ir(machine.ir), rewrite(ir, [this](const Expr &leaf) {
        if (leaf.op != Op::Slot)
          return ExprId();
        auto found = slots.find(SlotId(leaf.value));
        return found != slots.end()
                   ? ir.leaf(Op::Slot, leaf.type, found->second.index)
                   : ir.leaf(Op::Integer, leaf.type, this->net.slots[SlotId(leaf.value)].initial);
      }) {
  machine.slots.clear();
  machine.timers.clear();
  machine.commands.clear();
  machine.steps = net.steps == StepMode::Single ? StepMode::Single : StepMode::Any;
  for (size_t unit : units) {
    for (SlotId slot : chains.units[unit].slots)
      slots[slot] = machine.slots.add(net.slots[slot]);
    for (CommandId id : chains.units[unit].commands)
      commands.try_emplace(id, commands.size());
  }
  for (const Timer &timer : net.timers)
    if (slots.contains(timer.slot))
      machine.timers.push_back({slots[timer.slot], rewrite(timer.advances), rewrite(timer.runs)});
  machine.commands.resize(commands.size());
  for (const auto &entry : commands)
    addCommand(entry.first);
  for (size_t unit : units)
    for (const Chains::Link &link : chains.units[unit].inputs) {
      if (!proxies.contains(link.senders))
        addGenerator(link, rhythms.at(link.senders));
      for (CommandId receiver : link.receivers)
        machine.commands[own(receiver)].triggers.push_back(
            {proxies[link.senders], ir.boolean(true)});
    }
  addStarters(chains);
  checkOrderOfBodies();
}

ExprId Excerpt::own(ExprId expr) {
  adoptFunctions({.guard = expr});
  return rewrite(expr);
}

void Excerpt::adoptFunctions(const Command &command) {
  std::vector<FunctionId> called;
  auto note = [&](const Expr &expr) {
    if (expr.op == Op::Call && functions.emplace(expr.value).second)
      called.emplace_back(expr.value);
  };
  if (net.ir.functions.empty())
    return;
  net.ir.walk(command.guard, note);
  net.ir.walk(command.body, note);
  for (const Flow &flow : command.flows)
    for (ExprId weight : {flow.take, flow.give})
      net.ir.walk(weight, note);
  for (FunctionId id : called)
    ir.functions[id].body = substituted(ir, net.ir.functions[id].body, rewrite);
}

/// Chance makes no difference to what can happen, so a choice is plain branching here.
void Excerpt::addCommand(CommandId id) {
  adoptFunctions(net.commands[id]);
  Command command = net.commands[id];
  command.draw = {};
  command.weight = {};
  command = substituted(ir, std::move(command), rewrite);
  for (Flow &flow : command.flows) {
    flow.slot = slots.at(flow.slot);
    flow.timer = flow.timer ? slots.at(flow.timer) : SlotId();
  }
  command.deadlines.clear();
  for (Trigger trigger : std::exchange(command.triggers, {}))
    if (!trigger.sender || net.ir.is(net.commands[trigger.sender].guard, 0))
      command.triggers.push_back({{}, trigger.counts});
    else if (commands.contains(trigger.sender))
      command.triggers.push_back({own(trigger.sender), trigger.counts});
  machine.commands[own(id)] = std::move(command);
}

void Excerpt::addGenerator(const Chains::Link &link, const Rhythm &rhythm) {
  proxies[link.senders] = {};
  if (rhythm.gaps.empty())
    return;
  auto last = int64_t(rhythm.gaps.size()) - rhythm.repeatsLast;
  int64_t longest = 0;
  auto limitOf = [](Window gap) { return gap.high == infinity ? gap.low : gap.high; };
  for (Window gap : rhythm.gaps)
    longest = std::max(longest, limitOf(gap));
  ExprId count = machine.read(machine.slots.add({{"count", Type::Int, 0, last}}));
  SlotId timer = machine.slots.add({{"gap", Type::Int, 0, longest}, SlotKind::Timer});
  ExprId time = machine.read(timer);
  std::array<std::vector<ExprId>, 3> cases;
  for (size_t at = 0; at < rhythm.gaps.size(); ++at) {
    Window gap = rhythm.gaps[at];
    ExprId isTurn = ir.compare(Op::Equal, count, int64_t(at));
    cases[0].push_back(ir.all({isTurn, ir.compare(Op::GreaterEqual, time, gap.low)}));
    cases[1].push_back(ir.all({isTurn, ir.compare(Op::GreaterEqual, time, gap.high)}));
    cases[2].push_back(ir.all({isTurn, ir.compare(Op::Less, time, limitOf(gap))}));
  }
  ExprId isAlive = ir.compare(Op::Less, count, int64_t(rhythm.gaps.size()));
  machine.timers.push_back({timer, ir.any(cases[2]), isAlive});
  ExprId next = ir.make(Op::Min, {ir.make(Op::Add, {count, ir.integer(1)}), ir.integer(last)});
  proxies[link.senders] = machine.commands.add(
      {.role = Role::Follower,
       .guard = ir.boolean(true),
       .body = ir.block({ir.assign(count, next), ir.assign(time, ir.integer(0))}),
       .needsAllTriggers = false});
  generators.push_back({&link, proxies[link.senders], ir.any(cases[0]), ir.any(cases[1]), isAlive});
}

/// With one starter to a step, events come together only if one unit can set off all of them.
void Excerpt::addStarters(const Chains &chains) {
  struct Subset {
    std::vector<size_t> members;
    std::set<size_t> origins;
  };
  std::vector<Subset> subsets;
  for (size_t at = 0; at < generators.size(); ++at) {
    const std::set<size_t> &origins = chains.units[generators[at].link->source].origins;
    for (size_t other = subsets.size(); other-- > 0 && machine.steps == StepMode::Single;) {
      Subset larger = subsets[other];
      std::erase_if(larger.origins, [&](size_t unit) { return !origins.contains(unit); });
      larger.members.push_back(at);
      if (larger.members.size() > mostJointEvents && !larger.origins.empty())
        throw Inapplicable("a layer can take at most 8 events that may come together");
      if (!larger.origins.empty())
        subsets.push_back(std::move(larger));
    }
    subsets.push_back({{at}, origins});
  }
  for (const Subset &subset : subsets) {
    std::vector<ExprId> ready;
    for (size_t at : subset.members) {
      ready.push_back(generators[at].isReady);
      machine.commands[generators[at].proxy].triggers.push_back(
          {CommandId(machine.commands.size()), ir.boolean(true)});
    }
    const Generator &first = generators[subset.members[0]];
    bool isAlone = subset.members.size() == 1;
    machine.commands.add({.guard = ir.all(ready),
                          .holdsTime = isAlone ? first.isDue : ir.boolean(false),
                          .awaited = isAlone ? first.isAlive : ir.all(ready),
                          .wait = ir.integer(0)});
  }
}

/// The waves of a step depend on how far each event has come, which a generator does not know.
void Excerpt::checkOrderOfBodies() const {
  if (generators.size() < (machine.steps == StepMode::Single ? 2 : 1))
    return;
  auto own = llvm::ArrayRef<Command>(machine.commands).take_front(commands.size());
  for (const Command &one : own)
    for (const Command &other : own.take_front(one.body ? &one - own.data() : 0))
      if (one.role == Role::Follower && other.role == Role::Follower &&
          interfere(machine, one, other))
        throw Inapplicable(fmt::format("the order of the `do` clauses of {} and {} depends on what "
                                       "lies upstream",
                                       ticked(other.name), ticked(one.name)));
}

std::pair<std::string, Signature> Excerpt::key() const {
  std::string names;
  Signature signature;
  for (const Slot &slot : machine.slots) {
    names += slot.name + "\n";
    signature.insert(signature.end(), {slot.low, slot.high, slot.initial});
  }
  for (const Timer &timer : machine.timers)
    signature.push_back(timer.advances.index);
  for (const Command &command : machine.commands) {
    names += command.name + "\n";
    signature.insert(signature.end(), {int64_t(command.role), command.guard.index,
                                       command.holdsTime.index, command.awaited.index});
    signEffect(ir, command, signature);
  }
  for (FunctionId id : functions)
    sign(ir, ir.functions[id].body, signature);
  return {std::move(names), std::move(signature)};
}

} // namespace reknit::incremental
