#include "Export/Uppaal/Guards.h"

namespace reknit::exporting::uppaal {
namespace {

constexpr size_t mostCases = 256;

bool mayBeEndless(const Ir &ir, ExprId id) {
  const Expr &expr = ir[id];
  if (expr.op == Op::Negate || expr.op == Op::If)
    return llvm::any_of(expr.operands, [&](ExprId operand) { return mayBeEndless(ir, operand); });
  return expr.op == Op::Integer && (expr.value >= infinity / 2 || expr.value <= -infinity / 2);
}

/// The conditions under which an operand of a test is each of its parts; none if it is plain.
std::vector<std::pair<ExprId, ExprId>> partsOf(Ir &ir, ExprId id, bool isBound) {
  const Expr &expr = ir[id];
  std::vector<std::pair<ExprId, ExprId>> parts;
  if (isBound && !mayBeEndless(ir, id))
    return parts;
  if (expr.op == Op::If)
    return {{expr.operands[0], expr.operands[1]},
            {ir.negation(expr.operands[0]), expr.operands[2]}};
  if (expr.op == Op::Negate)
    for (auto [condition, part] : partsOf(ir, expr.operands[0], isBound))
      parts.emplace_back(condition, ir.make(Op::Negate, {part}));
  for (size_t item = 1; expr.op == Op::Select && item < expr.operands.size(); ++item)
    parts.emplace_back(ir.compare(Op::Equal, expr.operands[0], expr.value + int64_t(item) - 1),
                       expr.operands[item]);
  return parts;
}

ExprId plainTest(Ir &ir, std::array<ExprId, 3> operands, const Expr &test) {
  for (ExprId &operand : operands) {
    std::vector<ExprId> cases;
    for (auto [condition, part] : partsOf(ir, operand, &operand == &operands[2])) {
      operand = part;
      cases.push_back(ir.implies(condition, plainTest(ir, operands, test)));
    }
    if (!cases.empty())
      return ir.all(cases);
  }
  if (operands[0] == operands[1] || mayBeEndless(ir, operands[2]))
    return ir.compare(test.value ? Op::Greater : Op::GreaterEqual, operands[2], 0);
  return ir.make(Op::ClockTest, operands, test.loc, test.value);
}

std::vector<ExprId> split(Ir &ir, ExprId id, Loc loc) {
  const Expr &expr = ir[id];
  if (!expr.has(TestsClock) || expr.op == Op::ClockTest)
    return {id};
  std::vector<ExprId> cases;
  auto add = [&](ExprId known, ExprId more) {
    llvm::SmallVector<ExprId> tests = ir.conjuncts(ir.all({known, more}));
    // A clock test keeps its place in the text, so its opposite is told by its operands.
    auto contradicts = [&](ExprId test) {
      const Expr &opposite = ir[ir.negation(test)];
      auto isKnown = [&](ExprId one) { return llvm::is_contained(tests, one); };
      return (opposite.op == Op::And && llvm::all_of(opposite.operands, isKnown)) ||
             llvm::any_of(tests, [&](ExprId other) {
               return ir[other].op == opposite.op && ir[other].value == opposite.value &&
                      ir[other].operands == opposite.operands;
             });
    };
    if (!ir.is(tests[0], 0) && llvm::none_of(tests, contradicts))
      cases.push_back(ir.all(tests));
    if (cases.size() > mostCases)
      throw Fault(
          Code::Unsupported, loc,
          fmt::format("UPPAAL's guards are conjunctions, and this one would need more than {}",
                      mostCases));
  };
  if (expr.op == Op::And) {
    cases = {ir.boolean(true)};
    for (ExprId operand : expr.operands) {
      std::vector<ExprId> options = split(ir, operand, loc);
      for (ExprId known : std::exchange(cases, {}))
        for (ExprId option : options)
          add(known, option);
    }
    return cases;
  }
  std::vector<ExprId> plain;
  llvm::copy_if(expr.operands, std::back_inserter(plain),
                [&](ExprId operand) { return !ir[operand].has(TestsClock); });
  add(ir.any(plain), ir.boolean(true));
  for (ExprId operand : expr.operands)
    if (ir[operand].has(TestsClock))
      for (ExprId option : split(ir, operand, loc))
        add(ir.negation(ir.any(plain)), option);
  return cases;
}

} // namespace

ExprId withPlainClockTests(Ir &ir, ExprId id) {
  if (!ir[id].has(TestsClock))
    return id;
  const Expr &expr = ir[id];
  if (expr.op == Op::ClockTest)
    return plainTest(ir, {expr.operands[0], expr.operands[1], expr.operands[2]}, expr);
  const Expr &junction = expr.op == Op::Not ? ir[expr.operands[0]] : expr;
  std::vector<ExprId> operands;
  operands.reserve(junction.operands.size());
  for (ExprId operand : junction.operands)
    operands.push_back(
        withPlainClockTests(ir, expr.op == Op::Not ? ir.negation(operand) : operand));
  return (junction.op == Op::And) != (expr.op == Op::Not) ? ir.all(operands) : ir.any(operands);
}

std::vector<ExprId> casesOf(Ir &ir, ExprId guard, Loc loc) {
  guard = withPlainClockTests(ir, guard);
  return ir.is(guard, 0) ? std::vector<ExprId>() : split(ir, guard, loc);
}

} // namespace reknit::exporting::uppaal
