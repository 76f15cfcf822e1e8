// The abstract syntax of a .rkn file: what was written, with no names resolved.
#pragma once

#include "Support/Source.h"

#include <memory>
#include <optional>
#include <set>
#include <variant>

namespace reknit::ast {

/// A name without its backticks, or an operator.
struct Word {
  std::string text;
  Loc loc;
};

struct Dimension;

enum class ExprKind : uint8_t {
  Error,
  Literal,     ///< `word`
  Name,        ///< `word`
  Member,      ///< operand `.word`
  Index,       ///< operand `[` operand `]`
  Call,        ///< operand `(` operands `)`
  List,        ///< `[` operands `]`
  Unary,       ///< `word` operand
  Chain,       ///< operands joined by `operators` of one precedence
  Conditional, ///< operand `?` operand `:` operand
  Quantifier,  ///< `word(binders)` operand
  Temporal,    ///< `word` is AX to EG, A or E for an until, or leadsto
  /// `word` is P, R or T with its direction. `operators` holds the path's operator, the relation
  /// and the reward's name, and `qualifiers` the path's bound and the threshold. A part that was
  /// left out has no location.
  Query,
};

struct Expr {
  ExprKind kind = ExprKind::Error;
  bool bracketed = false;
  Loc loc;
  Word word;
  std::vector<Expr> operands;
  std::vector<Word> operators;
  std::vector<Dimension> binders;
  /// What qualifies a temporal operator: a step formula, or the two ends of a window.
  std::vector<Expr> qualifiers;
};

/// `N`, `low..high` or an enum, with `index in` before it or not.
struct Dimension {
  Word index;
  Expr first;
  std::optional<Expr> last;
  Loc loc() const { return last ? first.loc.through(last->loc) : first.loc; }
};

/// `int`, `bool`, `real`, `place` or `chan`, or else a range or an enum.
struct Type {
  Word builtin;
  std::optional<Dimension> range;
};

/// One name that a declaration introduces, with whichever parts its kind allows.
struct Declarator {
  Word name;
  std::vector<Dimension> dimensions;
  std::optional<Type> type;
  std::optional<Expr> value;
  std::optional<Expr> capacity;
  /// Of a location.
  std::optional<Expr> invariant;
  std::optional<Expr> rate;
};

struct Window {
  Expr low;
  Expr high;
  Loc loc;
};

/// `2 * parts @ [2, 5]`.
struct Arc {
  std::vector<Expr> factors;
  Expr node;
  std::optional<Window> window;
};

struct Signal {
  Word kind;
  Expr from;
  std::vector<Expr> to;
};

struct Edit {
  Word verb;
  std::vector<Expr> elements;
  std::optional<Signal> signal;
  /// The two ends of an arc. The window of a `retime` is on the first.
  std::vector<Arc> arc;
};

struct Stmt;
using Body = std::vector<Stmt>;

template <class Item> struct For {
  Dimension binder;
  std::vector<Item> body;
};

template <class Item> struct If {
  Expr condition;
  std::vector<Item> body;
  std::vector<Item> otherwise;
};

struct Let {
  Declarator local;
};

/// An assignment, or a call if there is no value.
struct Assignment {
  Expr target;
  Word op;
  std::optional<Expr> value;
};

struct While {
  Expr condition;
  Body body;
};

struct Return {
  std::optional<Expr> value;
};

/// Stands where a syntax error was skipped.
struct Skipped {};

struct Stmt {
  Loc loc;
  std::variant<Skipped, Let, Assignment, If<Stmt>, For<Stmt>, While, Return, Edit> node;
};

struct Decl;
using Block = std::vector<Decl>;

struct Import {
  /// A path, or a dotted name from the standard library.
  Word target;
  bool isPath = false;
};

struct Semantics {
  std::vector<std::pair<Word, Word>> settings;
};

struct Const {};
struct Var {};
struct Place {};
struct Def {};

/// The enum's name comes first among the declared names, and its members follow.
struct Enum {};

struct Function {
  std::vector<Declarator> parameters;
  Body body;
};

struct Net {
  std::vector<Declarator> parameters;
  Block body;
  bool isAutomaton = false;
};

struct Instance {
  Word net;
  std::vector<Expr> arguments;
  bool isUnstable = false;
};

struct Port {
  bool isInput = false;
  bool isEvent = false;
};

/// `energy: 2`.
struct Use {
  Expr resource;
  Expr amount;
};

/// `fires` or `transforms`.
struct Handling {
  Word verb;
  std::vector<Expr> fired;
};

struct Transition {
  std::vector<Arc> inputs;
  std::vector<Arc> outputs;
  bool hasTrigger = false;
  bool needsAll = true;
  std::vector<Expr> senders;
  std::optional<Expr> guard;
  Body action;
  std::vector<Use> uses;
  std::optional<Handling> handling;
};

struct Configuration {
  bool isInitial = false;
  std::optional<Word> base;
  Block body;
  /// The path after `load`.
  std::optional<Word> file;
};

struct Rule {
  bool isOptional = false;
  std::vector<Expr> sources;
  std::optional<Expr> target;
  std::optional<Expr> guard;
  Body body;
  std::vector<Use> uses;
  std::vector<Expr> over;
  std::vector<Expr> forbids;
};

struct Coordinator {
  Block body;
};

struct Allow {
  /// Each lists configurations of one subsystem.
  std::vector<std::vector<Expr>> cells;
  std::optional<Expr> guard;
};

struct Request {
  bool isCritical = false;
  Expr target;
  /// It has only an `on` and a `when`.
  Transition sending;
};

struct PatternNode {
  Word name;
  bool isPlace = false;
  /// What follows `as`.
  bool takesAny = false;
  std::optional<Expr> label;
  std::optional<Expr> tokens;
};

/// `keep`, `remove`, `add` or `unless`, with its block.
struct Pattern {
  Word side;
  std::vector<PatternNode> nodes;
  /// From and to, those that transitions list included.
  std::vector<std::pair<Arc, Arc>> arcs;
};

struct Rewrite {
  std::vector<Pattern> patterns;
  std::vector<Expr> guards;
  Body action;
  std::optional<Word> file;
};

/// A `net place` or a `rule place`. It has the content of each of its names.
struct Holder {
  bool holdsRules = false;
  std::vector<std::vector<Expr>> contents;
};

/// A tool, a machine or an operation.
struct Record {
  std::vector<std::pair<Word, Expr>> fields;
};

struct Choice {
  /// One for each member.
  std::vector<Expr> weights;
  Block members;
};

struct Resource {
  std::optional<Expr> period;
  bool refillsOnRule = false;
};

struct Earning {
  Expr amount;
  /// `time` or `step`.
  Word unit;
  std::optional<Expr> step;
  std::optional<Expr> guard;
};

struct Reward {
  std::vector<Earning> earnings;
};

struct Clock {};

struct Channel {
  bool isUrgent = false;
  bool isBroadcast = false;
};

struct Location {
  bool isInitial = false;
  bool isUrgent = false;
  bool isCommitted = false;
};

struct Outcome {
  /// None for an edge with one target.
  std::optional<Expr> weight;
  Expr target;
  Body action;
};

struct Edge {
  Expr source;
  std::vector<Outcome> outcomes;
  std::optional<Expr> guard;
  std::optional<Expr> channel;
  bool sends = false;
  Body action;
};

struct Property {
  Expr formula;
  std::optional<Expr> expected;
  std::optional<Expr> tolerance;
};

struct Decl {
  /// The first word, which says what kind of declaration this is.
  Word keyword;
  Loc loc;
  bool isAbsent = false;
  std::vector<Declarator> names;
  using Node = std::variant<Import, Semantics, Const, Var, Place, Def, Enum, Function, Net,
                            Instance, Port, Transition, Signal, Configuration, Rule, Edit, Property,
                            Choice, Resource, Reward, Clock, Channel, Location, Edge, For<Decl>,
                            If<Decl>, Coordinator, Allow, Request, Rewrite, Holder, Record>;
  /// Kept apart because the kinds differ much in size.
  std::unique_ptr<Node> node;

  template <class Kind> const Kind *as() const { return std::get_if<Kind>(node.get()); }
};

struct File {
  Block declarations;
  /// The names in text that was skipped after a syntax error. Any of them may have been declared.
  std::set<std::string> skippedNames;
  /// The names that stand anywhere but in their own declaration.
  std::set<std::string> mentionedNames;
};

/// In one word, which is its keyword where it has one.
const char *kindOf(const Decl &decl);

/// Whether its names are known outside a `for` around it.
bool declaresElements(const Decl &decl);

/// The text of `reknit dump --stage ast`.
std::string print(const File &file);

} // namespace reknit::ast
