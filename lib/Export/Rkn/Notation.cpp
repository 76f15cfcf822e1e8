#include "Export/Rkn/Notation.h"

#include "Export/Common/Templates.h"
#include "Model/IrPrinter.h"
#include "Support/Text.h"

namespace reknit::exporting::rkn {
namespace {

std::string typeOf(Type type, int64_t low, int64_t high) {
  return type == Type::Bool                     ? "bool"
         : type == Type::Real                   ? "real"
         : low == INT64_MIN || high == infinity ? "int"
                                                : fmt::format("{}..{}", low, high);
}

} // namespace

Notation::Notation(Model &model, Names &names)
    : CodeWriter(model.ir, names), model(model), elementNames(model.elements.size()) {
  std::map<std::string, AutomatonId> automata = automataByName(model);
  for (ElementId id : model.elements.ids())
    if (const Element &element = model.elements[id]; element.kind == ElementKind::Place ||
                                                     element.kind == ElementKind::Transition ||
                                                     element.kind == ElementKind::Instance)
      elementNames[id] = names.claim(element.name);
  std::vector<Arrays::Item> items;
  for (const Variable &variable : model.variables) {
    auto [owner, name] = exporting::ownerOf(automata, model.elements[variable.element].name);
    owners.push_back(owner);
    items.push_back(
        {name, variable.isClock ? "clock" : typeOf(variable.type, variable.low, variable.high),
         show(ir.leaf(Op::Integer, variable.type, variable.initial)), owner});
  }
  variables.emplace(std::move(items), names);
  items = {};
  for (const Channel &one : model.channels)
    items.push_back({model.elements[one.element].name,
                     fmt::format("{}{}chan", one.isUrgent ? "urgent " : "",
                                 one.isBroadcast ? "broadcast " : ""),
                     "0"});
  channels.emplace(std::move(items), names);
  for (LocationId id : model.locations.ids())
    elementNames[model.locations[id].element] =
        names.share("location " + model.shortName(id), model.shortName(id));
}

std::string Notation::declarations() {
  std::string text;
  for (const Arrays *arrays : {&*variables, &*channels})
    for (const Arrays::Group &group : arrays->groups) {
      const Arrays::Item &item = arrays->first(group);
      if (item.owner != inside)
        continue;
      std::string name = group.name;
      for (Window range : group.dimensions)
        name += range.low == 0 ? fmt::format("[{}]", range.high + 1)
                               : fmt::format("[{}..{}]", range.low, range.high);
      if (item.type == "clock" || item.type.ends_with("chan")) {
        text += item.type + " " + name + ";\n";
        continue;
      }
      bool mayVary = inside && group.dimensions.empty() && item.type != "bool";
      std::string initial = mayVary ? hole("%: int", "", item.initial)
                                    : arrays->initializer(group, "[", "]", {"0", "false"});
      text +=
          fmt::format("var {}: {}{}{};\n", name, item.type, initial.empty() ? "" : " = ", initial);
    }
  return text;
}

std::string Notation::declaration(const Cell &local, const std::string &name) {
  return fmt::format("let {}: {} = {}", name, typeOf(local.type, local.low, local.high),
                     local.type == Type::Bool
                         ? "false"
                         : std::to_string(std::clamp<int64_t>(0, local.low, local.high)));
}

std::string Notation::signature(const Function &function, const std::string &name) {
  auto typeOfLocal = [&](LocalId id) {
    return ": " + typeOf(ir.locals[id].type, ir.locals[id].low, ir.locals[id].high);
  };
  std::vector<std::string> parameters;
  parameters.reserve(function.parameters.size());
  for (LocalId parameter : function.parameters)
    parameters.push_back(nameOf(parameter) + typeOfLocal(parameter));
  return fmt::format("fn {}({}){}", name, joined(parameters, ", "),
                     function.result ? typeOfLocal(function.result) : "");
}

std::string Notation::written(const Arrays &arrays, const Arrays::Access &access) {
  const Arrays::Group &group = arrays.groups[access.group];
  AutomatonId owner = arrays.first(group).owner;
  std::string text = owner && owner != inside
                         ? elementNames[model.automata[owner].element] + "." + group.name
                         : group.name;
  for (ExprId index : access.indices)
    text += "[" + show(index) + "]";
  return text;
}

std::string Notation::channel(ExprId id) {
  std::optional<Arrays::Access> access = channels->access(ir, id, {Op::Integer});
  if (!access)
    refuse("a channel can be chosen only by an index into one array");
  return written(*channels, *access);
}

/// A prefix reaches as far right as it can, so it binds most loosely.
std::optional<Phrase> Notation::temporal(const Expr &expr, bool isNegated) {
  auto operand = [&](ExprId id) { return show(isNegated ? ir.negation(id) : id, Level::Or); };
  if (expr.op == Op::ExistsNext)
    return Phrase{fmt::format("{}X{} {}", isNegated ? 'A' : 'E',
                              ir.is(expr.operands[0], 1) ? "" : "{" + show(expr.operands[0]) + "}",
                              operand(expr.operands[1])),
                  Level::Choice};
  if ((expr.op != Op::ExistsUntil && expr.op != Op::AllUntil) ||
      (isNegated && !ir.is(expr.operands[0], 1)))
    return std::nullopt;
  Window window = ir.windowOf(expr);
  if (const Expr &always = ir[ir.negation(expr.operands[1])];
      isNegated && expr.op == Op::ExistsUntil && window == Window() && always.op == Op::Or)
    if (const Expr &last = ir[always.operands.back()];
        last.op == Op::AllUntil && ir.is(last.operands[0], 1) && ir.windowOf(last) == Window()) {
      std::string cause =
          show(ir.negation(ir.any(llvm::ArrayRef<ExprId>(always.operands).drop_back())), Level::Or);
      return Phrase{cause + " leadsto " + show(last.operands[1], Level::Or), Level::Choice};
    }
  std::string bound =
      window == Window() ? "" : fmt::format("[{}, {}]", window.low, showBound(window.high));
  char quantifier = (expr.op == Op::AllUntil) != isNegated ? 'A' : 'E';
  if (ir.is(expr.operands[0], 1))
    return Phrase{fmt::format("{}{}{} {}", quantifier, isNegated ? 'G' : 'F', bound,
                              operand(expr.operands[1])),
                  Level::Choice};
  std::string hold = operand(expr.operands[0]);
  return Phrase{fmt::format("{}[{} U{} {}]", quantifier, hold, bound, operand(expr.operands[1]))};
}

std::optional<Phrase> Notation::special(ExprId id) {
  const Expr &expr = ir[id];
  switch (expr.op) {
  case Op::Integer:
    return expr.type == Type::Bool ? std::nullopt : std::optional(number(expr.value, "%: int"));
  case Op::Fraction:
    return Phrase{fmt::format("{} / {}", ir.number(id).get_num().get_str(),
                              ir.number(id).get_den().get_str()),
                  Level::Sum};
  case Op::Infinity:
  case Op::Deadlock:
  case Op::Stuck:
    return Phrase{spelling(expr.op)};
  case Op::Place:
    return Phrase{elementNames[model.places[PlaceId(expr.value)].element]};
  case Op::Fired:
    return Phrase{elementNames[ElementId(expr.value)]};
  case Op::Enabled:
  case Op::Live:
    return Phrase{fmt::format("{}({})", spelling(expr.op), elementNames[ElementId(expr.value)])};
  case Op::At: {
    const Location &location = model.locations[LocationId(expr.value)];
    return Phrase{elementNames[model.automata[location.automaton].element] + "." +
                  elementNames[location.element]};
  }
  case Op::Variable:
  case Op::Clock:
  case Op::Select:
    if (std::optional<Arrays::Access> access = accessOf(id))
      return Phrase{written(*variables, *access)};
    return std::nullopt;
  case Op::Not:
    return temporal(ir[expr.operands[0]], true);
  default:
    if (expr.op >= Op::ChanceOfNext && expr.op <= Op::Filter)
      refuse("chances and rewards are not written back");
    return temporal(expr, false);
  }
}

} // namespace reknit::exporting::rkn
