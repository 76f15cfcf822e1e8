// Writes expressions and statements in the language's own notation.
#pragma once

#include "Model/Model.h"

namespace reknit {

class IrPrinter {
public:
  /// `nameOf` names a leaf that refers to the Model or the Machine.
  IrPrinter(const Ir &ir, std::function<std::string(const Expr &)> nameOf)
      : ir(ir), nameOf(std::move(nameOf)) {}

  std::string operator()(ExprId id) const;
  /// One line for each statement.
  std::string operator()(StmtId id, size_t indent) const;
  std::string functions() const;
  std::string rewards(llvm::ArrayRef<Reward> rewards) const;

private:
  std::string operand(ExprId id, Op parent) const;
  std::string list(llvm::ArrayRef<ExprId> ids) const;
  std::string infix(const Expr &expr) const;
  std::string measure(const Expr &expr, const std::string &relation) const;
  std::string clockTest(const Expr &expr) const;
  std::string temporal(const Expr &expr) const;

  const Ir &ir;
  std::function<std::string(const Expr &)> nameOf;
};

/// A number, or `inf`.
std::string showBound(int64_t bound);

} // namespace reknit
