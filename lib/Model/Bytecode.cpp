// Compiles the IR to register code.

#include "Model/Bytecode.h"

namespace reknit {

class Bytecode::Compiler {
public:
  explicit Compiler(Bytecode &out) : out(out), ir(out.ir), scratch(&out.scratch) {}

  template <class Body> Routine routine(Body body) {
    Routine routine{here(), body()};
    if (routine.start == here())
      routine.start = UINT32_MAX;
    else
      emit({Opcode::Halt});
    while (!pending.empty())
      function(pending.pop_back_val());
    return routine;
  }

  uint32_t integer(ExprId id) {
    const Expr &expr = ir[id];
    switch (expr.op) {
    case Op::Integer:
      return constant(id);
    case Op::Local:
      return local(LocalId(expr.value));
    case Op::Deadlock:
    case Op::Stuck:
      return out.slots.size() + (expr.op == Op::Stuck);
    case Op::Slot:
    case Op::Clock:
    case Op::Fired:
      return readsOld ? compute(Opcode::LoadOld, expr.value, 0, expr.loc) : expr.value;
    case Op::If:
    case Op::Select:
    case Op::Call:
    case Op::Old:
      return control(expr);
    case Op::Negate:
    case Op::Abs: {
      uint32_t operand = integer(expr.operands[0]);
      uint32_t negated = compute(Opcode::Subtract, constant(ir.boolean(false)), operand, expr.loc);
      return expr.op == Op::Abs ? compute(Opcode::Max, operand, negated, expr.loc) : negated;
    }
    case Op::Floor:
    case Op::Ceil:
    case Op::Pow:
    case Op::ShiftLeft:
    case Op::ShiftRight:
      return compute(Opcode::FromReal, exactly(expr), 0, expr.loc);
    default:
      return arithmeticOpcode(expr.op) == Opcode::Halt ? truth(id) : arithmetic(expr);
    }
  }

  uint32_t real(ExprId id) {
    const Expr &expr = ir[id];
    if (expr.type != Type::Real) {
      uint32_t source = integer(id);
      return emit({Opcode::ToReal, {}, newReal(), source}).a;
    }
    switch (expr.op) {
    case Op::Fraction:
      out.reals.push_back(ir.number(id));
      return out.reals.size() - 1;
    case Op::Local:
      return local(LocalId(expr.value));
    case Op::If:
    case Op::Select:
    case Op::Call:
    case Op::Old:
      return control(expr);
    default:
      return exactly(expr);
    }
  }

  void statement(StmtId id) {
    if (!id)
      return;
    const Stmt &stmt = ir.stmts[id];
    Jumps skip;
    switch (stmt.kind) {
    case StmtKind::Block:
      for (StmtId child : stmt.children)
        statement(child);
      break;
    case StmtKind::Assign:
      store(stmt.target, stable(stmt.value, ir[stmt.target].type, ir[stmt.target].has(HasEffect)),
            stmt.loc);
      break;
    case StmtKind::If:
      either(stmt.value, [&](size_t branch) { statement(stmt.children[branch]); });
      break;
    case StmtKind::While: {
      uint32_t start = here();
      jumpIf(stmt.value, false, skip);
      statement(stmt.children[0]);
      emit({Opcode::Loop, {}, start}, stmt.loc);
      break;
    }
    case StmtKind::Return:
      emit({Opcode::Return, {}, 0, returnRegister});
      break;
    case StmtKind::Call:
      control(ir[stmt.value]);
      break;
    case StmtKind::Assert:
      jumpIf(stmt.value, true, skip);
      emit({Opcode::Fail, {}, id.index}, stmt.loc);
      break;
    case StmtKind::Edit:
      llvm_unreachable("edits are lowered before they run");
    }
    land(skip);
  }

private:
  using Jumps = llvm::SmallVector<uint32_t>;

  static Opcode arithmeticOpcode(Op op) {
    switch (op) {
    case Op::Add:
      return Opcode::Add;
    case Op::Multiply:
      return Opcode::Multiply;
    case Op::Min:
      return Opcode::Min;
    case Op::Max:
      return Opcode::Max;
    case Op::Div:
      return Opcode::Div;
    case Op::Mod:
      return Opcode::Mod;
    case Op::BitAnd:
      return Opcode::BitAnd;
    case Op::BitOr:
      return Opcode::BitOr;
    case Op::BitXor:
      return Opcode::BitXor;
    default:
      return Opcode::Halt;
    }
  }

  uint32_t here() const { return out.code.size(); }

  Instruction emit(Instruction instruction, Loc loc = {}) {
    out.code.push_back(instruction);
    out.locs.push_back(loc);
    return instruction;
  }

  void jump(Instruction instruction, Jumps &jumps) {
    jumps.push_back(here());
    emit(instruction);
  }

  void land(const Jumps &jumps) {
    for (uint32_t at : jumps)
      out.code[at].a = here();
  }

  uint32_t newRegister(int64_t initial = 0) {
    out.registers.push_back(initial);
    return out.registers.size() - 1;
  }

  uint32_t newReal() {
    out.reals.emplace_back();
    return out.reals.size() - 1;
  }

  uint32_t temporary(Type type = Type::Int) {
    if (type == Type::Real)
      return newReal();
    if (scratchUsed == scratch->size())
      scratch->push_back(newRegister());
    return (*scratch)[scratchUsed++];
  }

  uint32_t constant(ExprId id) {
    auto [entry, isNew] = out.constantRegisters.try_emplace(id.index);
    return isNew ? entry->second = newRegister(ir[id].value) : entry->second;
  }

  uint32_t local(LocalId id) {
    auto [entry, isNew] = out.localRegisters.try_emplace(id.index);
    if (isNew)
      entry->second = ir.locals[id].type == Type::Real ? newReal() : newRegister();
    return entry->second;
  }

  uint32_t compute(Opcode opcode, uint32_t left, uint32_t right, Loc loc) {
    return emit({opcode, {}, temporary(), left, right}, loc).a;
  }

  uint32_t value(ExprId id, Type type) { return type == Type::Real ? real(id) : integer(id); }

  uint32_t move(uint32_t target, uint32_t source, Type type) {
    return emit({type == Type::Real ? Opcode::MoveReal : Opcode::Move, {}, target, source}).a;
  }

  /// A value may sit in a variable's own register, where a later call could change it.
  uint32_t stable(ExprId id, Type type, bool effectsFollow) {
    uint32_t result = value(id, type);
    return effectsFollow ? move(temporary(type), result, type) : result;
  }

  uint32_t arithmetic(const Expr &expr) {
    uint32_t result = stable(expr.operands[0], Type::Int, expr.has(HasEffect));
    uint32_t total = temporary();
    for (ExprId id : llvm::drop_begin(expr.operands)) {
      bool subtracts = expr.op == Op::Add && ir[id].op == Op::Negate;
      uint32_t right = integer(subtracts ? ir[id].operands[0] : id);
      Opcode opcode = subtracts ? Opcode::Subtract : arithmeticOpcode(expr.op);
      result = emit({opcode, {}, total, result, right}, expr.loc).a;
    }
    return result;
  }

  /// Applies the operator to exact fractions.
  uint32_t exactly(const Expr &expr) {
    uint32_t result = real(expr.operands[0]);
    if (expr.operands.size() == 1 && expr.op >= Op::Not)
      return emit({Opcode::Exact, expr.op, newReal(), result, result}, expr.loc).a;
    for (ExprId id : llvm::drop_begin(expr.operands)) {
      uint32_t right = real(id);
      result = emit({Opcode::Exact, expr.op, newReal(), result, right}, expr.loc).a;
    }
    return result;
  }

  uint32_t truth(ExprId id) {
    uint32_t result = temporary();
    either(id, [&](size_t branch) { move(result, constant(ir.boolean(branch == 0)), Type::Int); });
    return result;
  }

  void jumpIf(ExprId id, bool sense, Jumps &jumps) {
    const Expr &expr = ir[id];
    if (expr.op == Op::Not) {
      jumpIf(expr.operands[0], !sense, jumps);
    } else if (expr.op == Op::And || expr.op == Op::Or) {
      bool decisive = expr.op == Op::Or;
      Jumps past;
      for (ExprId operand : llvm::ArrayRef<ExprId>(expr.operands).drop_back())
        jumpIf(operand, decisive, decisive == sense ? jumps : past);
      jumpIf(expr.operands.back(), sense, jumps);
      land(past);
    } else if (expr.op >= Op::Equal && expr.op <= Op::GreaterEqual) {
      compare(expr, sense, jumps);
    } else if (expr.op == Op::ClockTest) {
      uint32_t left = integer(expr.operands[0]);
      if (!ir.is(expr.operands[1], 0))
        left = compute(Opcode::Subtract, left, integer(expr.operands[1]), expr.loc);
      uint32_t right = integer(expr.operands[2]);
      jump({bool(expr.value) == sense ? Opcode::JumpLess : Opcode::JumpLessEqual,
            {},
            0,
            sense ? left : right,
            sense ? right : left},
           jumps);
    } else {
      jumpIfNonzero(integer(id), sense, jumps);
    }
  }

  void jumpIfNonzero(uint32_t flag, bool sense, Jumps &jumps) {
    jump({sense ? Opcode::JumpNotEqual : Opcode::JumpEqual,
          {},
          0,
          flag,
          constant(ir.boolean(false))},
         jumps);
  }

  void compare(const Expr &expr, bool sense, Jumps &jumps) {
    if (ir[expr.operands[0]].type == Type::Real || ir[expr.operands[1]].type == Type::Real) {
      jumpIfNonzero(compute(Opcode::FromReal, exactly(expr), 0, expr.loc), sense, jumps);
      return;
    }
    uint32_t left = stable(expr.operands[0], Type::Int, expr.has(HasEffect));
    uint32_t right = integer(expr.operands[1]);
    if (expr.op == Op::Equal || expr.op == Op::NotEqual) {
      bool ifEqual = (expr.op == Op::Equal) == sense;
      jump({ifEqual ? Opcode::JumpEqual : Opcode::JumpNotEqual, {}, 0, left, right}, jumps);
      return;
    }
    bool isStrict = (expr.op == Op::Less || expr.op == Op::Greater) == sense;
    if ((expr.op == Op::Greater || expr.op == Op::GreaterEqual) == sense)
      std::swap(left, right);
    jump({isStrict ? Opcode::JumpLess : Opcode::JumpLessEqual, {}, 0, left, right}, jumps);
  }

  /// Compiles `branch(0)` for where the condition holds, and `branch(1)` for where it does not.
  void either(ExprId condition, llvm::function_ref<void(size_t)> branch) {
    Jumps otherwise;
    Jumps end;
    jumpIf(condition, false, otherwise);
    branch(0);
    jump({Opcode::Jump}, end);
    land(otherwise);
    branch(1);
    land(end);
  }

  void forEachItem(const Expr &select, llvm::function_ref<void(ExprId)> item) {
    uint32_t index = integer(select.operands[0]);
    uint32_t table = out.tables.size();
    out.tables.push_back({select.value, {}});
    emit({Opcode::Switch, {}, table, index}, select.loc);
    Jumps end;
    for (ExprId id : llvm::drop_begin(select.operands)) {
      out.tables[table].targets.push_back(here());
      item(id);
      jump({Opcode::Jump}, end);
    }
    land(end);
  }

  uint32_t control(const Expr &expr) {
    uint32_t result = temporary(expr.type);
    auto yield = [&](ExprId id) { move(result, value(id, expr.type), expr.type); };
    if (expr.op == Op::If) {
      either(expr.operands[0], [&](size_t branch) { yield(expr.operands[1 + branch]); });
    } else if (expr.op == Op::Select) {
      forEachItem(expr, yield);
    } else if (expr.op == Op::Old) {
      bool before = std::exchange(readsOld, true);
      yield(expr.operands[0]);
      readsOld = before;
    } else if (LocalId returned = call(expr)) {
      move(result, local(returned), expr.type);
    }
    return result;
  }

  /// Without recursion, each function can keep its locals in registers of its own.
  LocalId call(const Expr &expr) {
    FunctionId id(expr.value);
    const Function &callee = ir.functions[id];
    llvm::SmallVector<uint32_t> arguments;
    for (auto [argument, parameter] : llvm::zip(expr.operands, callee.parameters))
      arguments.push_back(stable(argument, ir.locals[parameter].type, expr.has(HasEffect)));
    for (auto [argument, parameter] : llvm::zip(arguments, callee.parameters))
      storeLocal(parameter, argument, expr.loc);
    auto [entry, isNew] = out.calleeIndex.try_emplace({id, readsOld}, out.callees.size());
    if (isNew) {
      out.callees.push_back({.returnRegister = newRegister()});
      pending.push_back(entry->first);
    }
    emit({Opcode::Call, {}, entry->second}, expr.loc);
    return callee.result;
  }

  void function(std::pair<FunctionId, bool> key) {
    uint32_t index = out.calleeIndex.at(key);
    ownScratch.clear();
    scratch = &ownScratch;
    scratchUsed = 0;
    readsOld = key.second;
    returnRegister = out.callees[index].returnRegister;
    uint32_t start = here();
    statement(ir.functions[key.first].body);
    emit({Opcode::Return, {}, 0, returnRegister});
    out.callees[index].start = start;
    out.callees[index].length = here() - start;
  }

  void storeLocal(LocalId id, uint32_t source, Loc loc) {
    if (ir.locals[id].type == Type::Real)
      move(local(id), source, Type::Real);
    else
      emit({Opcode::StoreLocal, {}, local(id), source, id.index}, loc);
  }

  void store(ExprId target, uint32_t source, Loc loc) {
    const Expr &expr = ir[target];
    if (expr.op == Op::Select)
      forEachItem(expr, [&](ExprId item) { store(item, source, loc); });
    else if (expr.op == Op::Local)
      storeLocal(LocalId(expr.value), source, loc);
    else
      emit({Opcode::StoreSlot, {}, uint32_t(expr.value), source}, loc);
  }

  Bytecode &out;
  const Ir &ir;
  std::vector<uint32_t> *scratch;
  std::vector<uint32_t> ownScratch;
  size_t scratchUsed = 0;
  bool readsOld = false;
  uint32_t returnRegister = 0;
  llvm::SmallVector<std::pair<FunctionId, bool>> pending;
};

Bytecode::Bytecode(const Ir &ir, std::vector<const Cell *> slots)
    : ir(ir), slots(std::move(slots)), registers(this->slots.size() + 2) {}

Routine Bytecode::compile(ExprId expr) {
  Compiler compiler(*this);
  return compiler.routine([&] { return compiler.integer(expr); });
}

Routine Bytecode::compileReal(ExprId expr) {
  Compiler compiler(*this);
  return compiler.routine([&] { return compiler.real(expr); });
}

Routine Bytecode::compile(StmtId stmt) {
  Compiler compiler(*this);
  return compiler.routine([&] {
    compiler.statement(stmt);
    return 0U;
  });
}

} // namespace reknit
