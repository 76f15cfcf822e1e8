// Reads expressions, with UPPAAL's precedence and C's arithmetic.

#include "Import/Uppaal/Reader.h"
#include "Model/Bytecode.h"
#include "Support/Files.h"
#include "Support/Text.h"

#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/SaveAndRestore.h"

namespace reknit::uppaal {
namespace {

using Kind = Object::Kind;

enum Level : uint8_t {
  Assignment,
  Ternary,
  Or,
  And,
  BitOr,
  BitXor,
  BitAnd,
  Equality,
  Order,
  Extreme,
  Shift,
  Sum,
  Product,
  Power,
  Prefix
};

Level levelOf(const std::string &op) {
  static const std::map<std::string, Level> levels = {
      {"?", Ternary},   {"||", Or},       {"or", Or},      {"xor", Or},    {"imply", Or},
      {"&&", And},      {"and", And},     {"|", BitOr},    {"^", BitXor},  {"&", BitAnd},
      {"==", Equality}, {"!=", Equality}, {"<", Order},    {"<=", Order},  {">", Order},
      {">=", Order},    {"<?", Extreme},  {">?", Extreme}, {"<<", Shift},  {">>", Shift},
      {"+", Sum},       {"-", Sum},       {"*", Product},  {"/", Product}, {"%", Product},
      {"**", Power}};
  auto found = levels.find(op);
  return found == levels.end() ? Assignment : found->second;
}

/// Joins objects of one shape, value by value.
Object merged(llvm::ArrayRef<Object> objects, llvm::function_ref<ExprId(std::vector<ExprId>)> join,
              Loc loc) {
  Object result = objects[0];
  if (result.kind > Kind::Struct || llvm::any_of(objects, [&](const Object &one) {
        return one.kind != result.kind || (one.parts && one.parts->size() != result.parts->size());
      }))
    throw Fault(Code::TypeMismatch, loc, "only values of one type can be chosen as the model runs");
  if (!result.parts) {
    std::vector<ExprId> ids;
    for (const Object &one : objects) {
      ids.push_back(one.id);
      result.isAssignable &= one.isAssignable;
    }
    result.id = join(std::move(ids));
    return result;
  }
  std::vector<Object> parts;
  for (size_t i = 0; i < result.parts->size(); ++i) {
    std::vector<Object> column;
    for (const Object &one : objects)
      column.push_back((*one.parts)[i]);
    parts.push_back(merged(column, join, loc));
  }
  result.parts = std::make_shared<std::vector<Object>>(std::move(parts));
  return result;
}

} // namespace

class Reader::Climber {
public:
  Climber(Reader &reader, P::ExpressionContext *context, Scope *scope)
      : reader(reader), ir(reader.ir), scope(scope), operands(context->operand()),
        infixes(context->infix()), prefixes(operands[0]->prefix()) {}

  Operand climb(int least) {
    auto leave = llvm::make_scope_exit([&] { --reader.depth; });
    if (++reader.depth > 8 * maxNesting)
      refuseNesting(reader.at(operands[position]));
    Operand left = operand();
    while (position < infixes.size() && levelOf(nextOperator()) >= least)
      left = binary(left);
    return left;
  }

private:
  std::string nextOperator() const { return infixes[position]->op->getText(); }
  static Operand value(ExprId id, Loc loc) { return {Object::of(id), loc}; }

  P::InfixContext *takeInfix() {
    prefixes = operands[position + 1]->prefix();
    prefixesTaken = 0;
    return infixes[position++];
  }

  /// Reads the rest of the expression once for each value.
  Operand quantifier(P::PrefixContext *prefix) {
    std::string word = prefix->op->getText();
    Shape range = reader.boundedShapeOf(prefix->binder()->type(), scope);
    Loc loc = reader.at(prefix);
    std::vector<ExprId> items;
    for (int64_t index = range.low; index <= range.high; ++index) {
      reader.spend(1, loc);
      Climber turn = *this;
      turn.scope = reader.newScope(scope);
      reader.bind(turn.scope, prefix->binder()->NAME(), Object::of(ir.integer(index)));
      Operand body = turn.climb(Assignment);
      items.push_back(word == "sum" ? reader.number(body) : reader.truth(body));
      loc = loc.through(body.loc);
    }
    position = infixes.size();
    return value(reader.make(word == "sum"      ? Op::Add
                             : word == "forall" ? Op::And
                                                : Op::Or,
                             items, loc),
                 loc);
  }

  Operand operand() {
    if (prefixesTaken == prefixes.size())
      return reader.postfix(operands[position]->primary(), operands[position]->suffix(), scope);
    P::PrefixContext *prefix = prefixes[prefixesTaken++];
    if (prefix->binder())
      return quantifier(prefix);
    std::string op = prefix->op->getText();
    Operand inner = climb(Prefix);
    Loc loc = reader.at(prefix).through(inner.loc);
    if (op == "++" || op == "--")
      return assignment(op.substr(1) + "=", inner, value(ir.integer(1), loc), loc);
    if (op == "+" || op == "-")
      return value(reader.make(op == "+" ? Op::Add : Op::Negate, {reader.number(inner)}, loc), loc);
    return value(reader.make(Op::Not, {reader.truth(inner)}, loc), loc);
  }

  Operand assignment(const std::string &op, const Operand &written, Operand source, Loc loc) {
    // Nothing that decides a verdict can read a hybrid clock, so its value is not kept.
    if (written.kind == Kind::Hybrid)
      return value(source.kind == Kind::Hybrid
                       ? ir.integer(0)
                       : reader.without(HasEffect, reader.number(source), loc),
                   loc);
    std::vector<StmtId> work;
    Operand target = reader.pinned(written, work);
    if (op != "=" && op != ":=")
      source = value(reader.arithmetic(op.substr(0, op.size() - 1), reader.number(target),
                                       reader.number(source), loc),
                     loc);
    work.push_back(reader.assign(target, source, loc));
    bool hasValue = target.kind == Kind::Value && !ir[target.id].has(IsClock);
    return value(
        reader.effectful(ir.block(std::move(work)), hasValue ? target.id : ir.integer(0), loc),
        loc);
  }

  ExprId comparison(const std::string &op, const Operand &left, const Operand &right, Loc loc) {
    if (left.kind == Kind::ClockRate)
      return op == "==" && (left.isAssignable || ir.is(reader.number(right), 1))
                 ? ir.boolean(true)
                 : (refuse(loc, "stopwatches, and clocks of another rate than 1,"), ExprId());
    if (left.parts && levelOf(op) == Equality) {
      std::vector<ExprId> tests;
      reader.forEachLeaf(left, right, [&](const Object &one, const Operand &other) {
        tests.push_back(comparison("==", {one, left.loc}, other, loc));
      });
      return op == "==" ? ir.all(tests) : ir.negation(ir.all(tests));
    }
    ExprId one = reader.number(left);
    ExprId other = reader.number(right);
    if (ir[one].has(IsClock) || ir[other].has(IsClock))
      return ir.compareClocks(comparisonNamed(op), one, other, loc);
    return reader.make(comparisonNamed(op), {one, other}, loc);
  }

  /// A run of one operator becomes one node, so that it does not nest.
  Operand chain(const Operand &first, Op op) {
    auto convert = [&](const Operand &one) {
      return op == Op::Add ? reader.number(one) : reader.truth(one);
    };
    Level level = levelOf(nextOperator());
    bool isHybrid = first.kind == Kind::Hybrid && op == Op::Add;
    std::vector<ExprId> items = {isHybrid ? ir.integer(0) : convert(first)};
    Loc loc = first.loc;
    while (position < infixes.size() && levelOf(nextOperator()) == level &&
           nextOperator() != "xor" && nextOperator() != "imply") {
      bool negates = takeInfix()->op->getText() == "-";
      Operand next = climb(level + 1);
      loc = loc.through(next.loc);
      items.push_back(negates ? reader.make(Op::Negate, {convert(next)}, loc) : convert(next));
    }
    ExprId whole = reader.make(op, items, loc);
    return isHybrid && !ir[whole].has(HasEffect)
               ? first
               : value(isHybrid ? reader.number(first) : whole, loc);
  }

  Operand binary(const Operand &left) {
    std::string op = nextOperator();
    Level level = levelOf(op);
    if (level == Sum || level == And || op == "||" || op == "or")
      return chain(left, level == Sum ? Op::Add : level == And ? Op::And : Op::Or);
    P::InfixContext *infix = takeInfix();
    Operand middle = level == Ternary ? reader.expression(infix->expression(), scope) : Operand();
    Operand right = climb(level <= Ternary ? level : level + 1);
    Loc loc = left.loc.through(right.loc);
    if (level == Assignment)
      return assignment(op, left, right, loc);
    if (level == Ternary) {
      Object chosen = merged(
          {middle, right},
          [&](std::vector<ExprId> ids) {
            return reader.make(Op::If, {reader.truth(left), ids[0], ids[1]}, loc);
          },
          loc);
      chosen.isAssignable = false;
      return {chosen, loc};
    }
    if (level == Or) {
      ExprId one = reader.truth(left);
      ExprId other = reader.truth(right);
      return value(
          op == "xor" ? reader.make(Op::NotEqual, {one, other}, loc) : ir.implies(one, other), loc);
    }
    if (level == Equality || level == Order)
      return value(comparison(op, left, right, loc), loc);
    return value(reader.arithmetic(op, reader.number(left), reader.number(right), loc), loc);
  }

  Reader &reader;
  Ir &ir;
  Scope *scope;
  std::vector<P::OperandContext *> operands;
  std::vector<P::InfixContext *> infixes;
  std::vector<P::PrefixContext *> prefixes;
  size_t position = 0;
  size_t prefixesTaken = 0;
};

Reader::Operand Reader::expression(P::ExpressionContext *context, Scope *scope) {
  return Climber(*this, context, scope).climb(Assignment);
}

ExprId Reader::make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc) {
  ExprId id = ir.make(op, operands, loc);
  if (ir[id].depth > 4000 || ir[id].size > 20'000'000)
    throw Fault(Code::InputLimit, loc,
                "written out, this is past the limit of 4,000 levels or 20 million operators");
  checkClockUse(ir[id], loc);
  return id;
}

ExprId Reader::arithmetic(const std::string &op, ExprId left, ExprId right, Loc loc) {
  static const std::map<std::string, Op> ops = {
      {"+", Op::Add},         {"*", Op::Multiply}, {"**", Op::Pow}, {"<<", Op::ShiftLeft},
      {">>", Op::ShiftRight}, {"<?", Op::Min},     {">?", Op::Max}, {"&", Op::BitAnd},
      {"|", Op::BitOr},       {"^", Op::BitXor}};
  if (op == "-")
    return make(Op::Add, {left, make(Op::Negate, {right}, loc)}, loc);
  if (op != "/" && op != "%")
    return make(ops.at(op), {left, right}, loc);
  if (ir[left].type == Type::Real || ir[right].type == Type::Real)
    return make(op == "/" ? Op::Divide : Op::Mod, {left, right}, loc);
  if (ir[left].has(HasEffect) || ir[right].has(HasEffect)) {
    Shape wide{Shape::Kind::Int, INT64_MIN, infinity};
    ExprId one = newLocal(wide, "dividend");
    ExprId other = newLocal(wide, "divisor");
    return effectful(ir.block({ir.assign(one, left, loc), ir.assign(other, right, loc)}),
                     arithmetic(op, one, other, loc), loc);
  }
  // C rounds towards 0.
  ExprId size = make(op == "/" ? Op::Div : Op::Mod,
                     {make(Op::Abs, {left}, loc), make(Op::Abs, {right}, loc)}, loc);
  ExprId isNegative = ir.compare(Op::Less, left, 0);
  if (op == "/")
    isNegative = make(Op::NotEqual, {isNegative, ir.compare(Op::Less, right, 0)}, loc);
  return make(Op::If, {isNegative, make(Op::Negate, {size}, loc), size}, loc);
}

ExprId Reader::number(const Operand &operand) {
  if (operand.kind == Kind::Hybrid)
    refuse(operand.loc, "the values of hybrid clocks");
  if (operand.kind != Kind::Value)
    throw Fault(Code::TypeMismatch, operand.loc,
                ticked(abbreviated(sources.text(operand.loc), 60)) + " is not a single value");
  return operand.id;
}

ExprId Reader::truth(const Operand &operand) {
  ExprId id = number(operand);
  return ir[id].type == Type::Bool ? id : make(Op::NotEqual, {id, ir.integer(0)}, operand.loc);
}

ExprId Reader::without(unsigned traits, ExprId id, Loc loc) {
  if (ir[id].has(traits & (IsClock | TestsClock)))
    throw Fault(Code::BadClock, loc,
                "a clock can be read only by a comparison in a guard, an invariant or a query");
  if (ir[id].has(traits))
    throw Fault(Code::Misplaced, loc, "this changes a variable, which it must not do here");
  return id;
}

int64_t Reader::constant(ExprId id, Loc loc) {
  if (ir[id].has(~MayFail) || ir[id].type == Type::Real)
    throw Fault(Code::NotConstant, loc, "a constant integer must stand here");
  if (ir.isConstant(id))
    return ir[id].value;
  Bytecode bytecode(ir, {});
  Routine routine = bytecode.compile(id);
  return Evaluator(bytecode).value(routine);
}

int64_t Reader::constant(P::ExpressionContext *context, Scope *scope) {
  return constant(number(expression(context, scope)), at(context));
}

Object Reader::item(const Operand &array, const Operand &index) {
  if (array.kind != Kind::Array)
    throw Fault(Code::WrongKind, array.loc,
                ticked(abbreviated(sources.text(array.loc), 60)) + " is not an array");
  ExprId position = without(IsClock | TestsClock, number(index), index.loc);
  if (ir[position].type == Type::Real)
    throw Fault(Code::TypeMismatch, index.loc, "an index is an integer");
  if (uint64_t offset = uint64_t(ir[position].value) - uint64_t(array.shape->low);
      ir.isConstant(position) && offset < array.parts->size())
    return (*array.parts)[offset];
  spend(int64_t(array.parts->size()) / 8, index.loc);
  return merged(
      *array.parts,
      [&](std::vector<ExprId> ids) {
        ids.insert(ids.begin(), position);
        return ir.make(Op::Select, ids, index.loc, array.shape->low);
      },
      index.loc);
}

Reader::Operand Reader::postfix(P::PrimaryContext *primary,
                                const std::vector<P::SuffixContext *> &suffixes, Scope *scope) {
  Operand result{{}, at(primary)};
  auto become = [&](Object object) { static_cast<Object &>(result) = std::move(object); };
  std::string text = primary->literal ? primary->literal->getText() : "";
  if (!primary->literal) {
    become(expression(primary->expression(), scope));
  } else if (text == "abs" && !suffixes.empty() && suffixes[0]->arguments() &&
             suffixes[0]->arguments()->expression().size() == 1) {
    return {Object::of(make(Op::Abs,
                            {number(expression(suffixes[0]->arguments()->expression(0), scope))},
                            result.loc)),
            result.loc.through(at(suffixes[0]))};
  } else if (primary->literal->getType() == UppaalLexer::NAME) {
    become(lookUp(primary->literal, scope));
  } else if (primary->literal->getType() != UppaalLexer::NUMBER) {
    if (text == "deadlock" && !isInQuery)
      throw Fault(Code::Misplaced, result.loc, "`deadlock` can stand only in a query");
    become(Object::of(text == "deadlock" ? ir.leaf(Op::Deadlock, Type::Bool)
                                         : ir.boolean(text == "true")));
  } else if (std::optional<Rational> written = parseDecimal(text);
             written && abs(*written) <= INT64_MAX) {
    become(Object::of(text.find_first_of(".eE") == std::string::npos
                          ? ir.integer(*toInteger(*written))
                          : ir.real(*written)));
  } else {
    throw Fault(Code::Overflow, result.loc, "this number is too large");
  }

  for (P::SuffixContext *suffix : suffixes) {
    std::string op = suffix->op ? suffix->op->getText() : "(";
    if (op == "[") {
      become(item(result, expression(suffix->expression(), scope)));
    } else if (op == "(" && result.kind == Kind::Array) {
      for (P::ExpressionContext *argument : suffix->arguments()->expression())
        become(item(result, expression(argument, scope)));
    } else if (op == "(") {
      become(call(result, suffix->arguments(), scope));
    } else if (op == "." && result.kind == Kind::Process) {
      become(lookUp(suffix->NAME()->getSymbol(), result.scope, true));
    } else if (op == ".") {
      size_t field = result.kind == Kind::Struct
                         ? llvm::find(result.shape->names, suffix->NAME()->getText()) -
                               result.shape->names.begin()
                         : 0;
      if (result.kind != Kind::Struct || field == result.parts->size())
        throw Fault(Code::UnknownName, at(suffix->NAME()),
                    fmt::format("{} has no field `{}`", ticked(sources.text(result.loc)),
                                suffix->NAME()->getText()));
      become((*result.parts)[field]);
    } else if (op == "'") {
      become({Kind::ClockRate, {}, result.kind == Kind::Hybrid});
    } else {
      ExprId before = newLocal({Shape::Kind::Int, INT64_MIN, infinity}, "before");
      Operand changed{Object::of(arithmetic(op.substr(1), before, ir.integer(1), result.loc)),
                      result.loc};
      std::vector<StmtId> work;
      Operand target = pinned(result, work);
      work.push_back(ir.assign(before, without(IsClock, number(target), result.loc), result.loc));
      work.push_back(assign(target, changed, result.loc));
      become(Object::of(effectful(ir.block(std::move(work)), before, result.loc)));
    }
    result.loc = result.loc.through(at(suffix));
  }
  return result;
}

} // namespace reknit::uppaal
