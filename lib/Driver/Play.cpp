// The token game.

#include "Driver/Render.h"
#include "Driver/Simulate.h"
#include "Support/Text.h"

#include <iostream>

namespace reknit {
namespace {

using namespace simulation;

constexpr const char *help = "Type a move's number, or nothing for a random one; w [TIME] waits, u "
                             "undoes, s shows the state, t the trace, and q quits.\n";

class Table {
public:
  Table(const Machine &machine, uint64_t seed)
      : machine(machine), plan(machine), game(plan), random(seed, 0) {}

  std::string prompt() {
    std::string text = machine.isTimed ? "\ntime " + shown(game.now()) + "\n" : "\n";
    try {
      choices = {};
      choices = game.choices();
    } catch (const Fault &fault) {
      return text + "A move from here is an error of the model: " + fault.what() + "\n> ";
    }
    for (size_t index = 0; index < choices.size(); ++index) {
      const Label &label = choices[index].step.label;
      text +=
          fmt::format("{:>3}  {}{}\n", index + 1, describe(choices[index].step),
                      label.probability ? fmt::format("  (chance {})",
                                                      Value{Type::Real, *label.probability}.text())
                                        : "");
    }
    int64_t longest = game.longestWait();
    if (isOver())
      text += "The run ends here.\n";
    else if (longest > 0)
      text += "  w  wait" + (longest == never ? "" : " up to " + shown(longest)) + "\n";
    return text + "> ";
  }

  std::string obey(llvm::StringRef line) {
    auto [word, argument] = line.trim().split(' ');
    size_t number = 0;
    if (word.empty() && !choices.empty())
      number = drawn() + 1;
    if (number > 0 || (!word.getAsInteger(10, number) && number >= 1 && number <= choices.size())) {
      game.take(choices[number - 1]);
      return describe(choices[number - 1].step) + "\n";
    }
    if (word.empty() || word == "w" || word == "wait")
      return wait(argument.trim());
    if (word == "u" || word == "undo")
      return game.undo() ? "" : "This is the start.\n";
    return word == "s" || word == "state"   ? state()
           : word == "t" || word == "trace" ? renderTrace(game.trace(), machine)
                                            : help;
  }

  bool isOver() {
    return choices.empty() && (game.longestWait() == 0 || game.waitForOpening() == never);
  }

  const Machine &machine;
  Plan plan;
  Game game;

private:
  std::string shown(int64_t ticks) const {
    return Value{Type::Real, Rational(ticks) / plan.stamped.ticksPerUnit}.text();
  }

  std::string describe(const Trace::Step &step) const {
    std::string changes = describeChanges(step, machine);
    return describeLabel(step.label, machine) + (changes.empty() ? "" : ": " + changes);
  }

  /// Each option is as likely, and each of its branches as it says.
  size_t drawn() {
    auto weightOf = [](const Game::Choice &choice) {
      return choice.step.label.link == Link::SameBranch
                 ? 0
                 : nearestDouble(choice.step.label.probability.value_or(1));
    };
    double total = 0;
    size_t chosen = 0;
    for (size_t index = 0; index < choices.size(); ++index) {
      total += weightOf(choices[index]);
      chosen = random.fraction() * total < weightOf(choices[index]) ? index : chosen;
    }
    return chosen;
  }

  std::string wait(llvm::StringRef amount) {
    int64_t longest = game.longestWait();
    int64_t opening = game.waitForOpening();
    std::optional<int64_t> ticks =
        std::min(longest, opening == never ? plan.stamped.ticksPerUnit : opening);
    if (!amount.empty())
      ticks = toInteger(parseDecimal(amount).value_or(-1) * plan.stamped.ticksPerUnit);
    if (longest == 0)
      return "Time cannot pass here.\n";
    if (!ticks || *ticks <= 0 || *ticks > std::min(longest, never / 2 - game.now()))
      return fmt::format("Give a time in steps of {}{}.\n", shown(1),
                         longest == never ? "" : ", up to " + shown(longest));
    game.wait(*ticks);
    return {};
  }

  std::string state() const {
    std::string text;
    for (SlotId id : machine.slots.ids())
      if (const Slot &slot = machine.slots[id];
          slot.kind != SlotKind::Timer &&
          (slot.kind != SlotKind::Tokens || game.state()[id.index] != 0))
        text += fmt::format(
            "  {}{} = {}\n",
            slot.kind == SlotKind::Structure && slot.type == Type::Bool ? "has " : "", slot.name,
            slot.kind == SlotKind::Clock ? shown(-game.state()[id.index])
                                         : machine.show(id, game.state()[id.index]));
    return text;
  }

  Random random;
  std::vector<Game::Choice> choices;
};

} // namespace

Report play(const Machine &machine, const SimulateOptions &options, uint64_t seed,
            llvm::function_ref<void(const std::string &)> print) {
  Table table(machine, seed);
  std::set<std::string> told;
  print(help);
  for (std::string line;; print(table.obey(line))) {
    std::string prompt = table.prompt();
    Trace trace = table.game.trace();
    trace.ending.kind = table.isOver() ? Ending::Kind::Stuck : Ending::Kind::Open;
    for (const Incident &warning : resourceWarnings(table.plan, options, trace))
      print(told.insert(warning.diagnostic.message).second
                ? "warning: " + warning.diagnostic.message + "\n"
                : "");
    print(prompt);
    if (!std::getline(std::cin, line) || llvm::StringRef(line).trim() == "q" ||
        llvm::StringRef(line).trim() == "quit") {
      print("\n");
      return {std::nullopt,
              {{.name = "steps",
                .status = Status::Computed,
                .value = Value{Type::Int, trace.steps.size()},
                .trace = trace}},
              {}};
    }
  }
}

} // namespace reknit
