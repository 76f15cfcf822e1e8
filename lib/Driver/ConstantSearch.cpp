#include "Driver/ConstantSearch.h"

#include "Support/Text.h"

#include <numeric>

namespace reknit {

using optimize::Genome;

namespace {

std::string describe(llvm::ArrayRef<Definition> constants) {
  std::vector<std::string> texts;
  for (const Definition &constant : constants)
    texts.push_back(constant.name + "=" + constant.value);
  return joined(texts, ", ");
}

Value valueOf(const std::string &name, llvm::ArrayRef<Definition> constants,
              llvm::ArrayRef<Result> results) {
  for (const Result &result : results)
    if (result.name == name && result.value && result.value->type != Type::Bool)
      return *result.value;
  for (const Definition &constant : constants) {
    llvm::StringRef text = constant.value;
    int sign = text.consume_front("-") ? -1 : 1;
    if (std::optional<Rational> number = parseFraction(text); number && constant.name == name)
      return {number->get_den() == 1 ? Type::Int : Type::Real, sign * *number};
  }
  throw Fault(
      Code::BadOption, {},
      fmt::format("the objective {} is neither a numeric property nor a number that -D varies",
                  ticked(name)));
}

} // namespace

ConstantSearch::ConstantSearch(Loader &loader, const Sweep &constants, const Optimum &optimum,
                               const CheckOptions &checking, const Budget &budget,
                               Diagnostics &diagnostics)
    : loader(loader), constants(constants), optimum(optimum), checking(checking), budget(budget),
      diagnostics(diagnostics), sizes(constants.sizes()) {
  isConcurrent = false;
}

Genome ConstantSearch::create(Random &random) const {
  Genome genome(sizes.size());
  for (auto [gene, size] : llvm::zip(genome, sizes))
    gene = random.below(size);
  return genome;
}

Genome ConstantSearch::cross(const Genome &one, const Genome &other, Random &random) const {
  Genome child = one;
  for (auto [gene, rival] : llvm::zip(child, other))
    gene = random.below(2) == 0 ? gene : rival;
  return child;
}

/// A neighbouring value is as likely as any at all.
void ConstantSearch::mutate(Genome &genome, Random &random) const {
  size_t at = random.below(sizes.size());
  size_t stride = std::array<size_t, 4>{1, sizes[at] - 1, random.below(sizes[at]),
                                        random.below(sizes[at])}[random.below(4)];
  genome[at] = (genome[at] + stride) % sizes[at];
}

size_t ConstantSearch::combinationOf(const Genome &genome) const {
  size_t combination = 0;
  for (auto [gene, size] : llvm::zip(genome, sizes))
    combination = combination * size + gene;
  return combination;
}

optimize::Point ConstantSearch::evaluate(const Genome &genome) {
  size_t combination = combinationOf(genome);
  if (!known.contains(combination))
    known.emplace(combination, judge(combination));
  const std::optional<Optimum::Solution> &solution = known[combination];
  return solution ? optimum.pointOf(*solution) : optimize::Point();
}

void ConstantSearch::shareWith(Team &team) {
  // The leader meets a limit or a fault again in its turn.
  reportsFor = team.shareCombinations([this](size_t combination) -> std::optional<Report> {
    try {
      return reportOn(combination);
    } catch (const std::runtime_error &) {
      return std::nullopt;
    }
  });
  shareChildren = [this](const optimize::Generation &generation,
                         std::vector<optimize::Individual> &children) {
    std::vector<size_t> combinations(children.size());
    for (size_t at = 0; at < children.size(); ++at)
      combinations[at] = combinationOf(childOf(*this, generation, at));
    foresee(std::move(combinations));
    makeChildren(*this, generation, 0, children, budget);
  };
}

void ConstantSearch::foresee(std::vector<size_t> combinations) {
  std::set<size_t> seen;
  std::erase_if(combinations,
                [&](size_t one) { return known.contains(one) || !seen.insert(one).second; });
  foreseen = reportsFor(combinations);
}

optimize::Outcome ConstantSearch::tryAll() {
  constexpr size_t mostForeseen = 4096;
  optimize::Outcome outcome;
  try {
    for (size_t combination = 0; combination < constants.size(); ++combination) {
      if (reportsFor && combination % mostForeseen == 0) {
        std::vector<size_t> next(std::min(mostForeseen, constants.size() - combination));
        std::iota(next.begin(), next.end(), combination);
        foresee(std::move(next));
      }
      Genome genome(sizes.size());
      for (size_t at = sizes.size(), rest = combination; at-- > 0; rest /= sizes[at])
        genome[at] = rest % sizes[at];
      optimize::extendFront(outcome.front, optimize::Individual{genome, evaluate(genome)});
    }
  } catch (const LimitReached &limit) {
    outcome.limit = limit.what();
  }
  return outcome;
}

void ConstantSearch::fail(size_t combination, const Report &report) {
  for (Incident incident : report.incidents)
    if (isError(incident.diagnostic.code))
      diagnostics.add(incident.diagnostic.note(
          {}, "first seen with " + describe(constants.definitions(combination, true))));
  throw Failed();
}

/// Numbers that are no objectives are left out, and so is what the others expect.
Report ConstantSearch::reportOn(size_t combination) const {
  budget.poll();
  Diagnostics own;
  Subject subject = loader.subject(constants.definitions(combination, false), own);
  if (own.hasErrors()) {
    Report report;
    for (Diagnostic &diagnostic : own.take())
      report.incidents.push_back({std::move(diagnostic), std::nullopt});
    return report;
  }
  auto isNumber = [&](const Property &property) {
    return property.formula && subject.machine->ir[property.formula].type != Type::Bool;
  };
  std::erase_if(subject.machine->properties, [&](const Property &property) {
    return isNumber(property) && llvm::none_of(optimum.objectives, [&](const auto &one) {
             return one.name == property.name;
           });
  });
  for (Property &property : subject.machine->properties)
    property.expected = isNumber(property) ? ExprId() : property.expected;
  return check(subject, budget, checking);
}

std::optional<Optimum::Solution> ConstantSearch::judge(size_t combination) {
  auto ready = foreseen.extract(combination);
  Report report = ready ? std::move(ready.mapped()) : reportOn(combination);
  if (report.hasErrors())
    fail(combination, report);
  Optimum::Solution solution{.constants = constants.definitions(combination, true)};
  if (report.exitCode() == ExitCode::Failure)
    return std::nullopt;
  for (const Result &result : report.results)
    if (!result.value) {
      doubt = fmt::format("{} is {} for {}{}", ticked(result.name), statusName(result.status),
                          describe(solution.constants),
                          result.reason.empty() ? "" : ": " + result.reason);
      return std::nullopt;
    }
  for (const Optimum::Objective &objective : optimum.objectives)
    solution.values.push_back(valueOf(objective.name, solution.constants, report.results));
  return solution;
}

} // namespace reknit
