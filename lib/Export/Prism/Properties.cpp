#include "Export/Prism/Properties.h"

#include "Machine/WholeUnits.h"
#include "Support/Text.h"

namespace reknit::exporting::prism {
namespace {

bool isUntil(const Expr &expr) { return expr.op == Op::ExistsUntil || expr.op == Op::AllUntil; }

/// The greatest count that an operator must tell from the next, or none.
std::optional<int64_t> countOf(const Expr &expr, const Machine &source, bool isSplit) {
  const Ir &ir = source.ir;
  if (source.isDense)
    return std::nullopt;
  if (isUntil(expr) && ir.windowOf(expr) != Window())
    return ir.windowOf(expr).high == infinity ? ir.windowOf(expr).low : ir.windowOf(expr).high;
  if (expr.op == Op::ChanceOfNext && !source.isTimed)
    return 1;
  if ((expr.op == Op::ChanceOfUntil || expr.op == Op::ChanceOfNever) &&
      ir.boundOf(expr.operands[2]) != infinity && (source.isTimed || isSplit))
    return ir.boundOf(expr.operands[2]);
  return std::nullopt;
}

class Translator {
public:
  Translator(const Machine &source, Flat &flat, Notation &notation,
             llvm::ArrayRef<std::string> rewards, bool isChain, Loc loc)
      : source(source), flat(flat), ir(flat.machine.ir), notation(notation), rewards(rewards),
        isChain(isChain), loc(loc) {}

  /// Of the whole model.
  std::string value(ExprId id, Type wanted) {
    const Expr &expr = ir[id];
    if (!expr.has(IsTemporal | IsQuery))
      return plain(id, wanted);
    std::string text = expr.op < Op::ExistsNext ? combination(expr) : question(id);
    return expr.type == Type::Bool && wanted != Type::Bool ? "(" + text + " ? 1 : 0)" : text;
  }

private:
  [[noreturn]] void refuse(const std::string &reason) const {
    throw Fault(Code::Unsupported, loc, reason);
  }

  std::string combination(const Expr &expr) {
    bool isLogic = expr.op == Op::And || expr.op == Op::Or || expr.op == Op::Not;
    std::vector<std::string> items;
    for (ExprId operand : expr.operands)
      items.push_back(value(operand, isLogic ? Type::Bool : Type::Real));
    if (expr.op == Op::Not || expr.op == Op::Negate)
      return spelling(expr.op) + ("(" + items[0] + ")");
    if (expr.op == Op::Min || expr.op == Op::Max || expr.op == Op::Floor || expr.op == Op::Ceil)
      return fmt::format("{}({})", spelling(expr.op), joined(items, ", "));
    if (!isLogic && expr.op != Op::Add && expr.op != Op::Multiply && expr.op != Op::Divide &&
        (expr.op < Op::Equal || expr.op > Op::GreaterEqual))
      refuse(fmt::format("`{}` is not exported for the result of an operator", spelling(expr.op)));
    std::string_view sign = spelling(expr.op);
    return "(" +
           joined(items,
                  fmt::format(" {} ", isLogic || expr.op == Op::Equal ? sign.substr(1) : sign)) +
           ")";
  }

  ExprId elapsed() { return ir.leaf(Op::Slot, Type::Int, flat.elapsed.index); }

  /// Each state of the source once, with the observer at 0.
  std::string everywhere() {
    return plain(ir.all(
        {flat.isAtRest, flat.elapsed ? ir.compare(Op::Equal, elapsed(), 0) : ir.boolean(true)}));
  }

  bool counts(ExprId id) const {
    bool found = false;
    ir.walk(id,
            [&](const Expr &expr) { found |= countOf(expr, source, flat.isSplit).has_value(); });
    return found;
  }

  std::string question(ExprId id) {
    const Expr &expr = ir[id];
    if (source.isDense &&
        (expr.op == Op::Bound || !survivesRounding(source, id) || findOpenConstraint(source, id)))
      refuse("PRISM's digital clocks would not give its value in real time");
    if (expr.op == Op::MinTime || expr.op == Op::MaxTime)
      refuse("PRISM has no least or greatest time");
    if (expr.op == Op::Count)
      return fmt::format("filter(count, {}, {})", state(expr.operands[0], true), everywhere());
    if (expr.op == Op::Bound)
      return fmt::format("filter(max, {}, {})", plain(expr.operands[0], Type::Real), everywhere());
    if (expr.op == Op::ExistsUntil && ir.is(expr.operands[0], 1) && ir.windowOf(expr) == Window() &&
        counts(id))
      return fmt::format("filter(exists, {}, {})", state(expr.operands[1], true), everywhere());
    std::string text = isMeasure(expr.op) ? measure(expr, "=?", true) : state(id, true);
    return flat.elapsed ? fmt::format("filter({}, {}, \"start\")",
                                      isMeasure(expr.op) ? "max" : "forall", text)
                        : text;
  }

  std::string plain(ExprId id, Type wanted = Type::Bool) {
    id = Rewriter(ir, [&](const Expr &leaf) {
      if (leaf.op == Op::Infinity || (leaf.has(Observes) && source.isDense))
        refuse(leaf.op == Op::Infinity ? "PRISM has no `inf`" : "a `pta` cannot ask for deadlocks");
      return leaf.op == Op::Deadlock ? flat.isDeadlock
             : leaf.op == Op::Stuck  ? flat.isStuck
             : leaf.op == Op::Fired  ? flat.isMember[CommandId(leaf.value)]
                                     : ExprId();
    })(id);
    std::string text = notation.show(id, wanted, loc);
    return text.find_first_of(" !") == std::string::npos ? text : "(" + text + ")";
  }

  /// `id` where `given` holds, and `otherwise` elsewhere.
  std::string where(ExprId given, ExprId id, bool otherwise) {
    if (!ir[id].has(IsTemporal))
      return plain(otherwise ? ir.implies(given, id) : ir.all({given, id}));
    return ir.is(given, 1)
               ? state(id, false)
               : fmt::format("({} {} {})", plain(given), otherwise ? "=>" : "&", state(id, false));
  }

  /// The two sides of an until. A wait counts as its state only for a bound.
  std::pair<std::string, std::string> sides(ExprId hold, ExprId goal, std::optional<Window> window,
                                            bool isFresh) {
    if (window && !isFresh)
      refuse("the observer counts for an operator at the top, or right under `AG` or `EF`");
    ExprId seen = window ? flat.isVisible : flat.isAtRest;
    for (ExprId operand : {hold, goal})
      if (seen != flat.isAtRest &&
          (ir[operand].has(IsTemporal) || llvm::any_of(source.slotsRead(operand), [&](SlotId slot) {
             return source.slots[slot].kind == SlotKind::Timer;
           })))
        refuse("under `time: earliest`, a bound is exported only over formulas that a wait cannot "
               "change");
    ExprId inTime =
        !window ? ir.boolean(true)
                : ir.all({window->low > 0 ? ir.compare(Op::GreaterEqual, elapsed(), window->low)
                                          : ir.boolean(true),
                          window->high == infinity
                              ? ir.boolean(true)
                              : ir.compare(Op::LessEqual, elapsed(), window->high)});
    return {where(seen, hold, true), where(ir.all({seen, inTime}), goal, false)};
  }

  std::string measure(const Expr &expr, const std::string &relation, bool isFresh) {
    Measure about = Measure::decoded(expr.value);
    std::string head =
        expr.op < Op::RewardUntil
            ? "P"
            : fmt::format("R{{\"{}\"}}", about.reward < 0 ? rewards.back() : rewards[about.reward]);
    head += (isChain || relation != "=?"           ? ""
             : about.direction == Direction::Least ? "min"
                                                   : "max") +
            relation;
    if (expr.op == Op::RewardWithin && (source.isTimed || flat.isSplit))
      refuse("PRISM's `C` counts moves, which here are not edges or units of time");
    if (expr.op == Op::RewardWithin)
      return fmt::format("{} [ C<={} ]", head, ir.boundOf(expr.operands[0]));
    if (expr.op == Op::ChanceOfNext && source.isTimed)
      refuse("`X` is exported only for a model without time");
    if (expr.op == Op::ChanceOfNext || expr.op == Op::RewardUntil)
      return fmt::format(
          "{} [ F {} ]", head,
          sides(ir.boolean(true), expr.operands[0],
                expr.op == Op::ChanceOfNext ? std::optional(Window{1, 1}) : std::nullopt, isFresh)
              .second);
    int64_t limit = ir.boundOf(expr.operands[2]);
    bool isObserved = countOf(expr, source, flat.isSplit).has_value();
    auto [hold, goal] = sides(expr.operands[0], expr.operands[1],
                              isObserved ? std::optional(Window{0, limit}) : std::nullopt, isFresh);
    std::string bound = isObserved || limit == infinity ? "" : fmt::format("<={}", limit);
    if (expr.op == Op::ChanceOfNever)
      return hold == "true" ? fmt::format("{} [ G{} !{} ]", head, bound, goal)
                            : fmt::format("{} [ !{} R{} !{} ]", head, hold, bound, goal);
    return hold == "true" ? fmt::format("{} [ F{} {} ]", head, bound, goal)
                          : fmt::format("{} [ {} U{} {} ]", head, hold, bound, goal);
  }

  /// It is read only in states at rest. If it `isFresh`, the observer is at 0 there.
  std::string state(ExprId id, bool isFresh) {
    const Expr &expr = ir[id];
    if (!expr.has(IsTemporal))
      return plain(id);
    if (expr.op == Op::Not)
      return "(!" + state(expr.operands[0], isFresh) + ")";
    if (expr.op == Op::And || expr.op == Op::Or) {
      std::vector<std::string> items;
      for (ExprId operand : expr.operands)
        items.push_back(state(operand, isFresh));
      return "(" + joined(items, expr.op == Op::And ? " & " : " | ") + ")";
    }
    if (expr.op == Op::ExistsNext)
      return fmt::format("E [ X E [ {} U {} & E [ X {} ] ] ]", plain(ir.negation(flat.isAtRest)),
                         plain(ir.all({flat.isEnding, expr.operands[0]})),
                         state(expr.operands[1], false));
    if (expr.op == Op::Threshold) {
      const Expr &inner = ir[expr.operands[0]];
      Op op = Op(expr.value);
      std::string limit = plain(expr.operands[1], Type::Real);
      if (isChain ||
          (Measure::decoded(inner.value).direction == Direction::Least) == (op >= Op::Greater))
        return measure(inner, spelling(op) + limit, isFresh);
      return fmt::format("(({}) {} {})", measure(inner, "=?", isFresh), spelling(op), limit);
    }
    bool isBounded = ir.windowOf(expr) != Window();
    if (isBounded && source.isDense)
      refuse("in a `pta`, only `P` takes a time bound");
    auto [hold, goal] = sides(expr.operands[0], expr.operands[1],
                              isBounded ? std::optional(ir.windowOf(expr)) : std::nullopt, isFresh);
    return fmt::format("{} [ {} {} ]", spelling(expr.op), hold == "true" ? "F" : hold + " U", goal);
  }

  const Machine &source;
  Flat &flat;
  Ir &ir;
  Notation &notation;
  llvm::ArrayRef<std::string> rewards;
  bool isChain;
  Loc loc;
};

} // namespace

Observation observationOf(const Machine &source) {
  Observation observation;
  auto forEachNode = [&](llvm::function_ref<void(const Expr &)> visit) {
    for (const Property &property : source.properties)
      source.ir.walk(property.formula, visit);
  };
  forEachNode([&](const Expr &expr) {
    if (expr.op == Op::ExistsNext && !observation.labels && !source.isDense)
      observation.labels.emplace();
  });
  forEachNode([&](const Expr &expr) {
    if (expr.op == Op::Fired && observation.labels)
      observation.labels->emplace(expr.value);
  });
  bool isSplit = flatten(source, observation).isSplit;
  forEachNode([&](const Expr &expr) {
    if (std::optional<int64_t> count = countOf(expr, source, isSplit))
      observation.horizon = std::max(observation.horizon.value_or(0), *count);
  });
  return observation;
}

std::string translate(const Property &property, const Machine &source, Flat &flat,
                      Notation &notation, llvm::ArrayRef<std::string> rewards, bool isChain) {
  if (!property.formula)
    throw Fault(Code::Unsupported, property.loc, property.refusal.message);
  if (source.ir.needsSampling(property.formula))
    throw Fault(Code::Unsupported, property.loc,
                "PRISM does not simulate with the meaning of `Pr`");
  return Translator(source, flat, notation, rewards, isChain, property.loc)
      .value(property.formula, source.ir[property.formula].type);
}

} // namespace reknit::exporting::prism
