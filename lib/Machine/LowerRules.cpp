// Turns rules into commands, and edits and assignments into writes of slots.

#include "Machine/Lowering.h"

#include "Support/Text.h"

namespace reknit {

Command Lowering::lowerRule(const Rule &rule) {
  std::vector<ExprId> tests = {live(rule.element)};
  std::vector<ExprId> sources;
  sources.reserve(rule.sources.size());
  for (ConfigurationId source : rule.sources) {
    ElementId owner = model.subsystems[model.configurations[source].subsystem].owner;
    sources.push_back(ir.all({owner ? live(owner) : ir.boolean(true), isCurrent(source)}));
  }
  if (!sources.empty())
    tests.push_back(ir.any(sources));
  // The first edit that changes something finds the structure as it was before the rule.
  if (rule.targets.empty() && !rule.edits.empty()) {
    std::vector<ExprId> changes;
    changes.reserve(rule.edits.size());
    for (auto [feature, value] : rule.edits)
      changes.push_back(ir.negation(is(feature, value)));
    tests.push_back(ir.any(changes));
  }
  tests.push_back(lower(rule.guard));
  StmtId payment = pay(rule, tests);
  tests.push_back(canBeDrawn(rule.element));
  return {.role = rule.isOptional ? Role::Optional : Role::Preempting,
          .guard = ir.all(tests),
          .body = ir.block({payment, switchConfigurations(rule), lowerStatement(rule.body)})};
}

/// Refills what any rule refills, and takes what this one uses. Adds the tests that it can pay.
StmtId Lowering::pay(const Rule &rule, std::vector<ExprId> &tests) {
  std::vector<StmtId> parts;
  parts.reserve(refilledByRules.size() + 2 * rule.uses.size());
  Loc loc = model.elements[rule.element].loc;
  for (PlaceId id : refilledByRules)
    parts.push_back(ir.branch(live(model.places[id].element),
                              lowerAssignment(ir.leaf(Op::Place, Type::Int, id.index),
                                              ir.integer(model.places[id].capacity), loc)));
  for (auto [id, written] : rule.uses) {
    const Place &place = model.places[id];
    ExprId amount = lower(written);
    ExprId tokens = read(slotOf[place.element]);
    ExprId isFree = ir.compare(Op::Equal, amount, 0);
    tests.push_back(ir.any({live(place.element), isFree}));
    tests.push_back(ir.make(Op::LessEqual,
                            {amount, place.refillsOnRule ? ir.integer(place.capacity) : tokens}));
    amount = ir.make(Op::Old, {amount});
    parts.push_back(ir.require(ir.compare(Op::GreaterEqual, amount, 0), Code::OutOfRange,
                               "this rule uses a negative amount of " + ticked(model.name(id)),
                               loc));
    parts.push_back(ir.branch(ir.compare(Op::NotEqual, amount, 0),
                              lowerAssignment(ir.leaf(Op::Place, Type::Int, id.index),
                                              ir.subtract(tokens, amount, loc), loc)));
  }
  return ir.block(std::move(parts));
}

StmtId Lowering::switchConfigurations(const Rule &rule) {
  std::vector<StmtId> parts;
  std::set<ElementId> affected;
  for (ConfigurationId target : rule.targets) {
    std::vector<ConfigurationId> sources = model.sourcesOf(rule, target);
    for (ConfigurationId source : sources) {
      std::vector<StmtId> writes;
      for (FeatureId feature : model.differences(source, target)) {
        affected.insert(dependants[feature].begin(), dependants[feature].end());
        if (featureSlot[feature])
          writes.push_back(
              ir.assign(read(featureSlot[feature]), ir.integer(model.setting(target, feature))));
      }
      parts.push_back(ir.branch(sources.size() == 1 ? ir.boolean(true) : isCurrent(source),
                                ir.block(std::move(writes))));
    }
    parts.push_back(ir.assign(read(featureSlot[model.selector(target)]),
                              ir.integer(model.configurations[target].position)));
  }
  for (ElementId element : affected) {
    StmtId ifLive = ir.branch(ir.negation(ir.make(Op::Old, {live(element)})), start(element));
    parts.push_back(ir.branch(live(element), ifLive, clear(element)));
  }
  return ir.block(std::move(parts));
}

/// What happens to a place or a variable that stops being live.
StmtId Lowering::clear(ElementId element) {
  const Slot &slot = machine.slots[slotOf[element]];
  int64_t rest = slot.kind == SlotKind::Tokens ? 0 : slot.initial;
  return ir.block({ir.assign(read(slotOf[element]), ir.integer(rest)),
                   timerOf[element] ? ir.assign(read(timerOf[element]), ir.integer(0)) : StmtId()});
}

/// What happens to one that becomes live. It was cleared, so only a marking is missing, and
/// that its time starts now.
StmtId Lowering::start(ElementId element) {
  const Element &node = model.elements[element];
  ExprId tokens = ir.integer(0);
  if (node.kind == ElementKind::Place) {
    const Place &place = model.places[PlaceId(node.index)];
    tokens = ir.integer(place.initial);
    for (auto [feature, marking] : llvm::reverse(place.markings))
      tokens = ir.make(Op::If, {is(feature, 1), ir.integer(marking), tokens});
  }
  bool isClock = machine.slots[slotOf[element]].kind == SlotKind::Clock;
  return ir.is(tokens, 0) && !isClock
             ? StmtId()
             : ir.block({ir.assign(read(slotOf[element]), tokens),
                         timerOf[element] ? ir.assign(read(timerOf[element]), ir.integer(0))
                                          : StmtId()});
}

StmtId Lowering::lowerEdit(FeatureId feature, int64_t value) {
  std::vector<StmtId> parts = {ir.assign(read(featureSlot[feature]), ir.integer(value))};
  for (ElementId element : dependants[feature])
    parts.push_back(value ? ir.branch(live(element), start(element)) : clear(element));
  return ir.branch(ir.negation(is(feature, value)), ir.block(std::move(parts)));
}

/// Whether assigning to `target` is one store, with no timer to restart or liveness to test.
bool Lowering::isPlainTarget(ExprId target) {
  const Expr &expr = ir[target];
  if (expr.op == Op::Select)
    return llvm::all_of(llvm::drop_begin(expr.operands),
                        [&](ExprId item) { return isPlainTarget(item); });
  return expr.op == Op::Local || ((expr.op == Op::Variable || expr.op == Op::Clock) &&
                                  ir.is(live(model.variables[VariableId(expr.value)].element), 1));
}

StmtId Lowering::lowerAssignment(ExprId target, ExprId value, Loc loc) {
  const Expr &expr = ir[target];
  if (isPlainTarget(target))
    return ir.assign(lower(target), value, loc);
  if (expr.op != Op::Select) {
    ElementId element = expr.op == Op::Place ? model.places[PlaceId(expr.value)].element
                                             : model.variables[VariableId(expr.value)].element;
    return ir.block(
        {ir.require(live(element), Code::NotLive,
                    ticked(model.elements[element].name) + " is assigned while it is not live",
                    loc),
         ir.assign(read(slotOf[element]), value, loc),
         timerOf[element] ? ir.assign(read(timerOf[element]), ir.integer(0)) : StmtId()});
  }

  ExprId stored = ir.local(ir.locals.add({{"value"}}));
  ExprId position = ir.local(ir.locals.add({{"position"}}));
  std::vector<ExprId> positions = {lower(expr.operands[0])};
  std::vector<StmtId> parts(2);
  for (ExprId item : llvm::drop_begin(expr.operands)) {
    positions.push_back(ir.integer(int64_t(positions.size()) - 1));
    parts.push_back(ir.branch(ir.make(Op::Equal, {position, positions.back()}),
                              lowerAssignment(item, stored, loc)));
  }
  parts[0] = ir.assign(stored, value, loc);
  parts[1] = ir.assign(position, ir.make(Op::Select, positions, expr.loc, expr.value), loc);
  return ir.block(std::move(parts));
}

StmtId Lowering::lowerStatement(StmtId id) {
  if (!id)
    return id;
  Stmt stmt = ir.stmts[id];
  if (stmt.kind == StmtKind::Edit)
    return lowerEdit(FeatureId(ir[stmt.target].value), ir[stmt.value].value);
  stmt.value = lower(stmt.value);
  if (stmt.kind == StmtKind::Assign)
    return lowerAssignment(stmt.target, stmt.value, stmt.loc);
  for (StmtId &child : stmt.children)
    child = lowerStatement(child);
  return ir.stmts.add(std::move(stmt));
}

} // namespace reknit
