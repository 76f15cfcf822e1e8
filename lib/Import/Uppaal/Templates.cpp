// Makes an automaton for each process of the system.

#include "Import/Uppaal/Reader.h"
#include "Support/Text.h"

#include "llvm/ADT/ScopeExit.h"

namespace reknit::uppaal {
namespace {

using Kind = Object::Kind;
using pugi::xml_node;

xml_node labelOf(xml_node node, const char *kind) {
  return node.find_child_by_attribute("label", "kind", kind);
}

std::string referenceOf(xml_node node, std::string_view tag) {
  return childOf(node, tag).attribute("ref").value();
}

bool mentions(antlr4::tree::ParseTree *tree, const std::string &name) {
  return tree->children.empty()
             ? tree->getText() == name
             : llvm::any_of(tree->children, [&](auto *child) { return mentions(child, name); });
}

void checkLabels(xml_node node, const XmlDocument &document,
                 const std::set<std::string_view> &known) {
  std::set<std::string_view> seen;
  for (xml_node label : node.children("label"))
    if (llvm::StringRef kind = label.attribute("kind").value();
        kind != "comments" && !kind.startswith("testcode") &&
        (!known.contains(kind) || !seen.insert(kind).second))
      throw Fault(Code::Unsupported, document.locate(label),
                  fmt::format("{} label of the kind `{}` is not read here",
                              known.contains(kind) ? "a second" : "a", kind.str()));
}

} // namespace

std::vector<P::ParameterContext *> Reader::parametersOf(const Object &prototype) {
  xml_node written = childOf(prototype.node, "parameter");
  P::ParametersContext *list = prototype.instantiation ? prototype.instantiation->parameters()
                               : written ? parsed(written, &P::loneParameters)->parameters()
                                         : nullptr;
  return list ? list->parameter() : std::vector<P::ParameterContext *>();
}

/// A parameter that is left open gives a process for each of its values.
Object Reader::processesOf(const Object &prototype, const std::string &name,
                           std::vector<Operand> arguments, Loc loc) {
  std::vector<P::ParameterContext *> parameters = parametersOf(prototype);
  if (arguments.size() == parameters.size()) {
    std::vector<std::string> values;
    values.reserve(arguments.size());
    for (const Operand &argument : arguments)
      values.push_back(std::to_string(ir[argument.id].value));
    return instantiate(prototype, values.empty() ? name : name + "(" + joined(values, ",") + ")",
                       arguments, loc);
  }
  Shape range = boundedShapeOf(parameters[arguments.size()]->type(), prototype.scope);
  std::vector<Object> items;
  arguments.emplace_back();
  for (int64_t value = range.low; value <= range.high; ++value) {
    arguments.back() = {Object::of(ir.integer(value)), loc};
    items.push_back(processesOf(prototype, name, arguments, loc));
  }
  return {.kind = Kind::Array,
          .parts = std::make_shared<std::vector<Object>>(std::move(items)),
          .shape = std::make_shared<Shape>(range)};
}

Object Reader::instantiate(const Object &prototype, const std::string &name,
                           llvm::ArrayRef<Operand> arguments, Loc loc) {
  auto leave = llvm::make_scope_exit([&] { --depth; });
  if (++depth > 64)
    throw Fault(Code::CyclicDefinition, loc, "this template is defined in terms of itself");
  std::vector<P::ParameterContext *> parameters = parametersOf(prototype);
  if (arguments.size() != parameters.size())
    throw Fault(Code::WrongArguments, loc,
                fmt::format("this template takes {}, but is given {}",
                            counted(parameters.size(), "argument"), arguments.size()));
  Scope *scope = newScope(prototype.scope);
  for (auto [parameter, argument] : llvm::zip(parameters, arguments)) {
    Shape shape = shapeOf(shapeOf(parameter->type(), scope), parameter->declarator(), scope);
    const Shape *leaf = &shape;
    while (leaf->kind == Shape::Kind::Array)
      leaf = leaf->parts.data();
    antlr4::tree::TerminalNode *own = parameter->declarator()->NAME();
    if (parameter->byReference || leaf->kind == Shape::Kind::Clock ||
        leaf->kind == Shape::Kind::Channel) {
      checkReference(shape, argument, argument.loc);
      bind(scope, own, argument);
      continue;
    }
    if (prototype.instantiation)
      shape.isConstant = true;
    bind(scope, own,
         build(shape, name + "." + own->getText(), nullptr, &argument, scope, at(own),
               [&](const Shape &part, const std::string &full, ExprId initial, Loc where) {
                 return newVariable(part, full, initial, where);
               }));
  }
  if (P::InstantiationContext *partial = prototype.instantiation) {
    Object inner = lookUp(partial->NAME(1)->getSymbol(), scope);
    if (inner.kind != Kind::Template)
      throw Fault(Code::WrongKind, at(partial->NAME(1)),
                  fmt::format("`{}` is not a template", partial->NAME(1)->getText()));
    std::vector<Operand> passed;
    for (P::ExpressionContext *argument : partial->arguments()->expression())
      passed.push_back(expression(argument, scope));
    return instantiate(inner, name, passed, at(partial));
  }
  if (xml_node declarations = childOf(prototype.node, "declaration"))
    declare(declarations, scope, name + ".");
  addAutomaton(prototype.node, name, scope, document->locate(prototype.node));
  return {.kind = Kind::Process, .scope = scope};
}

void Reader::addAutomaton(xml_node node, const std::string &name, Scope *scope, Loc loc) {
  ElementId owner = model.elements.add({.kind = ElementKind::Instance, .name = name, .loc = loc});
  AutomatonId automaton = model.addAutomaton(owner);
  model.automata[automaton].origin = textOf(childOf(node, "name"));
  for (const auto &[own, entry] : scope->names)
    if (const Object &object = entry.first;
        object.kind == Kind::Value && ir[object.id].op == Op::Integer)
      model.automata[automaton].arguments.emplace_back(own, ir[object.id].value);
  Nodes nodes;
  std::vector<std::pair<std::string, LocationId>> names;
  for (xml_node location : node.children("location")) {
    std::string key = location.attribute("id").value();
    std::string own = textOf(childOf(location, "name"));
    spend(1, loc);
    LocationId id = model.addLocation({.name = name + "." + (own.empty() ? key : own),
                                       .loc = document->locate(location),
                                       .parent = owner},
                                      automaton,
                                      childOf(location, "committed") ? Urgency::Committed
                                      : childOf(location, "urgent")  ? Urgency::Urgent
                                                                     : Urgency::None);
    if (!nodes.locations.emplace(key, id).second)
      throw Fault(Code::DuplicateName, document->locate(location),
                  fmt::format("the id `{}` is used twice", key));
    if (!own.empty())
      names.emplace_back(own, id);
    guarded([&] {
      checkLabels(location, *document, {"invariant", "exponentialrate"});
      if (xml_node label = labelOf(location, "invariant"))
        if (P::ExpressionContext *invariant = parsed(label, &P::loneExpression)->expression())
          model.locations[id].invariant =
              without(HasEffect, truth(expression(invariant, scope)), at(invariant));
      if (xml_node label = labelOf(location, "exponentialrate"))
        for (P::ExpressionContext *part : parsed(label, &P::rate)->expression()) {
          ExprId value =
              without(HasEffect | IsClock | TestsClock, number(expression(part, scope)), at(part));
          ExprId &rate = model.locations[id].rate;
          rate = rate ? ir.make(Op::Divide, {rate, value}, at(part)) : value;
        }
    });
  }
  if (auto initial = nodes.locations.find(referenceOf(node, "init"));
      initial != nodes.locations.end())
    model.automata[automaton].initial = initial->second;
  for (xml_node branchpoint : node.children("branchpoint"))
    nodes.branchpoints.try_emplace(branchpoint.attribute("id").value());
  for (xml_node transition : node.children("transition"))
    if (auto source = nodes.branchpoints.find(referenceOf(transition, "source"));
        source != nodes.branchpoints.end())
      source->second.push_back(transition);
  for (xml_node transition : node.children("transition"))
    if (!nodes.branchpoints.contains(referenceOf(transition, "source")))
      guarded([&] { addEdges(transition, owner, nodes, scope, 0); });
  // Only queries can name a location.
  for (const auto &[own, id] : names)
    if (Loc where = model.elements[model.locations[id].element].loc;
        !scope->names.try_emplace(own, Object::of(ir.leaf(Op::At, Type::Bool, id.index)), where)
             .second)
      diagnostics.report(Code::DuplicateName, where, "`{}` is declared twice", own);
}

void Reader::addOutcomes(Edge &edge, xml_node transition, ExprId weight, StmtId action,
                         const Nodes &nodes, Scope *scope) {
  if (xml_node label = labelOf(transition, "assignment"))
    action = ir.block({action, effects(parsed(label, &P::expressions)->expression(), scope)});
  std::string target = referenceOf(transition, "target");
  if (auto location = nodes.locations.find(target); location != nodes.locations.end()) {
    edge.outcomes.push_back({weight ? weight : ir.integer(1), location->second, action});
    return;
  }
  if (!nodes.branchpoints.contains(target))
    throw Fault(Code::BadXml, document->locate(transition),
                fmt::format("this transition's target, `{}`, is no location", target));
  if (weight)
    refuse(document->locate(transition), "branchpoints that lead to branchpoints");
  for (xml_node branch : nodes.branchpoints.at(target)) {
    spend(1, document->locate(branch));
    checkLabels(branch, *document, {"assignment", "probability"});
    xml_node label = labelOf(branch, "probability");
    P::ExpressionContext *written =
        label ? parsed(label, &P::loneExpression)->expression() : nullptr;
    addOutcomes(edge, branch,
                written ? without(HasEffect | IsClock | TestsClock,
                                  number(expression(written, scope)), at(written))
                        : ir.integer(1),
                action, nodes, scope);
  }
  if (edge.outcomes.empty())
    throw Fault(Code::BadAutomaton, document->locate(transition),
                "this leads to a branchpoint that leads nowhere");
}

/// It counts up to the first range that may depend on an earlier selection.
void Reader::foreseeSelections(P::SelectionContext *selections, Scope *scope, Loc loc) {
  double edges = 1;
  std::vector<std::string> names;
  for (P::BinderContext *selection : selections->binder()) {
    if (llvm::any_of(names,
                     [&](const std::string &name) { return mentions(selection->type(), name); }))
      return;
    Shape range = boundedShapeOf(selection->type(), scope);
    edges *= double(range.high) - double(range.low) + 1;
    foresee(edges, loc);
    names.push_back(selection->NAME()->getText());
  }
}

/// One edge for each value of the selections from `binder` on.
void Reader::addEdges(xml_node transition, ElementId owner, const Nodes &nodes, Scope *scope,
                      size_t binder) {
  Loc loc = document->locate(transition);
  spend(1, loc);
  if (xml_node label = labelOf(transition, "select"); label && binder == 0)
    foreseeSelections(parsed(label, &P::selection), scope, loc);
  if (xml_node label = labelOf(transition, "select"))
    if (P::BinderContext *selection = parsed(label, &P::selection)->binder(binder)) {
      Shape range = boundedShapeOf(selection->type(), scope);
      for (int64_t value = range.low; value <= range.high; ++value) {
        Scope *inner = newScope(scope);
        bind(inner, selection->NAME(), Object::of(ir.integer(value)));
        addEdges(transition, owner, nodes, inner, binder + 1);
      }
      return;
    }
  checkLabels(transition, *document, {"select", "guard", "synchronisation", "assignment"});
  auto source = nodes.locations.find(referenceOf(transition, "source"));
  if (source == nodes.locations.end())
    throw Fault(Code::BadXml, loc,
                fmt::format("this transition's source, `{}`, is no location",
                            referenceOf(transition, "source")));
  Edge edge{.source = source->second, .guard = ir.boolean(true)};
  if (xml_node label = labelOf(transition, "guard"))
    if (P::ExpressionContext *guard = parsed(label, &P::loneExpression)->expression())
      edge.guard = without(HasEffect, truth(expression(guard, scope)), at(guard));
  if (xml_node label = labelOf(transition, "synchronisation"))
    if (P::SynchronisationContext *sync = parsed(label, &P::synchronisation); sync->direction) {
      Operand channel = postfix(sync->primary(), sync->suffix(), scope);
      if (channel.kind != Kind::Channel)
        throw Fault(Code::WrongKind, channel.loc,
                    ticked(sources.text(channel.loc)) + " is not a channel");
      edge.channel = without(HasEffect, channel.id, channel.loc);
      edge.sends = sync->direction->getText() == "!";
    }
  addOutcomes(edge, transition, {}, {}, nodes, scope);
  if (ir.is(edge.guard, 0))
    return;
  EdgeId id = model.addEdge({.name = model.elements[owner].name, .loc = loc, .parent = owner});
  edge.element = model.textOrder.emplace_back(model.edges[id].element);
  model.edges[id] = std::move(edge);
}

void Reader::readSystem(xml_node root) {
  for (xml_node node : root.children("declaration"))
    declare(node, global, "");
  Scope *local = newScope(global);
  for (xml_node node : root.children("template"))
    if (std::string name = textOf(childOf(node, "name"));
        !local->names
             .try_emplace(name, Object{.kind = Kind::Template, .scope = global, .node = node},
                          document->locate(node))
             .second)
      diagnostics.report(Code::DuplicateName, document->locate(node),
                         "there is already a template named `{}`", name);
  for (const char *tag : {"instantiation", "system"})
    for (xml_node node : root.children(tag))
      declare(node, local, "");
  if (!system)
    throw Fault(Code::BadXml, document->locate(root), "this model has no `system` line");
  for (antlr4::Token *separator : system->separators)
    if (separator->getText() == "<")
      refuse(at(separator), "priorities of processes");
  processes = newScope(local);
  for (antlr4::tree::TerminalNode *name : system->NAME())
    guarded([&] {
      Object prototype = lookUp(name->getSymbol(), local);
      if (prototype.kind != Kind::Template)
        throw Fault(Code::WrongKind, at(name),
                    fmt::format("`{}` is not a template", name->getText()));
      bind(processes, name, processesOf(prototype, name->getText(), {}, at(name)));
    });
}

} // namespace reknit::uppaal
