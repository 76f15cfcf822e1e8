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

  void shareWith(Team &team);
  optimize::Outcome tryAll();
  size_t combinationOf(const optimize::Genome &genome) const;

  /// By combination. None if a Boolean property does not pass.
  std::map<size_t, std::optional<Optimum::Solution>> known;
  /// Why a combination was left undecided, if one was.
  std::string doubt;

private:
  std::optional<Optimum::Solution> judge(size_t combination);
  Report reportOn(size_t combination) const;
  void foresee(std::vector<size_t> combinations);
  [[noreturn]] void fail(size_t combination, const Report &report);

  Loader &loader;
  const Sweep &constants;
  const Optimum &optimum;
  const CheckOptions &checking;
  const Budget &budget;
  Diagnostics &diagnostics;
  std::vector<size_t> sizes;
  Team::SharedReporter reportsFor;
  /// What the team has checked ahead of its turn.
  Team::Reports foreseen;
};

} // namespace reknit
