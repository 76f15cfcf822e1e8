#include "Model/IrPrinter.h"

namespace reknit {
namespace {

/// Higher binds tighter.
int precedence(Op op) {
  switch (op) {
  case Op::If:
  case Op::ExistsNext:
  case Op::ExistsUntil:
  case Op::AllUntil:
    return 0;
  case Op::Or:
    return 1;
  case Op::And:
    return 2;
  case Op::BitAnd:
  case Op::BitOr:
  case Op::BitXor:
    return 3;
  case Op::ShiftLeft:
  case Op::ShiftRight:
    return 5;
  case Op::Add:
    return 6;
  case Op::Multiply:
  case Op::Divide:
  case Op::Div:
  case Op::Mod:
  case Op::Fraction:
    return 7;
  case Op::Not:
  case Op::Negate:
    return 8;
  default:
    return (op >= Op::Equal && op <= Op::GreaterEqual) || op == Op::ClockTest ? 4 : 9;
  }
}

} // namespace

std::string showBound(int64_t bound) { return bound == infinity ? "inf" : std::to_string(bound); }

std::string IrPrinter::operand(ExprId id, Op parent) const {
  return precedence(ir[id].op) <= precedence(parent) ? "(" + (*this)(id) + ")" : (*this)(id);
}

std::string IrPrinter::list(llvm::ArrayRef<ExprId> ids) const {
  std::string text;
  for (ExprId id : ids)
    text += (text.empty() ? "" : ", ") + (*this)(id);
  return text;
}

std::string IrPrinter::infix(const Expr &expr) const {
  std::string text = operand(expr.operands[0], expr.op);
  for (ExprId id : llvm::drop_begin(expr.operands)) {
    if (expr.op == Op::Add && ir[id].op == Op::Negate)
      text += " - " + operand(ir[id].operands[0], expr.op);
    else if (expr.op == Op::Add && ir[id].op == Op::Integer && ir[id].value < 0)
      text += " - " + (*this)(id).substr(1);
    else
      text += fmt::format(" {} {}", spelling(expr.op), operand(id, expr.op));
  }
  return text;
}

std::string IrPrinter::clockTest(const Expr &expr) const {
  const Expr &bound = ir[expr.operands[2]];
  if (!ir.is(expr.operands[0], 0))
    return fmt::format("{}{} {} {}", operand(expr.operands[0], Op::Add),
                       ir.is(expr.operands[1], 0) ? "" : " - " + operand(expr.operands[1], Op::Add),
                       expr.value ? "<" : "<=", operand(expr.operands[2], expr.op));
  return fmt::format("{} {} {}", operand(expr.operands[1], expr.op), expr.value ? ">" : ">=",
                     bound.op == Op::Integer  ? std::to_string(-bound.value)
                     : bound.op == Op::Negate ? operand(bound.operands[0], expr.op)
                                              : "-" + operand(expr.operands[2], Op::Negate));
}

std::string IrPrinter::temporal(const Expr &expr) const {
  llvm::ArrayRef<ExprId> operands = expr.operands;
  if (expr.op == Op::ExistsNext)
    return fmt::format("EX{} {}", ir.is(operands[0], 1) ? "" : "{" + (*this)(operands[0]) + "}",
                       (*this)(operands[1]));
  std::string window = "[" + list(operands.drop_front(2)) + "]";
  if (window == "[0, inf]")
    window.clear();
  if (ir.is(operands[0], 1))
    return fmt::format("{}F{} {}", spelling(expr.op), window, (*this)(operands[1]));
  return fmt::format("{}[{} U{} {}]", spelling(expr.op), (*this)(operands[0]), window,
                     (*this)(operands[1]));
}

std::string IrPrinter::measure(const Expr &expr, const std::string &relation) const {
  static constexpr const char *directions[] = {"", "min", "max", "r"};
  Measure about = Measure::decoded(expr.value);
  std::string head = expr.op < Op::RewardUntil ? "P" : about.reward < 0 ? "T" : "R";
  head += directions[size_t(about.direction)] +
          (about.reward < 0 ? "" : fmt::format("{{{}}}", about.reward));
  std::string first = (*this)(expr.operands[0]);
  std::string path =
      spelling(expr.op) + std::string(expr.op == Op::RewardWithin ? "<=" : " ") + first;
  if (expr.operands.size() == 3)
    path = fmt::format("{} U<={} {}", first, (*this)(expr.operands[2]), (*this)(expr.operands[1]));
  return head + relation + " [" + (expr.op == Op::ChanceOfNever ? "!(" + path + ")" : path) + "]";
}

std::string IrPrinter::operator()(ExprId id) const {
  const Expr &expr = ir[id];
  llvm::ArrayRef<ExprId> operands = expr.operands;
  switch (expr.op) {
  case Op::Integer:
    return expr.type != Type::Bool ? std::to_string(expr.value) : expr.value ? "true" : "false";
  case Op::Fraction:
    return ir.number(id).get_str();
  case Op::Local:
    return ir.locals[LocalId(expr.value)].name;
  case Op::Infinity:
  case Op::Deadlock:
  case Op::Stuck:
    return spelling(expr.op);
  case Op::Not:
  case Op::Negate:
    return spelling(expr.op) + operand(operands[0], expr.op);
  case Op::If:
    return fmt::format("{} ? {} : {}", operand(operands[0], expr.op), operand(operands[1], expr.op),
                       operand(operands[2], expr.op));
  case Op::Select:
    return fmt::format("[{}][{}{}]", list(operands.drop_front()), (*this)(operands[0]),
                       expr.value == 0 ? "" : fmt::format(" - {}", expr.value));
  case Op::Call:
    return ir.functions[FunctionId(expr.value)].name + "(" + list(operands) + ")";
  case Op::ExistsNext:
  case Op::ExistsUntil:
  case Op::AllUntil:
    return temporal(expr);
  case Op::ClockTest:
    return clockTest(expr);
  case Op::Threshold:
    return measure(ir[operands[0]], spelling(Op(expr.value)) + (*this)(operands[1]));
  case Op::Live:
  case Op::Enabled:
    return fmt::format("{}({})", spelling(expr.op), nameOf(expr));
  default:
    if (expr.op == Op::PeakWithin)
      return fmt::format("Er=? [F<={} {}]", ir[operands[1]].value, (*this)(operands[0]));
    if (isMeasure(expr.op))
      return measure(expr, "=?");
    if (operands.empty())
      return nameOf(expr);
    return precedence(expr.op) < precedence(Op::Not)
               ? infix(expr)
               : fmt::format("{}({})", spelling(expr.op), list(operands));
  }
}

std::string IrPrinter::operator()(StmtId id, size_t indent) const {
  if (!id)
    return {};
  const Stmt &stmt = ir.stmts[id];
  auto line = [&](const std::string &text) { return std::string(indent, ' ') + text + "\n"; };
  auto child = [&](size_t index) { return (*this)(stmt.children[index], indent + 2); };
  switch (stmt.kind) {
  case StmtKind::Assign:
    return line((*this)(stmt.target) + " = " + (*this)(stmt.value));
  case StmtKind::Edit:
    return line("set " + (*this)(stmt.target) + " = " + (*this)(stmt.value));
  case StmtKind::If:
    return line("if " + (*this)(stmt.value)) + child(0) +
           (stmt.children[1] ? line("else") + child(1) : "");
  case StmtKind::While:
    return line("while " + (*this)(stmt.value)) + child(0);
  case StmtKind::Return:
    return line("return");
  case StmtKind::Call:
    return line((*this)(stmt.value));
  case StmtKind::Assert:
    return line(fmt::format("require {} [{}]", (*this)(stmt.value), codeName(stmt.code)));
  case StmtKind::Block:
    break;
  }
  std::string text;
  for (StmtId part : stmt.children)
    text += (*this)(part, indent);
  return text;
}

std::string IrPrinter::rewards(llvm::ArrayRef<Reward> rewards) const {
  static constexpr const char *units[] = {"time", "step", "edge"};
  std::string text;
  for (const Reward &reward : rewards) {
    text += "reward " + reward.name + "\n";
    for (const Earning &earning : reward.earnings)
      text +=
          fmt::format("  {} per {} {{{}}} when {}\n", (*this)(earning.amount),
                      units[size_t(earning.unit)], (*this)(earning.step), (*this)(earning.guard));
  }
  return text;
}

std::string IrPrinter::functions() const {
  std::string text;
  for (const Function &function : ir.functions) {
    std::string parameters;
    for (LocalId parameter : function.parameters)
      parameters += (parameters.empty() ? "" : ", ") + ir.locals[parameter].name;
    text += fmt::format("fn {}({})\n{}", function.name, parameters, (*this)(function.body, 2));
  }
  return text;
}

} // namespace reknit
