// Expressions that take their slots' values one level at a time, from the top. What is left of one
// is again a term, so a guard needs no diagram of its own and no bound on any slot.
#pragma once

#include "Symbolic/Forest.h"
#include "Symbolic/Order.h"

#include <deque>

namespace reknit::symbolic {

/// Equal terms have one number. No term can fail, and no sum in one can overflow.
using Term = uint32_t;
constexpr Term never = 0;
constexpr Term always = 1;

/// The values that a slot can have in a diagram.
constexpr int32_t largestValue = INT32_MAX;

/// An expression that is worked out only once all its operands are known.
using Opaque = std::function<int64_t(llvm::ArrayRef<int64_t>)>;

class Terms {
public:
  /// The forest counts its work.
  explicit Terms(Forest &forest);

  /// The highest level that it reads; 0 for a constant.
  Level top(Term term) const { return tops[term]; }
  Window range(Term term) const { return nodes[term].range; }
  /// What is left once the slot at `level` has `value`. No higher level may be read.
  Term given(Term term, Level level, int32_t value) {
    if (tops[term] != level)
      return term;
    const std::vector<Term> &known = residues[term];
    return uint32_t(value) < known.size() && known[value] != unknown ? known[value]
                                                                     : substitute(term, value);
  }
  /// A constant, and what it is added to.
  std::pair<int64_t, Term> offsetOf(Term term) const;

  Term constant(int64_t value);
  Term slot(Level level, Window range);
  Term negation(Term term);
  /// `op` is And, Or, Add, Min or Max.
  Term fold(Op op, llvm::ArrayRef<Term> items);
  Term both(Term left, Term right) { return join(Op::And, left, right); }
  Term either(Term left, Term right) { return join(Op::Or, left, right); }
  Term scaled(int64_t factor, Term term);
  Term atMost(Term term, int64_t limit);
  Term equals(Term term, int64_t value);
  Term choice(Term condition, Term then, Term otherwise);
  Term opaque(Opaque function, llvm::ArrayRef<Term> operands, Window range);

private:
  static constexpr Term unknown = UINT32_MAX;

  /// An associative operator is a list: an item and the rest, with a constant first and then by
  /// falling level. A value thus changes only the front.
  struct Shape {
    Op op;
    int64_t value = 0;
    std::array<Term, 3> parts = {};
    bool operator==(const Shape &) const = default;
  };
  struct Hash {
    size_t operator()(const Shape &shape) const;
  };
  struct Entry : Shape {
    Window range;
  };

  bool isConstant(Term term) const { return nodes[term].op == Op::Integer; }
  Term intern(const Shape &shape, Window range);
  bool precedes(Term left, Term right) const;
  Term prepend(Op op, Term item, Term rest);
  Term join(Op op, Term left, Term right);
  Term call(int64_t function, Term operands, Window range);
  Term substitute(Term term, int32_t value);
  Term rebuild(Term term, int32_t value);

  Forest &forest;
  const Budget &budget;
  std::deque<Entry> nodes;
  std::vector<Level> tops;
  std::unordered_map<Shape, Term, Hash> numbers;
  /// By term and small value, and then by both for the other values.
  std::vector<std::vector<Term>> residues;
  llvm::DenseMap<std::pair<Term, int64_t>, Term> farResidues;
  std::vector<Opaque> functions;
};

} // namespace reknit::symbolic
