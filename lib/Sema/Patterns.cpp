// Elaborates `rewrite` rules, from the text or from a file of ReConNet.

#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

using Side = Pattern::Side;

Side sideOf(const ast::Word &word) {
  return word.text == "keep"     ? Side::Keep
         : word.text == "remove" ? Side::Remove
         : word.text == "add"    ? Side::Add
                                 : Side::Unless;
}

/// An arc can be in a side only if its ends are there too.
bool canJoin(const Pattern::Node &node, const Pattern::Arc &arc) {
  return node.side == Side::Keep || (node.side == arc.side && node.group == arc.group) ||
         (node.side == Side::Remove && arc.side == Side::Unless);
}

} // namespace

Rewriting &Elaborator::rewritingAt(Loc loc) {
  if (!rewriting)
    model.rewriting = rewriting = std::make_shared<Rewriting>(Rewriting{loc});
  return *rewriting;
}

void Elaborator::declareLabel(const ast::Word &name, bool isPlace, Scope *scope) {
  if (!find(scope, name.text))
    addAbsent({.isPlace = isPlace, .name = name.text, .loc = name.loc}, scope);
}

void Elaborator::declareLabels(const Symbol &symbol) {
  const ast::Rewrite &node = *symbol.decl->as<ast::Rewrite>();
  for (const ast::Pattern &pattern : node.patterns)
    for (const ast::PatternNode &item : pattern.nodes)
      if (sideOf(pattern.side) == Side::Add && !item.label && !item.takesAny)
        declareLabel(item.name, item.isPlace, symbol.site.scope);
  if (!node.file)
    return;
  size_t errors = diagnostics.errors();
  const std::vector<Drawing> &nets = drawnRules[&node] =
      readDrawnRule(readBeside(*node.file), sources, diagnostics);
  if (diagnostics.errors() > errors)
    throw Fault(Code::CannotRead, node.file->loc, "this rule was not loaded");
  for (const Drawing &net : nets)
    for (const Drawing::Node &item : net.nodes)
      declareLabel({item.label, item.loc}, item.isPlace, symbol.site.scope);
}

/// The nodes of loaded nets also go by the labels that they share.
std::vector<ElementId> Elaborator::labelsOf(const ast::Expr &name, bool isPlace, Scope *scope) {
  std::vector<ElementId> labels;
  for (const auto &entry : loaded)
    for (auto [node, id] : llvm::zip(entry.second.drawing.nodes, entry.second.elements))
      if (name.kind == ast::ExprKind::Name && node.label == name.word.text &&
          node.isPlace == isPlace)
        labels.push_back(id);
  ElementKind kind = isPlace ? ElementKind::Place : ElementKind::Transition;
  if (labels.empty() || find(scope, name.word.text))
    for (std::vector<ElementId> named = elementsOf(name, {scope});
         ElementId id : llvm::reverse(named))
      if (element({Entity::Kind::Element, id.index}, name.loc, kind, kindName(kind)))
        labels.insert(labels.begin(), id);
  return labels;
}

void Elaborator::addPatternArc(Pattern &pattern, Pattern::Arc arc, Loc loc) {
  if (!canJoin(pattern.nodes[arc.place], arc) || !canJoin(pattern.nodes[arc.transition], arc))
    diagnostics.report(Code::BadRewrite, loc, "an end of this arc is not in its side of the rule");
  auto same = llvm::find_if(pattern.arcs, [&](const Pattern::Arc &other) {
    return std::tie(other.place, other.transition, other.isInput, other.side, other.group) ==
           std::tie(arc.place, arc.transition, arc.isInput, arc.side, arc.group);
  });
  if (same != pattern.arcs.end())
    diagnostics.report(Code::BadRewrite, loc, "this arc is there twice; give it a weight");
  else if (arc.weight > 0)
    pattern.arcs.push_back(arc);
}

void Elaborator::definePattern(const ast::Rewrite &node, ElementId element, Scope *scope) {
  Pattern pattern{.element = element, .guard = ir.boolean(true)};
  model.rules[RuleId(model.elements[element].index)].isOptional = true;
  if (node.file)
    readPattern(drawnRules.at(&node), pattern, scope);
  else
    writePattern(node, pattern, scope);
  auto noteTransfer = [&](const Expr &leaf) {
    if (leaf.op == Op::Slot)
      pattern.nodes[leaf.value].isTransferred = true;
  };
  auto checkReads = [&](const Expr &leaf) {
    if (leaf.op != Op::Slot && leaf.operands.empty() && leaf.op != Op::Call && leaf.has(ReadsState))
      diagnostics.report(Code::BadRewrite, model.elements[element].loc,
                         "a rewrite can read only the places that it matches");
    else if (leaf.op == Op::Slot && pattern.nodes[leaf.value].side > Side::Remove)
      diagnostics.report(Code::BadRewrite, model.elements[element].loc,
                         "a rewrite cannot read a place that it adds or forbids");
  };
  for (const Pattern::Node &item : pattern.nodes) {
    ir.walk(item.tokens, noteTransfer);
    ir.walk(item.tokens, checkReads);
  }
  ir.walk(pattern.action, noteTransfer);
  ir.walk(pattern.action, checkReads);
  ir.walk(pattern.guard, checkReads);
  ir.forEachAssigned(pattern.action, [&](ExprId target) {
    if (const Expr &leaf = ir[target];
        leaf.op != Op::Local &&
        (leaf.op != Op::Slot || pattern.nodes[leaf.value].side != Side::Keep))
      diagnostics.report(Code::BadRewrite, model.elements[element].loc,
                         "a rewrite can assign only to the places that it keeps");
  });
  rewritingAt(model.elements[element].loc).patterns.push_back(std::move(pattern));
}

void Elaborator::writePattern(const ast::Rewrite &node, Pattern &pattern, Scope *outer) {
  Scope *scope = newScope(outer);
  std::map<std::string, uint32_t> positions;
  std::vector<const ast::PatternNode *> items;
  std::vector<uint32_t> groups;
  for (const ast::Pattern &part : node.patterns) {
    Side side = sideOf(part.side);
    groups.push_back(side == Side::Unless ? ++pattern.groups : 0);
    for (const ast::PatternNode &item : part.nodes) {
      auto position = uint32_t(items.size());
      positions.try_emplace(item.name.text, position);
      items.push_back(&item);
      pattern.nodes.push_back({item.isPlace, side, groups.back(), {}, {}, ir.integer(0)});
      ExprId tokens = ir.leaf(Op::Slot, Type::Int, position);
      bind(scope, item.name, {Entity::Kind::Local, 0, {tokens, {}, true}});
    }
  }
  auto positionOf = [&](const ast::Expr &name) {
    auto found = positions.find(name.word.text);
    return name.kind == ast::ExprKind::Name && found != positions.end()
               ? std::optional(found->second)
               : std::nullopt;
  };
  for (auto [item, own] : llvm::zip(items, pattern.nodes)) {
    bool isNew = own.side == Side::Add;
    if (std::optional<uint32_t> other = item->label ? positionOf(*item->label) : std::nullopt;
        isNew && other && pattern.nodes[*other].side <= Side::Remove &&
        pattern.nodes[*other].isPlace == own.isPlace)
      own.namesake = other;
    else if (!item->takesAny)
      own.labels =
          labelsOf(item->label.value_or(ast::Expr{
                       .kind = ast::ExprKind::Name, .loc = item->name.loc, .word = item->name}),
                   own.isPlace, outer);
    if (isNew && item->takesAny)
      diagnostics.report(Code::BadRewrite, item->name.loc, "a new node needs one label, not `any`");
    if (item->tokens)
      if (Operand tokens = convert(
              value(*item->tokens, {isNew ? scope : outer, uint16_t(isNew ? ReadsState : 0)}),
              {.low = 0}, item->tokens->loc))
        own.tokens = tokens.id;
  }
  for (auto [part, group] : llvm::zip(node.patterns, groups))
    for (const auto &[from, to] : part.arcs) {
      std::optional<uint32_t> source = positionOf(from.node);
      std::optional<uint32_t> target = positionOf(to.node);
      Loc loc = from.node.loc;
      if (!source || !target) {
        diagnostics.report(Code::BadRewrite, (source ? to : from).node.loc,
                           "{} is no node of this rewrite; list it under `keep`",
                           written((source ? to : from).node.loc));
        continue;
      }
      bool isInput = pattern.nodes[*source].isPlace;
      ExprId count = weight(isInput ? from : to, {outer});
      if (isInput == pattern.nodes[*target].isPlace || from.window || to.window ||
          !(isInput ? to : from).factors.empty() || (count && !ir.isConstant(count)))
        diagnostics.report(Code::BadRewrite, loc,
                           "here an arc joins a place and a transition, with a constant weight at "
                           "the place and no window");
      else if (count)
        addPatternArc(pattern,
                      {isInput ? *source : *target, isInput ? *target : *source, isInput,
                       ir[count].value, sideOf(part.side), group},
                      (isInput ? from : to).node.loc);
    }
  for (const ast::Expr &guard : node.guards)
    if (Operand test = condition(guard, {scope, ReadsState}))
      pattern.guard = ir.all({pattern.guard, test.id});
  pattern.action = statements(node.action, {scope, inGuard | HasEffect | ReadsOld}, {});
}

/// What L and R share is the interface. ReConNet's K holds all of both, and says nothing more.
void Elaborator::readPattern(llvm::ArrayRef<Drawing> nets, Pattern &pattern, Scope *scope) {
  auto netFor = [&](const char *role) -> const Drawing & {
    const auto *net = llvm::find_if(nets, [&](const Drawing &one) { return one.role == role; });
    if (net == nets.end())
      throw Fault(Code::BadPnml, nets[0].loc, fmt::format("this rule has no net of type {}", role));
    return *net;
  };
  auto nodeIn = [](const Drawing &net, const std::string &id) {
    auto found = llvm::find_if(net.nodes, [&](const Drawing::Node &one) { return one.id == id; });
    return found == net.nodes.end() ? nullptr : &*found;
  };
  auto hasArc = [](const Drawing &net, const Drawing &home, const Drawing::Arc &arc) {
    return llvm::any_of(net.arcs, [&](const Drawing::Arc &one) {
      return one.kind == arc.kind && one.weight == arc.weight &&
             net.nodes[one.place].id == home.nodes[arc.place].id &&
             net.nodes[one.transition].id == home.nodes[arc.transition].id;
    });
  };
  const Drawing &left = netFor("L");
  const Drawing &right = netFor("R");
  std::map<std::string, uint32_t> positions;
  std::vector<StmtId> changes;
  auto add = [&](const Drawing &net, Side own, uint32_t group) {
    for (const Drawing::Node &item : net.nodes) {
      if (const Drawing::Node *matched = nodeIn(left, item.id); matched && &net != &left) {
        if (own == Side::Unless && item.marking > matched->marking)
          throw Fault(Code::Unsupported, item.loc,
                      "a forbidden pattern cannot bound a matched place");
        continue;
      }
      const Drawing::Node *after = &net == &left ? nodeIn(right, item.id) : nullptr;
      ExprId tokens = ir.leaf(Op::Slot, Type::Int, positions[item.id] = pattern.nodes.size());
      if (after && after->marking != item.marking)
        changes.push_back(ir.assign(
            tokens, ir.make(Op::Add, {tokens, ir.integer(after->marking - item.marking)}, item.loc),
            item.loc));
      ast::Expr name{.kind = ast::ExprKind::Name, .loc = item.loc, .word = {item.label, item.loc}};
      pattern.nodes.push_back({item.isPlace,
                               after ? Side::Keep : own,
                               group,
                               labelsOf(name, item.isPlace, scope),
                               {},
                               ir.integer(item.marking)});
    }
    for (const Drawing::Arc &arc : net.arcs)
      if (arc.kind > Drawing::Arc::Kind::Output)
        throw Fault(Code::Unsupported, arc.loc, "a rewrite has only plain arcs");
      else if (&net == &left || !hasArc(left, net, arc))
        addPatternArc(pattern,
                      {positions.at(net.nodes[arc.place].id),
                       positions.at(net.nodes[arc.transition].id),
                       arc.kind == Drawing::Arc::Kind::Input, arc.weight,
                       &net == &left && hasArc(right, left, arc) ? Side::Keep : own, group},
                      arc.loc);
  };
  add(left, Side::Remove, 0);
  add(right, Side::Add, 0);
  for (const Drawing &net : nets)
    if (net.role == "NAC")
      add(net, Side::Unless, ++pattern.groups);
    else if (net.role != "L" && net.role != "K" && net.role != "R")
      throw Fault(Code::BadPnml, net.loc, "a rule's net is of type L, K, R or NAC");
  pattern.action = ir.block(std::move(changes));
}

void Elaborator::defineHolder(bool holdsRules, llvm::ArrayRef<ast::Expr> content, ElementId element,
                              Scope *scope) {
  Rewriting::Holder holder{holdsRules, {}};
  for (const ast::Expr &name : content)
    for (ElementId id : elementsOf(name, {scope}))
      if (this->element({Entity::Kind::Element, id.index}, name.loc,
                        holdsRules ? ElementKind::Rule : ElementKind::Instance,
                        holdsRules ? "rewrite" : "instance"))
        holder.content.push_back(id);
  PlaceId place(model.elements[element].index);
  model.places[place].initial = int64_t(holder.content.size());
  rewritingAt(model.elements[element].loc).holders[place] = std::move(holder);
}

void Elaborator::defineHandling(const ast::Handling &node, TransitionId id, Scope *scope) {
  Rewriting::Handling handling{node.verb.loc, node.verb.text == "transforms", {}};
  for (const ast::Expr &name : node.fired)
    llvm::append_range(handling.fires, labelsOf(name, false, scope));
  rewritingAt(node.verb.loc).handlings[id] = std::move(handling);
}

} // namespace reknit::sema
