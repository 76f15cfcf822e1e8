// The states and moves of a net that is rewritten, or whose tokens are nets and rules.
#pragma once

#include "Machine/Stepper.h"
#include "Rewrite/Matcher.h"
#include "Rewrite/View.h"

namespace reknit::rewrite {

class System {
public:
  /// The number of a net, and then in order each token that is a net or a rule: its place in the
  /// upper half, and in the lower the number of a net or of a pattern.
  using State = std::vector<uint64_t>;

  struct Move {
    Label label;
    State target;
  };

  /// The arguments must outlive it. It may throw a Fault.
  System(const Model &model, const View &view, const Budget &budget);

  const State &start() const { return initial; }
  /// No two have the same label and target. May throw a Fault or LimitReached.
  std::vector<Move> movesOf(const State &state);
  Outlook outlookOf(llvm::ArrayRef<Move> moves) const;
  /// Sets all slots of the view, with those for `enabled` as false.
  void load(const State &state, llvm::MutableArrayRef<int64_t> values) const;
  Trace::Step stepOf(const State &source, const Label &label, const State &target) const;
  Net netOf(uint32_t number) const;

  /// The nodes of all nets that were made, and the most that one state had.
  uint64_t work = 0;
  size_t largest = 0;

private:
  using Key = std::vector<int64_t>;
  struct Hash {
    size_t operator()(const Key &key) const {
      return llvm::hash_combine_range(key.begin(), key.end());
    }
  };
  using Results = std::vector<std::pair<CommandId, uint32_t>>;

  uint32_t intern(Net net);
  Net netIn(ElementId prototype) const;
  Results firingsOf(uint32_t number);
  Results rewritesOf(uint32_t number, size_t pattern);
  /// Adds the ways in which a firing of the system net can deal with the tokens that it takes.
  void addCarrying(const State &state, CommandId command, uint32_t host, std::vector<Move> &moves);
  Results handle(TransitionId transition, uint32_t net, uint32_t pattern);

  const Model &model;
  const Rewriting &rewriting;
  const View &view;
  const Budget &budget;
  std::deque<Matcher> matchers;
  /// For each element, the instance around it that is a token, if there is one.
  IdVector<ElementId, ElementId> prototypes;
  /// The transitions that fire only in step with the system net.
  std::set<CommandId> synchronised;
  State initial;

  /// A net is a shape without tokens, and a marking.
  std::unordered_map<Key, uint32_t, Hash> shapeNumbers;
  std::vector<Net> shapes;
  std::unordered_map<Key, uint32_t, Hash> netNumbers;
  std::vector<const Key *> nets;
};

} // namespace reknit::rewrite
