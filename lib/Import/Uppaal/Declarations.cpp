// Reads types, variables and constants.

#include "Import/Uppaal/Reader.h"
#include "Support/Limits.h"
#include "Support/Text.h"

namespace reknit::uppaal {
namespace {

void makeConstant(Shape &shape) {
  shape.isConstant = true;
  for (Shape &part : shape.parts)
    makeConstant(part);
}

double leavesOf(const Shape &shape) {
  if (shape.kind == Shape::Kind::Array)
    return (double(shape.high) - double(shape.low) + 1) * leavesOf(shape.parts[0]);
  double sum = shape.kind != Shape::Kind::Struct;
  for (const Shape &part : shape.parts)
    sum += leavesOf(part);
  return sum;
}

} // namespace

void Reader::bind(Scope *scope, antlr4::tree::TerminalNode *name, const Object &object) {
  if (auto [entry, isNew] = scope->names.try_emplace(name->getText(), object, at(name)); !isNew)
    diagnostics.report(Code::DuplicateName, at(name), "`{}` is declared twice", name->getText())
        .note(entry->second.second, "the other declaration is here");
}

Object Reader::lookUp(antlr4::Token *token, Scope *scope, bool membersOnly) {
  std::string name = token->getText();
  Suggester suggester(name);
  for (Scope *level = scope; level; level = membersOnly ? nullptr : level->parent)
    if (auto found = level->names.find(name); found != level->names.end())
      return found->second.first.kind == Object::Kind::Error ? throw AlreadyReported()
                                                             : found->second.first;
  for (Scope *level = scope; level && wantsSuggestions(diagnostics);
       level = membersOnly ? nullptr : level->parent)
    for (const auto &entry : level->names)
      suggester.consider(entry.first);
  static const std::set<std::string> library = {
      "fabs", "fmod",  "fmax",  "fmin",  "fint",  "exp",  "exp2",  "ln",   "log",
      "log2", "log10", "pow",   "sqrt",  "sin",   "cos",  "tan",   "atan", "atan2",
      "ceil", "floor", "trunc", "round", "spawn", "exit", "numOf", "M_PI", "M_E"};
  if (library.contains(name) || name.starts_with("random"))
    refuse(at(token),
           fmt::format("`{}` and the other built-in functions on reals and processes", name));
  static const std::map<std::string, int64_t> limits = {
      {"INT8_MIN", INT8_MIN},   {"INT8_MAX", INT8_MAX},   {"UINT8_MAX", UINT8_MAX},
      {"INT16_MIN", INT16_MIN}, {"INT16_MAX", INT16_MAX}, {"UINT16_MAX", UINT16_MAX},
      {"INT32_MIN", INT32_MIN}, {"INT32_MAX", INT32_MAX}};
  static const std::map<std::string, Window> types = {{"int8_t", {INT8_MIN, INT8_MAX}},
                                                      {"uint8_t", {0, UINT8_MAX}},
                                                      {"int16_t", {INT16_MIN, INT16_MAX}},
                                                      {"uint16_t", {0, UINT16_MAX}},
                                                      {"int32_t", {INT32_MIN, INT32_MAX}}};
  if (auto limit = limits.find(name); limit != limits.end())
    return Object::of(ir.integer(limit->second));
  if (auto type = types.find(name); type != types.end())
    return {.kind = Object::Kind::Type,
            .shape = std::make_shared<Shape>(
                Shape{Shape::Kind::Int, type->second.low, type->second.high, true})};
  diagnostics.report(Code::UnknownName, at(token), "nothing is named `{}`", name)
      .suggest(suggester.best());
  throw AlreadyReported();
}

Shape Reader::shapeOf(P::TypeContext *context, Scope *scope) {
  using Kind = Shape::Kind;
  std::string base = context->base->getText();
  Shape shape;
  if (base == "double" || base == "string")
    refuse(at(context), fmt::format("values of type `{}`", base));
  if (context->base->getType() == UppaalLexer::NAME) {
    Object named = lookUp(context->base, scope);
    if (named.kind != Object::Kind::Type)
      throw Fault(Code::WrongKind, at(context->base), fmt::format("`{}` is not a type", base));
    shape = *named.shape;
  } else if (base == "struct") {
    shape.kind = Kind::Struct;
    for (P::FieldContext *field : context->field())
      for (P::DeclaratorContext *declarator : field->declarator()) {
        shape.names.push_back(declarator->NAME()->getText());
        shape.parts.push_back(shapeOf(shapeOf(field->type(), scope), declarator, scope));
      }
  } else if (context->expression(0)) {
    int64_t first = constant(context->expression(0), scope);
    shape = base == "scalar"
                ? Shape{Kind::Int, 0, first - 1, true}
                : Shape{Kind::Int, first, constant(context->expression(1), scope), true};
    if (shape.low > shape.high)
      throw Fault(Code::OutOfRange, at(context),
                  fmt::format("the range {}..{} is empty", shape.low, shape.high));
  } else if (base != "int") {
    shape = {base == "bool"    ? Kind::Bool
             : base == "clock" ? Kind::Clock
             : base == "chan"  ? Kind::Channel
                               : Kind::Void,
             0, 1};
  }
  for (antlr4::Token *trait : context->traits) {
    std::string text = trait->getText();
    if (text == "hybrid" && shape.kind == Kind::Clock)
      shape.kind = Kind::Hybrid;
    if (text == "const")
      makeConstant(shape);
    shape.isUrgent |= text == "urgent";
    shape.isBroadcast |= text == "broadcast";
  }
  return shape;
}

Shape Reader::boundedShapeOf(P::TypeContext *context, Scope *scope) {
  Shape shape = shapeOf(context, scope);
  if (shape.kind != Shape::Kind::Int || !shape.hasRange)
    throw Fault(Code::TypeMismatch, at(context), "a range such as `int[0,3]` must stand here");
  return shape;
}

Shape Reader::shapeOf(Shape base, P::DeclaratorContext *declarator, Scope *scope) {
  std::vector<P::SizeContext *> sizes = declarator->size();
  if (sizes.size() > 64)
    refuseNesting(at(declarator));
  for (P::SizeContext *size : llvm::reverse(sizes)) {
    Shape array;
    if (size->type())
      array = boundedShapeOf(size->type(), scope);
    else if (Operand count = expression(size->expression(), scope);
             count.kind == Object::Kind::Type && count.shape->hasRange)
      array = *count.shape;
    else
      array = {Shape::Kind::Int, 0, constant(number(count), count.loc) - 1};
    if (array.high < array.low)
      throw Fault(Code::OutOfRange, at(size), "an array needs at least one item");
    base = {Shape::Kind::Array,
            array.low,
            array.high,
            false,
            base.isConstant,
            false,
            false,
            {base},
            {}};
  }
  return base;
}

/// Makes each single value of a shape. Its first value comes from `list` or `value`, if there is
/// one.
Object Reader::build(const Shape &shape, const std::string &name, P::InitializerContext *list,
                     const Operand *value, Scope *scope, Loc loc, MakeLeaf make) {
  std::optional<Operand> written;
  if (list && list->expression())
    value = &written.emplace(expression(std::exchange(list, nullptr)->expression(), scope));
  spend(1, loc);
  bool isArray = shape.kind == Shape::Kind::Array;
  if (!isArray && shape.kind != Shape::Kind::Struct) {
    if (list || shape.kind == Shape::Kind::Void)
      throw Fault(Code::TypeMismatch, list ? at(list) : loc,
                  list ? "one value must stand here, not a list" : "only a function can be `void`");
    return make(shape, name,
                !value ? ExprId()
                       : without(IsClock | TestsClock,
                                 shape.kind == Shape::Kind::Bool ? truth(*value) : number(*value),
                                 value->loc),
                value ? value->loc : loc);
  }
  uint64_t count = isArray ? uint64_t(shape.high) - uint64_t(shape.low) + 1 : shape.parts.size();
  foresee(leavesOf(shape) - 1, loc);
  std::vector<P::InitializerContext *> items =
      list ? list->initializer() : std::vector<P::InitializerContext *>();
  if (list ? items.size() != count : value && (!value->parts || value->parts->size() != count))
    throw Fault(Code::TypeMismatch, list ? at(list) : value->loc,
                fmt::format("`{}` needs {}", name, counted(count, "value")));
  std::vector<Object> parts;
  for (size_t i = 0; i < count; ++i) {
    Operand part{value ? (*value->parts)[i] : Object(), value ? value->loc : loc};
    parts.push_back(build(shape.parts[isArray ? 0 : i],
                          isArray ? fmt::format("{}[{}]", name, shape.low + int64_t(i))
                                  : name + "." + shape.names[i],
                          list ? items[i] : nullptr, value ? &part : nullptr, scope, loc, make));
  }
  return {.kind = isArray ? Object::Kind::Array : Object::Kind::Struct,
          .parts = std::make_shared<std::vector<Object>>(std::move(parts)),
          .shape = std::make_shared<Shape>(shape)};
}

Object Reader::newVariable(const Shape &shape, const std::string &name, ExprId initial, Loc loc) {
  if (shape.kind == Shape::Kind::Channel)
    return {
        Object::Kind::Channel,
        ir.integer(
            model.addChannel({.name = name, .loc = loc}, {{}, shape.isUrgent, shape.isBroadcast})
                .index)};
  if (shape.kind == Shape::Kind::Hybrid)
    return {Object::Kind::Hybrid};
  int64_t value = initial ? constant(initial, loc) : 0;
  if (shape.kind == Shape::Kind::Clock) {
    if (value != 0)
      refuse(loc, "clocks that do not start at 0");
    return {
        Object::Kind::Value,
        ir.leaf(Op::Clock, Type::Int,
                model.addVariable({.name = name, .loc = loc}, {.low = 0, .isClock = true}).index),
        true};
  }
  if (shape.isConstant && !initial)
    throw Fault(Code::MissingConstant, loc, fmt::format("`{}` has no value", name));
  // A constant that is a plain `int` has 32 bits.
  if ((value < shape.low || value > shape.high) && (shape.hasRange || !shape.isConstant))
    throw Fault(Code::OutOfRange, loc,
                fmt::format("`{}` starts at {}, which is outside {}..{}", name, value, shape.low,
                            shape.high));
  Type type = shape.kind == Shape::Kind::Bool ? Type::Bool : Type::Int;
  if (shape.isConstant)
    return Object::of(ir.leaf(Op::Integer, type, value));
  return {Object::Kind::Value,
          ir.leaf(Op::Variable, type,
                  model
                      .addVariable({.name = name, .loc = loc},
                                   {{}, type, {}, shape.low, shape.high, value})
                      .index),
          true};
}

void Reader::declareVariables(P::TypeContext *type,
                              const std::vector<P::DeclaratorContext *> &declarators, Scope *scope,
                              const std::string &prefix) {
  for (P::DeclaratorContext *declarator : declarators) {
    Object object;
    guarded([&] {
      std::string name = declarator->NAME()->getText();
      Shape shape = shapeOf(shapeOf(type, scope), declarator, scope);
      std::optional<Operand> given;
      if (auto definition = prefix.empty() && shape.isConstant ? definitions.extract(name)
                                                               : decltype(definitions)::node_type())
        given = expression(definition.mapped(), scope);
      object = build(shape, prefix + name, given ? nullptr : declarator->initializer(),
                     given ? &*given : nullptr, scope, at(declarator->NAME()),
                     [&](const Shape &leaf, const std::string &own, ExprId initial, Loc loc) {
                       return newVariable(leaf, own, initial, loc);
                     });
    });
    bind(scope, declarator->NAME(), object);
  }
}

void Reader::declareTypes(P::TypeContext *type,
                          const std::vector<P::DeclaratorContext *> &declarators, Scope *scope) {
  for (P::DeclaratorContext *declarator : declarators) {
    Object object;
    guarded([&] {
      object = {.kind = Object::Kind::Type,
                .shape = std::make_shared<Shape>(shapeOf(shapeOf(type, scope), declarator, scope))};
    });
    bind(scope, declarator->NAME(), object);
  }
}

void Reader::declare(pugi::xml_node node, Scope *scope, const std::string &prefix) {
  for (P::DeclarationContext *context : parsed(node, &P::declarations)->declaration()) {
    if (auto *types = dynamic_cast<P::TypeDeclarationContext *>(context))
      declareTypes(types->type(), types->declarator(), scope);
    else if (auto *variables = dynamic_cast<P::VariableDeclarationContext *>(context))
      declareVariables(variables->type(), variables->declarator(), scope, prefix);
    else if (auto *function = dynamic_cast<P::FunctionDeclarationContext *>(context))
      bind(scope, function->NAME(),
           {.kind = Object::Kind::Function, .scope = scope, .function = function});
    else if (auto *instantiation = dynamic_cast<P::InstantiationContext *>(context))
      bind(scope, instantiation->NAME(0),
           {.kind = Object::Kind::Template, .scope = scope, .instantiation = instantiation});
    else if (dynamic_cast<P::PriorityDeclarationContext *>(context))
      refuse(at(context->start), "priorities of channels");
    else if (auto *line = dynamic_cast<P::SystemDeclarationContext *>(context))
      system = line;
  }
}

} // namespace reknit::uppaal
