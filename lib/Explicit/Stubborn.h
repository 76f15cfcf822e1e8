// Stubborn sets: in each state, only the commands that the shortest way to a goal may need first.
#pragma once

#include "Explicit/Explore.h"
#include "Explicit/Layout.h"
#include "Machine/Program.h"

namespace reknit {

/// A command stands here for its draw and for the followers that it may force. Shortest runs to
/// each goal and to each model error are kept.
class StubbornSets {
public:
  /// Picks the set for one state after another. Each thread has its own.
  class Chooser {
  public:
    explicit Chooser(const StubbornSets &sets);

    /// No command that pre-empts may be enabled.
    void choose(const Word *state, const Layout &layout, llvm::ArrayRef<uint32_t> enabled);
    bool has(uint32_t command) const { return takesAll || chosenIn[command] == round; }

  private:
    bool holds(uint32_t test);
    void add(llvm::ArrayRef<uint32_t> commands);
    /// Adds commands of which one must fire before the test can get this truth, which it lacks.
    void addChangers(uint32_t test, bool truth);
    size_t priceOf(uint32_t test, bool truth) const;

    const StubbornSets &sets;
    Evaluator evaluator;
    llvm::ArrayRef<uint32_t> enabled;
    uint64_t round = 0;
    std::vector<uint64_t> enabledIn;
    std::vector<uint64_t> chosenIn;
    std::vector<uint32_t> open;
    size_t enabledLeft = 0;
    bool takesAll = false;
  };

  /// A goal counts until its answer is final.
  StubbornSets(const Program &program, llvm::ArrayRef<Goal> goals,
               const std::vector<Answer> &answers);

private:
  using Commands = std::vector<uint32_t>;

  /// A Boolean expression, taken apart as far as its connectives go.
  struct Test {
    Op op;
    Routine routine;
    std::vector<uint32_t> operands;
    /// Of an atom: the commands that can make it false, and true.
    std::array<Commands, 2> changers;
  };

  uint32_t testOf(ExprId id);
  Commands changersOf(ExprId id, bool truth) const;
  void findConflicts(llvm::ArrayRef<CommandId> leaders);

  const Program &program;
  const Machine &machine;
  const std::vector<Answer> &answers;
  Bytecode bytecode;
  std::vector<Test> tests;
  std::map<ExprId, uint32_t> testNumbers;
  /// The position of each goal that is searched for, and its test.
  std::vector<std::pair<size_t, uint32_t>> goalTests;
  /// By slot: the commands that can lower it, and raise it.
  std::vector<std::array<Commands, 2>> movers;
  /// By command.
  std::vector<uint32_t> guards;
  /// Those that must not be put off until after it, by command, as positions among the `crowds`.
  std::vector<std::vector<uint32_t>> conflicts;
  std::vector<Commands> crowds;
  /// It can enable a rule that pre-empts, and so stop anything.
  std::vector<bool> disturbsAll;
  /// Those that can run into a model error, or lead a guard into one.
  Commands risky;
};

} // namespace reknit
