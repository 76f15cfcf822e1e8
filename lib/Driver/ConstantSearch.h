// The values of a model's constants as a problem to optimise. Each evaluation is a check.
#pragma once

#include "Driver/Optimize.h"

namespace reknit {

class ConstantSearch final : public optimize::Problem {
public:
  /// The model has an error for some values, which is among the diagnostics.
  struct Failed {};

  ConstantSearch(Loader &loader, const Sweep &constants, const Optimum &optimum,
                 const CheckOptions &checking, const Budget &budget, Diagnostics &diagnostics);

  /// A gene is the position of a constant's value.
  optimize::Genome create(Random &random) const override;
  optimize::Genome cross(const optimize::Genome &one, const optimize::Genome &other,
                         Random &random) const override;
  void mutate(optimize::Genome &genome, Random &random) const override;
  optimize::Point evaluate(const optimize::Genome &genome) override;

  optimize::Outcome tryAll();
  size_t combinationOf(const optimize::Genome &genome) const;

  /// By combination. None if a Boolean property does not pass.
  std::map<size_t, std::optional<Optimum::Solution>> known;
  /// Why a combination was left undecided, if one was.
  std::string doubt;

private:
  std::optional<Optimum::Solution> judge(size_t combination);
  Subject compile(size_t combination);
  void fail(size_t combination, llvm::ArrayRef<Diagnostic> errors);

  Loader &loader;
  const Sweep &constants;
  const Optimum &optimum;
  const CheckOptions &checking;
  const Budget &budget;
  Diagnostics &diagnostics;
  std::vector<size_t> sizes;
};

} // namespace reknit
