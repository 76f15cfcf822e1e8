#include "Export/Common/Updates.h"

#include "llvm/Support/SaveAndRestore.h"

namespace reknit::exporting {

ExprId Updates::choose(ExprId condition, ExprId then, ExprId otherwise) {
  if (const Expr &earlier = ir[otherwise]; earlier.op == Op::If && earlier.operands[0] == condition)
    otherwise = earlier.operands[2];
  if (const Expr &later = ir[then]; later.op == Op::If && later.operands[0] == condition)
    then = later.operands[1];
  return then == otherwise ? then : ir.make(Op::If, {condition, then, otherwise});
}

/// The ranges of the variables end a loop that runs up to one of them.
ExprId Updates::compare(Op op, ExprId left, ExprId right) {
  Window one = machine.rangeOf(left);
  Window other = machine.rangeOf(right);
  constexpr int64_t modest = INT32_MAX;
  if (op >= Op::Less && std::max({-one.low, one.high, -other.low, other.high}) < modest)
    if (Rational result = applyExactly(op, one.low, other.high, {});
        result == applyExactly(op, one.high, other.low, {}))
      return ir.boolean(result != 0);
  return ir.make(op, {left, right});
}

/// Each side becomes one clock or 0.
ExprId Updates::testClocks(ExprId left, ExprId right, ExprId bound, const Expr &test) {
  for (ExprId *side : {&left, &right}) {
    const Expr &expr = ir[*side];
    if (expr.op == Op::If) {
      std::array<ExprId, 2> cases;
      for (size_t i : {0, 1}) {
        *side = expr.operands[1 + i];
        cases[i] = testClocks(left, right, bound, test);
      }
      return ir.any({ir.all({expr.operands[0], cases[0]}),
                     ir.all({ir.negation(expr.operands[0]), cases[1]})});
    }
    if (expr.op != Op::Clock)
      bound = side == &left ? ir.subtract(bound, std::exchange(left, ir.integer(0)))
                            : ir.make(Op::Add, {bound, std::exchange(right, ir.integer(0))});
  }
  return left == right ? ir.compare(test.value ? Op::Greater : Op::GreaterEqual, bound, 0)
                       : ir.clockTest(left, right, bound, test.value, test.loc);
}

ExprId Updates::under(ExprId condition, ExprId id) {
  if (ir.is(condition, 0))
    return ir[id].type == Type::Bool ? ir.boolean(false) : ir.integer(0);
  llvm::SaveAndRestore<ExprId> within(isReached, ir.all({isReached, condition}));
  return valueOf(id);
}

ExprId Updates::call(ExprId id) {
  const Expr &expr = ir[id];
  if (auto formula = formulas.find(FunctionId(expr.value)); formula != formulas.end())
    return readsOld || slots.empty() ? id : valueOf(formula->second);
  Function function = ir.functions[FunctionId(expr.value)];
  std::vector<ExprId> arguments;
  for (ExprId argument : expr.operands)
    arguments.push_back(valueOf(argument));
  for (auto [parameter, argument] : llvm::zip(function.parameters, arguments))
    locals[parameter] = argument;
  locals.erase(function.result);
  // A function that changes nothing has the same value wherever it is reached.
  llvm::SaveAndRestore<ExprId> within(isReached, function.traits & HasEffect
                                                     ? ir.all({isReached, ir.negation(hasReturned)})
                                                     : ir.boolean(true));
  llvm::SaveAndRestore<ExprId> fresh(hasReturned, ir.boolean(false));
  run(function.body);
  return function.result ? valueOf(ir.local(function.result)) : ir.integer(0);
}

ExprId Updates::valueOf(ExprId id) {
  const Expr &expr = ir[id];
  std::vector<ExprId> operands;
  switch (expr.op) {
  case Op::Slot:
  case Op::Clock:
    return readsOld || !slots.contains(SlotId(expr.value)) ? id : slots[SlotId(expr.value)];
  case Op::Local:
    return locals
        .try_emplace(LocalId(expr.value), ir.leaf(Op::Integer, std::min(expr.type, Type::Int), 0))
        .first->second;
  case Op::Call:
    return call(id);
  case Op::Old: {
    llvm::SaveAndRestore<bool> before(readsOld, true);
    return valueOf(expr.operands[0]);
  }
  case Op::If: {
    ExprId condition = valueOf(expr.operands[0]);
    ExprId then = under(condition, expr.operands[1]);
    return choose(condition, then, under(ir.negation(condition), expr.operands[2]));
  }
  case Op::Select: {
    ExprId index = valueOf(expr.operands[0]);
    ExprId result = valueOf(expr.operands.size() > 1 ? expr.operands.back() : ir.integer(0));
    for (size_t item = std::max<size_t>(expr.operands.size(), 2) - 2; item > 0; --item)
      result = choose(ir.compare(Op::Equal, index, expr.value + int64_t(item) - 1),
                      valueOf(expr.operands[item]), result);
    return result;
  }
  case Op::And:
  case Op::Or:
    for (ExprId operand : expr.operands) {
      ExprId sofar =
          expr.has(HasEffect) ? ir.make(expr.op, operands) : ir.boolean(expr.op == Op::And);
      operands.push_back(under(expr.op == Op::And ? sofar : ir.negation(sofar), operand));
    }
    break;
  default:
    for (ExprId operand : expr.operands)
      operands.push_back(valueOf(operand));
  }
  if (expr.op == Op::ClockTest)
    return testClocks(operands[0], operands[1], operands[2], expr);
  if (expr.op >= Op::Equal && expr.op <= Op::GreaterEqual)
    return compare(expr.op, operands[0], operands[1]);
  return operands.empty() ? id : ir.make(expr.op, operands, expr.loc, expr.value);
}

void Updates::store(ExprId target, ExprId value, ExprId condition) {
  const Expr &expr = ir[target];
  if (expr.op == Op::Select) {
    ExprId index = valueOf(expr.operands[0]);
    // The indices of all rows are read before any of them is written.
    std::map<SlotId, ExprId> before = slots;
    std::map<SlotId, ExprId> after = slots;
    for (size_t item = 1; item < expr.operands.size(); ++item) {
      store(expr.operands[item], value,
            ir.all({condition, ir.compare(Op::Equal, index, expr.value + int64_t(item) - 1)}));
      for (auto [slot, written] : std::exchange(slots, before))
        if (!before.contains(slot) || before[slot] != written)
          after[slot] = written;
    }
    slots = std::move(after);
  } else if (expr.op == Op::Local) {
    auto [entry, isNew] = locals.try_emplace(LocalId(expr.value), value);
    entry->second = choose(condition, value, entry->second);
  } else if (!ir.is(condition, 0)) {
    ExprId &current = slots.try_emplace(SlotId(expr.value), target).first->second;
    current = choose(condition, value, current);
  }
}

void Updates::run(StmtId id) {
  if (!id || ir.is(isReached, 0) || ir.is(hasReturned, 1))
    return;
  Stmt stmt = ir.stmts[id];
  auto runUnder = [&](ExprId condition, StmtId body) {
    llvm::SaveAndRestore<ExprId> within(isReached, ir.all({isReached, condition}));
    run(body);
  };
  if (stmt.kind == StmtKind::Block) {
    for (StmtId child : stmt.children)
      run(child);
  } else if (stmt.kind == StmtKind::Assign) {
    ExprId value = valueOf(stmt.value);
    store(stmt.target, value, ir.all({isReached, ir.negation(hasReturned)}));
  } else if (stmt.kind == StmtKind::If) {
    ExprId condition = valueOf(stmt.value);
    runUnder(condition, stmt.children[0]);
    runUnder(ir.negation(condition), stmt.children[1]);
  } else if (stmt.kind == StmtKind::While) {
    for (unsigned turns = 0;; ++turns) {
      ExprId goesOn = valueOf(stmt.value);
      if (ir.is(goesOn, 0) || ir.is(hasReturned, 1))
        break;
      if (turns == 1000 || ir[goesOn].size > 100'000)
        throw Fault(Code::Unsupported, stmt.loc,
                    "the target has no loops, and this one cannot be written out");
      runUnder(goesOn, stmt.children[0]);
    }
  } else if (stmt.kind == StmtKind::Return) {
    hasReturned = ir.any({hasReturned, isReached});
  } else if (stmt.kind == StmtKind::Call) {
    valueOf(stmt.value);
  }
}

} // namespace reknit::exporting
