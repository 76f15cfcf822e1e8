// Runs register code.

#include "Model/Bytecode.h"

#include "Support/Text.h"

#include "llvm/ADT/ScopeExit.h"

namespace reknit {
namespace {

using Opcode = Bytecode::Opcode;

constexpr int64_t maxOperations = 100'000'000;

Fault overflow(Loc loc) { return {Code::Overflow, loc, "the result does not fit in 64 bits"}; }

Fault outside(const Cell &cell, int64_t value, Loc loc) {
  std::string range = cell.high == infinity ? fmt::format("below {}", cell.low)
                                            : fmt::format("outside {}..{}", cell.low, cell.high);
  return {Code::OutOfRange, loc,
          fmt::format("{} would become {}, which is {}", ticked(cell.name), value, range)};
}

} // namespace

Evaluator::Evaluator(const Bytecode &bytecode)
    : bytecode(bytecode), slotCount(bytecode.slots.size()), original(slotCount),
      isWritten(slotCount), log(slotCount) {
  refresh();
}

void Evaluator::refresh() {
  registers.insert(registers.end(), bytecode.registers.begin() + ptrdiff_t(registers.size()),
                   bytecode.registers.end());
  reals.insert(reals.end(), bytecode.reals.begin() + ptrdiff_t(reals.size()), bytecode.reals.end());
}

void Evaluator::execute(uint32_t start) {
  const Bytecode::Instruction *code = bytecode.code.data();
  int64_t *r = registers.data();
  int64_t operations = 0;
  for (const Bytecode::Instruction *next = code + start;;) {
    const Bytecode::Instruction &in = *next++;
    switch (in.opcode) {
    case Opcode::Halt:
      return;
    case Opcode::Jump:
      next = code + in.a;
      continue;
    case Opcode::Loop:
      operations += next - (code + in.a);
      next = code + in.a;
      if (operations <= maxOperations)
        continue;
      break;
    case Opcode::Switch: {
      const Bytecode::JumpTable &table = bytecode.tables[in.a];
      uint64_t position = uint64_t(r[in.b]) - uint64_t(table.first);
      if (position >= table.targets.size())
        break;
      next = code + table.targets[position];
      continue;
    }
    case Opcode::Call: {
      const Bytecode::Callee &callee = bytecode.callees[in.a];
      r[callee.returnRegister] = next - code;
      next = code + callee.start;
      operations += callee.length;
      if (operations <= maxOperations)
        continue;
      break;
    }
    case Opcode::Return:
      next = code + r[in.b];
      continue;
    case Opcode::Fail:
      break;
    case Opcode::JumpEqual:
      if (r[in.b] == r[in.c])
        next = code + in.a;
      continue;
    case Opcode::JumpNotEqual:
      if (r[in.b] != r[in.c])
        next = code + in.a;
      continue;
    case Opcode::JumpLess:
      if (r[in.b] < r[in.c])
        next = code + in.a;
      continue;
    case Opcode::JumpLessEqual:
      if (r[in.b] <= r[in.c])
        next = code + in.a;
      continue;
    case Opcode::Move:
      r[in.a] = r[in.b];
      continue;
    case Opcode::LoadOld:
      r[in.a] = isWritten[in.b] ? original[in.b] : r[in.b];
      continue;
    case Opcode::StoreSlot:
      if (r[in.b] < bytecode.slots[in.a]->low || r[in.b] > bytecode.slots[in.a]->high)
        break;
      write(in.a, r[in.b]);
      continue;
    case Opcode::StoreLocal: {
      const Local &local = bytecode.ir.locals[LocalId(in.c)];
      if (r[in.b] < local.low || r[in.b] > local.high)
        break;
      r[in.a] = r[in.b];
      continue;
    }
    case Opcode::Add:
      if (__builtin_add_overflow(r[in.b], r[in.c], &r[in.a]))
        break;
      continue;
    case Opcode::Subtract:
      if (__builtin_sub_overflow(r[in.b], r[in.c], &r[in.a]))
        break;
      continue;
    case Opcode::Multiply:
      if (__builtin_mul_overflow(r[in.b], r[in.c], &r[in.a]))
        break;
      continue;
    case Opcode::Min:
      r[in.a] = std::min(r[in.b], r[in.c]);
      continue;
    case Opcode::Max:
      r[in.a] = std::max(r[in.b], r[in.c]);
      continue;
    case Opcode::Div:
    case Opcode::Mod: {
      int64_t left = r[in.b];
      int64_t right = r[in.c];
      if (right == 0 || (left == INT64_MIN && right == -1 && in.opcode == Opcode::Div))
        break;
      int64_t rest = right == -1 ? 0 : left % right;
      bool roundsUp = rest != 0 && (rest < 0) != (right < 0);
      r[in.a] = in.opcode == Opcode::Div ? left / right - roundsUp : rest + (roundsUp ? right : 0);
      continue;
    }
    case Opcode::BitAnd:
      r[in.a] = r[in.b] & r[in.c];
      continue;
    case Opcode::BitOr:
      r[in.a] = r[in.b] | r[in.c];
      continue;
    case Opcode::BitXor:
      r[in.a] = r[in.b] ^ r[in.c];
      continue;
    case Opcode::ToReal:
    case Opcode::MoveReal:
    case Opcode::FromReal:
    case Opcode::Exact:
      executeRare(in, bytecode.locs[&in - code]);
      continue;
    }
    fail(in);
  }
}

void Evaluator::executeRare(const Bytecode::Instruction &instruction, Loc loc) {
  auto [opcode, exact, a, b, c] = instruction;
  if (opcode == Opcode::ToReal)
    reals[a] = registers[b];
  else if (opcode == Opcode::MoveReal)
    reals[a] = reals[b];
  else if (opcode == Opcode::Exact)
    reals[a] = applyExactly(exact, reals[b], reals[c], loc);
  else if (std::optional<int64_t> whole = toInteger(reals[b]))
    registers[a] = *whole;
  else if (reals[b].get_den() != 1)
    throw Fault(Code::OutOfRange, loc, "a negative power of an integer is not an integer");
  else
    throw overflow(loc);
}

void Evaluator::fail(const Bytecode::Instruction &instruction) const {
  auto [opcode, exact, a, b, c] = instruction;
  Loc loc = bytecode.locs[&instruction - bytecode.code.data()];
  switch (opcode) {
  case Opcode::Loop:
  case Opcode::Call:
    throw Fault(Code::EndlessLoop, loc,
                "this has not ended within the limit of 100 million operations");
  case Opcode::Switch: {
    const Bytecode::JumpTable &table = bytecode.tables[a];
    throw Fault(Code::BadIndex, loc,
                fmt::format("index {} is outside {}..{}", registers[b], table.first,
                            table.first + int64_t(table.targets.size()) - 1));
  }
  case Opcode::Fail:
    throw Fault(bytecode.ir.stmts[StmtId(a)].code, loc, bytecode.ir.stmts[StmtId(a)].message);
  case Opcode::StoreSlot:
    throw outside(*bytecode.slots[a], registers[b], loc);
  case Opcode::StoreLocal:
    throw outside(bytecode.ir.locals[LocalId(c)], registers[b], loc);
  default:
    if ((opcode == Opcode::Div || opcode == Opcode::Mod) && registers[c] == 0)
      throw Fault(Code::DivisionByZero, loc, "division by zero");
    throw overflow(loc);
  }
}

void Evaluator::runAfresh(Routine routine) {
  llvm::SmallVector<int64_t, 16> earlier;
  for (uint32_t slot : written())
    earlier.push_back(std::exchange(original[slot], registers[slot]));
  auto restore = llvm::make_scope_exit([&] {
    for (auto [slot, value] : llvm::zip(log, earlier))
      original[slot] = value;
  });
  run(routine);
}

} // namespace reknit
