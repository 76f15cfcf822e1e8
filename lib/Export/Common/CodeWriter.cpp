#include "Export/Common/CodeWriter.h"

#include "Export/Common/Statements.h"
#include "Export/Common/Templates.h"
#include "Support/Text.h"

#include "llvm/Support/SaveAndRestore.h"

namespace reknit::exporting {

Phrase CodeWriter::number(int64_t value, const char *parameter) const {
  std::string text = std::to_string(value);
  return {inside ? hole(parameter, "", text) : text, value < 0 ? Level::Sum : Level::Atom};
}

std::string CodeWriter::nameOf(LocalId id) {
  auto [entry, isNew] = frame.locals.try_emplace(id);
  if (isNew) {
    std::string wanted =
        frame.function && id == frame.function->result ? "result" : ir.locals[id].name;
    entry->second = names.share(fmt::format("local {} {}", frame.uses[wanted]++, wanted), wanted);
    frame.declared.push_back(id);
  }
  return entry->second;
}

std::string CodeWriter::list(llvm::ArrayRef<ExprId> ids, std::string_view separator, Level least) {
  std::vector<std::string> items;
  for (ExprId id : ids)
    items.push_back(show(id, least));
  return joined(items, separator);
}

Phrase CodeWriter::sum(const Expr &expr) {
  std::string text = show(expr.operands[0], Level::Sum);
  for (ExprId id : llvm::drop_begin(expr.operands)) {
    const Expr &term = ir[id];
    bool isNegative = term.op == Op::Negate ||
                      (term.op == Op::Integer && term.value < 0 && term.value > -infinity);
    text += isNegative ? " - " + show(ir.make(Op::Negate, {id}), Level::Product)
                       : " + " + show(id, Level::Product);
  }
  return {text, Level::Sum};
}

Phrase CodeWriter::clockTest(const Expr &expr) {
  bool isLower = ir.is(expr.operands[0], 0);
  std::string text = show(expr.operands[isLower], Level::Sum);
  if (!isLower && !ir.is(expr.operands[1], 0))
    text += " - " + show(expr.operands[1], Level::Product);
  text += fmt::format(" {}{} ", isLower ? '>' : '<', expr.value ? "" : "=");
  return {
      text + show(isLower ? ir.make(Op::Negate, {expr.operands[2]}) : expr.operands[2], Level::Sum),
      Level::Comparison};
}

/// A function that touches what an automaton owns is defined in its template.
std::string CodeWriter::callee(const Expr &call) {
  Function function = ir.functions[FunctionId(call.value)];
  bool isOwn = false;
  auto note = [&](const Expr &leaf) {
    isOwn |= inside && ownerOf(leaf) == inside;
    if (leaf.op == Op::Local && frame.locals.contains(LocalId(leaf.value)))
      refuse("a call that reaches a variable of the function around it is not exported", call.loc);
  };
  ir.forEachAssigned(function.body, [&](ExprId leaf) { note(ir[leaf]); });
  ir.walk(function.body, note);
  llvm::SaveAndRestore<AutomatonId> within(inside, isOwn ? inside : AutomatonId());
  std::pair key(FunctionId(call.value), inside);
  if (auto known = defined.find(key); known != defined.end())
    return known->second;

  llvm::SaveAndRestore<Frame> fresh(frame, {&function, {}, {}, {}});
  for (LocalId parameter : function.parameters)
    nameOf(parameter);
  frame.declared.clear();
  std::string text = body(function.body, &function);
  std::string wanted = isOwn ? function.name.substr(function.name.rfind('.') + 1) : function.name;
  // Each instance has its own copy of a function, though the copies are often the same.
  auto [entry, isNew] =
      byText.try_emplace(fmt::format("{} {}{}", inside.index, signature(function, wanted), text));
  if (isNew) {
    entry->second =
        isOwn ? names.share(fmt::format("function {} {}", functionUses[{wanted, inside}]++, wanted),
                            wanted)
              : names.claim(wanted);
    (isOwn ? ownFunctions : functions) +=
        "\n" + signature(function, entry->second) + " " + text + "\n";
  }
  return defined[key] = entry->second;
}

Phrase CodeWriter::phrase(ExprId id) {
  if (std::optional<Phrase> own = special(id))
    return *own;
  const Expr &expr = ir[id];
  llvm::ArrayRef<ExprId> operands = expr.operands;
  auto infix = [&](Level level, Level least) {
    return Phrase{list(operands, fmt::format(" {} ", spelling(expr.op)), least), level};
  };
  switch (expr.op) {
  case Op::Integer:
    return {expr.value ? "true" : "false"};
  case Op::Local:
    return {nameOf(LocalId(expr.value))};
  case Op::Or:
  case Op::And:
    return infix(expr.op == Op::Or ? Level::Or : Level::And,
                 expr.op == Op::Or ? Level::And : Level::Comparison);
  case Op::Add:
    return sum(expr);
  case Op::Multiply:
  case Op::Divide:
  case Op::Div:
  case Op::Mod:
    return infix(Level::Product, Level::Prefix);
  case Op::BitAnd:
  case Op::BitOr:
  case Op::BitXor:
  case Op::ShiftLeft:
  case Op::ShiftRight:
    return infix(Level::Bits, Level::Prefix);
  case Op::Not:
  case Op::Negate:
    return {spelling(expr.op) + show(operands[0], Level::Atom), Level::Prefix};
  case Op::If: {
    std::string test = show(operands[0], Level::Or);
    return {test + " ? " + list(operands.drop_front(), " : ", Level::Or), Level::Choice};
  }
  case Op::Select: {
    if (operands.size() < 2 || ir[operands[0]].has(HasEffect))
      refuse("this index is not exported", expr.loc);
    std::string text;
    for (size_t item = 1; item + 1 < operands.size(); ++item) {
      text += show(ir.compare(Op::Equal, operands[0], expr.value + int64_t(item) - 1), Level::Or) +
              " ? ";
      text += show(operands[item], Level::Or) + " : ";
    }
    return {text + show(operands.back(), Level::Or), Level::Choice};
  }
  case Op::Call: {
    std::string name = callee(expr);
    return {name + "(" + list(operands, ", ", Level::Choice) + ")"};
  }
  case Op::ClockTest:
    return clockTest(expr);
  default:
    return expr.op >= Op::Equal && expr.op <= Op::GreaterEqual
               ? infix(Level::Comparison, Level::Sum)
               : Phrase{spelling(expr.op) + ("(" + list(operands, ", ", Level::Choice) + ")")};
  }
}

std::string CodeWriter::show(ExprId id, Level least) {
  if (ir[id].size > 1'000'000)
    refuse("written out, this has more than a million operators");
  Phrase written = phrase(id);
  return written.level < least ? "(" + written.text + ")" : written.text;
}

/// Other statements that do the same, or none if it can be written as it is.
StmtId CodeWriter::simplified(const Stmt &assignment) {
  // An imported `a[i++]` calls a function that reaches the locals around it.
  if (const Expr &value = ir[assignment.value]; value.op == Op::Call && value.operands.empty())
    if (Function function = ir.functions[FunctionId(value.value)]; function.isInline)
      return ir.block(
          {function.body, ir.assign(assignment.target, ir.local(function.result), assignment.loc)});
  const Expr &target = ir[assignment.target];
  // The value comes before the index, whatever the target's own order is.
  if (const Expr &value = ir[assignment.value]; target.op == Op::Select && value.op != Op::Local &&
                                                (target.has(HasEffect) || value.has(HasEffect))) {
    ExprId copy = ir.local(ir.locals.add({{"value", value.type}}));
    return ir.block({ir.assign(copy, assignment.value, assignment.loc),
                     ir.assign(assignment.target, copy, assignment.loc)});
  }
  if (target.op != Op::Select || isPlace(assignment.target))
    return {};
  StmtId chain;
  for (size_t item = target.operands.size() - 1; item > 0; --item)
    chain = ir.branch(ir.compare(Op::Equal, target.operands[0], target.value + int64_t(item) - 1),
                      ir.assign(target.operands[item], assignment.value, assignment.loc), chain);
  return chain;
}

bool CodeWriter::listAssignments(StmtId id, std::vector<std::string> &parts) {
  if (!id || ir.stmts[id].kind == StmtKind::Assert)
    return true;
  Stmt stmt = ir.stmts[id];
  if (stmt.kind == StmtKind::Block)
    return llvm::all_of(stmt.children, [&](StmtId child) { return listAssignments(child, parts); });
  if (stmt.kind != StmtKind::Call &&
      (stmt.kind != StmtKind::Assign || ir[stmt.target].has(ReadsLocal) || simplified(stmt)))
    return false;
  std::string line = lines(id, 0);
  parts.push_back(line.substr(0, line.size() - 2));
  return true;
}

std::optional<std::string> CodeWriter::assignments(StmtId id) {
  std::vector<std::string> parts;
  return listAssignments(withoutCopies(ir, id, {}), parts) ? std::optional(joined(parts, ", "))
                                                           : std::nullopt;
}

std::string CodeWriter::lines(StmtId id, size_t indent) {
  if (!id)
    return {};
  Stmt stmt = ir.stmts[id];
  current = stmt.loc ? stmt.loc : current;
  std::string margin(indent, ' ');
  std::string text;
  switch (stmt.kind) {
  case StmtKind::Assign:
    if (StmtId other = simplified(stmt))
      return lines(other, indent);
    text = show(stmt.target);
    if (ir[stmt.target].type == Type::Bool && ir[stmt.value].op == Op::Integer)
      stmt.value = ir.boolean(!ir.is(stmt.value, 0));
    return margin + text + " = " + show(stmt.value) + ";\n";
  case StmtKind::Call:
    return margin + show(stmt.value) + ";\n";
  case StmtKind::Return:
    return margin +
           (frame.function->result ? "return " + nameOf(frame.function->result) : "return") + ";\n";
  case StmtKind::If:
  case StmtKind::While:
    text = margin + condition(stmt.kind == StmtKind::If ? "if" : "while", stmt.value) + " {\n";
    text += lines(stmt.children[0], indent + 2) + margin + "}";
    if (stmt.kind == StmtKind::While || !stmt.children[1])
      return text + "\n";
    if (ir.stmts[stmt.children[1]].kind == StmtKind::If)
      return text + " else " + lines(stmt.children[1], indent).substr(indent);
    return text + " else {\n" + lines(stmt.children[1], indent + 2) + margin + "}\n";
  case StmtKind::Block:
    for (size_t at = 0; at < stmt.children.size(); ++at) {
      Stmt part = ir.stmts[stmt.children[at]];
      if (part.kind == StmtKind::Assign && at + 1 < stmt.children.size() &&
          ir.stmts[stmt.children[at + 1]].kind == StmtKind::Return && frame.function->result &&
          part.target == ir.local(frame.function->result))
        return text + margin + "return " + show(part.value) + ";\n";
      text += lines(stmt.children[at], indent);
    }
    return text;
  default:
    return {};
  }
}

std::string CodeWriter::body(StmtId id, const Function *function, size_t indent) {
  std::optional<llvm::SaveAndRestore<Frame>> fresh;
  if (!function)
    fresh.emplace(frame, Frame());
  id = withoutCopies(ir, id, function ? function->result : LocalId());
  std::string margin(indent + 2, ' ');
  std::string text;
  if (function && function->result && id && ir.stmts[id].kind == StmtKind::Assign &&
      ir.stmts[id].target == ir.local(function->result))
    text = margin + "return " + show(ir.stmts[id].value) + ";\n";
  else
    text = lines(id, indent + 2);
  if (function && function->result &&
      !llvm::StringRef(text)
           .drop_back(!text.empty())
           .rsplit('\n')
           .second.startswith(margin + "return") &&
      !text.starts_with(margin + "return"))
    text += margin + "return " + nameOf(function->result) + ";\n";
  std::string locals;
  for (LocalId local : frame.declared)
    locals += margin + declaration(ir.locals[local], frame.locals[local]) + ";\n";
  return "{\n" + locals + text + std::string(indent, ' ') + "}";
}

} // namespace reknit::exporting
