#include "Export/Uppaal/Notation.h"

#include "Export/Common/Fractions.h"
#include "Export/Common/Templates.h"
#include "Support/Text.h"

#include "llvm/Support/SaveAndRestore.h"

namespace reknit::exporting::uppaal {

const char *const reservedWords =
    "A DBL_MAX DBL_MIN E FLT_MAX FLT_MIN INT16_MAX INT16_MIN INT32_MAX INT32_MIN INT8_MAX INT8_MIN "
    "IO M_1_PI M_2_PI M_2_SQRTPI M_E M_LN10 M_LN2 M_LOG10E M_LOG2E M_PI M_PI_2 M_PI_4 M_SQRT1_2 "
    "M_SQRT2 Pmax Pr R U UINT16_MAX UINT8_MAX W X abs acos acosh after_update and asin asinh "
    "assert assign atan atan2 atanh before_update bool bounds branchpoint break broadcast case "
    "cbrt ceil chan clock commit const continue control control_t copysign cos cosh deadlock "
    "default do double dynamic else enum erf erfc exists exit exp exp2 expm1 fabs false fdim fint "
    "floor fma fmax fmin fmod for forall foreach fpclassify gantt guard hybrid hypot if ilogb "
    "imitate imply import inf init int int16_t int32_t int8_t invariant isfinite isinf isnan "
    "isnormal isunordered ldexp lgamma ln loadStrategy location log log10 log1p log2 logb maxE "
    "maxPr meta minE minPr nextafter not numOf or pow priority probability process progress query "
    "random random_arcsine random_beta random_gamma random_normal random_poisson random_tri "
    "random_weibull rate return round sat saveStrategy scalar select signbit simulate simulation "
    "sin sinh spawn sqrt state strategy string struct sum sup switch sync system tan tanh tgamma "
    "trans true trunc typedef uint16_t uint8_t under urgent void while xor";

/// An automaton keeps what nothing else touches, in it or in another instance of its template.
void Notation::findOwners(const Model &model, const System &system) {
  std::map<std::string, AutomatonId> automata = automataByName(model);
  std::vector<std::pair<std::string, std::string>> members;
  for (const Slot &slot : machine.slots) {
    auto [owner, name] = slot.kind == SlotKind::Variable || slot.kind == SlotKind::Clock
                             ? exporting::ownerOf(automata, slot.name)
                             : std::pair(AutomatonId(), std::string());
    owners.add(owner);
    isDeclared.add(slot.kind != SlotKind::Location);
    members.emplace_back(owner ? model.automata[owner].origin : "", name.substr(0, name.find('[')));
  }
  std::set<std::pair<std::string, std::string>> shared;
  AutomatonId user;
  auto note = [&](const Expr &leaf) {
    if (leaf.op != Op::Slot && leaf.op != Op::Clock)
      return;
    isDeclared[SlotId(leaf.value)] = true;
    if (owners[SlotId(leaf.value)] != user)
      shared.insert(members[leaf.value]);
  };
  for (const Graph &graph : network.graphs) {
    size_t index = &graph - network.graphs.data();
    user = index < model.automata.size() ? AutomatonId(index) : AutomatonId();
    for (const Node &node : graph.nodes)
      for (ExprId id : {node.invariant, node.rate})
        ir.walk(id, note);
    for (const Arrow &arrow : graph.arrows) {
      for (ExprId id : {arrow.guard, arrow.channel})
        ir.walk(id, note);
      for (const Arrow::Outcome &outcome : arrow.outcomes) {
        ir.walk(outcome.weight, note);
        ir.walk(outcome.update, note);
        ir.forEachAssigned(outcome.update, [&](ExprId leaf) { note(ir[leaf]); });
      }
    }
  }
  user = {};
  for (auto [clock, rate] : network.rewards)
    ir.walk(rate, note);
  for (const Query &query : system.queries)
    for (ExprId operand : query.operands)
      ir.walk(operand, [&](const Expr &expr) {
        if (expr.op == Op::Call)
          ir.walk(ir.functions[FunctionId(expr.value)].body, note);
      });
  for (SlotId id : machine.slots.ids())
    if (shared.contains(members[id.index]))
      owners[id] = {};
}

Notation::Notation(const Model &model, System &system, Names &names)
    : CodeWriter(system.network.flat.machine.ir, names), network(system.network),
      machine(network.flat.machine), isDense(machine.isDense) {
  findOwners(model, system);
  for (size_t i = 0; i < model.automata.size(); ++i)
    graphNames.push_back(names.claim(network.graphs[i].name));
  std::vector<Arrays::Item> items;
  for (SlotId id : machine.slots.ids()) {
    const Slot &slot = machine.slots[id];
    current = slot.loc;
    bool isReward = llvm::is_contained(llvm::make_first_range(network.rewards), id);
    bool isClock = slot.kind == SlotKind::Clock || (slot.kind == SlotKind::Timer && isDense);
    items.push_back({owners[id] ? slot.name.substr(network.graphs[owners[id].index].name.size() + 1)
                                : wantedName(slot),
                     isReward          ? "hybrid clock"
                     : isClock         ? "clock"
                     : !isDeclared[id] ? ""
                                       : typeOf(slot),
                     isClock ? "" : show(ir.leaf(Op::Integer, slot.type, slot.initial)), owners[id],
                     !slot.loc || wantedName(slot) != slot.name});
  }
  variables.emplace(std::move(items), names);
  items = {};
  for (const Channel &one : model.channels)
    items.push_back(
        {model.elements[one.element].name, fmt::format("{}{}chan", one.isUrgent ? "urgent " : "",
                                                       one.isBroadcast ? "broadcast " : "")});
  if (network.restarts)
    items.push_back({"restart", "broadcast chan"});
  channels.emplace(std::move(items), names);
  for (const Graph &graph : llvm::drop_begin(network.graphs, model.automata.size()))
    graphNames.push_back(names.claim(graph.name));
}

/// A range that is open ends where UPPAAL's integers do. It reports a value that leaves it.
std::string Notation::typeOf(const Cell &cell) {
  if (cell.type == Type::Real)
    refuse(fmt::format("UPPAAL has no exact reals, which {} holds", ticked(cell.name)));
  return cell.type == Type::Bool
             ? "bool"
             : fmt::format("int[{},{}]", std::max<int64_t>(cell.low, -INT32_MAX),
                           std::min<int64_t>(cell.high, INT32_MAX));
}

std::string Notation::declarations() {
  std::string text;
  for (const Arrays *arrays : {&*variables, &*channels})
    for (const Arrays::Group &group : arrays->groups) {
      const Arrays::Item &item = arrays->first(group);
      if (item.owner != inside || item.type.empty())
        continue;
      text += item.type + " " + group.name;
      for (Window range : group.dimensions)
        text += range.low == 0 ? fmt::format("[{}]", range.high + 1)
                               : fmt::format("[int[{},{}]]", range.low, range.high);
      std::string initial = arrays->initializer(group, "{", "}", {""});
      if (inside && group.dimensions.empty() && item.type.starts_with("int"))
        initial = hole("const int %", "", initial);
      std::vector<std::string> meanings;
      for (const std::string &name : arrays == &*variables
                                         ? machine.slots[SlotId(group.items[0])].valueNames
                                         : std::vector<std::string>())
        meanings.push_back(fmt::format("{} is {}", meanings.size(), abbreviated(name, 80)));
      text += (initial.empty() ? ";" : " = " + initial + ";") +
              (meanings.empty() ? "\n" : " // " + joined(meanings, ", ") + ".\n");
    }
  return text;
}

std::string Notation::declaration(const Cell &local, const std::string &name) {
  int64_t initial = std::clamp<int64_t>(0, local.low, local.high);
  return typeOf(local) + " " + name +
         (local.type == Type::Bool ? " = false" : fmt::format(" = {}", initial));
}

std::string Notation::signature(const Function &function, const std::string &name) {
  std::vector<std::string> parameters;
  parameters.reserve(function.parameters.size());
  for (LocalId parameter : function.parameters)
    parameters.push_back(typeOf(ir.locals[parameter]) + " " + nameOf(parameter));
  return fmt::format("{} {}({})", function.result ? typeOf(ir.locals[function.result]) : "void",
                     name, joined(parameters, ", "));
}

std::optional<Arrays::Access> Notation::accessOf(ExprId id) {
  return variables->access(ir, id, {Op::Slot, Op::Clock});
}

/// In a template, a global that is not an array may become a parameter.
std::string Notation::written(const Arrays &arrays, const Arrays::Access &access) {
  const Arrays::Group &group = arrays.groups[access.group];
  const Arrays::Item &item = arrays.first(group);
  std::string text = item.owner && isForQuery && !isInFunction()
                         ? graphNames[item.owner.index] + "." + group.name
                         : group.name;
  if (inside && !item.owner && access.indices.empty())
    return hole(item.type + " &%", "own_" + item.name.substr(item.name.rfind('.') + 1), text);
  for (ExprId index : access.indices)
    text += "[" + show(index) + "]";
  return text;
}

std::string Notation::channel(ExprId id) {
  std::optional<Arrays::Access> access = channels->access(ir, id, {Op::Integer});
  return access ? written(*channels, *access) : "";
}

std::string Notation::inQuery(ExprId id) {
  llvm::SaveAndRestore<bool> within(isForQuery, true);
  return show(id);
}

std::string Notation::update(StmtId id, const std::string &wanted) {
  if (std::optional<std::string> list = assignments(id))
    return *list;
  FunctionId function = ir.functions.add({wanted, {}, {}, id, ReadsState | HasEffect});
  return show(ir.make(Op::Call, {}, {}, function.index));
}

std::optional<Phrase> Notation::location(const Expr &test) {
  const Expr &slot = ir[test.operands[0]];
  if (slot.op != Op::Slot || machine.slots[SlotId(slot.value)].kind != SlotKind::Location)
    return std::nullopt;
  auto graph = llvm::find_if(network.graphs,
                             [&](const Graph &one) { return one.location == SlotId(slot.value); });
  if (!isForQuery || isInFunction() ||
      int64_t(graph->nodes.size()) > machine.slots[graph->location].high + 1)
    return std::nullopt;
  const Node &node = graph->nodes[ir[test.operands[1]].value];
  std::string text = node.name.empty()
                         ? "false"
                         : graphNames[graph - network.graphs.begin()] + "." + nameOfNode(node);
  return test.op == Op::Equal ? Phrase{text} : Phrase{"!" + text, Level::Prefix};
}

/// UPPAAL rounds towards 0, and we round down.
std::optional<Phrase> Notation::division(ExprId id) {
  const Expr &expr = ir[id];
  auto isNatural = [&](ExprId operand) {
    return ir[operand].op == Op::Abs || machine.rangeOf(operand).low >= 0;
  };
  std::string left = show(expr.operands[0], Level::Prefix);
  std::string right = show(expr.operands[1], Level::Prefix);
  if (llvm::all_of(expr.operands, isNatural))
    return Phrase{fmt::format("{} {} {}", left, expr.op == Op::Div ? '/' : '%', right),
                  Level::Product};
  if (expr.has(HasEffect))
    refuse("a division whose operands assign is not exported to UPPAAL", expr.loc);
  std::string rest = fmt::format("({0} % {1} + {1}) % {1}", left, right);
  return Phrase{expr.op == Op::Mod ? rest : fmt::format("({} - {}) / {}", left, rest, right),
                Level::Product};
}

/// Only a reward is a real in the end.
std::optional<Phrase> Notation::withoutReals(ExprId id) {
  const Expr &expr = ir[id];
  if (ExprId whole = inIntegers(ir, id, current))
    return Phrase{show(whole, Level::Atom)};
  if (expr.type != Type::Real || expr.has(IsClock))
    return std::nullopt;
  auto [above, below] = overCommonDenominator(ir, id, current);
  return Phrase{
      fmt::format("1.0 * {} / {}", show(above[0], Level::Prefix), show(below, Level::Prefix)),
      Level::Product};
}

std::optional<Phrase> Notation::special(ExprId id) {
  const Expr &expr = ir[id];
  checkWidth(machine, id, current);
  if (std::optional<Phrase> whole = withoutReals(id))
    return whole;
  switch (expr.op) {
  case Op::Integer:
    // The open end of a window, which no timer comes near.
    if (expr.value >= infinity / 2 || expr.value <= -infinity / 2)
      return number(expr.value > 0 ? INT32_MAX / 2 : -INT32_MAX / 2, "const int %");
    if (std::abs(expr.value) > INT32_MAX)
      refuse(fmt::format("UPPAAL's integers have 32 bits, which {} does not fit", expr.value));
    return expr.type == Type::Bool
               ? std::nullopt
               : std::optional(number(expr.value, std::abs(expr.value) > INT16_MAX
                                                      ? "const int32_t %"
                                                      : "const int %"));
  case Op::Deadlock:
    return Phrase{"deadlock"};
  case Op::Slot:
  case Op::Clock:
  case Op::Select:
    if (std::optional<Arrays::Access> access = accessOf(id))
      return Phrase{written(*variables, *access)};
    return std::nullopt;
  case Op::Equal:
  case Op::NotEqual:
    return location(expr);
  case Op::Div:
  case Op::Mod:
    return division(id);
  case Op::Min:
  case Op::Max:
  case Op::Pow:
    return Phrase{list(expr.operands,
                       expr.op == Op::Pow   ? " ** "
                       : expr.op == Op::Min ? " <? "
                                            : " >? ",
                       Level::Atom),
                  Level::Bits};
  default:
    return std::nullopt;
  }
}

} // namespace reknit::exporting::uppaal
