#include "Zones/Backward.h"

namespace reknit::zones {
namespace {

void pace(const Budget &budget, size_t count) {
  if (count % 64 != 0)
    return;
  budget.poll();
  budget.progress([] { return "checking"; });
  if (count % 4096 == 0)
    budget.claim(1 << 20);
}

} // namespace

Sets Reach::sets() const {
  Sets result(piecesOfState.size());
  for (State state = 0; state < result.size(); ++state) {
    for (uint32_t piece : piecesOfState[state])
      result[state].add(pieces[piece].zone);
    result[state].merge();
  }
  return result;
}

Backward::Backward(Skeleton &skeleton, const Forward &forward)
    : skeleton(skeleton), domains(skeleton.size()), incoming(skeleton.size()) {
  for (State state = 0; state < domains.size(); ++state) {
    std::vector<Forward::Node> nodes = forward.nodesOf(state);
    if (nodes.empty())
      continue;
    pace(skeleton.budget, state);
    Dbm hull = forward.zoneOf(nodes[0]);
    for (Forward::Node node : llvm::drop_begin(nodes))
      hull.enclose(forward.zoneOf(node));
    domains[state] = Waiting(skeleton, state).future(hull).widened();
    for (Arrow arrow : skeleton.arrowsOf(state))
      if (!skeleton.effectOf(arrow).fault)
        incoming[arrow.target].push_back({state, arrow.effect});
  }
}

Sets Backward::build(llvm::function_ref<Federation(State, const Dbm &)> part) const {
  Sets sets(domains.size());
  for (State state = 0; state < domains.size(); ++state)
    if (domains[state]) {
      pace(skeleton.budget, state);
      sets[state] = part(state, *domains[state]);
    }
  return sets;
}

Sets Backward::complement(const Sets &sets) const {
  return build(
      [&](State state, const Dbm &domain) { return Federation(domain).without(sets[state]); });
}

Sets Backward::started(const Sets &sets) const {
  return build([&](State state, const Dbm &) {
    Federation result;
    for (Dbm zone : sets[state].within(Constraint{stopwatch(), 0, atMost(0)})) {
      zone.free(stopwatch());
      result.add(std::move(zone));
    }
    return result;
  });
}

Federation Backward::before(State state, Arrow arrow, const Federation &target) const {
  Federation result;
  if (const Effect &effect = skeleton.effectOf(arrow); !effect.fault)
    for (const Dbm &zone : target)
      result.add(beforeEdge(*domains[state], effect, zone));
  return result;
}

Reach Backward::reach(Sets bad, Sets goal) const {
  Reach result{
      std::move(bad), std::move(goal), {}, std::vector<std::vector<uint32_t>>(domains.size())};
  auto add = [&](State state, const Federation &target, Arrow arrow, uint32_t next) {
    std::vector<uint32_t> &own = result.piecesOfState[state];
    auto isKnown = [&](const Dbm &zone) {
      return llvm::any_of(own,
                          [&](uint32_t piece) { return result.pieces[piece].zone.includes(zone); });
    };
    // A piece holds all that leads to it by waiting.
    if (result.bad[state].isEmpty() && skeleton.stopsOf(state).empty() &&
        llvm::all_of(target, isKnown))
      return;
    for (const Dbm &zone :
         Waiting(skeleton, state).before(*domains[state], target, result.bad[state])) {
      if (isKnown(zone))
        continue;
      std::erase_if(own, [&](uint32_t piece) {
        return result.pieces[piece].isCovered = zone.includes(result.pieces[piece].zone);
      });
      own.push_back(result.pieces.size());
      result.pieces.push_back({state, zone, arrow, next});
    }
  };
  for (State state = 0; state < domains.size(); ++state)
    if (!result.goal[state].isEmpty())
      add(state, result.goal[state], {}, UINT32_MAX);
  for (uint32_t next = 0; next < result.pieces.size(); ++next) {
    pace(skeleton.budget, next);
    const Reach::Piece &piece = result.pieces[next];
    for (Arrow from : incoming[piece.state]) {
      const Federation &barred = result.bad[from.target];
      if (piece.isCovered ||
          (barred.size() == 1 && barred.begin()->includes(*domains[from.target])))
        continue;
      add(from.target,
          Federation(beforeEdge(*domains[from.target], skeleton.effectOf(from), piece.zone)),
          {piece.state, from.effect}, next);
    }
  }
  return result;
}

/// Takes away the states that can neither end nor go on within the sets, until none is left.
void Backward::shrink(Stay &stay) const {
  std::deque<State> open;
  std::vector<bool> isOpen(domains.size());
  auto reopen = [&](State state) {
    if (!stay.sets[state].isEmpty() && !isOpen[state])
      isOpen[open.emplace_back(state)] = true;
  };
  for (State state = domains.size(); state-- > 0;)
    reopen(state);
  for (size_t count = 0; !open.empty(); open.pop_front()) {
    pace(skeleton.budget, count++);
    State state = open.front();
    isOpen[state] = false;
    Federation onward = stay.ends[state];
    for (Arrow arrow : skeleton.arrowsOf(state))
      onward.add(before(state, arrow, stay.sets[arrow.target]));
    Federation kept = Waiting(skeleton, state).before(*domains[state], onward, stay.bad[state]);
    if (kept.includes(stay.sets[state]))
      continue;
    stay.sets[state] = std::move(kept);
    for (Arrow from : incoming[state])
      reopen(from.target);
  }
}

Stay Backward::stay(Sets bad, int32_t leastLap) const {
  Stay result{std::move(bad), {}, {}};
  result.sets = complement(result.bad);
  result.ends = build([&](State state, const Dbm &domain) {
    if (result.sets[state].isEmpty())
      return Federation();
    Waiting waiting(skeleton, state);
    Federation ends = waiting.endless(domain);
    ends.add(waiting.stuck(domain, false));
    return ends.isEmpty() ? ends : ends.without(waiting.before(domain, result.bad[state]));
  });
  shrink(result);
  for (bool changed = leastLap > 0; changed;) {
    Sets laps = build([&](State state, const Dbm &) {
      Federation goal = result.sets[state].within(Constraint{0, stopwatch(), atMost(-leastLap)});
      goal.add(result.ends[state]);
      return goal;
    });
    Sets kept = started(reach(complement(result.sets), std::move(laps)).sets());
    changed = false;
    for (auto [now, earlier] : llvm::zip(kept, result.sets))
      changed = changed || !now.includes(earlier);
    result.sets = std::move(kept);
  }
  return result;
}

void Backward::follow(const Reach &reach, Runner &runner) const {
  // The first piece that was found has the fewest edges to go.
  auto piece = llvm::find_if(reach.pieces, [&](const Reach::Piece &one) {
    return one.state == runner.state && runner.isIn(one.zone);
  });
  for (;; piece = reach.pieces.begin() + piece->next) {
    bool isLast = piece->next == UINT32_MAX;
    if (!runner.waitFor(
            isLast ? reach.goal[runner.state]
                   : before(runner.state, piece->arrow, Federation(reach.pieces[piece->next].zone)),
            reach.bad[runner.state]))
      throw std::logic_error("a run has left the states that lead to its goal");
    if (isLast)
      return;
    runner.take(piece->arrow);
  }
}

void Backward::follow(const Stay &stay, Runner &runner) const {
  std::map<std::vector<int64_t>, size_t> seen;
  while (!runner.isTooLong()) {
    skeleton.budget.poll();
    State state = runner.state;
    if (runner.waitFor(stay.ends[state], stay.bad[state])) {
      runner.ending.kind = runner.isIn(Waiting(skeleton, state).stuck(*domains[state], false))
                               ? Ending::Kind::Stuck
                               : Ending::Kind::Idle;
      return;
    }
    if (auto [earlier, isNew] = seen.try_emplace(runner.region(), runner.stepCount()); !isNew) {
      runner.ending = {Ending::Kind::Loop, earlier->second};
      return;
    }
    llvm::ArrayRef<Arrow> arrows = skeleton.arrowsOf(state);
    const auto *arrow = llvm::find_if(arrows, [&](Arrow one) {
      return runner.waitFor(before(state, one, stay.sets[one.target]), stay.bad[state]);
    });
    if (arrow == arrows.end())
      throw std::logic_error("a run has left the states from which it can go on");
    runner.take(*arrow);
  }
  runner.ending.kind = Ending::Kind::Cut;
}

void Backward::stepInto(const Sets &target, Runner &runner) const {
  for (Arrow arrow : skeleton.arrowsOf(runner.state))
    if (runner.isIn(before(runner.state, arrow, target[arrow.target]))) {
      runner.take(arrow);
      return;
    }
}

} // namespace reknit::zones
