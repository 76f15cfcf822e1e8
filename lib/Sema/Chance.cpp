// Elaborates choices, resources, rewards, and the properties that ask about them.

#include "Sema/Elaborator.h"

namespace reknit::sema {

/// In a step formula, a choice's name stands for any of its members.
Entity Elaborator::createChoice(Symbol &symbol) {
  std::vector<ExprId> fired;
  for (const ast::Decl &member : symbol.decl->as<ast::Choice>()->members) {
    if (!member.as<ast::Transition>() && !member.as<ast::Rule>())
      continue;
    Symbol &named = *symbol.site.scope->symbols.lookup(member.names[0].name.text);
    force(named);
    for (const auto &entry : named.elements)
      fired.push_back(ir.leaf(Op::Fired, Type::Bool, entry.first.index));
  }
  return Entity::of({ir.any(fired)});
}

void Elaborator::defineChoice(const ast::Decl &decl, Scope *scope) {
  const ast::Choice &node = *decl.as<ast::Choice>();
  Choice choice{fullName(decl.names[0].name, scope), {}};
  for (auto [written, member] : llvm::zip(node.weights, node.members)) {
    if (!member.as<ast::Transition>() && !member.as<ast::Rule>()) {
      diagnostics.report(Code::BadChoice, member.keyword.loc,
                         "a member of a choice is a transition or a rule");
      continue;
    }
    for (auto [id, indices] : scope->symbols.lookup(member.names[0].name.text)->elements) {
      Operand weight = toNumber(value(written, {indices, ReadsState}), written.loc);
      if (weight && ir.isConstant(weight.id) && ir.number(weight.id) < 0)
        diagnostics.report(Code::OutOfRange, written.loc, "a weight cannot be negative");
      choice.members.push_back({id, weight.id, written.loc});
    }
  }
  if (!choice.members.empty())
    model.choices.push_back(std::move(choice));
}

void Elaborator::checkChoices() {
  auto kindOf = [&](ElementId id) -> std::string {
    const Element &element = model.elements[id];
    if (element.kind == ElementKind::Rule)
      return model.rules[RuleId(element.index)].isOptional ? "an optional rule" : "a rule";
    return model.transitions[TransitionId(element.index)].isForced ? "forced" : "a transition";
  };
  if (diagnostics.hasErrors())
    return;
  for (const Choice &choice : model.choices)
    for (const Choice::Member &member : choice.members) {
      const Element &element = model.elements[member.element];
      std::string kind = kindOf(member.element);
      std::string first = kindOf(choice.members[0].element);
      if (kind == "forced")
        diagnostics.report(Code::BadChoice, element.loc,
                           "{} is forced by an event, so it cannot be drawn", ticked(element.name));
      else if (kind != first && first != "forced")
        diagnostics.report(Code::BadChoice, element.loc,
                           "{} is {}, but the first member of its choice is {}",
                           ticked(element.name), kind, first);
    }
}

/// Returns the resource's members: the transition `refill`, if it has a period.
Scope *Elaborator::addRefill(const ast::Resource &node, ElementId resource, Scope *scope) {
  Scope *members = newScope(nullptr);
  if (!node.period)
    return members;
  Loc loc = node.period->loc;
  if (!constantInteger(*node.period, {scope}, 1))
    return members;
  std::optional<Window> period = window(*node.period, *node.period, loc, {scope});
  Element owner = model.elements[resource];
  PlaceId place(owner.index);
  PlaceId pacer = model.addPlace({.name = owner.name + ".period", .loc = loc, .parent = resource},
                                 {.initial = 1});
  TransitionId refill =
      model.addTransition({.name = owner.name + ".refill", .loc = loc, .parent = resource});
  addArc(pacer, refill, true, ir.integer(1), period, loc);
  addArc(pacer, refill, false, ir.integer(1), std::nullopt, loc);
  addArc(place, refill, false,
         ir.subtract(ir.integer(model.places[place].capacity), model.tokens(place), loc),
         std::nullopt, loc);
  bind(members, {"refill", loc}, {Entity::Kind::Element, model.transitions[refill].element.index});
  return members;
}

std::pair<PlaceId, ExprId> Elaborator::use(const ast::Use &node, Scope *scope) {
  ElementId resource = element(node.resource, {scope}, {ElementKind::Place}, "resource");
  Operand amount = convert(value(node.amount, {scope, ReadsState}), {.low = 0}, node.amount.loc);
  return {resource ? PlaceId(model.elements[resource].index) : PlaceId(), amount.id};
}

Entity Elaborator::createReward(Symbol &symbol) {
  model.rewards.push_back({fullName(symbol.declarator->name, symbol.site.scope), {}});
  return {Entity::Kind::Reward, uint32_t(model.rewards.size() - 1)};
}

void Elaborator::defineReward(const ast::Reward &node, size_t index, Scope *scope) {
  for (const ast::Earning &written : node.earnings) {
    Loc loc = written.amount.loc;
    Earning earning{
        written.unit.text == "time" ? Earning::Unit::Time : Earning::Unit::Step,
        toNumber(value(written.amount, {scope, ReadsState}), loc).id,
        written.guard ? condition(*written.guard, {scope, ReadsState}).id : ir.boolean(true),
        written.step ? condition(*written.step, {scope, ReadsLabel}).id : ir.boolean(true), loc};
    if (earning.unit == Earning::Unit::Time)
      questionsOfTime.push_back(written.unit.loc);
    if (earning.amount && ir.isConstant(earning.amount) && ir.number(earning.amount) < 0)
      diagnostics.report(Code::OutOfRange, loc, "a reward cannot be negative");
    // A reward inside an instance is earned only while the instance is live.
    if (scope->owner && earning.guard)
      earning.guard = ir.all({ir.leaf(Op::Live, Type::Bool, scope->owner.index), earning.guard});
    model.rewards[index].earnings.push_back(earning);
  }
}

std::optional<int64_t> Elaborator::rewardOf(const ast::Expr &query, Context context) {
  const ast::Word &name = query.operators[2];
  if (query.word.text[0] == 'T')
    questionsOfTime.push_back(query.word.loc);
  if (query.word.text[0] != 'R' &&
      (query.word.text != "Er" || (query.operators[0].text != "C" && !name.loc)))
    return -1;
  if (!name.loc) {
    unnamedRewards.push_back(query.word.loc);
    return 0;
  }
  Entity entity = lookUp(name, context, "reward");
  if (entity.kind == Entity::Kind::Reward)
    return entity.index;
  reportKind(entity, name.loc, "reward");
  return std::nullopt;
}

/// The least value is the negated greatest of the negated number.
Operand Elaborator::peak(const ast::Expr &expr, Measure about, Context context) {
  const ast::Word &path = expr.operators[0];
  const ast::Expr &limit = expr.qualifiers[0];
  if ((path.text != "F" && path.text != "G") || !limit.loc || expr.operators[1].loc ||
      expr.operators[2].loc) {
    diagnostics.report(Code::Misplaced, expr.word.loc,
                       "an estimated mean is `Er{{reward}}=? [C<=k]`, `Er=? [F<=k number]` or "
                       "`Er=? [G<=k number]`");
    return {};
  }
  Operand number = toNumber(value(expr.operands[0], context.allowing(ReadsState | Observes)),
                            expr.operands[0].loc);
  std::optional<Window> bound = window(limit, limit, limit.loc, context);
  if (!number || !bound)
    return {};
  auto signedBy = [&](ExprId id) {
    return path.text == "G" ? ir.make(Op::Negate, {id}, expr.loc) : id;
  };
  return {signedBy(ir.make(Op::PeakWithin, {signedBy(number.id), ir.integer(bound->high)}, expr.loc,
                           about.encoded()))};
}

Operand Elaborator::measure(const ast::Expr &expr, Measure about, Context context) {
  const ast::Word &path = expr.operators[0];
  const ast::Expr &limit = expr.qualifiers[0];
  bool isChance = expr.word.text[0] == 'P';
  if (expr.word.text == "Er" && (path.text != "C" || expr.operators[1].loc))
    return peak(expr, about, context);
  if (isChance ? path.text == "C" : path.text != "C" && (path.text != "F" || limit.loc)) {
    diagnostics.report(Code::Misplaced, path.loc, "{}",
                       isChance ? "`C` sums a reward; `P` takes `X`, `F`, `G`, `U` or `W`"
                                : "an expectation takes `F f`, without a bound, or `C<=k`");
    return {};
  }
  if (about.direction == Direction::Sampled && !limit.loc) {
    diagnostics.report(Code::Misplaced, path.loc,
                       "a simulation must end, so `Pr` takes a bound, as in `F<=100 f`");
    return {};
  }
  std::vector<ExprId> operands;
  operands.reserve(expr.operands.size());
  for (const ast::Expr &operand : expr.operands)
    operands.push_back(
        condition(operand, context.allowing(about.direction == Direction::Sampled
                                                ? inStateFormula & ~(IsTemporal | IsQuery)
                                                : inStateFormula))
            .id);
  std::optional<Window> bound = limit.loc ? window(limit, limit, limit.loc, context) : Window();
  if (!bound || llvm::is_contained(operands, ExprId()))
    return {};
  if (path.text == "C")
    return {ir.make(Op::RewardWithin, {ir.integer(bound->high)}, expr.loc, about.encoded())};
  if (!isChance || path.text == "X")
    return {ir.make(isChance ? Op::ChanceOfNext : Op::RewardUntil, operands, expr.loc,
                    about.encoded())};
  if (path.text == "F" || path.text == "U")
    return {ir.chanceOfUntil(path.text == "F" ? ir.boolean(true) : operands[0], operands.back(),
                             bound->high, about.direction, expr.loc)};
  return {ir.chanceOfWeakUntil(operands[0], path.text == "G" ? ir.boolean(false) : operands[1],
                               bound->high, about.direction, expr.loc)};
}

Operand Elaborator::query(const ast::Expr &expr, Context context) {
  const std::string &word = expr.word.text;
  Direction direction = word.ends_with("min")          ? Direction::Least
                        : word.ends_with("max")        ? Direction::Greatest
                        : word == "Pr" || word == "Er" ? Direction::Sampled
                                                       : Direction::Unique;
  std::optional<int64_t> reward = rewardOf(expr, context);
  Operand measured = measure(expr, {direction, reward.value_or(-1)}, context);
  const ast::Word &relation = expr.operators[1];
  if (!reward || !measured)
    return {};
  if (!relation.loc)
    return measured;
  const ast::Expr &written = expr.qualifiers[1];
  Operand limit = toNumber(value(written, {context.scope}), written.loc);
  if (!limit)
    return {};
  if (word[0] == 'P' && (ir.number(limit.id) < 0 || ir.number(limit.id) > 1))
    diagnostics.report(Code::OutOfRange, written.loc, "a probability lies between 0 and 1");
  return {ir.threshold(measured.id, comparisonNamed(relation.text), limit.id)};
}

} // namespace reknit::sema
