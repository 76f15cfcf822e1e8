#include "Symbolic/Translator.h"

namespace reknit::symbolic {
namespace {

/// Numbers below this can be added and compared without overflow.
constexpr double safe = 0x1p60;
constexpr Window anyInteger = {INT64_MIN, infinity};

bool isComparison(Op op) { return op >= Op::Equal && op <= Op::GreaterEqual; }

} // namespace

Translator::Translator(const Machine &machine, const Order &order, Terms &terms)
    : machine(machine), ir(machine.ir), order(order), terms(terms), bytecode(ir, machine.cells()),
      evaluator(bytecode) {}

Term Translator::slot(SlotId slot) {
  return terms.slot(order.levels[slot], {machine.slots[slot].low, machine.slots[slot].high});
}

Translation Translator::operator()(ExprId id, Standstill standstill) {
  std::pair key(id, ir[id].has(Observes) ? standstill : Standstill::None);
  if (auto found = known.find(key); found != known.end())
    return found->second;
  return known[key] = translate(id, standstill);
}

int64_t Translator::evaluate(ExprId id, llvm::ArrayRef<int64_t> state, Standstill standstill) {
  Routine routine = bytecode.compile(id);
  evaluator.refresh();
  llvm::copy(state, evaluator.state().begin());
  evaluator.setObservations(standstill == Standstill::Deadlock, standstill != Standstill::None);
  return evaluator.value(routine);
}

Translation Translator::translate(ExprId id, Standstill standstill) {
  const Expr &expr = ir[id];
  switch (expr.op) {
  case Op::Integer:
    return {terms.constant(expr.value)};
  case Op::Slot:
    return {slot(SlotId(expr.value))};
  case Op::Deadlock:
    return {standstill == Standstill::Deadlock};
  case Op::Stuck:
    return {standstill != Standstill::None};
  default:
    break;
  }
  if (expr.operands.empty() || expr.op == Op::Call ||
      llvm::any_of(expr.operands, [&](ExprId operand) { return ir[operand].type == Type::Real; }))
    return asWhole(id, standstill);

  llvm::SmallVector<Translation> parts;
  llvm::SmallVector<Term> values;
  llvm::SmallVector<Term> failures;
  for (ExprId operand : expr.operands) {
    values.push_back(parts.emplace_back((*this)(operand, standstill)).value);
    failures.push_back(parts.back().fails);
  }
  if (expr.op == Op::And || expr.op == Op::Or)
    return connective(expr.op, parts);
  if (expr.op == Op::Select)
    return selection(expr.value, parts);
  if (expr.op == Op::If)
    return {terms.choice(values[0], values[1], values[2]),
            terms.either(failures[0], terms.choice(values[0], failures[1], failures[2]))};
  // Without clocks, a clock test compares one timer.
  if (expr.op == Op::ClockTest)
    values = {terms.fold(Op::Add, {values[0], terms.scaled(-1, values[1])}), values[2]};
  Translation whole = arithmetic(
      expr.op != Op::ClockTest ? expr.op : (expr.value ? Op::Less : Op::LessEqual), values);
  return {whole.value, terms.either(whole.fails, terms.fold(Op::Or, failures))};
}

/// An operand fails only where those before it leave the answer open.
Translation Translator::connective(Op op, llvm::ArrayRef<Translation> operands) {
  llvm::SmallVector<Term> values;
  Term fails = never;
  for (Translation operand : llvm::reverse(operands)) {
    values.push_back(operand.value);
    if (fails != never)
      fails = terms.both(op == Op::And ? operand.value : terms.negation(operand.value), fails);
    fails = terms.either(operand.fails, fails);
  }
  return {terms.fold(op, values), fails};
}

Translation Translator::selection(int64_t first, llvm::ArrayRef<Translation> operands) {
  Translation rest = {operands.back().value, always};
  for (size_t i = operands.size() - 1; i > 0; --i) {
    Term isChosen = terms.equals(operands[0].value, first + int64_t(i - 1));
    rest = {terms.choice(isChosen, operands[i].value, rest.value),
            terms.choice(isChosen, operands[i].fails, rest.fails)};
  }
  return {rest.value, terms.either(operands[0].fails, rest.fails)};
}

double Translator::magnitude(Term term) const {
  return std::max(std::abs(double(terms.range(term).low)),
                  std::abs(double(terms.range(term).high)));
}

Translation Translator::arithmetic(Op op, llvm::ArrayRef<Term> operands) {
  Term first = operands[0];
  double total = 0;
  for (Term operand : operands)
    total += magnitude(operand);
  if (op == Op::Not)
    return {terms.negation(first)};
  if (op == Op::Min || op == Op::Max || (op == Op::Add && total < safe))
    return {terms.fold(op, operands)};
  if (op == Op::Negate && total < safe)
    return {terms.scaled(-1, first)};
  if (isComparison(op) && total < safe) {
    Term excess = terms.fold(Op::Add, {first, terms.scaled(-1, operands[1])});
    Term test = op == Op::Equal || op == Op::NotEqual
                    ? terms.equals(excess, 0)
                    : terms.atMost(excess, op == Op::Less || op == Op::GreaterEqual ? -1 : 0);
    return {op == Op::NotEqual || op >= Op::Greater ? terms.negation(test) : test};
  }
  if (operands.size() == 1 && op >= Op::Not)
    return exactly(op, first, never);
  Translation whole = {first};
  for (Term operand : operands.drop_front()) {
    Translation next = exactly(op, whole.value, operand);
    whole = {next.value, terms.either(whole.fails, next.fails)};
  }
  return whole;
}

Translation Translator::exactly(Op op, Term left, Term right) {
  double product = magnitude(left) * magnitude(right);
  if (op == Op::Multiply && product < safe && (terms.top(left) == 0 || terms.top(right) == 0))
    return {terms.top(left) == 0 ? terms.scaled(terms.range(left).low, right)
                                 : terms.scaled(terms.range(right).low, left)};
  bool divides = (op == Op::Div || op == Op::Mod) && terms.range(right).low > 0;
  double bound = op == Op::Multiply ? product
                 : divides          ? magnitude(op == Op::Div ? left : right)
                 : op == Op::Abs    ? magnitude(left)
                                    : safe;
  auto function = [op](llvm::ArrayRef<int64_t> values) {
    if (std::optional<int64_t> whole = toInteger(applyExactly(op, values[0], values[1], {})))
      return *whole;
    throw Fault(Code::Overflow, {}, "the result is no integer of 64 bits");
  };
  if (isComparison(op))
    return opaque(function, {left, right}, {0, 1}, false);
  // The margin covers what the doubles have rounded away.
  auto limit = int64_t(std::min(bound, safe) * 1.001) + 1;
  return opaque(function, {left, right}, bound < safe ? Window{-limit, limit} : anyInteger,
                bound >= safe);
}

Translation Translator::asWhole(ExprId id, Standstill standstill) {
  std::vector<SlotId> slots = machine.slotsRead(id);
  std::vector<Term> operands;
  operands.reserve(slots.size());
  for (SlotId read : slots)
    operands.push_back(slot(read));
  Routine routine = bytecode.compile(id);
  evaluator.refresh();
  auto function = [=, this](llvm::ArrayRef<int64_t> values) {
    for (auto [read, value] : llvm::zip(slots, values))
      evaluator.state()[read.index] = value;
    evaluator.setObservations(standstill == Standstill::Deadlock, standstill != Standstill::None);
    return evaluator.value(routine);
  };
  return opaque(function, operands, ir[id].type == Type::Bool ? Window{0, 1} : anyInteger, true);
}

Translation Translator::opaque(const Opaque &function, llvm::ArrayRef<Term> operands, Window range,
                               bool mayFail) {
  auto total = [function](bool asksFailure) {
    return [=](llvm::ArrayRef<int64_t> values) -> int64_t {
      try {
        int64_t value = function(values);
        return asksFailure ? 0 : value;
      } catch (const Fault &) {
        return asksFailure;
      }
    };
  };
  return {terms.opaque(total(false), operands, range),
          mayFail ? terms.opaque(total(true), operands, {0, 1}) : never};
}

} // namespace reknit::symbolic
