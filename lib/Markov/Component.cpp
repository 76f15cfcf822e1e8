#include "Markov/Component.h"

#include "Support/Components.h"

#include <numeric>

namespace reknit::markov {

void Component::reset(uint32_t members) {
  size = members;
  options.clear();
  targets.clear();
  nodes.resize(size);
  std::iota(nodes.begin(), nodes.end(), 0);
  grades.assign(size, Grade::Between);
  choices.assign(size, noOption);
  hasZeroTimeCycle = false;
}

/// For each node, the options that can lead to it.
void Component::indexIncoming() {
  firstSource.assign(size + 1, 0);
  for (uint32_t target : targets)
    ++firstSource[nodes[target]];
  std::partial_sum(firstSource.begin(), firstSource.end(), firstSource.begin());
  sources.resize(targets.size());
  for (uint32_t option = 0; option < options.size(); ++option)
    for (uint32_t target : targetsOf(options[option]))
      sources[--firstSource[nodes[target]]] = option;
}

/// Finds the most nodes of which each has a good option, or only good ones, that stay among them.
void Component::keep(Test isGood, bool needsAll) {
  goodCounts.assign(size, 0);
  culprits.assign(size, noOption);
  isGoodOption.resize(options.size());
  for (uint32_t option = 0; option < options.size(); ++option) {
    const Option &own = options[option];
    isGoodOption[option] = !own.isInner && isGood(own);
    goodCounts[nodes[own.member]] += isGoodOption[option];
    if (!own.isInner && !isGoodOption[option])
      culprits[nodes[own.member]] = option;
  }
  open.clear();
  for (uint32_t node = 0; node < size; ++node)
    if (goodCounts[node] == 0 || (needsAll && culprits[node] != noOption))
      goodCounts[open.emplace_back(node)] = 0;
  for (size_t next = 0; next < open.size() && open.size() < size; ++next)
    for (uint32_t option : incoming(open[next])) {
      uint32_t node = nodes[options[option].member];
      if (!std::exchange(isGoodOption[option], false) || goodCounts[node] == 0)
        continue;
      goodCounts[node] = needsAll ? 0 : goodCounts[node] - 1;
      if (goodCounts[node] == 0)
        culprits[open.emplace_back(node)] = option;
    }
  if (open.size() == size)
    isGoodOption.assign(options.size(), false);
}

void Component::gradeKept(Grade grade) {
  for (uint32_t option = 0; option < options.size(); ++option)
    if (uint32_t node = nodes[options[option].member];
        isGoodOption[option] && goodCounts[node] > 0) {
      grades[node] = grade;
      choices[node] = option;
    }
}

/// Splits the kept members into strongly connected parts, and names each part in `culprits`.
/// Returns whether any good option led from one part to another.
bool Component::dropCrossingOptions() {
  // Going backwards gives the same parts.
  forEachComponent(
      size, [&](uint32_t member) { return goodCounts[member] > 0; },
      [&](uint32_t member) {
        return std::pair<uint64_t, uint64_t>(firstSource[member], firstSource[member + 1]);
      },
      [&](uint64_t edge) {
        return isGoodOption[sources[edge]] ? options[sources[edge]].member : noNode;
      },
      [&](llvm::ArrayRef<uint32_t> members) {
        for (uint32_t member : members)
          culprits[member] = members[0];
      });
  bool dropped = false;
  for (uint32_t option = 0; option < options.size(); ++option)
    for (uint32_t target : targetsOf(options[option]))
      if (isGoodOption[option] && culprits[target] != culprits[options[option].member]) {
        isGoodOption[option] = false;
        dropped = true;
      }
  return dropped;
}

void Component::collapse(const Objective &objective) {
  // To the least expectation, a cycle that is paid for is no way to stay.
  keep(
      [&](const Option &option) {
        return !option.leaves && (objective.maximises || !option.isPaid);
      },
      false);
  while (open.size() < size && dropCrossingOptions()) {
    std::vector<uint8_t> good = isGoodOption;
    keep([&](const Option &option) { return good[&option - options.data()] != 0; }, false);
  }
  if (open.size() == size)
    return;

  struct Summary {
    bool isPaid = false;
    bool takesTime = false;
    bool hasWayOut = false;
  };
  std::map<uint32_t, Summary> summaries;
  for (uint32_t member = 0; member < size; ++member)
    if (goodCounts[member] > 0)
      nodes[member] = culprits[member];
  for (auto [option, isInner] : llvm::zip(options, isGoodOption)) {
    if (goodCounts[option.member] == 0)
      continue;
    Summary &summary = summaries[nodes[option.member]];
    option.isInner = isInner;
    summary.isPaid |= isInner && option.isPaid;
    summary.takesTime |= isInner && option.takesTime;
    summary.hasWayOut |= !isInner;
  }
  for (auto [node, summary] : summaries) {
    bool isTop = summary.isPaid || objective.forever == Grade::Top;
    hasZeroTimeCycle |= !summary.takesTime;
    if (objective.allowsZeroTimeCycles || summary.takesTime || !summary.hasWayOut)
      options.push_back({.member = node, .leaves = true, .isZero = !isTop, .isTop = isTop});
  }
  indexIncoming();
}

/// Leaves the options with which the component is left for certain, for a finite value.
void Component::barInfiniteOptions() {
  for (bool changed = true; changed;) {
    keep([](const Option &option) { return !option.isTop && !option.isBarred; }, false);
    std::vector<uint8_t> canLeave(size);
    open.clear();
    auto reach = [&](uint32_t option) {
      if (uint32_t node = nodes[options[option].member];
          isGoodOption[option] && !std::exchange(canLeave[node], true))
        open.push_back(node);
    };
    for (uint32_t option = 0; option < options.size(); ++option)
      if (options[option].leaves)
        reach(option);
    for (size_t next = 0; next < open.size(); ++next)
      for (uint32_t option : incoming(open[next]))
        reach(option);
    changed = false;
    for (auto [option, isGood] : llvm::zip(options, isGoodOption)) {
      bool isTrapped = !canLeave[nodes[option.member]];
      changed |= isGood && isTrapped;
      option.isBarred = !isGood || isTrapped;
    }
  }
}

void Component::reduce(const Objective &objective) {
  indexIncoming();
  collapse(objective);
  if (objective.isChance) {
    keep([](const Option &option) { return option.isTop; }, !objective.maximises);
    gradeKept(Grade::Top);
  } else {
    if (objective.maximises)
      keep([](const Option &option) { return !option.isTop; }, true);
    else
      barInfiniteOptions();
    for (uint32_t node = 0; node < size; ++node)
      if (goodCounts[node] == 0) {
        grades[node] = Grade::Top;
        choices[node] = culprits[node];
      }
  }
  keep([](const Option &option) { return option.isZero && !option.isBarred; }, objective.maximises);
  gradeKept(Grade::Zero);
}

void Component::routeMembers() {
  std::vector<uint32_t> ofNodes = std::exchange(choices, std::vector<uint32_t>(size, noOption));
  std::vector<uint32_t> groups = nodes;
  std::iota(nodes.begin(), nodes.end(), 0);
  indexIncoming();
  open.clear();
  for (uint32_t node = 0; node < size; ++node)
    if (uint32_t option = ofNodes[node];
        groups[node] == node && option != noOption && options[option].index != noOption)
      choices[open.emplace_back(options[option].member)] = option;
  for (size_t next = 0; next < open.size(); ++next)
    for (uint32_t option : incoming(open[next]))
      if (uint32_t member = options[option].member;
          options[option].isInner && choices[member] == noOption)
        choices[open.emplace_back(member)] = option;
  // The others stay where they are.
  for (uint32_t option = 0; option < options.size(); ++option)
    if (options[option].isInner && choices[options[option].member] == noOption)
      choices[options[option].member] = option;
}

} // namespace reknit::markov
