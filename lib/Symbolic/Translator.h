// Turns the Machine's expressions into terms.
#pragma once

#include "Symbolic/Terms.h"

namespace reknit::symbolic {

/// What `deadlock` and `stuck` are in the states at hand.
enum class Standstill : uint8_t { None, Stuck, Deadlock };

struct Translation {
  /// Means nothing where the expression fails.
  Term value = never;
  Term fails = never;
};

class Translator {
public:
  Translator(const Machine &machine, const Order &order, Terms &terms);

  /// For a Boolean or an integer.
  Translation operator()(ExprId id, Standstill standstill = Standstill::None);
  Term slot(SlotId slot);
  /// The value in one state. Throws the Fault if it fails there.
  int64_t evaluate(ExprId id, llvm::ArrayRef<int64_t> state, Standstill standstill);

private:
  Translation translate(ExprId id, Standstill standstill);
  Translation connective(Op op, llvm::ArrayRef<Translation> operands);
  Translation selection(int64_t first, llvm::ArrayRef<Translation> operands);
  Translation arithmetic(Op op, llvm::ArrayRef<Term> operands);
  Translation exactly(Op op, Term left, Term right);
  Translation asWhole(ExprId id, Standstill standstill);
  Translation opaque(const Opaque &function, llvm::ArrayRef<Term> operands, Window range,
                     bool mayFail);
  double magnitude(Term term) const;

  const Machine &machine;
  const Ir &ir;
  const Order &order;
  Terms &terms;
  Bytecode bytecode;
  Evaluator evaluator;
  std::map<std::pair<ExprId, Standstill>, Translation> known;
};

} // namespace reknit::symbolic
