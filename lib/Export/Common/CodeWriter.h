// Writes expressions, statements and functions in a language of C's family.
#pragma once

#include "Export/Common/Arrays.h"

namespace reknit::exporting {

/// How tightly a phrase binds.
enum class Level : uint8_t { Choice, Or, And, Bits, Comparison, Shift, Sum, Product, Prefix, Atom };

struct Phrase {
  std::string text;
  Level level = Level::Atom;
};

class CodeWriter {
public:
  CodeWriter(Ir &ir, Names &names) : ir(ir), names(names) {}
  virtual ~CodeWriter() = default;

  std::string show(ExprId id, Level least = Level::Choice);
  /// `a = 1, b = 2` if the statement is no more than that.
  std::optional<std::string> assignments(StmtId id);
  /// Between braces, with its locals. The lines inside are indented by two more than `indent`.
  std::string body(StmtId id, const Function *function = nullptr, size_t indent = 0);

  /// The automaton whose template is being written, if any.
  AutomatonId inside;
  /// Of the source being written, for a fault that knows no better.
  Loc current;
  /// The definitions of the functions that were called: global ones, and those of `inside`.
  std::string functions;
  std::string ownFunctions;

protected:
  /// What the language writes in a way of its own. It must give a phrase for each leaf of the
  /// state.
  virtual std::optional<Phrase> special(ExprId id) = 0;
  virtual std::string declaration(const Cell &local, const std::string &name) = 0;
  virtual std::string signature(const Function &function, const std::string &name) = 0;
  virtual std::string condition(const char *keyword, ExprId test) = 0;
  /// Whether it can be assigned as it is written.
  virtual bool isPlace(ExprId selection) = 0;
  virtual AutomatonId ownerOf(const Expr &leaf) = 0;

  [[noreturn]] void refuse(const std::string &reason, Loc loc = {}) const {
    throw Fault(Code::Unsupported, loc ? loc : current, reason);
  }
  /// A number, which may become a template's parameter.
  Phrase number(int64_t value, const char *parameter) const;
  bool isInFunction() const { return frame.function; }
  std::string nameOf(LocalId id);
  std::string list(llvm::ArrayRef<ExprId> ids, std::string_view separator, Level least);

  Ir &ir;
  Names &names;

private:
  /// The body that is being written.
  struct Frame {
    const Function *function = nullptr;
    std::map<LocalId, std::string> locals;
    std::map<std::string, size_t> uses;
    std::vector<LocalId> declared;
  };

  Phrase phrase(ExprId id);
  Phrase sum(const Expr &expr);
  Phrase clockTest(const Expr &expr);
  std::string callee(const Expr &call);
  StmtId simplified(const Stmt &assignment);
  bool listAssignments(StmtId id, std::vector<std::string> &parts);
  std::string lines(StmtId id, size_t indent);

  Frame frame;
  std::map<std::pair<FunctionId, AutomatonId>, std::string> defined;
  std::map<std::pair<std::string, AutomatonId>, size_t> functionUses;
  std::map<std::string, std::string> byText;
};

} // namespace reknit::exporting
