// Makes, stores and walks the nodes of the IR.

#include "Model/Ir.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/Hashing.h"

namespace reknit {
namespace {

struct OpInfo {
  const char *spelling;
  uint16_t traits;
};

constexpr OpInfo ops[] = {
#define OP(name, spelling, traits) {spelling, traits},
#include "Model/Ops.def"
};

class Walker {
public:
  Walker(const Ir &ir, llvm::function_ref<void(const Expr &)> visit) : ir(ir), visit(visit) {}

  void add(ExprId id) {
    if (id && seenExprs.insert(id.index).second)
      exprs.push_back(id);
  }

  void add(StmtId id) {
    if (id && seenStmts.insert(id.index).second)
      stmts.push_back(id);
  }

  void run() {
    while (!exprs.empty() || !stmts.empty()) {
      if (!stmts.empty()) {
        const Stmt &stmt = ir.stmts[stmts.pop_back_val()];
        add(stmt.value);
        addIndicesOf(stmt.target);
        for (StmtId child : stmt.children)
          add(child);
        continue;
      }
      const Expr &expr = ir[exprs.pop_back_val()];
      visit(expr);
      for (ExprId operand : expr.operands)
        add(operand);
      if (expr.op == Op::Call)
        add(ir.functions[FunctionId(expr.value)].body);
    }
  }

private:
  void addIndicesOf(ExprId target) {
    if (!target || ir[target].op != Op::Select)
      return;
    add(ir[target].operands[0]);
    for (ExprId item : llvm::drop_begin(ir[target].operands))
      addIndicesOf(item);
  }

  const Ir &ir;
  llvm::function_ref<void(const Expr &)> visit;
  llvm::SmallVector<ExprId, 16> exprs;
  llvm::SmallVector<StmtId, 16> stmts;
  llvm::SmallDenseSet<uint32_t, 16> seenExprs;
  llvm::SmallDenseSet<uint32_t, 16> seenStmts;
};

} // namespace

const char *spelling(Op op) { return ops[size_t(op)].spelling; }

Op comparisonNamed(std::string_view text) {
  Op op = Op::Equal;
  while (op < Op::GreaterEqual && spelling(op) != text)
    op = Op(size_t(op) + 1);
  return op;
}

Ir::Ir() {
  leaf(Op::Integer, Type::Bool, 0);
  leaf(Op::Integer, Type::Bool, 1);
}

ExprId Ir::intern(Expr expr) {
  uint16_t own = ops[size_t(expr.op)].traits;
  expr.traits = own;
  llvm::hash_code hash = llvm::hash_combine(expr.op, expr.type, expr.value);
  for (ExprId id : expr.operands) {
    const Expr &operand = (*this)[id];
    expr.traits |= operand.traits;
    expr.depth = std::max(expr.depth, operand.depth + 1);
    expr.size = std::min<uint32_t>(expr.size + operand.size, INT32_MAX);
    hash = llvm::hash_combine(hash, id.index);
  }
  if (expr.op == Op::Call)
    expr.traits |= functions[FunctionId(expr.value)].traits;
  if (own & TestsClock)
    expr.traits &= ~IsClock;
  if (own & (IsTemporal | IsQuery))
    expr.traits &= ~(ReadsLabel | IsInfinite | ((IsTemporal | IsQuery) & ~own));
  // A fault must point at the text that failed, and not at its twin elsewhere.
  bool keepsLoc = own & (MayFail | TestsClock);
  if (keepsLoc)
    hash = llvm::hash_combine(hash, expr.loc.begin);

  for (auto [at, end] = byHash.equal_range(hash); at != end; ++at) {
    const Expr &known = (*this)[at->second];
    if (known.op == expr.op && known.type == expr.type && known.value == expr.value &&
        known.operands == expr.operands && (!keepsLoc || known.loc == expr.loc))
      return at->second;
  }
  exprs.push_back(std::move(expr));
  return byHash.emplace(hash, ExprId(exprs.size() - 1))->second;
}

ExprId Ir::leaf(Op op, Type type, int64_t index) {
  return intern({.op = op, .type = type, .value = index});
}

ExprId Ir::integer(int64_t value) { return leaf(Op::Integer, Type::Int, value); }

ExprId Ir::real(const Rational &value) {
  auto [entry, isNew] = fractionIndex.try_emplace(value, fractions.size());
  if (isNew)
    fractions.push_back(value);
  return leaf(Op::Fraction, Type::Real, entry->second);
}

ExprId Ir::make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc, int64_t value) {
  Expr expr{.op = op, .value = value, .operands = {operands.begin(), operands.end()}, .loc = loc};
  expr.type = typeOf(expr);
  if (ExprId simpler = simplify(expr))
    return simpler;
  return intern(std::move(expr));
}

ExprId Ir::subtract(ExprId left, ExprId right, Loc loc) {
  return make(Op::Add, {left, make(Op::Negate, {right}, loc)}, loc);
}

ExprId Ir::until(bool onAllRuns, ExprId hold, ExprId goal, Window window) {
  return make(onAllRuns ? Op::AllUntil : Op::ExistsUntil,
              {hold, goal, integer(window.low), integerOrInfinity(window.high)});
}

ExprId Ir::globally(bool onAllRuns, ExprId formula, Window window) {
  return negation(until(!onAllRuns, boolean(true), negation(formula), window));
}

ExprId Ir::next(bool onAllRuns, ExprId step, ExprId formula) {
  return onAllRuns ? negation(next(false, step, negation(formula)))
                   : make(Op::ExistsNext, {step, formula});
}

Window Ir::windowOf(const Expr &until) const {
  return {boundOf(until.operands[2]), boundOf(until.operands[3])};
}

ExprId Ir::integerOrInfinity(int64_t value) {
  return value == infinity ? leaf(Op::Infinity, Type::Int) : integer(value);
}

ExprId Ir::chanceOfUntil(ExprId hold, ExprId goal, int64_t bound, Direction direction, Loc loc) {
  return make(Op::ChanceOfUntil, {hold, goal, integerOrInfinity(bound)}, loc,
              Measure{direction}.encoded());
}

ExprId Ir::chanceOfWeakUntil(ExprId hold, ExprId goal, int64_t bound, Direction direction,
                             Loc loc) {
  return make(Op::ChanceOfNever,
              {negation(goal), all({negation(goal), negation(hold)}), integerOrInfinity(bound)},
              loc, Measure{direction}.encoded());
}

ExprId Ir::threshold(ExprId measure, Op comparison, ExprId limit) {
  const Expr &expr = (*this)[measure];
  Measure about = Measure::decoded(expr.value);
  if (about.direction == Direction::Unique)
    about.direction = comparison == Op::Greater || comparison == Op::GreaterEqual
                          ? Direction::Least
                          : Direction::Greatest;
  return make(Op::Threshold, {make(expr.op, expr.operands, expr.loc, about.encoded()), limit},
              expr.loc, int64_t(comparison));
}

bool Ir::needsSampling(ExprId id) const {
  bool found = false;
  if (id && (*this)[id].has(IsQuery | IsTemporal))
    walk(id, [&](const Expr &expr) {
      found |= isMeasure(expr.op) && Measure::decoded(expr.value).direction == Direction::Sampled;
    });
  return found;
}

bool Ir::isConstant(ExprId id) const {
  return (*this)[id].op == Op::Integer || (*this)[id].op == Op::Fraction;
}

bool Ir::is(ExprId id, int64_t value) const {
  return (*this)[id].op == Op::Integer && (*this)[id].value == value;
}

Rational Ir::number(ExprId id) const {
  assert(isConstant(id));
  const Expr &expr = (*this)[id];
  return expr.op == Op::Fraction ? fractions[expr.value] : Rational(expr.value);
}

llvm::SmallVector<ExprId> Ir::conjuncts(ExprId id) const {
  const Expr &expr = (*this)[id];
  if (expr.op == Op::And)
    return {expr.operands.begin(), expr.operands.end()};
  return {id};
}

StmtId Ir::block(std::vector<StmtId> children) {
  std::erase(children, StmtId());
  if (children.size() <= 1)
    return children.empty() ? StmtId() : children[0];
  return stmts.add({.children = std::move(children)});
}

StmtId Ir::assign(ExprId target, ExprId value, Loc loc) {
  return stmts.add({.kind = StmtKind::Assign, .loc = loc, .target = target, .value = value});
}

StmtId Ir::branch(ExprId condition, StmtId then, StmtId otherwise) {
  if (isConstant(condition))
    return is(condition, 0) ? otherwise : then;
  if (!then && !otherwise && !(*this)[condition].has(HasEffect | MayFail))
    return {};
  return stmts.add({.kind = StmtKind::If, .value = condition, .children = {then, otherwise}});
}

StmtId Ir::require(ExprId condition, Code code, std::string message, Loc loc) {
  if (is(condition, 1))
    return {};
  return stmts.add({.kind = StmtKind::Assert,
                    .loc = loc,
                    .value = condition,
                    .code = code,
                    .message = std::move(message)});
}

void Ir::walk(ExprId root, llvm::function_ref<void(const Expr &)> visit) const {
  Walker walker(*this, visit);
  walker.add(root);
  walker.run();
}

void Ir::walk(StmtId root, llvm::function_ref<void(const Expr &)> visit) const {
  Walker walker(*this, visit);
  walker.add(root);
  walker.run();
}

void Ir::forEachAssigned(StmtId root, llvm::function_ref<void(ExprId)> visit) const {
  std::vector<StmtId> open = {root};
  walk(root, [&](const Expr &expr) {
    if (expr.op == Op::Call)
      open.push_back(functions[FunctionId(expr.value)].body);
  });
  auto leaves = [&](auto &self, ExprId target) -> void {
    if ((*this)[target].op != Op::Select)
      visit(target);
    else
      for (ExprId item : llvm::drop_begin((*this)[target].operands))
        self(self, item);
  };
  for (size_t i = 0; i < open.size(); ++i) {
    if (!open[i])
      continue;
    const Stmt &stmt = stmts[open[i]];
    llvm::append_range(open, stmt.children);
    if (stmt.kind == StmtKind::Assign)
      leaves(leaves, stmt.target);
  }
}

ExprId Rewriter::operator()(ExprId id) {
  if (!id)
    return id;
  if (auto known = done.find(id.index); known != done.end())
    return known->second;
  const Expr &expr = ir[id];
  ExprId result = replace(expr);
  if (!result && expr.operands.empty()) {
    result = id;
  } else if (!result) {
    llvm::SmallVector<ExprId> operands;
    for (ExprId operand : expr.operands)
      operands.push_back((*this)(operand));
    result = ir.make(expr.op, operands, expr.loc, expr.value);
  }
  return done[id.index] = result;
}

} // namespace reknit
