// Holds the search on several ranks to that of one process, with threads for ranks.

#include "Support/Cluster.h"
#include "Explicit/Partition.h"
#include "Harness.h"
#include "RandomNet.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <mutex>
#include <queue>
#include <thread>

namespace reknit::test {
namespace {

struct PostOffice {
  std::mutex mutex;
  /// By sender and receiver.
  std::map<std::pair<unsigned, unsigned>, std::queue<Message>> boxes;
};

class LocalMpi final : public Mpi {
public:
  LocalMpi(PostOffice &office, unsigned own, unsigned ranks) : office(office) {
    rank = own;
    size = ranks;
  }

  void startSending(unsigned to, const Message &message) override {
    std::scoped_lock lock(office.mutex);
    office.boxes[{rank, to}].push(message);
  }
  bool hasSentAll() override { return true; }
  bool tryReceiving(unsigned from, Message &message) override {
    std::scoped_lock lock(office.mutex);
    std::queue<Message> &box = office.boxes[{from, rank}];
    if (box.empty())
      return false;
    message = std::move(box.front());
    box.pop();
    return true;
  }

private:
  PostOffice &office;
};

/// All that must not depend on the ranks.
std::string summaryOf(Explorer &explorer, const Machine &machine) {
  explorer.advance(UINT64_MAX);
  std::unique_ptr<Exploration> space = explorer.finish({});
  if (space->error)
    return fmt::format("an error after {} steps", space->error->trace->steps.size());
  std::string text = space->limit.substr(0, space->limit.find(';'));
  if (text.empty())
    text = fmt::format("{} {} {} {} {}", space->isComplete, space->statesFound, space->edgesFound,
                       space->deadlocks, space->configurations);
  for (const Answer &answer : space->answers) {
    text += fmt::format("\n{} {}", answer.isFinal, answer.value.value_or(-1).get_str());
    if (!answer.witness)
      continue;
    Trace trace = space->traceTo(*answer.witness);
    std::vector<int64_t> state = machine.initialState();
    for (const Trace::Step &step : trace.steps)
      for (auto [slot, before, after] : step.changes)
        EXPECT_EQ(std::exchange(state[slot.index], after), before);
    EXPECT_EQ(state, space->valuesOf(*answer.witness));
    text += fmt::format(" after {} steps", trace.steps.size());
  }
  for (const Incident &warning : space->warnings)
    text += fmt::format("\n{} after {} steps", codeName(warning.diagnostic.code),
                        warning.trace->steps.size());
  return text;
}

std::string summaryOn(unsigned ranks, const Machine &machine, const ExploreOptions &options,
                      uint64_t maxStates) {
  PostOffice office;
  std::string summary;
  auto work = [&](unsigned rank) {
    Budget budget;
    budget.maxStates = maxStates;
    if (ranks == 1) {
      summary = summaryOf(*makeExplorer(machine, options, budget), machine);
      return;
    }
    Cluster cluster(std::make_unique<LocalMpi>(office, rank, ranks), budget);
    ExplorerMaker partitioned = partitionAmong(cluster, machine, budget);
    if (cluster.assemble({}))
      summary = summaryOf(*partitioned(options), machine);
    cluster.leave({});
  };
  std::vector<std::thread> threads;
  threads.reserve(ranks);
  for (unsigned rank = 0; rank < ranks; ++rank)
    threads.emplace_back(work, rank);
  for (std::thread &thread : threads)
    thread.join();
  return summary;
}

TEST(Cluster, AgreesWithOneProcess) {
  forRandomCases(200, [] {
    RandomNet net = RandomNet::generate();
    bool isReduced = oneIn(3);
    if (isReduced)
      net.makeUntimedAndSingle();
    std::string test = net.show(net.drawTest());
    std::string other = net.show(net.drawTest());
    std::string text = net.text() + fmt::format("property a: {0} && {1}; property b: deadlock;"
                                                "property c: {0}; property d: {2} + v;"
                                                "property e: {1};",
                                                test, other, net.placeName(0));
    RC_LOG() << text;
    Machine machine = machineOf(text);
    using enum Goal::Kind;
    ExploreOptions options{.visitsAll = !isReduced && oneIn(2), .isChecking = true};
    for (auto [kind, property] :
         llvm::zip(std::array{Reach, Reach, Count, Bound, Initial}, machine.properties))
      if (oneIn(2) && (!isReduced || kind == Reach))
        options.goals.push_back({kind, property.formula});
    options.isReduced = isReduced && canReduce(machine, options);
    uint64_t maxStates = oneIn(4) ? draw(1, 30) : 3000;
    unsigned ranks = draw(2, 5);
    RC_ASSERT(summaryOn(ranks, machine, options, maxStates) ==
              summaryOn(1, machine, options, maxStates));
  });
}

/// Having lost a rank, mpirun asks the others to stop.
void waitForALostRank() {
  PostOffice office;
  Budget budget;
  Budget::interrupt();
  Cluster(std::make_unique<LocalMpi>(office, 0, 2), budget).assemble({});
}

TEST(ClusterDeathTest, EndsWithAnErrorIfARankIsLost) {
  EXPECT_EXIT(waitForALostRank(), testing::ExitedWithCode(2), "a rank was lost.* no result");
}

/// The way out leads back to a state that the search met earlier, 20 times in a row.
TEST(Cluster, FollowsEdgesThatLeadBackToFindTimeFree) {
  for (bool escapes : {true, false}) {
    Machine machine = machineOf(fmt::format("place idle = 1, busy; var n: 0..20 = 0;"
                                            "transition go: idle @ [1, 1] -> busy;"
                                            "transition up: busy -> busy when n < 20 do n += 1;"
                                            "transition down: busy -> busy when n > 0 do n -= 1;"
                                            "transition out: busy -> idle when n == 0 && {};",
                                            escapes));
    std::string summary = summaryOn(3, machine, {.isChecking = true}, 1000);
    EXPECT_EQ(summary.find("timelock") == std::string::npos, escapes) << summary;
  }
}

} // namespace
} // namespace reknit::test
