#include "Optimize/Evolution.h"

#include "Support/Parallel.h"

#include <fmt/core.h>

#include <numeric>
#include <set>

namespace reknit::optimize {
namespace {

/// Those of one front, the least crowded first.
void sortByCrowding(std::vector<size_t> &members, llvm::ArrayRef<Point> points) {
  std::vector<double> room(points.size());
  for (size_t axis = 0; axis < points[members[0]].size(); ++axis) {
    auto along = [&](size_t member) { return points[member][axis]; };
    std::ranges::stable_sort(members, {}, along);
    double span = along(members.back()) - along(members.front());
    room[members.front()] = room[members.back()] = HUGE_VAL;
    for (size_t at = 1; at + 1 < members.size() && span > 0 && std::isfinite(span); ++at)
      room[members[at]] += (along(members[at + 1]) - along(members[at - 1])) / span;
  }
  std::ranges::stable_sort(members, std::greater(), [&](size_t member) { return room[member]; });
}

/// The best, in order. One that repeats a point counts as dominated, which keeps clones out.
std::vector<Individual> select(std::vector<Individual> all, size_t count) {
  std::vector<Individual> chosen;
  std::vector<Individual> infeasible;
  std::vector<Individual> open;
  for (Individual &one : all)
    (one.point.empty() ? infeasible : open).push_back(std::move(one));
  while (!open.empty() && chosen.size() < count) {
    std::vector<Point> points = pointsOf(open);
    std::vector<size_t> front = frontOf(points);
    sortByCrowding(front, points);
    for (size_t member : front)
      chosen.push_back(std::exchange(open[member], {}));
    std::erase_if(open, [](const Individual &one) { return one.point.empty(); });
  }
  llvm::append_range(chosen, infeasible);
  chosen.resize(std::min(count, chosen.size()));
  return chosen;
}

} // namespace

Genome childOf(const Problem &problem, const Generation &generation, size_t number) {
  const Settings &settings = generation.settings;
  llvm::ArrayRef<Individual> parents = generation.parents;
  Random random(settings.seed, generation.number * settings.population + number);
  if (parents.empty())
    return problem.create(random);
  // They are in order, so the earlier of two wins their tournament.
  auto pick = [&]() -> const Genome & {
    uint64_t first = random.below(parents.size());
    return parents[std::min(first, random.below(parents.size()))].genome;
  };
  const Genome &one = pick();
  const Genome &other = pick();
  Genome child = random.fraction() < settings.crossover ? problem.cross(one, other, random) : one;
  // A copy of a parent would be an evaluation spent on nothing.
  if (random.fraction() < settings.mutation || child == one || child == other)
    problem.mutate(child, random);
  return child;
}

void makeChildren(Problem &problem, const Generation &generation, size_t first,
                  llvm::MutableArrayRef<Individual> children, const Budget &budget) {
  unsigned threads = problem.isConcurrent ? budget.threads : 1;
  onThreads(threads, [&](unsigned thread) {
    for (size_t at = thread; at < children.size(); at += threads) {
      children[at].genome = childOf(problem, generation, first + at);
      children[at].point = problem.evaluate(children[at].genome);
    }
  });
}

std::vector<Point> pointsOf(llvm::ArrayRef<Individual> individuals) {
  std::vector<Point> points;
  points.reserve(individuals.size());
  for (const Individual &one : individuals)
    points.push_back(one.point);
  return points;
}

void extendFront(std::vector<Individual> &front, llvm::ArrayRef<Individual> more) {
  std::vector<const Individual *> all;
  std::vector<Point> points;
  for (llvm::ArrayRef<Individual> group : {llvm::ArrayRef<Individual>(front), more})
    for (const Individual &one : group)
      if (!one.point.empty())
        points.push_back(all.emplace_back(&one)->point);
  std::vector<Individual> next;
  for (size_t member : frontOf(points))
    next.push_back(*all[member]);
  front = std::move(next);
}

Outcome evolve(Problem &problem, const Settings &settings, const Budget &budget) {
  Outcome outcome;
  std::vector<Individual> children;
  try {
    for (Generation generation{settings}; generation.number <= settings.generations;
         ++generation.number) {
      budget.poll();
      budget.claim(settings.population * 256);
      budget.progress([&] {
        return fmt::format("generation {} of {}", generation.number, settings.generations);
      });
      children.assign(settings.population, {});
      if (problem.shareChildren)
        problem.shareChildren(generation, children);
      else
        makeChildren(problem, generation, 0, children, budget);
      outcome.evaluations += children.size();
      extendFront(outcome.front, children);
      llvm::append_range(children, generation.parents);
      generation.parents = select(std::exchange(children, {}), settings.population);
    }
  } catch (const LimitReached &limit) {
    outcome.limit = limit.what();
    extendFront(outcome.front, children);
  }
  return outcome;
}

} // namespace reknit::optimize
