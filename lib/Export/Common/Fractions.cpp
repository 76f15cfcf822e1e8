#include "Export/Common/Fractions.h"

#include <numeric>

namespace reknit::exporting {
namespace {

using Fraction = std::pair<ExprId, ExprId>;

/// Constant factors go into the branches, which keeps the weights of a choice readable.
ExprId times(Ir &ir, ExprId left, ExprId right) {
  if (const Expr &expr = ir[left]; expr.op == Op::If && ir.isConstant(right))
    return ir.make(Op::If, {expr.operands[0], times(ir, expr.operands[1], right),
                            times(ir, expr.operands[2], right)});
  return ir.is(left, 0) ? ir.integer(0) : ir.make(Op::Multiply, {left, right});
}

Fraction fractionOf(Ir &ir, ExprId id, Loc loc) {
  const Expr &expr = ir[id];
  if (expr.type != Type::Real)
    return {id, ir.integer(1)};
  llvm::ArrayRef<ExprId> operands = expr.operands;
  if (expr.has(HasEffect))
    throw Fault(Code::Unsupported, expr.loc ? expr.loc : loc,
                "a real whose operands assign is not exported");
  switch (expr.op) {
  case Op::Fraction: {
    Rational value = ir.number(id);
    if (!value.get_num().fits_sint_p() || !value.get_den().fits_sint_p())
      throw Fault(
          Code::Unsupported, loc,
          fmt::format("the target's integers have 32 bits, which the fraction {} does not fit",
                      value.get_str()));
    return {ir.integer(value.get_num().get_si()), ir.integer(value.get_den().get_si())};
  }
  case Op::Add:
  case Op::Min:
  case Op::Max:
  case Op::Negate:
  case Op::Abs: {
    Fractions common = overCommonDenominator(ir, operands, loc);
    return {ir.make(expr.op, common.numerators), common.denominator};
  }
  case Op::If:
  case Op::Select: {
    auto choose = [&](std::vector<ExprId> items) {
      items.insert(items.begin(), operands[0]);
      return ir.make(expr.op, items, expr.loc, expr.value);
    };
    if (Fractions common = overCommonDenominator(ir, operands.drop_front(), loc);
        ir.isConstant(common.denominator))
      return {choose(common.numerators), common.denominator};
    // The denominator of a branch that is not taken may be 0.
    std::vector<ExprId> numerators(operands.size() - 1);
    std::vector<ExprId> denominators(numerators.size());
    for (size_t i = 0; i < numerators.size(); ++i)
      std::tie(numerators[i], denominators[i]) = fractionOf(ir, operands[i + 1], loc);
    return {choose(numerators), choose(denominators)};
  }
  case Op::Multiply:
  case Op::Divide: {
    Fraction product = fractionOf(ir, operands[0], loc);
    for (ExprId operand : operands.drop_front()) {
      auto [above, below] = fractionOf(ir, operand, loc);
      if (expr.op == Op::Divide)
        std::tie(above, below) = Fraction(
            ir.make(Op::If, {ir.compare(Op::Less, above, 0), ir.make(Op::Negate, {below}), below}),
            ir.make(Op::Abs, {above}));
      product = {times(ir, product.first, above), times(ir, product.second, below)};
    }
    return product;
  }
  default:
    throw Fault(Code::Unsupported, expr.loc ? expr.loc : loc,
                "the target has no exact reals, and this one cannot be written as a fraction");
  }
}

} // namespace

Fractions overCommonDenominator(Ir &ir, llvm::ArrayRef<ExprId> numbers, Loc loc) {
  std::vector<Fraction> fractions;
  int64_t multiple = 1;
  std::set<ExprId> varying;
  for (ExprId number : numbers) {
    ExprId below = fractions.emplace_back(fractionOf(ir, number, loc)).second;
    if (ir.isConstant(below))
      multiple = std::lcm(multiple, std::clamp<int64_t>(ir[below].value, 1, UINT32_MAX));
    else
      varying.insert(below);
    if (multiple > INT32_MAX)
      throw Fault(Code::Unsupported, loc,
                  "the common denominator of these fractions does not fit the target's 32 bits");
  }
  auto factorFor = [&](ExprId below) {
    std::vector<ExprId> factors = {ir.integer(
        ir.isConstant(below) ? multiple / std::max<int64_t>(ir[below].value, 1) : multiple)};
    llvm::copy_if(varying, std::back_inserter(factors),
                  [&](ExprId other) { return other != below; });
    return ir.make(Op::Multiply, factors);
  };
  Fractions common{{}, factorFor(ir.integer(1))};
  for (auto [above, below] : fractions)
    common.numerators.push_back(times(ir, above, factorFor(below)));
  return common;
}

ExprId inIntegers(Ir &ir, ExprId id, Loc loc) {
  const Expr &expr = ir[id];
  if (expr.type == Type::Real || expr.op >= Op::If ||
      llvm::none_of(expr.operands, [&](ExprId operand) { return ir[operand].type == Type::Real; }))
    return {};
  auto [above, below] = overCommonDenominator(ir, expr.operands, loc);
  auto negated = [&](ExprId number) { return ir.make(Op::Negate, {number}); };
  return expr.op == Op::Floor  ? ir.make(Op::Div, {above[0], below})
         : expr.op == Op::Ceil ? negated(ir.make(Op::Div, {negated(above[0]), below}))
                               : ir.make(expr.op, above);
}

void checkWidth(const Machine &machine, ExprId id, Loc loc) {
  const Expr &expr = machine.ir[id];
  auto isNarrow = [&](ExprId part) {
    return machine.rangeOf(part).low >= -INT32_MAX && machine.rangeOf(part).high <= INT32_MAX;
  };
  if (expr.op == Op::Multiply && expr.type == Type::Int && llvm::all_of(expr.operands, isNarrow) &&
      !isNarrow(id))
    throw Fault(Code::Unsupported, expr.loc ? expr.loc : loc,
                "the target's integers have 32 bits, which this product may not fit");
}

} // namespace reknit::exporting
