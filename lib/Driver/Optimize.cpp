#include "Driver/Optimize.h"

#include "Driver/ConstantSearch.h"
#include "Driver/Table.h"
#include "Optimize/PlanNet.h"
#include "Sema/Sema.h"
#include "Support/Files.h"
#include "Support/Parallel.h"
#include "Support/Text.h"
#include "Support/Uninterrupted.h"

#include <filesystem>

namespace reknit {
namespace {

using namespace optimize;

/// Up to so many combinations of constants, all are tried.
constexpr size_t fewCombinations = 500;

[[noreturn]] void refuse(const std::string &message) { throw Fault(Code::BadOption, {}, message); }

std::vector<Point> readFront(const std::string &path, const Optimum &optimum) {
  Rows rows = parseCsv(readText(path));
  if (rows.size() < 2)
    throw Fault(Code::CannotRead, {}, path + " has no front; `optimize --csv` writes one");
  std::vector<Point> points(rows.size() - 1);
  for (const Optimum::Objective &objective : optimum.objectives) {
    size_t column = llvm::find(rows[0], objective.name) - rows[0].begin();
    if (column == rows[0].size())
      column = llvm::find_if(rows[0],
                             [&](llvm::StringRef heading) {
                               return heading.equals_insensitive(objective.name);
                             }) -
               rows[0].begin();
    if (column == rows[0].size())
      throw Fault(Code::CannotRead, {},
                  fmt::format("{} has no column {}", path, ticked(objective.name)));
    for (size_t row = 1; row < rows.size(); ++row)
      if (double &value = points[row - 1].emplace_back();
          column >= rows[row].size() || llvm::StringRef(rows[row][column]).getAsDouble(value) ||
          std::isnan(value))
        throw Fault(Code::CannotRead, {},
                    fmt::format("row {} of {} has no number for {}", row + 1, path,
                                ticked(objective.name)));
  }
  for (Point &point : points)
    point = optimum.oriented(point);
  return points;
}

/// A tenth of the span beyond the worst of each objective.
Point referenceBeyond(llvm::ArrayRef<Point> points, size_t axes) {
  Point reference;
  for (size_t axis = 0; axis < axes; ++axis) {
    std::set<double> values;
    for (const Point &point : points)
      if (std::isfinite(point[axis]))
        values.insert(point[axis]);
    double worst = values.empty() ? 0 : *values.rbegin();
    reference.push_back(worst + (values.size() < 2 ? 1 : (worst - *values.begin()) / 10));
  }
  return reference;
}

/// Empty if the plan's net is live and safe, and has the time and the cost that it is said to have.
std::string objectionTo(const std::string &source) {
  Sources sources;
  Diagnostics diagnostics;
  Model model = compile(sources.add("plan", source), {}, sources, diagnostics);
  if (diagnostics.hasErrors())
    return "the net of a plan has an error: " + diagnostics.take().back().message;
  Budget own;
  Report report = check(lower(model), own, {.isExact = true, .engine = EngineKind::Explicit});
  for (const Result &result : report.results)
    if (result.status != Status::Passed)
      return fmt::format("a plan was dropped whose property {} is {}", ticked(result.name),
                         statusName(result.status));
  return {};
}

class Optimizer {
public:
  Optimizer(const OptimizeOptions &options, const Budget &budget, Team *team)
      : options(options), budget(budget), team(team),
        optimum{options.objectives.empty() ? std::vector<Optimum::Objective>{{"time"}, {"cost"}}
                                           : options.objectives} {
    if (!options.reference.empty() && options.reference.size() != optimum.objectives.size())
      refuse(fmt::format("--reference takes {}, one for each objective",
                         counted(optimum.objectives.size(), "number")));
    optimum.reference = optimum.oriented(options.reference);
    if (!options.againstPath.empty())
      rival = readFront(options.againstPath, optimum);
  }

  void searchPlans(const Shop &shop) {
    Plans plans(shop);
    if (team)
      team->shareBreeding(plans);
    if (team && !team->assemble())
      return;
    if (optimum.reference.empty())
      optimum.reference = plans.worst();
    Outcome outcome;
    try {
      outcome = options.isExact ? plans.solveExactly(budget) : evolved(plans);
    } catch (const LimitReached &limit) {
      outcome.limit = limit.what();
    }
    adopt(outcome, options.isExact);
    optimum.solutions.resize(outcome.front.size());
    std::vector<std::string> objections(outcome.front.size());
    onThreads(budget.threads, [&](unsigned thread) {
      for (size_t at = thread; at < outcome.front.size(); at += budget.threads) {
        const Genome &genome = outcome.front[at].genome;
        auto [time, cost] = plans.effortOf(genome);
        optimum.solutions[at] = {{{Type::Real, time}, {Type::Real, cost}},
                                 stepsOf(plans, genome),
                                 {},
                                 sourceOf(plans, genome)};
        runUninterrupted([&] { objections[at] = objectionTo(optimum.solutions[at].source); });
      }
    });
    for (size_t at = objections.size(); at-- > 0;)
      if (!objections[at].empty()) {
        optimum.limit = objections[at];
        optimum.solutions.erase(optimum.solutions.begin() + ptrdiff_t(at));
      }
  }

  void searchConstants(Loader &loader, const Sweep &constants, const CheckOptions &checking,
                       Diagnostics &diagnostics) {
    if (options.tunes && options.reference.empty())
      refuse("--tune scores by hypervolume, so for constants it needs --reference");
    ConstantSearch search(loader, constants, optimum, checking, budget, diagnostics);
    if (team)
      search.shareWith(*team);
    if (team && !team->assemble())
      return;
    bool triesAll = options.isExact || (!options.tunes && constants.size() <= fewCombinations);
    Outcome outcome = triesAll ? search.tryAll() : evolved(search);
    outcome.evaluations = search.known.size();
    outcome.limit = outcome.limit.empty() ? search.doubt : outcome.limit;
    adopt(outcome, triesAll);
    for (const Individual &one : outcome.front)
      optimum.solutions.push_back(*search.known[search.combinationOf(one.genome)]);
  }

  Optimum finish() {
    std::vector<Point> points;
    points.reserve(optimum.solutions.size());
    for (const Optimum::Solution &solution : optimum.solutions)
      points.push_back(optimum.pointOf(solution));
    if (optimum.reference.empty())
      optimum.reference = referenceBeyond(points, optimum.objectives.size());
    optimum.hypervolume = hypervolume(points, optimum.reference);
    optimum.spacing = spacing(points);
    if (!rival.empty() && !points.empty())
      optimum.coverage = {coverage(points, rival), coverage(rival, points)};
    optimum.seconds = budget.elapsedSeconds();
    for (size_t at = 0; !options.solutionsPath.empty() && at < points.size(); ++at)
      writeFile(fmt::format("{}/solution-{}.rkn", options.solutionsPath, at + 1),
                optimum.solutions[at].source);
    return std::move(optimum);
  }

private:
  Outcome evolved(Problem &problem) {
    try {
      if (options.tunes)
        optimum.tuning = tune(problem, optimum.reference, options.settings.seed, budget);
    } catch (const LimitReached &limit) {
      return {.limit = limit.what()};
    }
    return evolve(problem, optimum.tuning ? optimum.tuning->best : options.settings, budget);
  }

  void adopt(const Outcome &outcome, bool isExhaustive) {
    optimum.evaluations = outcome.evaluations;
    optimum.limit = outcome.limit;
    optimum.isExact = isExhaustive && outcome.limit.empty();
  }

  const OptimizeOptions &options;
  const Budget &budget;
  Team *team;
  Optimum optimum;
  std::vector<Point> rival;
};

/// Files of an earlier front would be lost, or be taken for this one's.
void prepareFolder(const std::string &path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error || std::filesystem::exists(path + "/solution-1.rkn", error))
    throw Fault(Code::CannotWrite, {},
                error ? fmt::format("cannot make the folder {}: {}", path, error.message())
                      : path + " already holds solutions; name another folder");
}

} // namespace

std::optional<Optimum> findOptimum(Loader &loader, const Sweep &constants,
                                   const OptimizeOptions &options, const CheckOptions &checking,
                                   const Budget &budget, Diagnostics &diagnostics, Team *team) {
  if (options.objectives.empty() == constants.isSwept())
    refuse("to search constants, give their values and an objective, as in `-D N=1..8 --minimize "
           "cost`");
  if (constants.isSwept() && !options.solutionsPath.empty())
    refuse("--solutions writes plans; a solution for constants is this model with its row as -D");
  Optimizer optimizer(options, budget, team);
  if (!options.solutionsPath.empty())
    prepareFolder(options.solutionsPath);
  if (constants.isSwept()) {
    try {
      optimizer.searchConstants(loader, constants, checking, diagnostics);
    } catch (const ConstantSearch::Failed &) {
      return std::nullopt;
    }
  } else {
    Model model =
        loader.isPrism() ? Model() : loader.model(constants.definitions(0, false), diagnostics);
    if (!diagnostics.hasErrors() && (!model.shop || model.shop->operations.empty()))
      refuse("this model has no operations to plan; to search its constants, use `-D N=1..8 "
             "--minimize NAME`");
    if (!diagnostics.hasErrors())
      optimizer.searchPlans(*model.shop);
  }
  if (diagnostics.hasErrors() || (team && !team->leads()))
    return std::nullopt;
  return optimizer.finish();
}

} // namespace reknit
