// What names stand for while a model is elaborated.
#pragma once

#include "Model/Model.h"
#include "Syntax/Ast.h"

#include "llvm/ADT/StringMap.h"

namespace reknit::sema {

struct Scope;
struct Symbol;
struct Items;

/// An expression, with what its IR type does not tell. It is false after an error.
struct Operand {
  ExprId id;
  EnumId enumeration;
  /// A token count, which may stand for "is marked".
  bool isPlace = false;

  explicit operator bool() const { return bool(id); }
};

struct ValueType {
  Type type = Type::Int;
  EnumId enumeration;
  int64_t low = INT64_MIN;
  int64_t high = infinity;
};

/// The indices of one dimension.
struct Extent {
  int64_t low = 0;
  int64_t count = 0;
  EnumId enumeration;
};

/// What a name, a member or an indexed item refers to.
struct Entity {
  enum class Kind : uint8_t {
    Error,         ///< already reported
    Value,         ///< `value`
    Local,         ///< `value`, which may be assigned
    Element,       ///< `index`; an instance also has its `members`
    Array,         ///< `items`
    Pick,          ///< the one of `items` at the index `value`, known only in a state
    Gap,           ///< an item that its turn of a `for` did not declare
    Net,           ///< `symbol`
    Function,      ///< `index`; `value.enumeration` is that of its result
    Enum,          ///< `index`
    Reward,        ///< `index`
    Configuration, ///< `index`
  };

  Kind kind = Kind::Error;
  uint32_t index = 0;
  Operand value;
  std::shared_ptr<Items> items;
  Scope *members = nullptr;
  Symbol *symbol = nullptr;

  static Entity of(Operand operand) { return {operand ? Kind::Value : Kind::Error, 0, operand}; }
  explicit operator bool() const { return kind != Kind::Error; }
};

struct Items {
  Extent extent;
  std::vector<Entity> entities;
};

/// Where a declaration stands.
struct Site {
  Scope *scope = nullptr;
  /// The configuration whose body this is in, if any.
  ConfigurationId configuration;
  bool isTopOfFile = false;
};

/// A declared name. It gets its entity when first needed, so declarations come in any order.
struct Symbol {
  enum class State : uint8_t { Waiting, InProgress, Done };

  Loc loc;
  State state = State::Waiting;
  Entity entity;
  Site site;
  /// For a name that a `for` declares in each turn, `decl` is that `for`. None for a parameter.
  const ast::Decl *decl = nullptr;
  const ast::Declarator *declarator = nullptr;
  /// For a parameter: what was passed, and where.
  const ast::Expr *argument = nullptr;
  Scope *caller = nullptr;
  /// The elements that the name stands for, each with the scope that holds its indices.
  std::vector<std::pair<ElementId, Scope *>> elements;
};

struct Scope {
  Scope *parent = nullptr;
  /// The instance that this scope is in, and the name of its net.
  ElementId owner;
  const std::string *net = nullptr;
  AutomatonId automaton;
  unsigned instanceDepth = 0;
  /// The indices of the `for` loops around this scope, as in `[2]`.
  std::string suffix;
  llvm::StringMap<Symbol *> symbols;
  /// The `if` declarations that may declare a name, until they are expanded.
  std::multimap<std::string, std::pair<const ast::Decl *, Site>> conditional;
  /// Of a `for`.
  bool isTurn = false;
};

/// Where an expression stands.
struct Context {
  Scope *scope = nullptr;
  /// The traits that it may have.
  uint16_t allowed = 0;
  /// A condition may keep it from being run, so a constant in it that fails is no error yet.
  bool mayBeSkipped = false;
  /// How many copies of it the quantifiers and loops around it make.
  int64_t copies = 1;

  Context in(Scope *inner) const { return {inner, allowed, mayBeSkipped, copies}; }
  Context allowing(unsigned traits) const {
    return {scope, uint16_t(traits), mayBeSkipped, copies};
  }
  Context constant() const { return allowing(0); }
};

} // namespace reknit::sema
