// Names and expressions as PRISM writes them.
#pragma once

#include "Export/Common/Flat.h"
#include "Export/Common/Names.h"

namespace reknit::exporting::prism {

class Notation {
public:
  explicit Notation(Flat &flat);

  /// A name like `wanted` that PRISM takes and that nothing else has.
  std::string claim(std::string_view wanted) { return names.claim(wanted); }
  const std::string &nameOf(SlotId slot) const { return slots[slot]; }

  /// It throws a Fault, at `loc` unless it knows better, for what PRISM has no operator for.
  std::string show(ExprId id, Type wanted, Loc loc);
  /// The definitions of the formulas that were shown so far and not yet defined.
  std::string takeFormulas();

private:
  std::string write(ExprId id, Type wanted, int least);
  std::pair<std::string, int> operation(const Expr &expr);
  std::string formula(FunctionId id);

  Flat &flat;
  Ir &ir;
  Names names;
  IdVector<SlotId, std::string> slots;
  std::map<FunctionId, std::string> formulas;
  std::string definitions;
  Loc current;
};

} // namespace reknit::exporting::prism
