#include "Export/Common/Statements.h"

namespace reknit::exporting {

StmtId edited(Ir &ir, StmtId id, llvm::function_ref<void(Stmt &)> change) {
  if (!id)
    return id;
  Stmt stmt = ir.stmts[id];
  change(stmt);
  for (StmtId &child : stmt.children)
    child = edited(ir, child, change);
  if (stmt.kind == StmtKind::If)
    return ir.branch(stmt.value, stmt.children[0], stmt.children[1]);
  return stmt.kind == StmtKind::Block    ? ir.block(stmt.children)
         : stmt.kind == StmtKind::Assert ? StmtId()
                                         : ir.stmts.add(std::move(stmt));
}

ExprId replaced(Ir &ir, ExprId id, ExprId part, ExprId by) {
  return Rewriter(ir, [&](const Expr &node) { return &node == &ir[part] ? by : ExprId(); })(id);
}

namespace {

/// Whether it computes its value and its target before it changes anything.
bool isSimple(const Ir &ir, const Stmt &stmt) {
  return stmt.kind == StmtKind::Assign && !ir[stmt.value].has(HasEffect) &&
         !ir[stmt.target].has(HasEffect);
}

void appendParts(Ir &ir, StmtId id, std::vector<StmtId> &parts) {
  if (!id)
    return;
  Stmt stmt = ir.stmts[id];
  // An imported `a[i++]` calls a function that reaches the locals around it.
  if (stmt.kind == StmtKind::Assign && ir[stmt.value].op == Op::Call &&
      ir.functions[FunctionId(ir[stmt.value].value)].isInline) {
    Function function = ir.functions[FunctionId(ir[stmt.value].value)];
    stmt = {
        .children = {function.body, ir.assign(stmt.target, ir.local(function.result), stmt.loc)}};
  }
  if (stmt.kind != StmtKind::Block)
    parts.push_back(id);
  else
    for (StmtId child : stmt.children)
      appendParts(ir, child, parts);
}

} // namespace

StmtId withoutCopies(Ir &ir, StmtId id, LocalId result) {
  auto inLists = [&](llvm::function_ref<void(std::vector<StmtId> &)> change) {
    id = edited(ir, ir.stmts.add({.children = {id}}), [&](Stmt &stmt) {
      if (stmt.kind != StmtKind::Block)
        return;
      for (StmtId child : std::exchange(stmt.children, {}))
        appendParts(ir, child, stmt.children);
      change(stmt.children);
    });
  };
  inLists([](std::vector<StmtId> &) {});
  std::map<ExprId, size_t> readers;
  auto count = [&](const Stmt &stmt) {
    ir.walk(ir.stmts.add({.kind = stmt.kind, .target = stmt.target, .value = stmt.value}),
            [&](const Expr &leaf) {
              if (leaf.op == Op::Local)
                ++readers[ir.local(LocalId(leaf.value))];
            });
  };
  edited(ir, id, count);
  inLists([&](std::vector<StmtId> &parts) {
    for (size_t at = parts.size(); at-- > 1;) {
      Stmt copy = ir.stmts[parts[at - 1]];
      Stmt next = ir.stmts[parts[at]];
      if (!isSimple(ir, copy) || !isSimple(ir, next) || ir[copy.target].op != Op::Local ||
          readers[copy.target] != 1 || ir[copy.value].size > 9)
        continue;
      LocalId local(ir[copy.target].value);
      bool isAssigned = false;
      ir.forEachAssigned(parts[at], [&](ExprId leaf) { isAssigned |= leaf == copy.target; });
      Stmt merged = next;
      merged.target = replaced(ir, next.target, copy.target, copy.value);
      merged.value = replaced(ir, next.value, copy.target, copy.value);
      if (isAssigned || local == result || ir.locals[local].high != infinity ||
          ir[copy.value].type != ir[copy.target].type ||
          (merged.target == next.target && merged.value == next.value))
        continue;
      parts[at - 1] = ir.stmts.add(merged);
      parts.erase(parts.begin() + ptrdiff_t(at));
    }
  });
  return id;
}

StmtId withoutOld(Machine &machine, StmtId id) {
  Ir &ir = machine.ir;
  std::set<ExprId> written;
  std::map<ExprId, ExprId> copies;
  std::vector<StmtId> parts;
  auto copyOf = [&](ExprId value, const std::string &name) {
    auto [entry, isNew] = copies.try_emplace(value);
    if (isNew) {
      entry->second = ir.local(ir.locals.add({{name, ir[value].type}}));
      parts.push_back(ir.assign(entry->second, value));
    }
    return entry->second;
  };
  auto before = [&](const Expr &old) -> ExprId {
    if (old.op != Op::Old)
      return {};
    return Rewriter(ir, [&](const Expr &node) -> ExprId {
      if (node.op == Op::Slot && written.contains(machine.read(SlotId(node.value))))
        return copyOf(machine.read(SlotId(node.value)),
                      "old_" + machine.slots[SlotId(node.value)].name);
      if (node.op != Op::Call)
        return {};
      ExprId call = ir.make(Op::Call, node.operands, node.loc, node.value);
      if (llvm::none_of(machine.slotsRead(call),
                        [&](SlotId slot) { return written.contains(machine.read(slot)); }))
        return call;
      if (llvm::any_of(node.operands,
                       [&](ExprId argument) { return ir[argument].has(ReadsLocal); }))
        throw Fault(Code::Unsupported, node.loc,
                    "under `old`, a call whose arguments are locals is not exported to UPPAAL");
      return copyOf(call, "old_" + ir.functions[FunctionId(node.value)].name);
    })(old.operands[0]);
  };
  StmtId body = edited(ir, id, [&](Stmt &stmt) {
    auto noteWrites = [&] {
      ir.forEachAssigned(ir.stmts.add(stmt), [&](ExprId leaf) { written.insert(leaf); });
    };
    bool mayHaveEffect =
        stmt.kind == StmtKind::While || (stmt.value && ir[stmt.value].has(HasEffect));
    if (mayHaveEffect)
      noteWrites();
    for (ExprId *part : {&stmt.target, &stmt.value})
      while (*part && ir[*part].has(ReadsOld))
        *part = Rewriter(ir, before)(*part);
    if (stmt.kind == StmtKind::Assign)
      noteWrites();
  });
  parts.push_back(body);
  return ir.block(std::move(parts));
}

} // namespace reknit::exporting
