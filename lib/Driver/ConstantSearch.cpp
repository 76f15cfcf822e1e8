#include "Driver/ConstantSearch.h"

#include "Support/Text.h"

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

optimize::Outcome ConstantSearch::tryAll() {
  optimize::Outcome outcome;
  try {
    for (size_t combination = 0; combination < constants.size(); ++combination) {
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

void ConstantSearch::fail(size_t combination, llvm::ArrayRef<Diagnostic> errors) {
  for (Diagnostic error : errors)
    if (isError(error.code))
      diagnostics.add(
          error.note({}, "first seen with " + describe(constants.definitions(combination, true))));
  throw Failed();
}

/// Numbers that are no objectives are left out, and so is what the others expect.
Subject ConstantSearch::compile(size_t combination) {
  Diagnostics own;
  Subject subject = loader.subject(constants.definitions(combination, false), own);
  if (own.hasErrors())
    fail(combination, own.take());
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
  return subject;
}

std::optional<Optimum::Solution> ConstantSearch::judge(size_t combination) {
  budget.poll();
  Report report = check(compile(combination), budget, checking);
  for (const Incident &incident : report.incidents)
    if (isError(incident.diagnostic.code))
      fail(combination, incident.diagnostic);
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
