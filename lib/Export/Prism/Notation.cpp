#include "Export/Prism/Notation.h"

#include "Export/Common/Fractions.h"
#include "Export/Common/Updates.h"
#include "Support/Text.h"

namespace reknit::exporting::prism {
namespace {

enum Level : uint8_t { Choice, Or, And, Not, Comparison, Sum, Product, Atom };

constexpr const char *reserved =
    "A C E F G I P R S U W X Pmax Pmin Rmax Rmin Pmaxmax Pmaxmin Pminmax Pminmin Rmaxmax Rmaxmin "
    "Rminmax Rminmin bool ceil clock const csg ctmc ctmdp "
    "deadlock double dtmc endinit endinvariant endmodule endobservables endplayer endrewards "
    "endsystem false filter floor formula func global idtmc imdp "
    "init int invariant ipomdp label log lts max mdp min mod module multi nondeterministic "
    "observable observables of player pomdp popta pow prob "
    "probabilistic pta rate rewards round smg stochastic system tptg true";

} // namespace

Notation::Notation(Flat &flat) : flat(flat), ir(flat.machine.ir), names(reserved) {
  slots.resize(flat.machine.slots.size());
  for (SlotId id : inOrderOfClaim(flat.machine))
    slots[id] = claim(wantedName(flat.machine.slots[id]));
}

std::string Notation::formula(FunctionId id) {
  if (auto known = formulas.find(id); known != formulas.end())
    return known->second;
  ExprId meaning = flat.formulas.at(id);
  std::string text = show(meaning, ir[meaning].type, current);
  std::string name = claim(ir.functions[id].name);
  definitions += fmt::format("formula {} = {};\n", name, text);
  return formulas[id] = name;
}

std::string Notation::takeFormulas() { return std::exchange(definitions, {}); }

std::pair<std::string, int> Notation::operation(const Expr &expr) {
  llvm::ArrayRef<ExprId> operands = expr.operands;
  auto number = [&](size_t index, int least) { return write(operands[index], Type::Real, least); };
  auto list = [&](const char *separator, Type type, int least) {
    std::vector<std::string> items;
    for (ExprId operand : operands)
      items.push_back(write(operand, type, least));
    return joined(items, separator);
  };
  switch (expr.op) {
  case Op::Integer:
    if (expr.value > INT32_MAX || expr.value < -INT32_MAX)
      throw Fault(Code::Unsupported, current,
                  fmt::format("PRISM's integers have 32 bits, which {} does not fit", expr.value));
    return {expr.type != Type::Bool ? std::to_string(expr.value)
            : expr.value            ? "true"
                                    : "false",
            expr.value < 0 ? Sum : Atom};
  case Op::Slot:
  case Op::Clock:
    return {slots[SlotId(expr.value)], Atom};
  case Op::Call:
    return {formula(FunctionId(expr.value)), Atom};
  case Op::And:
  case Op::Or:
    return {list(expr.op == Op::And ? " & " : " | ", Type::Bool, expr.op == Op::And ? Not : And),
            expr.op == Op::And ? And : Or};
  case Op::Not:
    return {"!" + write(operands[0], Type::Bool, Atom), Not};
  case Op::Add: {
    std::string text = number(0, Sum);
    for (ExprId term : operands.drop_front())
      text += ir[term].op == Op::Negate ? " - " + write(ir[term].operands[0], Type::Real, Product)
              : ir[term].op == Op::Integer && ir[term].value < 0
                  ? " - " + write(ir.integer(-ir[term].value), Type::Real, Product)
                  : " + " + write(term, Type::Real, Product);
    return {text, Sum};
  }
  case Op::Multiply:
  case Op::Divide:
    return {list(expr.op == Op::Multiply ? " * " : " / ", Type::Real, Atom), Product};
  case Op::Negate:
    return {"-" + number(0, Atom), Sum};
  case Op::Min:
  case Op::Max:
    return operands.size() == 1
               ? std::pair(number(0, Atom), int(Atom))
               : std::pair(fmt::format("{}({})", spelling(expr.op), list(", ", Type::Real, Choice)),
                           int(Atom));
  case Op::Floor:
  case Op::Ceil:
  case Op::Pow:
    return {fmt::format("{}({})", spelling(expr.op), list(", ", Type::Real, Choice)), Atom};
  case Op::Abs:
    return {fmt::format("max({0}, -{0})", number(0, Atom)), Atom};
  case Op::Div:
    return {fmt::format("floor({} / {})", number(0, Atom), number(1, Atom)), Atom};
  case Op::Mod:
    if (flat.machine.rangeOf(operands[1]).low > 0)
      return {"mod(" + list(", ", Type::Real, Choice) + ")", Atom};
    return {fmt::format("{0} - {1} * floor({0} / {1})", number(0, Atom), number(1, Atom)), Sum};
  case Op::ShiftLeft:
    return {fmt::format("{} * pow(2, {})", number(0, Atom), number(1, Choice)), Product};
  case Op::ShiftRight:
    return {fmt::format("floor({} / pow(2, {}))", number(0, Atom), number(1, Choice)), Atom};
  case Op::If:
    return {fmt::format("{} ? {} : {}", write(operands[0], Type::Bool, Or),
                        write(operands[1], expr.type, Or), write(operands[2], expr.type, Or)),
            Choice};
  case Op::ClockTest:
    if (ir.is(operands[0], 0))
      return {fmt::format("{} {} {}", number(1, Atom), expr.value ? ">" : ">=",
                          write(ir.make(Op::Negate, {operands[2]}), Type::Real, Sum)),
              Comparison};
    return {fmt::format("{} {} {}", number(0, Atom), expr.value ? "<" : "<=", number(2, Sum)),
            Comparison};
  default:
    if (expr.op < Op::Equal || expr.op > Op::GreaterEqual)
      throw Fault(Code::Unsupported, expr.loc ? expr.loc : current,
                  fmt::format("PRISM has no `{}`", spelling(expr.op)));
    return {fmt::format("{} {} {}", number(0, Sum), expr.op == Op::Equal ? "=" : spelling(expr.op),
                        number(1, Sum)),
            Comparison};
  }
}

std::string Notation::write(ExprId id, Type wanted, int least) {
  const Expr &expr = ir[id];
  checkWidth(flat.machine, id, current);
  // PRISM's reals are doubles, which a test could tell.
  if (ExprId whole = inIntegers(ir, id, current))
    return write(whole, wanted, least);
  if (expr.op == Op::Integer && (expr.type == Type::Bool) != (wanted == Type::Bool))
    return write(wanted == Type::Bool ? ir.boolean(expr.value != 0) : ir.integer(expr.value),
                 wanted, least);
  // The open end of a window, which no timer comes near.
  if (expr.op == Op::Integer && (expr.value >= infinity / 2 || expr.value <= -infinity / 2))
    return write(ir.integer(expr.value > 0 ? INT32_MAX / 2 : -INT32_MAX / 2), wanted, least);
  std::pair<std::string, int> text;
  if (expr.op != Op::Fraction) {
    text = operation(expr);
  } else {
    // A point keeps a long number from being read as an integer of 32 bits.
    auto part = [](const mpz_class &whole) {
      return whole.get_str() + (whole.fits_sint_p() ? "" : ".0");
    };
    Rational value = ir.number(id);
    text = {part(value.get_num()) + (value.get_den() == 1 ? "" : "/" + part(value.get_den())),
            value < 0              ? Sum
            : value.get_den() == 1 ? Atom
                                   : Product};
  }
  if (expr.type == Type::Bool && wanted != Type::Bool)
    text = {(text.second == Choice ? "(" + text.first + ")" : text.first) + " ? 1 : 0", Choice};
  else if (expr.type != Type::Bool && wanted == Type::Bool)
    text = {"(" + text.first + ") != 0", Comparison};
  return text.second < least ? "(" + text.first + ")" : text.first;
}

std::string Notation::show(ExprId id, Type wanted, Loc loc) {
  current = loc;
  id = Updates(flat.machine, flat.formulas).valueOf(id);
  if (ir[id].size > 1'000'000)
    throw Fault(Code::Unsupported, loc,
                "written out for PRISM, this has more than a million operators");
  return write(id, wanted, Or);
}

} // namespace reknit::exporting::prism
