#include "Optimize/PlanNet.h"

#include "Model/Model.h"
#include "Support/Text.h"

namespace reknit::optimize {
namespace {

std::string nameOf(const char *kind, std::string name) {
  std::erase(name, '`');
  return spelled(kind + name);
}

std::string shown(const Rational &amount) {
  return amount.get_num().get_str() +
         (amount.get_den() == 1 ? "" : " / " + amount.get_den().get_str());
}

std::string sumOf(const std::vector<std::string> &places) {
  return places.empty() ? "none" : joined(places, " + ");
}

} // namespace

std::vector<std::string> stepsOf(const Plans &plans, const Genome &genome) {
  std::vector<std::string> steps;
  for (uint32_t gene : genome)
    steps.push_back(fmt::format("{} on {}/{}", plans.shop.operations[plans.operationOf(gene)].name,
                                plans.shop.stations[plans.wayOf(gene).station].name,
                                plans.wayOf(gene).configuration + 1));
  return steps;
}

std::string sourceOf(const Plans &plans, const Genome &genome) {
  const Shop &shop = plans.shop;
  size_t count = genome.size();
  std::vector<size_t> positions(count);
  for (size_t at = 0; at < count; ++at)
    positions[plans.operationOf(genome[at])] = at;
  // Precedence is a place of its own, so that an order which breaks it is a deadlock.
  std::vector<std::array<std::vector<std::string>, 2>> ties(count);
  size_t tieCount = 0;
  for (size_t at = 0; at < count; ++at)
    for (uint32_t earlier : shop.operations[plans.operationOf(genome[at])].after)
      ties[positions[earlier]][1].push_back(
          ties[at][0].emplace_back(fmt::format("order[{}]", tieCount++)));

  std::string text = fmt::format(
      "// Reknit process plan, format 1. Each gene is a changeover and an operation.\n\n"
      "place start = 1, ready[1..{0}], after[1..{0}], order[{1}];\n",
      count, tieCount);
  std::set<std::string> stations;
  for (uint32_t gene : genome)
    stations.insert(nameOf("free_", shop.stations[plans.wayOf(gene).station].name));
  for (const std::string &station : stations)
    text += fmt::format("place {} = 1;\n", station);
  std::vector<std::string> steps = stepsOf(plans, genome);
  std::array<std::string, 2> rewards;
  auto earn = [&](const std::string &transition, const Shop::Effort &effort) {
    for (auto [reward, amount] : llvm::zip(rewards, std::array{effort.time, effort.cost}))
      if (amount != 0)
        reward += fmt::format("  {} per step {{{}}};\n", shown(amount), transition);
  };
  for (size_t at = 0; at < count; ++at) {
    const Shop::Way &way = plans.wayOf(genome[at]);
    const std::string &operation = shop.operations[plans.operationOf(genome[at])].name;
    std::string station = nameOf("free_", shop.stations[way.station].name);
    std::string ready = fmt::format("ready[{}]", at + 1);
    ties[at][0].insert(ties[at][0].begin(), ready);
    ties[at][1].insert(ties[at][1].begin(), {fmt::format("after[{}]", at + 1), station});
    text += fmt::format("\n// {}\ntransition {}: {} + {} -> {};\ntransition {}: {} -> {};\n",
                        steps[at], nameOf("set_up_", operation),
                        at == 0 ? "start" : fmt::format("after[{}]", at), station, ready,
                        nameOf("do_", operation), sumOf(ties[at][0]), sumOf(ties[at][1]));
    if (at > 0)
      earn(nameOf("set_up_", operation), shop.changeover(plans.wayOf(genome[at - 1]), way));
    earn(nameOf("do_", operation), way.effort);
  }
  Shop::Effort total = plans.effortOf(genome);
  return text +
         fmt::format("\ntransition next_product: after[{0}] -> start;\n\n"
                     "reward duration {{\n{1}}}\nreward cost {{\n{2}}}\n\n"
                     "property no_deadlock: AG !deadlock;\n"
                     "// Each round fires every transition.\n"
                     "property live: AG ((AF start) && (AF after[{0}]));\n"
                     "property safe: AG start + sum(i in 1..{0}) (ready[i] + after[i]) == 1\n"
                     "  && (forall(i in 0..{3}) order[i] <= 1) && max({4}) <= 1;\n"
                     "property duration: R{{duration}}=? [F after[{0}]] expect {5};\n"
                     "property cost: R{{cost}}=? [F after[{0}]] expect {6};\n",
                     count, rewards[0], rewards[1], int64_t(tieCount) - 1,
                     joined({stations.begin(), stations.end()}, ", "), shown(total.time),
                     shown(total.cost));
}

} // namespace reknit::optimize
