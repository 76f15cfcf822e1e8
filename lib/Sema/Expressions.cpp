// Elaborates operators, quantifiers and temporal formulas.

#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

using ast::ExprKind;

Op operatorFor(const std::string &text) {
  static const std::map<std::string, Op> ops = {
      {"*", Op::Multiply}, {"/", Op::Divide},     {"div", Op::Div},      {"%", Op::Mod},
      {"+", Op::Add},      {"-", Op::Add},        {"<<", Op::ShiftLeft}, {">>", Op::ShiftRight},
      {"<", Op::Less},     {"<=", Op::LessEqual}, {">", Op::Greater},    {">=", Op::GreaterEqual},
      {"==", Op::Equal},   {"!=", Op::NotEqual},  {"&", Op::BitAnd},     {"^", Op::BitXor},
      {"|", Op::BitOr},    {"&&", Op::And},       {"||", Op::Or},        {"=>", Op::Or}};
  return ops.at(text);
}

} // namespace

Operand Elaborator::compute(const ast::Expr &expr, Context context) {
  switch (expr.kind) {
  case ExprKind::Literal:
    return literal(expr.word);
  case ExprKind::Call:
    return call(expr, context);
  case ExprKind::Unary:
    return unary(expr, context);
  case ExprKind::Quantifier:
    return quantifier(expr, 0, context);
  case ExprKind::Query:
    return query(expr, context);
  case ExprKind::Temporal:
    return temporal(expr, context);
  case ExprKind::Chain: {
    Op op = operatorFor(expr.operators[0].text);
    if (op == Op::And || op == Op::Or)
      return junction(expr, context);
    return op >= Op::Equal && op <= Op::GreaterEqual ? comparison(expr, context)
                                                     : arithmetic(expr, context);
  }
  case ExprKind::List:
    diagnostics.report(Code::TypeMismatch, expr.loc, "one value must stand here, not a list");
    return {};
  default:
    return {};
  }
}

Operand Elaborator::literal(const ast::Word &word) {
  if (word.text == "true" || word.text == "false")
    return {ir.boolean(word.text == "true")};
  if (word.text == "inf")
    return {ir.leaf(Op::Infinity, Type::Int)};
  std::optional<Rational> number = parseDecimal(word.text);
  if (number && word.text.find_first_of(".eE") != std::string::npos)
    return {ir.real(*number)};
  if (std::optional<int64_t> whole = number ? reknit::toInteger(*number) : std::nullopt)
    return {ir.integer(*whole)};
  diagnostics.report(Code::Overflow, word.loc, "this number {}",
                     number ? "does not fit in 64 bits" : "has too large an exponent");
  return {};
}

Operand Elaborator::unary(const ast::Expr &expr, Context context) {
  const ast::Expr &operand = expr.operands[0];
  if (expr.word.text == "!")
    return make(Op::Not, {condition(operand, context).id}, expr.loc, context);
  if (expr.word.text == "~")
    return make(Op::BitXor, {integer(operand, context).id, ir.integer(-1)}, expr.loc, context);
  return make(expr.word.text == "-" ? Op::Negate : Op::Add,
              {toNumber(value(operand, context), operand.loc).id}, expr.loc, context);
}

/// The context of what runs only if `condition` comes out as `runsIf`. In the copies that a
/// quantifier makes, a condition on the state may well guard an index that is constant.
Context Elaborator::behind(Operand condition, bool runsIf, Context context) const {
  context.mayBeSkipped |= !condition || ir.is(condition.id, !runsIf) ||
                          (context.copies > 1 && !ir.isConstant(condition.id));
  return context;
}

Operand Elaborator::junction(const ast::Expr &expr, Context context) {
  bool implies = expr.operators[0].text == "=>";
  Op op = operatorFor(expr.operators[0].text);
  std::vector<ExprId> operands;
  Context rest = context;
  for (const ast::Expr &part : expr.operands) {
    Operand operand = condition(part, rest);
    if (implies && operands.empty())
      operand = make(Op::Not, {operand.id}, part.loc, rest);
    operands.push_back(operand.id);
    rest = behind(operand, op == Op::And, rest);
  }
  return make(op, operands, expr.loc, context);
}

Operand Elaborator::comparison(const ast::Expr &expr, Context context) {
  Op op = operatorFor(expr.operators[0].text);
  std::array<Operand, 2> sides = {value(expr.operands[0], context),
                                  value(expr.operands[1], context)};
  if (!sides[0] || !sides[1])
    return {};
  if (sides[0].enumeration != sides[1].enumeration)
    return mismatch(sides[1], expr.operands[1].loc, describe(sides[0]));
  for (size_t i : {0, 1}) {
    const Expr &own = ir[sides[i].id];
    const Expr &other = ir[sides[1 - i].id];
    bool isLiteral = expr.operands[1 - i].kind == ExprKind::Literal;
    if (own.type != Type::Bool && other.type == Type::Bool && (sides[i].isPlace || isLiteral))
      return mismatch(sides[i], expr.operands[i].loc, "a Boolean");
    if (own.op == Op::Infinity && other.op != Op::Infinity && !other.has(IsQuery))
      return {ir.boolean(applyExactly(op, int(i == 0), int(i == 1), {}) != 0)};
  }
  auto [left, right] = std::pair(sides[0].id, sides[1].id);
  if (ir[left].op == Op::Infinity && left == right)
    return {ir.boolean(applyExactly(op, 0, 0, {}) != 0)};
  if ((op == Op::Equal || op == Op::NotEqual) && ir[left].type == Type::Bool &&
      ir[right].type == Type::Bool &&
      (ir[left].has(IsTemporal | TestsClock) || ir[right].has(IsTemporal | TestsClock))) {
    ExprId same = ir.all({ir.implies(left, right), ir.implies(right, left)});
    return {op == Op::Equal ? same : ir.negation(same)};
  }
  if (ir[left].has(IsClock) || ir[right].has(IsClock))
    return compareClocks(op, left, right, expr.loc);
  return make(op, {left, right}, expr.loc, context);
}

Operand Elaborator::arithmetic(const ast::Expr &expr, Context context) {
  auto operand = [&](size_t index, Op op) {
    const ast::Expr &part = expr.operands[index];
    Operand result = value(part, context);
    bool takesFractions = op == Op::Add || op == Op::Multiply || op == Op::Divide;
    return (takesFractions ? toNumber(result, part.loc) : toInteger(result, part.loc)).id;
  };
  // A run of + and -, or of *, becomes one node, so that a long chain does not nest.
  Op op = operatorFor(expr.operators[0].text);
  std::vector<ExprId> run = {operand(0, op)};
  for (size_t i = 1; i < expr.operands.size(); ++i) {
    const ast::Word &word = expr.operators[i - 1];
    Op next = operatorFor(word.text);
    if (i > 1 && (next != op || (op != Op::Add && op != Op::Multiply))) {
      Loc sofar = expr.loc.through(expr.operands[i - 1].loc);
      Operand left = admit(make(op, run, sofar, context), sofar, context);
      run = {next == Op::Div || next == Op::Mod ? toInteger(left, sofar).id : left.id};
    }
    op = next;
    ExprId right = operand(i, op);
    run.push_back(word.text == "-" ? make(Op::Negate, {right}, expr.loc, context).id : right);
  }
  return make(op, run, expr.loc, context);
}

/// A constant condition can choose between things that are not values, such as two places.
Entity Elaborator::conditional(const ast::Expr &expr, Context context, const char *wanted) {
  Operand test = condition(expr.operands[0], context);
  if (test && wanted && ir.isConstant(test.id))
    return resolve(expr.operands[ir.is(test.id, 0) ? 2 : 1], context, wanted);
  return Entity::of(chooseValue(test, expr, context));
}

Operand Elaborator::chooseValue(Operand test, const ast::Expr &expr, Context context) {
  Operand then = value(expr.operands[1], behind(test, true, context));
  Operand otherwise = value(expr.operands[2], behind(test, false, context));
  if (!test || !then || !otherwise)
    return {};
  if (then.enumeration != otherwise.enumeration)
    return mismatch(otherwise, expr.operands[2].loc, describe(then));
  if (ir[then.id].op == Op::Infinity || ir[otherwise.id].op == Op::Infinity) {
    if (ir.isConstant(test.id))
      return ir.is(test.id, 0) ? otherwise : then;
    diagnostics.report(Code::NotConstant, expr.operands[0].loc,
                       "only a constant condition can choose `inf`");
    return {};
  }
  Operand result = make(Op::If, {test.id, then.id, otherwise.id}, expr.loc, context);
  // A choice between a place and a Boolean is still "is marked" where a Boolean is wanted.
  auto isTruth = [&](Operand one) { return one.isPlace || ir[one.id].type == Type::Bool; };
  bool isPlace = (then.isPlace || otherwise.isPlace) && isTruth(then) && isTruth(otherwise);
  return {result.id, then.enumeration, isPlace};
}

Operand Elaborator::quantifier(const ast::Expr &expr, size_t binder, Context context) {
  const std::string &word = expr.word.text;
  Op op = word == "sum" ? Op::Add : word == "forall" ? Op::And : Op::Or;
  if (binder == expr.binders.size()) {
    const ast::Expr &body = expr.operands[0];
    return op == Op::Add ? toNumber(value(body, context), body.loc) : condition(body, context);
  }
  const ast::Dimension &dimension = expr.binders[binder];
  std::optional<Extent> indices = extent(dimension, context);
  if (!indices)
    return {};
  spend(indices->count, dimension.loc());
  Context inner = context;
  inner.copies =
      std::min<int64_t>(context.copies * std::max<int64_t>(indices->count, 2), INT32_MAX);
  std::vector<ExprId> operands;
  for (int64_t position = 0; position < indices->count; ++position) {
    inner.scope = bindIndex(context.scope, dimension.index, *indices, position);
    Operand operand = quantifier(expr, binder + 1, inner);
    if (!operand)
      return {};
    operands.push_back(operand.id);
  }
  return make(op, operands, expr.loc, context);
}

Operand Elaborator::temporal(const ast::Expr &expr, Context context) {
  const std::string &word = expr.word.text;
  Context inner = context.allowing(inStateFormula);
  ExprId truth = ir.boolean(true);
  std::vector<ExprId> operands;
  operands.reserve(expr.operands.size());
  for (const ast::Expr &operand : expr.operands)
    operands.push_back(condition(operand, inner).id);

  ExprId step = truth;
  std::optional<Window> times = Window();
  if (expr.qualifiers.size() == 1) {
    step = condition(expr.qualifiers[0], context.allowing(ReadsLabel)).id;
  } else if (!expr.qualifiers.empty()) {
    Loc loc = expr.qualifiers[0].loc.through(expr.qualifiers[1].loc);
    times = window(expr.qualifiers[0], expr.qualifiers[1], loc, context);
    questionsOfTime.push_back(loc);
  }
  if (!step || !times || llvm::is_contained(operands, ExprId()))
    return {};

  bool onAllRuns = word[0] == 'A';
  if (word == "leadsto")
    return {ir.globally(true, ir.implies(operands[0], ir.until(true, truth, operands[1], *times)))};
  if (word.size() == 1)
    return {ir.until(onAllRuns, operands[0], operands[1], *times)};
  if (word[1] == 'F')
    return {ir.until(onAllRuns, truth, operands[0], *times)};
  if (word[1] == 'G')
    return {ir.globally(onAllRuns, operands[0], *times)};
  return {ir.next(onAllRuns, step, operands[0])};
}

} // namespace reknit::sema
