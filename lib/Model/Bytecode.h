// Flat register code for expressions and statements, and the loop that runs it.
#pragma once

#include "Model/Ir.h"

namespace reknit {

/// Where the code of one expression or statement starts. None means "nothing to do".
struct Routine {
  uint32_t start = UINT32_MAX;
  uint32_t result = 0;
  explicit operator bool() const { return start != UINT32_MAX; }
};

/// The first registers are the state's slots, then `deadlock` and `stuck`, so reading the state
/// costs no instruction. Exact fractions have registers of their own.
class Bytecode {
public:
  enum class Opcode : uint8_t {
    Halt,
    Jump,
    Loop,
    Switch,
    Call,
    Return,
    Fail,
    JumpEqual,
    JumpNotEqual,
    JumpLess,
    JumpLessEqual,
    Move,
    LoadOld,
    StoreSlot,
    StoreLocal,
    Add,
    Subtract,
    Multiply,
    Min,
    Max,
    Div,
    Mod,
    BitAnd,
    BitOr,
    BitXor,
    ToReal,
    MoveReal,
    FromReal,
    Exact,
  };

  /// `a` is the result or the jump's target; `b` and `c` are read.
  struct Instruction {
    Opcode opcode;
    Op exact = Op::Integer;
    uint32_t a = 0;
    uint32_t b = 0;
    uint32_t c = 0;
  };

  /// Both arguments must outlive the bytecode.
  Bytecode(const Ir &ir, std::vector<const Cell *> slots);

  Routine compile(ExprId expr);
  Routine compileReal(ExprId expr);
  Routine compile(StmtId stmt);

private:
  friend class Evaluator;
  class Compiler;

  struct Callee {
    uint32_t start = 0;
    uint32_t length = 0;
    uint32_t returnRegister = 0;
  };
  struct JumpTable {
    int64_t first;
    std::vector<uint32_t> targets;
  };

  const Ir &ir;
  std::vector<const Cell *> slots;
  std::vector<Instruction> code;
  std::vector<Loc> locs;
  std::vector<int64_t> registers;
  std::vector<Rational> reals;
  std::vector<JumpTable> tables;
  std::vector<Callee> callees;
  /// By expression, by local, and by function together with whether it reads the old state.
  llvm::DenseMap<uint32_t, uint32_t> constantRegisters;
  llvm::DenseMap<uint32_t, uint32_t> localRegisters;
  std::map<std::pair<FunctionId, bool>, uint32_t> calleeIndex;
  /// Routines never run inside each other, so they share their scratch registers.
  std::vector<uint32_t> scratch;
};

/// Runs bytecode on one state. Each thread has its own. Every method may throw a Fault.
class Evaluator {
public:
  explicit Evaluator(const Bytecode &bytecode);
  /// Takes in the routines that were compiled after this evaluator was made.
  void refresh();

  llvm::MutableArrayRef<int64_t> state() { return {registers.data(), slotCount}; }
  void setObservations(bool deadlock, bool stuck) {
    registers[slotCount] = deadlock;
    registers[slotCount + 1] = stuck;
  }

  int64_t value(Routine routine) {
    run(routine);
    return registers[routine.result];
  }
  const Rational &real(Routine routine) {
    run(routine);
    return reals[routine.result];
  }
  void run(Routine routine) {
    if (routine)
      execute(routine.start);
  }

  /// Runs a routine whose old state is the present one. `undo` still takes back earlier writes.
  void runAfresh(Routine routine);

  /// Changes a slot in a way that `undo` takes back, as the code's own assignments do.
  void write(uint32_t slot, int64_t value) {
    if (!isWritten[slot]) {
      isWritten[slot] = true;
      original[slot] = registers[slot];
      log[logged++] = slot;
    }
    registers[slot] = value;
  }
  bool hasWritten(uint32_t slot) const { return isWritten[slot]; }
  llvm::ArrayRef<uint32_t> written() const { return {log.data(), logged}; }
  /// The value of a written slot before the first write.
  int64_t before(uint32_t slot) const { return original[slot]; }
  /// The writes so far become the old state.
  void keep() {
    for (uint32_t slot : written())
      isWritten[slot] = false;
    logged = 0;
  }
  void undo() {
    for (uint32_t slot : written()) {
      registers[slot] = original[slot];
      isWritten[slot] = false;
    }
    logged = 0;
  }

private:
  void execute(uint32_t start);
  void executeRare(const Bytecode::Instruction &instruction, Loc loc);
  [[noreturn]] void fail(const Bytecode::Instruction &instruction) const;

  const Bytecode &bytecode;
  size_t slotCount;
  std::vector<int64_t> registers;
  std::vector<Rational> reals;
  std::vector<int64_t> original;
  std::vector<uint8_t> isWritten;
  std::vector<uint32_t> log;
  size_t logged = 0;
};

} // namespace reknit
