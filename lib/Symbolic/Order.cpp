#include "Symbolic/Order.h"

#include <numeric>
#include <queue>

namespace reknit::symbolic {
namespace {

/// Slots, without the timers, from the top down.
using Line = std::vector<uint32_t>;

/// Groups of slots that should lie close together.
class Ties {
public:
  Ties(const Program &program, llvm::ArrayRef<Group> invariants, const Budget &budget)
      : machine(program.machine), budget(budget), tiesOf(machine.slots.size()) {
    std::set<Line> distinct;
    for (CommandId id : machine.commands.ids()) {
      if (machine.commands[id].role == Role::Follower || !program.leads(id))
        continue;
      Group slots = program.footprint(id);
      llvm::append_range(slots, program.writes(id));
      llvm::append_range(slots, machine.slotsRead(program.guardOfGroup(id)));
      add(slots, distinct);
    }
    eventCount = ties.size();
    distinct.clear();
    for (const Group &invariant : invariants)
      add(invariant, distinct);
    for (SlotId slot : machine.slots.ids())
      if (machine.slots[slot].kind != SlotKind::Timer)
        declared.push_back(slot.index);
  }

  /// The spans of all ties. What a level must remember grows with the ties that pass it.
  double cost(const Line &line) const {
    std::vector<double> position = positionsOf(line);
    double sum = 0;
    for (const Line &tie : ties)
      sum += spanOf(tie, position);
    return sum;
  }

  /// Saturation does best where events end low down.
  double depthOfTops(const Line &line) const {
    std::vector<double> position = positionsOf(line);
    double sum = 0;
    for (const Line &tie : llvm::ArrayRef<Line>(ties).take_front(eventCount))
      sum += position[*std::ranges::min_element(tie, {}, [&](uint32_t i) { return position[i]; })];
    return sum;
  }

  /// Grows a line from one slot, always by one that closes the most ties and opens the fewest.
  Line grownFrom(uint32_t first) const {
    std::vector<double> gain(tiesOf.size());
    std::vector<bool> isPlaced(tiesOf.size());
    std::vector<size_t> placedOf(ties.size());
    std::priority_queue<std::tuple<double, int64_t, uint32_t>> best;
    int64_t age = 0;
    for (uint32_t slot : declared)
      gain[slot] = -0.25 * double(tiesOf[slot].size());
    Line line;
    const uint32_t *fresh = declared.data();
    for (best.emplace(0, 0, first); line.size() < declared.size();) {
      uint32_t slot = best.empty() ? *fresh++ : std::get<2>(best.top());
      if (!best.empty())
        best.pop();
      if (isPlaced[slot])
        continue;
      isPlaced[line.emplace_back(slot)] = true;
      for (uint32_t tie : tiesOf[slot]) {
        size_t left = ties[tie].size() - ++placedOf[tie];
        if (placedOf[tie] > 1 && left > 8)
          continue;
        for (uint32_t other : ties[tie])
          if (!isPlaced[other])
            best.emplace(gain[other] += 1.0 / double(left), --age, other);
      }
    }
    return line;
  }

  /// Moves each slot to the mean of the centres of its ties, again and again (FORCE).
  Line pulledTogether(Line line) const {
    Line best = line;
    double least = cost(line);
    for (int idle = 0; idle < 8; ++idle) {
      budget.poll();
      std::vector<double> position = positionsOf(line);
      std::vector<double> pull = position;
      std::vector<double> weight(position.size(), 1);
      for (const Line &tie : ties) {
        double centre = 0;
        for (uint32_t slot : tie)
          centre += position[slot] / double(tie.size());
        double strength = 16 / double(tie.size());
        for (uint32_t slot : tie) {
          pull[slot] += strength * centre;
          weight[slot] += strength;
        }
      }
      std::ranges::stable_sort(line, {}, [&](uint32_t slot) { return pull[slot] / weight[slot]; });
      if (double now = cost(line); now < least) {
        idle = now < least * 0.999 ? 0 : idle;
        least = now;
        best = line;
      }
    }
    return best;
  }

  /// Tries each slot in the places nearby, and leaves it in the best.
  Line sifted(Line line) const {
    constexpr size_t reach = 12;
    std::vector<double> position = positionsOf(line);
    int64_t effort = 1 << 24;
    auto swapWithNext = [&](size_t at) {
      auto spans = [&] {
        double sum = 0;
        for (uint32_t slot : {line[at], line[at + 1]})
          for (uint32_t tie : tiesOf[slot]) {
            sum += spanOf(ties[tie], position);
            effort -= int64_t(ties[tie].size());
          }
        return sum;
      };
      // A tie of both keeps its span, so it does no harm that it counts twice.
      double before = spans();
      std::swap(position[line[at]], position[line[at + 1]]);
      std::swap(line[at], line[at + 1]);
      return spans() - before;
    };
    for (bool improves = true; std::exchange(improves, false);)
      for (size_t start = 0; start < line.size() && effort > 0; ++start) {
        size_t at = start;
        double change = 0;
        std::pair<double, size_t> best = {0, start};
        auto moveTo = [&](size_t goal) {
          while (at != goal) {
            change += at < goal ? swapWithNext(at++) : swapWithNext(--at);
            best = change < best.first ? std::pair(change, at) : best;
          }
        };
        moveTo(start - std::min(start, reach));
        moveTo(std::min(start + reach, line.size() - 1));
        moveTo(best.second);
        improves |= at != start;
      }
    return line;
  }

  Order orderOf(const Line &line) const {
    std::vector<SlotId> slots;
    for (uint32_t slot : line) {
      slots.emplace_back(slot);
      if (slot + 1 < tiesOf.size() && machine.slots[SlotId(slot + 1)].kind == SlotKind::Timer)
        slots.emplace_back(slot + 1);
    }
    return Order(std::move(slots));
  }

  Line declared;

private:
  /// A timer's slot follows that of its place, which stands for both.
  void add(const Group &slots, std::set<Line> &distinct) {
    std::set<uint32_t> members;
    for (SlotId slot : slots)
      members.insert(slot.index - (machine.slots[slot].kind == SlotKind::Timer));
    if (members.size() < 2 || !distinct.emplace(members.begin(), members.end()).second)
      return;
    for (uint32_t member : members)
      tiesOf[member].push_back(ties.size());
    ties.emplace_back(members.begin(), members.end());
  }

  std::vector<double> positionsOf(const Line &line) const {
    std::vector<double> position(tiesOf.size());
    for (size_t i = 0; i < line.size(); ++i)
      position[line[i]] = double(i);
    return position;
  }

  static double spanOf(const Line &tie, const std::vector<double> &position) {
    auto [low, high] = std::ranges::minmax(tie, {}, [&](uint32_t i) { return position[i]; });
    return position[high] - position[low];
  }

  const Machine &machine;
  const Budget &budget;
  /// Those of the events come first.
  std::vector<Line> ties;
  size_t eventCount = 0;
  std::vector<Line> tiesOf;
};

} // namespace

Order::Order(std::vector<SlotId> slots) : slots(std::move(slots)), levels(this->slots.size()) {
  for (Level level = 1; level <= top(); ++level)
    levels[slotAt(level)] = level;
}

std::vector<Order> proposeOrders(const Program &program, llvm::ArrayRef<Group> invariants,
                                 const Budget &budget) {
  constexpr size_t starts = 4;
  Ties ties(program, invariants, budget);
  // The text keeps the slots of a module together.
  std::vector<Line> lines = {ties.pulledTogether(ties.declared)};
  for (size_t i = 0; i < starts && !ties.declared.empty(); ++i) {
    Line across = ties.grownFrom(ties.declared[i * ties.declared.size() / starts]);
    lines.push_back(ties.pulledTogether(ties.grownFrom(across.back())));
  }
  for (Line &line : lines) {
    line = ties.sifted(line);
    if (Line reversed(line.rbegin(), line.rend());
        ties.depthOfTops(reversed) > ties.depthOfTops(line))
      line = reversed;
  }
  std::ranges::stable_sort(lines, {}, [&](const Line &line) { return ties.cost(line); });
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  lines.insert(lines.begin() + 1, Line(lines[0].rbegin(), lines[0].rend()));
  std::vector<Order> orders;
  for (const Line &line : llvm::ArrayRef<Line>(lines).take_front(3))
    orders.push_back(ties.orderOf(line));
  return orders;
}

} // namespace reknit::symbolic
