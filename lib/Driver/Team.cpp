#include "Driver/Team.h"

#include "Driver/ReportWire.h"

namespace reknit {
namespace simulation {

template <class Archive> void serialize(Archive &archive, Sample &sample) {
  auto &[end, value, time, steps] = sample;
  archive(end, value, time, steps);
}

template <class Archive> void serialize(Archive &archive, Runs &runs) {
  auto &[samples, limit] = runs;
  archive(samples, limit);
}

} // namespace simulation

namespace optimize {

template <class Archive> void serialize(Archive &archive, Individual &individual) {
  auto &[genome, point] = individual;
  archive(genome, point);
}

template <class Archive> void serialize(Archive &archive, Generation &generation) {
  auto &[settings, number, parents] = generation;
  auto &[population, generations, crossover, mutation, seed] = settings;
  archive(population, generations, crossover, mutation, seed, number, parents);
}

} // namespace optimize

namespace {

/// One rank's reports, with the names and texts of the sources that their messages point into.
using Delivery = std::pair<Team::Reports, std::map<uint32_t, std::pair<std::string, std::string>>>;

void forEachLoc(Team::Reports &reports, llvm::function_ref<void(Loc &)> visit) {
  for (auto &[combination, report] : reports)
    for (Incident &incident : report.incidents) {
      visit(incident.diagnostic.loc);
      for (Note &note : incident.diagnostic.notes)
        visit(note.loc);
    }
}

/// The runs for one question after another.
class RunWorks {
public:
  RunWorks(const Machine &machine, uint64_t seed, const Budget &budget)
      : machine(machine), seed(seed), budget(budget) {}

  simulation::Runs make(ExprId question, uint64_t first, uint64_t count) {
    if (!plan)
      plan.emplace(machine);
    if (std::exchange(current, question) != question)
      maker = simulation::runMakerFor(*plan, question, seed, budget);
    return maker(first, count);
  }

private:
  const Machine &machine;
  uint64_t seed;
  const Budget &budget;
  std::optional<simulation::Plan> plan;
  ExprId current;
  simulation::RunMaker maker;
};

} // namespace

void Team::shareChecking(const Machine &machine, CheckOptions &options) {
  options.search.partitioned = partitionAmong(cluster, machine, budget);
  shareSampling(machine, options.sampling);
}

void Team::shareSampling(const Machine &machine, simulation::Wishes &wishes) {
  auto order = shareTask<simulation::Runs, ExprId, uint64_t, uint64_t>(
      cluster, [this, works = std::make_shared<RunWorks>(machine, wishes.seed, budget)](
                   ExprId question, uint64_t first, uint64_t count) {
        auto [begin, end] = sliceOf(count, cluster.rank());
        return works->make(question, first + begin, end - begin);
      });
  wishes.processes = cluster.size();
  wishes.elsewhere = [this, order](ExprId question, uint64_t first, uint64_t count) {
    simulation::Runs all;
    unsigned rank = 0;
    for (const simulation::Runs &part : order(question, first, count)) {
      llvm::append_range(all.samples, part.samples);
      all.limit = part.limit;
      if (all.samples.size() < sliceOf(count, rank++).second)
        break;
    }
    return all;
  };
}

Team::SharedReporter Team::shareCombinations(Reporter reporter) {
  // Each compilation reads the imports again, so later sources have other numbers on each rank.
  uint32_t common = sources.count();
  auto order = shareTask<Delivery, std::vector<size_t>>(
      cluster, [this, common, reporter = std::move(reporter)](llvm::ArrayRef<size_t> combinations) {
        Delivery delivery;
        // The deal shifts in each round, so that no rank gets all the runs with one large value.
        for (size_t at = 0; at < combinations.size() && !Budget::isInterrupted(); ++at)
          if ((at + at / cluster.size()) % cluster.size() == cluster.rank())
            if (std::optional<Report> report = reporter(combinations[at]);
                report && canTravel(*report))
              delivery.first[combinations[at]] = std::move(*report);
        forEachLoc(delivery.first, [&](const Loc &loc) {
          if (loc.file > common)
            delivery.second.try_emplace(loc.file, sources.name(loc.file), sources.text(loc.file));
        });
        return delivery;
      });
  return [this, common, order](llvm::ArrayRef<size_t> combinations) {
    Reports all;
    for (Delivery &delivery : order(combinations.vec())) {
      std::map<uint32_t, uint32_t> numbers;
      for (auto &[file, source] : delivery.second)
        numbers[file] = sources.add(std::move(source.first), std::move(source.second));
      forEachLoc(delivery.first,
                 [&](Loc &loc) { loc.file = loc.file > common ? numbers[loc.file] : loc.file; });
      all.merge(delivery.first);
    }
    return all;
  };
}

void Team::shareBreeding(optimize::Problem &problem) {
  using Children = std::vector<optimize::Individual>;
  auto order = shareTask<Children, optimize::Generation>(
      cluster, [this, &problem](const optimize::Generation &generation) {
        auto [begin, end] = sliceOf(generation.settings.population, cluster.rank());
        Children children(end - begin);
        optimize::makeChildren(problem, generation, begin, children, budget);
        return children;
      });
  problem.shareChildren = [order](const optimize::Generation &generation, Children &children) {
    children.clear();
    for (const Children &part : order(generation))
      llvm::append_range(children, part);
  };
}

} // namespace reknit
