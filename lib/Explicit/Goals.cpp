#include "Explicit/Goals.h"

namespace reknit {

using Kind = Goal::Kind;

Goals::Goals(const Machine &machine, llvm::ArrayRef<Goal> goals, std::vector<Answer> &answers)
    : machine(machine), goals(goals), answers(answers), bytecode(machine.ir, machine.cells()) {
  answers.resize(goals.size());
  std::vector<ExprId> exprs;
  for (size_t i = 0; i < goals.size(); ++i) {
    exprs.push_back(goals[i].expr);
    routines.push_back(isReal(i) ? bytecode.compileReal(exprs[i]) : bytecode.compile(exprs[i]));
    open.push_back(i);
    if (goals[i].kind == Kind::Reach || goals[i].kind == Kind::Count)
      answers[i].value = 0;
  }
  slots = machine.slotsRead(exprs);
}

Goals::Tally::Tally(const Goals &goals)
    : goals(goals), evaluator(goals.bytecode), seen(goals.goals.size()) {}

void Goals::Tally::observe(StateIndex index, const Word *state, const Layout &layout,
                           Outlook outlook) {
  layout.unpack(state, goals.slots, evaluator.state());
  evaluator.setObservations(outlook.isDeadlock, outlook.isStuck);
  for (size_t goal : goals.open) {
    Seen &own = seen[goal];
    Kind kind = goals.goals[goal].kind;
    Routine routine = goals.routines[goal];
    if (kind == Kind::Count) {
      own.value += evaluator.value(routine);
    } else if (kind != Kind::Reach && goals.isReal(goal)) {
      if (const Rational &value = evaluator.real(routine); !own.witness || value > own.fraction)
        own = {0, value, index};
    } else if (int64_t value = evaluator.value(routine);
               value > own.value || (!own.witness && kind != Kind::Reach)) {
      own.value = value;
      own.witness = index;
    }
  }
}

void Goals::collect(Tally &tally) {
  for (size_t goal : open) {
    Tally::Seen &seen = tally.seen[goal];
    Answer &answer = answers[goal];
    Kind kind = goals[goal].kind;
    if (kind == Kind::Count && answer.value) {
      *answer.value += seen.value;
    } else if (seen.witness) {
      Rational value = isReal(goal) ? seen.fraction : Rational(seen.value);
      if (!answer.value || value > *answer.value)
        answer = {kind != Kind::Bound, value, seen.witness};
    }
    seen.value = 0;
    seen.witness.reset();
  }
}

void Goals::dropAnswered() {
  if (std::erase_if(open, [&](size_t goal) { return answers[goal].isFinal; }) == 0)
    return;
  std::vector<ExprId> exprs;
  exprs.reserve(open.size());
  for (size_t goal : open)
    exprs.push_back(goals[goal].expr);
  slots = machine.slotsRead(exprs);
}

void Goals::finish() {
  for (Answer &answer : answers)
    answer.isFinal = true;
}

} // namespace reknit
