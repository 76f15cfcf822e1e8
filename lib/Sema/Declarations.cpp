// Gives a declared name its entity: a constant's value, an array of places, an instance.

#include "Sema/Elaborator.h"
#include "Support/Files.h"

namespace reknit::sema {
namespace {

using Kind = Entity::Kind;
/// For each dimension of an array item: its position, and the length of the dimension.
using Position = llvm::ArrayRef<std::pair<size_t, size_t>>;

} // namespace

Entity Elaborator::create(Symbol &symbol) {
  if (!symbol.decl)
    return createParameter(symbol);
  const ast::Decl &decl = *symbol.decl;
  if (decl.as<ast::For<ast::Decl>>())
    return createLoopArray(symbol);
  if (decl.as<ast::Const>())
    return createConstant(symbol);
  if (decl.as<ast::Def>())
    return Entity::of(value(*symbol.declarator->value, {symbol.site.scope, UINT16_MAX}));
  if (decl.as<ast::Enum>())
    return createEnum(symbol);
  if (decl.as<ast::Function>())
    return createFunction(symbol);
  if (decl.as<ast::Net>())
    return {.kind = Kind::Net, .symbol = &symbol};
  if (decl.as<ast::Configuration>())
    return createConfiguration(symbol);
  if (decl.as<ast::Choice>())
    return createChoice(symbol);
  if (decl.as<ast::Reward>())
    return createReward(symbol);
  return createElements(symbol);
}

std::optional<Extent> Elaborator::extent(const ast::Dimension &dimension, Context context) {
  context = context.constant();
  std::optional<int64_t> low = 0;
  std::optional<int64_t> high;
  if (dimension.last) {
    low = constantInteger(dimension.first, context);
    high = constantInteger(*dimension.last, context);
  } else if (Entity entity = resolve(dimension.first, context); entity.kind == Kind::Enum) {
    EnumId id(entity.index);
    return Extent{0, int64_t(model.enums[id].members.size()), id};
  } else if (entity && dimension.index.loc) {
    diagnostics.report(Code::WrongKind, dimension.loc(),
                       "a range such as `1..N`, or an enum, must stand here");
  } else if (std::optional<int64_t> count = constantInteger(dimension.first, context, 0)) {
    high = *count - 1;
  }
  if (!low || !high)
    return std::nullopt;
  uint64_t span = std::min<uint64_t>(uint64_t(*high) - uint64_t(*low), INT64_MAX - 1);
  return Extent{*low, *high < *low ? 0 : int64_t(span) + 1};
}

Scope *Elaborator::bindIndex(Scope *parent, const ast::Word &name, const Extent &extent,
                             int64_t position) {
  Scope *scope = newScope(parent);
  bind(scope, name, Entity::of({ir.integer(extent.low + position), extent.enumeration}));
  return scope;
}

std::string Elaborator::indexName(const Extent &extent, int64_t position) const {
  return extent.enumeration ? "[" + model.enums[extent.enumeration].members[position] + "]"
                            : fmt::format("[{}]", extent.low + position);
}

std::optional<ValueType> Elaborator::valueType(const ast::Type &type, Scope *scope) {
  if (type.builtin.text == "bool")
    return ValueType{Type::Bool, {}, 0, 1};
  if (type.builtin.text == "int" || type.builtin.text == "real")
    return ValueType{type.builtin.text == "int" ? Type::Int : Type::Real};
  if (!type.range) {
    diagnostics.report(Code::Misplaced, type.builtin.loc,
                       "only a template's parameter can be a `{}`", type.builtin.text);
    return std::nullopt;
  }
  const ast::Dimension &range = *type.range;
  if (!range.last) {
    Entity entity = resolve(range.first, {scope}, "type");
    if (entity.kind == Kind::Enum) {
      EnumId id(entity.index);
      return ValueType{Type::Int, id, 0, int64_t(model.enums[id].members.size()) - 1};
    }
    reportKind(entity, range.loc(), "type");
    return std::nullopt;
  }
  std::optional<int64_t> low = constantInteger(range.first, {scope});
  std::optional<int64_t> high = constantInteger(*range.last, {scope});
  if (!low || !high)
    return std::nullopt;
  if (*low <= *high)
    return ValueType{Type::Int, {}, *low, *high};
  diagnostics.report(Code::OutOfRange, range.loc(), "the range {}..{} is empty", *low, *high);
  return std::nullopt;
}

Entity Elaborator::createArray(const ast::Declarator &declarator, Scope *scope, MakeItem make) {
  std::vector<std::pair<size_t, size_t>> position;
  auto build = [&](auto &self, Scope *outer, const std::string &suffix, int64_t rows) -> Entity {
    if (position.size() == declarator.dimensions.size()) {
      spend(1, declarator.name.loc);
      return make(outer, suffix, position);
    }
    const ast::Dimension &dimension = declarator.dimensions[position.size()];
    std::optional<Extent> indices = extent(dimension, {outer});
    if (!indices)
      return {};
    // Refuse a huge array before building any of it.
    int64_t ahead = indices->count > INT32_MAX ? indices->count : indices->count * rows;
    spend(ahead, dimension.loc());
    spent -= ahead;
    auto items = std::make_shared<Items>(Items{*indices, {}});
    for (int64_t at = 0; at < indices->count; ++at) {
      position.emplace_back(at, indices->count);
      Scope *inner = dimension.index.loc ? bindIndex(outer, dimension.index, *indices, at) : outer;
      // Rows that may differ in length say nothing about the ones to come.
      int64_t alike = dimension.index.loc || at > 0 ? 1 : ahead;
      items->entities.push_back(self(self, inner, suffix + indexName(*indices, at), alike));
      position.pop_back();
    }
    return {.kind = Kind::Array, .items = items};
  };
  return build(build, scope, "", 1);
}

Entity Elaborator::createLoopArray(Symbol &symbol) {
  auto items = std::make_shared<Items>();
  for (Scope *turn : expandFor(*symbol.decl, symbol.site)) {
    Symbol *inner = findIn(turn, symbol.declarator->name.text);
    items->entities.push_back(inner ? force(*inner) : Entity{Kind::Gap});
  }
  items->extent = loops.at({symbol.site.scope, symbol.decl}).first;
  return {.kind = Kind::Array, .items = items};
}

/// One value fills a whole array; a list or another array gives each item its own.
std::pair<Operand, Loc> Elaborator::initialValue(const ast::Expr &initializer, Context context,
                                                 Position position) {
  Loc loc = initializer.loc;
  auto fits = [&](size_t given) {
    if (position.empty())
      diagnostics.report(Code::TypeMismatch, loc, "one value must stand here, not a list");
    else if (given != position[0].second)
      diagnostics.report(Code::TypeMismatch, loc, "this gives {} for an array of {}",
                         counted(given, "value"), position[0].second);
    return !position.empty() && given == position[0].second;
  };
  if (initializer.kind == ast::ExprKind::List) {
    if (!fits(initializer.operands.size()))
      return {};
    return initialValue(initializer.operands[position[0].first], context, position.drop_front());
  }
  Entity entity = resolve(initializer, context);
  for (; entity.kind == Kind::Array; position = position.drop_front()) {
    if (!fits(entity.items->entities.size()))
      return {};
    entity = Entity(entity.items->entities[position[0].first]);
  }
  return {toValue(entity, loc, context), loc};
}

Entity Elaborator::createConstant(Symbol &symbol) {
  const ast::Declarator &declarator = *symbol.declarator;
  const std::string &name = declarator.name.text;
  const ast::Expr *initializer = declarator.value ? &*declarator.value : nullptr;
  bool canBeGiven = symbol.site.scope == global;
  if (auto given = definitions.find(name); canBeGiven && given != definitions.end())
    initializer = &given->second;
  if (!initializer) {
    Diagnostic &error =
        diagnostics.report(Code::MissingConstant, symbol.loc, "`{}` has no value", name);
    if (canBeGiven)
      error.note({}, fmt::format("give it one with `-D {}=VALUE`", name));
    return {};
  }
  return createArray(declarator, symbol.site.scope, [&](Scope *scope, auto &, Position position) {
    auto [operand, loc] = initialValue(*initializer, {scope}, position);
    if (operand && declarator.value && initializer != &*declarator.value)
      if (Operand declared = declarator.value->kind == ast::ExprKind::Literal ||
                                     declarator.value->kind == ast::ExprKind::Name
                                 ? Operand(resolve(*declarator.value, {scope}).value)
                                 : Operand();
          declared &&
          ((ir[declared.id].type == Type::Bool) != (ir[operand.id].type == Type::Bool) ||
           declared.enumeration != operand.enumeration))
        return Entity::of(mismatch(operand, loc, describe(declared)));
    if (!declarator.type || (operand && ir[operand.id].op == Op::Infinity))
      return Entity::of(operand);
    std::optional<ValueType> type = valueType(*declarator.type, scope);
    return type ? Entity::of(convert(operand, *type, loc)) : Entity();
  });
}

Entity Elaborator::createParameter(Symbol &symbol) {
  const ast::Declarator &declarator = *symbol.declarator;
  if (!declarator.type) {
    diagnostics.report(Code::TypeMismatch, symbol.loc, "a parameter needs a type, as in `{}: int`",
                       declarator.name.text);
    return {};
  }
  const ast::Type &type = *declarator.type;
  const ast::Expr &argument = *symbol.argument;
  bool isChannel = type.builtin.text == "chan";
  const char *noun = isChannel ? "channel" : "place";
  if (type.builtin.text != "place" && !isChannel)
    return createArray(declarator, symbol.site.scope, [&](Scope *scope, auto &, Position position) {
      auto [operand, loc] = initialValue(argument, {symbol.caller}, position);
      if (operand && ir[operand.id].op == Op::Infinity && type.builtin.text == "int")
        return Entity::of(operand);
      std::optional<ValueType> wanted = valueType(type, scope);
      operand = wanted ? convert(operand, *wanted, loc) : Operand();
      if (AutomatonId automaton = symbol.site.scope->automaton;
          automaton && operand && ir[operand.id].op == Op::Integer && position.empty())
        model.automata[automaton].arguments.emplace_back(declarator.name.text,
                                                         ir[operand.id].value);
      return Entity::of(operand);
    });

  Entity passed = resolve(argument, {symbol.caller}, noun);
  return createArray(declarator, symbol.site.scope, [&](Scope *, auto &, Position position) {
    const Entity *entity = &passed;
    for (auto [at, length] : position) {
      if (entity->kind != Kind::Array || entity->items->entities.size() != length) {
        reportKind(*entity, argument.loc,
                   fmt::format("array of {}", counted(length, noun)).c_str());
        return Entity();
      }
      entity = &entity->items->entities[at];
    }
    return element(*entity, argument.loc, {isChannel ? ElementKind::Channel : ElementKind::Place},
                   noun)
               ? *entity
               : Entity();
  });
}

Entity Elaborator::createEnum(Symbol &symbol) {
  const std::vector<ast::Declarator> &names = symbol.decl->names;
  if (ptrdiff_t position = symbol.declarator - names.data(); position > 0) {
    const Entity &type = force(*symbol.site.scope->symbols.lookup(names[0].name.text));
    return type.kind == Kind::Enum ? Entity::of({ir.integer(position - 1), EnumId(type.index)})
                                   : Entity();
  }
  Enum type{names[0].name.text, {}};
  for (const ast::Declarator &member : llvm::drop_begin(names))
    type.members.push_back(member.name.text);
  return {Kind::Enum, model.enums.add(std::move(type)).index};
}

std::string Elaborator::fullName(const ast::Word &name, const Scope *scope) const {
  return (scope->owner ? model.elements[scope->owner].name + "." : "") + spelled(name.text) +
         scope->suffix;
}

Entity Elaborator::createElements(Symbol &symbol) {
  Scope *home = symbol.site.scope;
  std::string name = fullName(symbol.declarator->name, home);
  return createArray(*symbol.declarator, home,
                     [&](Scope *scope, const std::string &suffix, Position position) -> Entity {
                       Element element{
                           .name = name + suffix, .loc = symbol.loc, .parent = home->owner};
                       ElementId id = createElement(symbol, std::move(element), scope, position);
                       if (!id)
                         return {};
                       if (symbol.decl->isAbsent || symbol.site.configuration)
                         placeIn(presence(id), symbol.site, symbol.decl->isAbsent);
                       Entity entity{Kind::Element, id.index};
                       if (const auto *instance = symbol.decl->as<ast::Instance>()) {
                         entity.members = scope = instantiate(*instance, id, scope);
                         if (!scope)
                           return {};
                       }
                       if (const auto *resource = symbol.decl->as<ast::Resource>())
                         entity.members = scope = addRefill(*resource, id, scope);
                       if (const auto *coordinator = symbol.decl->as<ast::Coordinator>())
                         entity.members = scope = createCoordinator(*coordinator, id, scope);
                       if (const auto *request = symbol.decl->as<ast::Request>())
                         entity.members = createRequest(*request, id);
                       symbol.elements.emplace_back(id, scope);
                       return entity;
                     });
}

ElementId Elaborator::createElement(Symbol &symbol, Element element, Scope *scope,
                                    Position position) {
  const ast::Decl &decl = *symbol.decl;
  const ast::Declarator &declarator = *symbol.declarator;
  std::pair<Operand, Loc> given;
  if (declarator.value)
    given = initialValue(*declarator.value, {scope}, position);
  auto initial = [&](const ValueType &type) {
    Operand operand = convert(given.first, type, given.second);
    return operand ? ir[operand.id].value : std::clamp<int64_t>(0, type.low, type.high);
  };

  if (decl.as<ast::Place>() || decl.as<ast::Holder>()) {
    Place place;
    if (declarator.capacity)
      if (auto limit = value(*declarator.capacity, {scope});
          limit && ir[limit.id].op != Op::Infinity)
        place.capacity = constantInteger(*declarator.capacity, {scope}, 0).value_or(infinity);
    place.initial = initial({Type::Int, {}, 0, place.capacity});
    return model.places[model.addPlace(std::move(element), place)].element;
  }
  if (const auto *resource = decl.as<ast::Resource>()) {
    int64_t full = initial({Type::Int, {}, 0, infinity - 1});
    return model
        .places[model.addPlace(std::move(element), {{}, full, full, resource->refillsOnRule, true})]
        .element;
  }
  if (decl.as<ast::Var>()) {
    std::optional<ValueType> type;
    if (declarator.type)
      type = valueType(*declarator.type, scope);
    else if (given.first)
      type = typeOf(given.first);
    else if (!declarator.value)
      diagnostics.report(Code::TypeMismatch, symbol.loc,
                         "a variable needs a type, as in `{}: 0..9`", declarator.name.text);
    if (type && type->type == Type::Real)
      diagnostics.report(Code::TypeMismatch, symbol.loc,
                         "a variable cannot be `real`; only a constant can");
    if (!type || type->type == Type::Real)
      return {};
    Variable variable{{}, type->type, type->enumeration, type->low, type->high, initial(*type)};
    return model.variables[model.addVariable(std::move(element), variable)].element;
  }
  if (decl.as<ast::Request>())
    return model.variables[model.addVariable(std::move(element), {{}, Type::Bool, {}, 0, 1})]
        .element;
  if (decl.as<ast::Clock>())
    return model.variables[model.addVariable(std::move(element), {.low = 0, .isClock = true})]
        .element;
  if (const auto *channel = decl.as<ast::Channel>())
    return model
        .channels[model.addChannel(std::move(element),
                                   {{}, channel->isUrgent, channel->isBroadcast})]
        .element;
  if (decl.as<ast::Location>())
    return createLocation(symbol, std::move(element));
  if (decl.as<ast::Edge>())
    return automatonAround(scope, decl.keyword)
               ? model.edges[model.addEdge(std::move(element))].element
               : ElementId();
  if (decl.as<ast::Transition>())
    return model.transitions[model.addTransition(std::move(element))].element;
  if (decl.as<ast::Rule>() || decl.as<ast::Rewrite>())
    return model.rules[model.addRule(std::move(element))].element;
  const auto *port = decl.as<ast::Port>();
  element.index = port && port->isInput;
  element.kind = !port           ? ElementKind::Instance
                 : port->isEvent ? ElementKind::EventPort
                                 : ElementKind::ConditionPort;
  return model.elements.add(std::move(element));
}

Scope *Elaborator::instantiate(const ast::Instance &instance, ElementId element, Scope *scope) {
  Entity entity = lookUp(instance.net, {scope}, "net");
  if (entity.kind != Kind::Net) {
    reportKind(entity, instance.net.loc, "net");
    return nullptr;
  }
  const ast::Net &net = *entity.symbol->decl->as<ast::Net>();
  size_t required = net.parameters.size();
  while (required > 0 && net.parameters[required - 1].value)
    --required;
  if (!checkArity(instance.net, instance.arguments.size(), required, net.parameters.size(),
                  instance.net.loc))
    return nullptr;
  if (scope->instanceDepth == maxNesting)
    throw Fault(
        Code::InputLimit, instance.net.loc,
        "instances are nested deeper than the limit of 256 levels; does a net hold itself?");

  Scope *members = newScope(entity.symbol->site.scope);
  members->owner = element;
  members->automaton = net.isAutomaton ? model.addAutomaton(element) : AutomatonId();
  members->net = &entity.symbol->declarator->name.text;
  if (members->automaton)
    model.automata[members->automaton].origin = *members->net;
  members->instanceDepth = scope->instanceDepth + 1;
  members->suffix.clear();
  for (size_t i = 0; i < net.parameters.size(); ++i) {
    const ast::Declarator &declarator = net.parameters[i];
    Symbol *parameter = addSymbol(members, declarator.name);
    parameter->site = {members};
    parameter->declarator = &declarator;
    bool isGiven = i < instance.arguments.size();
    parameter->argument =
        isGiven || !declarator.value ? &instance.arguments[i] : &*declarator.value;
    parameter->caller = isGiven ? scope : members;
  }
  declareAtOnce(net.body, {members});
  if (instance.isUnstable)
    model.unstableParts.push_back(element);
  return members;
}

} // namespace reknit::sema
