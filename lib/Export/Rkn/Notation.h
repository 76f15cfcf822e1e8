// Names, declarations, expressions and formulas as our language writes them.
#pragma once

#include "Export/Common/CodeWriter.h"

namespace reknit::exporting::rkn {

class Notation final : public CodeWriter {
public:
  Notation(Model &model, Names &names);

  const std::string &nameOfElement(ElementId id) const { return elementNames[id]; }
  /// The variables, clocks and channels of `inside`, or the global ones.
  std::string declarations();
  std::string channel(ExprId id);

private:
  std::optional<Phrase> special(ExprId id) override;
  std::string declaration(const Cell &local, const std::string &name) override;
  std::string signature(const Function &function, const std::string &name) override;
  std::string condition(const char *keyword, ExprId test) override {
    return fmt::format("{} {}", keyword, show(test));
  }
  bool isPlace(ExprId selection) override { return accessOf(selection).has_value(); }
  AutomatonId ownerOf(const Expr &leaf) override {
    return leaf.op == Op::Variable || leaf.op == Op::Clock ? owners[leaf.value] : AutomatonId();
  }

  std::optional<Arrays::Access> accessOf(ExprId id) {
    return variables->access(ir, id, {Op::Variable, Op::Clock});
  }
  std::string written(const Arrays &arrays, const Arrays::Access &access);
  std::optional<Phrase> temporal(const Expr &expr, bool isNegated);

  Model &model;
  IdVector<ElementId, std::string> elementNames;
  std::vector<AutomatonId> owners;
  std::optional<Arrays> variables;
  std::optional<Arrays> channels;
};

} // namespace reknit::exporting::rkn
