// Typed expressions, statements and functions, shared by the Model and the Machine.
#pragma once

#include "Support/Diagnostic.h"
#include "Support/Id.h"
#include "Support/Rational.h"

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallVector.h"
#include "llvm/ADT/StringRef.h"

#include <map>
#include <unordered_map>

namespace reknit {

using ExprId = Id<struct Expr>;
using StmtId = Id<struct Stmt>;
using LocalId = Id<struct Local>;
using FunctionId = Id<struct Function>;

constexpr int64_t infinity = INT64_MAX;

/// A span of time, with both ends included.
struct Window {
  int64_t low = 0;
  int64_t high = infinity;
  bool operator==(const Window &) const = default;
};

enum class Type : uint8_t { Bool, Int, Real };

/// What an expression depends on or does. A node has the traits of all its operands.
enum Trait : uint16_t {
  ReadsState = 1 << 0,
  ReadsLocal = 1 << 1,
  HasEffect = 1 << 2,
  MayFail = 1 << 3,
  ReadsOld = 1 << 4,
  Observes = 1 << 5,   ///< `enabled`, `deadlock` or `stuck`
  ReadsLabel = 1 << 6, ///< part of a step formula
  IsTemporal = 1 << 7,
  IsQuery = 1 << 8, ///< a number that describes the whole state space
  IsInfinite = 1 << 9,
  IsClock = 1 << 10, ///< the value of a clock, which can only be compared
  TestsClock = 1 << 11,
};

enum class Op : uint8_t {
#define OP(name, spelling, traits) name,
#include "Model/Ops.def"
};

const char *spelling(Op op);

/// The comparison that is spelled `text`.
Op comparisonNamed(std::string_view text);

inline bool isMeasure(Op op) { return op >= Op::ChanceOfNext && op <= Op::RewardWithin; }

/// `Unique` asks for the value on which all schedulers agree, and `Sampled` for an estimate.
enum class Direction : uint8_t { Unique, Least, Greatest, Sampled };

/// What a chance or an expectation is about.
struct Measure {
  Direction direction = Direction::Unique;
  /// The index of a reward; negative for a chance, and for time.
  int64_t reward = -1;

  int64_t encoded() const { return (reward + 1) * 4 + int64_t(direction); }
  static Measure decoded(int64_t value) { return {Direction(value % 4), value / 4 - 1}; }
};

/// How a filter makes one number of many. `Only` needs exactly one state.
enum class Fold : uint8_t { Min, Max, Sum, Average, Only };

struct Expr {
  Op op;
  Type type;
  uint16_t traits = 0;
  /// Of the expression written out as a tree. Both bound the work of whatever recurses on it.
  uint32_t depth = 1;
  uint32_t size = 1;
  /// The number, or the index of the thing that the node names.
  int64_t value = 0;
  llvm::SmallVector<ExprId, 2> operands;
  Loc loc;

  bool has(unsigned anyOf) const { return (traits & anyOf) != 0; }
};

enum class StmtKind : uint8_t {
  Block,
  Assign, ///< `target = value`
  If,     ///< `value` picks the first or the second child
  While,
  Return,
  Call,
  Assert, ///< a fault with `code` and `message` unless `value` holds
  Edit,   ///< sets the feature `target` to `value`; only in the Model
};

struct Stmt {
  StmtKind kind = StmtKind::Block;
  Loc loc;
  ExprId target;
  ExprId value;
  std::vector<StmtId> children;
  Code code{};
  std::string message;
};

/// Something that holds a value, and the values that it may hold.
struct Cell {
  std::string name;
  Type type = Type::Int;
  int64_t low = INT64_MIN;
  int64_t high = infinity;
};

struct Local : Cell {};

struct Function {
  std::string name;
  std::vector<LocalId> parameters;
  /// None if the function returns nothing.
  LocalId result;
  StmtId body;
  uint16_t traits = 0;
  /// It stands for an expression with an effect, never returns early, and shares its caller's
  /// locals.
  bool isInline = false;
};

/// Equal expressions get one id, and constants are folded as they are made.
class Ir {
public:
  Ir();

  const Expr &operator[](ExprId id) const { return exprs[id.index]; }

  ExprId integer(int64_t value);
  ExprId boolean(bool value) const { return ExprId(value); }
  ExprId real(const Rational &value);
  ExprId leaf(Op op, Type type, int64_t index = 0);
  ExprId local(LocalId id) { return leaf(Op::Local, locals[id].type, id.index); }
  /// An operation that would fail on its constant operands is kept, to fail when it is run.
  ExprId make(Op op, llvm::ArrayRef<ExprId> operands, Loc loc = {}, int64_t value = 0);

  ExprId negation(ExprId operand) { return make(Op::Not, {operand}); }
  ExprId all(llvm::ArrayRef<ExprId> operands) { return make(Op::And, operands); }
  ExprId any(llvm::ArrayRef<ExprId> operands) { return make(Op::Or, operands); }
  ExprId implies(ExprId left, ExprId right) { return any({negation(left), right}); }
  ExprId subtract(ExprId left, ExprId right, Loc loc = {});
  ExprId compare(Op op, ExprId left, int64_t right) { return make(op, {left, integer(right)}); }
  ExprId clockTest(ExprId left, ExprId right, ExprId bound, bool isStrict, Loc loc) {
    return make(Op::ClockTest, {left, right, bound}, loc, isStrict);
  }
  /// A comparison whose sides hold clocks. Throws a Fault unless it is `x - y` against an integer.
  ExprId compareClocks(Op op, ExprId left, ExprId right, Loc loc);
  /// Calls `visit` for each clock test, and says whether it stands under an even number of `!`.
  void forEachClockTest(ExprId root, llvm::function_ref<void(const Expr &, bool isPositive)> visit,
                        bool isPositive = true) const;

  ExprId until(bool onAllRuns, ExprId hold, ExprId goal, Window window = {});
  ExprId globally(bool onAllRuns, ExprId formula, Window window = {});
  ExprId next(bool onAllRuns, ExprId step, ExprId formula);
  /// `bound` may be infinity.
  ExprId chanceOfUntil(ExprId hold, ExprId goal, int64_t bound, Direction direction, Loc loc);
  ExprId chanceOfWeakUntil(ExprId hold, ExprId goal, int64_t bound, Direction direction, Loc loc);
  /// Compares a measure with a constant. Without a direction, it must hold for all schedulers.
  ExprId threshold(ExprId measure, Op comparison, ExprId limit);
  ExprId integerOrInfinity(int64_t value);
  int64_t boundOf(ExprId id) const {
    return (*this)[id].op == Op::Infinity ? infinity : (*this)[id].value;
  }
  /// The window of an until.
  Window windowOf(const Expr &until) const;

  /// Whether it holds a `Pr` or an `Er`.
  bool needsSampling(ExprId id) const;
  bool isConstant(ExprId id) const;
  bool is(ExprId id, int64_t value) const;
  /// The value of a constant.
  Rational number(ExprId id) const;
  /// The operands of an `&&`, or else the expression itself.
  llvm::SmallVector<ExprId> conjuncts(ExprId id) const;

  StmtId block(std::vector<StmtId> children);
  StmtId assign(ExprId target, ExprId value, Loc loc = {});
  StmtId branch(ExprId condition, StmtId then, StmtId otherwise = {});
  StmtId require(ExprId condition, Code code, std::string message, Loc loc);

  /// Calls `visit` once for each distinct node below `root`, in called functions too.
  void walk(ExprId root, llvm::function_ref<void(const Expr &)> visit) const;
  /// The same for what a statement reads. The places that it assigns are not read.
  void walk(StmtId root, llvm::function_ref<void(const Expr &)> visit) const;

  /// Calls `visit` for each leaf that a statement may assign, in called functions too.
  void forEachAssigned(StmtId root, llvm::function_ref<void(ExprId)> visit) const;

  IdVector<StmtId, Stmt> stmts;
  IdVector<LocalId, Local> locals;
  IdVector<FunctionId, Function> functions;

private:
  ExprId intern(Expr expr);
  ExprId simplify(Expr &expr);
  ExprId simplifyJunction(Expr &expr);
  ExprId simplifyAssociative(Expr &expr);
  ExprId simplifyChoice(const Expr &expr);
  ExprId fold(const Expr &expr);
  Type typeOf(const Expr &expr) const;

  /// A deque, so that a node stays in place while others are made.
  std::deque<Expr> exprs;
  std::unordered_multimap<size_t, ExprId> byHash;
  std::vector<Rational> fractions;
  std::map<Rational, int64_t> fractionIndex;
};

/// Applies an arithmetic operator or a comparison exactly. Throws a Fault where it has no value.
Rational applyExactly(Op op, const Rational &left, const Rational &right, Loc loc);

/// Throws a Fault where a node does more with a clock than to add or subtract, or more with a clock
/// test than logic does.
void checkClockUse(const Expr &expr, Loc loc);

/// Copies expressions with some nodes replaced, and remembers what it has done.
class Rewriter {
public:
  /// `replace` gives the new form of a node, or none to have its operands rewritten.
  Rewriter(Ir &ir, std::function<ExprId(const Expr &)> replace)
      : ir(ir), replace(std::move(replace)) {}
  ExprId operator()(ExprId id);

private:
  Ir &ir;
  std::function<ExprId(const Expr &)> replace;
  llvm::DenseMap<uint32_t, ExprId> done;
};

} // namespace reknit
