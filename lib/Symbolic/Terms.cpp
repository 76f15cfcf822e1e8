#include "Symbolic/Terms.h"

#include "llvm/ADT/Hashing.h"

namespace reknit::symbolic {
namespace {

constexpr Window truths = {0, 1};
/// Stands for a list of operands.
constexpr Op pair = Op::Select;

int64_t apply(Op op, int64_t left, int64_t right) {
  return op == Op::Add                    ? left + right
         : op == Op::And || op == Op::Min ? std::min(left, right)
                                          : std::max(left, right);
}

} // namespace

size_t Terms::Hash::operator()(const Shape &shape) const {
  return llvm::hash_combine(shape.op, shape.value, shape.parts[0], shape.parts[1], shape.parts[2]);
}

Terms::Terms(Forest &forest) : forest(forest), budget(forest.budget) {
  constant(0);
  constant(1);
}

Term Terms::intern(const Shape &shape, Window range) {
  if (range.low == range.high && shape.op != Op::Integer)
    return constant(range.low);
  if (auto known = numbers.find(shape); known != numbers.end())
    return known->second;
  forest.spend(32);
  if (constexpr size_t batch = 1 << 14; nodes.size() % batch == batch - 1)
    budget.claim(batch * 256);
  Level level = shape.op == Op::Slot ? Level(shape.value) : 0;
  for (Term part : shape.parts)
    level = part == never ? level : std::max(level, tops[part]);
  nodes.push_back({shape, range});
  tops.push_back(level);
  residues.emplace_back();
  return numbers[shape] = nodes.size() - 1;
}

Term Terms::constant(int64_t value) { return intern({Op::Integer, value}, {value, value}); }

Term Terms::slot(Level level, Window range) {
  return intern({Op::Slot, level}, {std::max<int64_t>(range.low, -largestValue),
                                    std::min<int64_t>(range.high, largestValue)});
}

Term Terms::negation(Term term) {
  return isConstant(term)            ? Term(term == never)
         : nodes[term].op == Op::Not ? nodes[term].parts[0]
                                     : intern({Op::Not, 0, {term}}, truths);
}

bool Terms::precedes(Term left, Term right) const {
  return std::tuple(isConstant(left), tops[left], left) >
         std::tuple(isConstant(right), tops[right], right);
}

/// `item` must belong in front.
Term Terms::prepend(Op op, Term item, Term rest) {
  Window one = range(item);
  Window other = range(rest);
  Term next = nodes[rest].op == op ? nodes[rest].parts[0] : rest;
  if (isConstant(item) && isConstant(next)) {
    item = constant(apply(op, one.low, nodes[next].value));
    return next == rest ? item : prepend(op, item, nodes[rest].parts[1]);
  }
  bool isNeedless = op == Op::Add                    ? item == never
                    : op == Op::And || op == Op::Min ? item == next || one.low >= other.high
                                                     : item == next || one.high <= other.low;
  return isNeedless ? rest
                    : intern({op, 0, {item, rest}},
                             {apply(op, one.low, other.low), apply(op, one.high, other.high)});
}

Term Terms::join(Op op, Term left, Term right) {
  if (op == Op::And && (left <= always || right <= always))
    return left == always ? right : right == always ? left : never;
  auto front = [&](Term list) { return nodes[list].op == op ? nodes[list].parts[0] : list; };
  llvm::SmallVector<Term> items;
  while (true) {
    if (precedes(front(right), front(left)))
      std::swap(left, right);
    items.push_back(front(left));
    if (nodes[left].op != op)
      break;
    left = nodes[left].parts[1];
  }
  for (Term item : llvm::reverse(items))
    right = isConstant(right) ? prepend(op, right, item) : prepend(op, item, right);
  return right;
}

Term Terms::fold(Op op, llvm::ArrayRef<Term> items) {
  if (items.empty())
    return op == Op::And ? always : never;
  llvm::SmallVector<Term> sorted(items.begin(), items.end());
  llvm::sort(sorted, [&](Term left, Term right) { return precedes(right, left); });
  Term list = sorted[0];
  for (Term item : llvm::drop_begin(sorted))
    list = join(op, item, list);
  return list;
}

std::pair<int64_t, Term> Terms::offsetOf(Term term) const {
  const Entry &entry = nodes[term];
  if (entry.op == Op::Add && isConstant(entry.parts[0]))
    return {nodes[entry.parts[0]].value, entry.parts[1]};
  return isConstant(term) ? std::pair(entry.value, never) : std::pair(int64_t(0), term);
}

/// A factor goes into a sum, so that the sum's constant stays in front.
Term Terms::scaled(int64_t factor, Term term) {
  const Entry &entry = nodes[term];
  if (factor == 1)
    return term;
  if (entry.op == Op::Add)
    return join(Op::Add, scaled(factor, entry.parts[0]), scaled(factor, entry.parts[1]));
  int64_t one = factor * entry.range.low;
  int64_t other = factor * entry.range.high;
  return intern({Op::Multiply, factor, {term}}, {std::min(one, other), std::max(one, other)});
}

Term Terms::atMost(Term term, int64_t limit) {
  if (range(term).high <= limit || range(term).low > limit)
    return range(term).high <= limit;
  auto [offset, rest] = offsetOf(term);
  return intern({Op::LessEqual, limit - offset, {rest}}, truths);
}

Term Terms::equals(Term term, int64_t value) {
  if (value < range(term).low || value > range(term).high || isConstant(term))
    return range(term) == Window{value, value};
  auto [offset, rest] = offsetOf(term);
  return intern({Op::Equal, value - offset, {rest}}, truths);
}

Term Terms::choice(Term condition, Term then, Term otherwise) {
  if (isConstant(condition) || then == otherwise)
    return condition == never ? otherwise : then;
  return intern({Op::If, 0, {condition, then, otherwise}},
                {std::min(range(then).low, range(otherwise).low),
                 std::max(range(then).high, range(otherwise).high)});
}

Term Terms::opaque(Opaque function, llvm::ArrayRef<Term> operands, Window range) {
  functions.push_back(std::move(function));
  Term list = never;
  for (Term operand : llvm::reverse(operands))
    list = intern({pair, 0, {operand, list}}, truths);
  return call(int64_t(functions.size()) - 1, list, range);
}

Term Terms::call(int64_t function, Term operands, Window range) {
  if (tops[operands] > 0)
    return intern({Op::Call, function, {operands}}, range);
  llvm::SmallVector<int64_t> values;
  for (; operands != never; operands = nodes[operands].parts[1])
    values.push_back(nodes[nodes[operands].parts[0]].value);
  return constant(functions[function](values));
}

Term Terms::substitute(Term term, int32_t value) {
  constexpr uint32_t mostNear = 256;
  if (uint32_t(value) >= mostNear) {
    if (auto known = farResidues.find({term, value}); known != farResidues.end())
      return known->second;
    Term rest = rebuild(term, value);
    if (std::has_single_bit(farResidues.size()))
      budget.claim(2 * farResidues.getMemorySize());
    return farResidues[{term, value}] = rest;
  }
  Term rest = rebuild(term, value);
  if (residues[term].size() <= size_t(value))
    residues[term].resize(value + 1, unknown);
  return residues[term][value] = rest;
}

Term Terms::rebuild(Term term, int32_t value) {
  const Entry &entry = nodes[term];
  auto part = [&](size_t index) { return given(entry.parts[index], tops[term], value); };
  switch (entry.op) {
  case Op::Slot:
    return constant(value);
  case Op::Not:
    return negation(part(0));
  case Op::Multiply:
    return scaled(entry.value, part(0));
  case Op::LessEqual:
    return atMost(part(0), entry.value);
  case Op::Equal:
    return equals(part(0), entry.value);
  case Op::If:
    return choice(part(0), part(1), part(2));
  case Op::Call:
    return call(entry.value, part(0), entry.range);
  case pair:
    return intern({pair, 0, {part(0), part(1)}}, truths);
  default:
    return join(entry.op, part(0), part(1));
  }
}

} // namespace reknit::symbolic
