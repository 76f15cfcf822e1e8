// What engines run: integer slots and guarded commands. Structure is a few slots like any other.
#pragma once

#include "Model/Model.h"

namespace reknit {

using SlotId = Id<struct Slot>;
using CommandId = Id<struct Command>;
using DrawId = Id<struct Draw>;

/// What a slot was in the model. Only messages and traces ask.
enum class SlotKind : uint8_t {
  Tokens,
  Timer,
  Clock,
  Variable,
  Location,
  Structure,
  Configuration
};

struct Slot : Cell {
  SlotKind kind = SlotKind::Variable;
  int64_t initial = 0;
  Loc loc;
  /// What the values 0, 1, ... are called, if they have names.
  std::vector<std::string> valueNames;
  bool isResource = false;
  bool startsLive = true;
};

/// A slot that time changes: a net's timer, or a clock.
struct Timer {
  SlotId slot;
  /// Holds where a tick adds one.
  ExprId advances;
  /// Holds where its value can matter.
  ExprId runs;
};

/// What a command takes from a slot and gives to it. The flows of a step happen at once.
struct Flow {
  SlotId slot;
  ExprId take;
  ExprId give;
  /// Goes back to 0 if anything is taken or given.
  SlotId timer;
  Loc loc;
};

/// A command whose firing forces another. None stands for a sender that never fires.
struct Trigger {
  CommandId sender;
  ExprId counts;
};

enum class Role : uint8_t {
  Starter,    ///< starts a step, alone or with others as the step mode says
  Follower,   ///< joins a step that holds its senders
  Preempting, ///< fires alone; while one is enabled, nothing else happens. But see
              ///< `Machine::concurrency`
  Optional,   ///< fires alone, and does not keep a run from ending
  Edge,       ///< fires alone, or with its partners on a channel; it has one party with one offer
};

inline bool isRule(Role role) { return role == Role::Preempting || role == Role::Optional; }

/// An automaton.
struct Process {
  SlotId location;
  ExprId isLive;
  /// By location. A rate may be none.
  std::vector<ExprId> invariants;
  std::vector<ExprId> rates;
  std::vector<Urgency> urgencies;
};

/// What makes a command an edge of a process.
struct Route {
  uint32_t process = 0;
  uint32_t source = 0;
  /// One for each branch.
  std::vector<uint32_t> targets;
  bool isCommitted = false;
  /// A number for the channel, or none, and the numbers that it can be.
  ExprId channel;
  std::vector<ChannelId> channels;
  bool sends = false;
  bool isBroadcast = false;
  bool isUrgent = false;
};

/// One outcome of a command that is left to chance.
struct Branch {
  ExprId probability;
  StmtId body;
  /// Its share before it is divided by the total, if the model gives one.
  ExprId weight;
};

/// One way in which a party can take part in a command.
struct Offer {
  ExprId guard;
  std::vector<Branch> branches;
  Loc loc;
};

/// The window of an input arc.
struct Deadline {
  SlotId timer;
  ExprId applies;
  ExprId low;
  ExprId high;
  Loc loc;
};

struct Command {
  std::string name;
  Loc loc;
  Role role = Role::Starter;
  /// Holds where the command is enabled, which includes that its flows fit.
  ExprId guard;
  std::vector<Flow> flows;
  StmtId body;
  /// If there are parties, each takes up one of its offers and draws a branch, whose bodies run in
  /// order. Such a command has no flows and forces nothing.
  std::vector<std::vector<Offer>> parties;

  /// If it is a member of a draw: which, and its weight there.
  DrawId draw;
  ExprId weight;
  Loc weightLoc;

  std::vector<Trigger> triggers;
  bool needsAllTriggers = true;
  Route route;

  /// For a pre-empting command: whether it fires along with others, the ones that it cannot fire
  /// with, in order, and whether its body runs after those that are not late.
  bool isConcurrent = false;
  std::vector<CommandId> excludes;
  bool isLate = false;

  /// For a starter: it is enabled, and time may not pass.
  ExprId holdsTime;
  /// For a starter: it is enabled now or after a wait, and the least such wait.
  ExprId awaited;
  ExprId wait;
  /// For a transition: its guard but for the windows, and one deadline for each of those.
  ExprId untimedGuard;
  std::vector<Deadline> deadlines;
};

/// Commands of one role, among which chance picks an enabled one to fire without other starters.
struct Draw {
  std::vector<CommandId> members;
  ExprId anyEnabled;
};

Diagnostic restartWarning(const Slot &timer);

/// States that are allowed but likely to be a slip.
struct Alert {
  ExprId condition;
  Diagnostic warning;
};

struct Machine {
  Ir ir;
  StepMode steps = StepMode::Single;
  TimeMode time = TimeMode::Window;
  bool isTimed = false;
  /// Whether time is real. A search that ticks then sees only whole units of it.
  bool isDense = false;
  /// Whether chance, and not a scheduler, picks among the options of a state, each as likely.
  bool picksUniformly = false;
  /// Whether a run that reaches a deadlock goes on there, with a next state.
  bool loopsInDeadlock = false;
  bool takesWeightlessBranches = false;
  /// If set, maximal sets of concurrent commands fire together, after a step of the starters and
  /// followers that they do not exclude. It is where the model asks for that.
  Loc concurrency;

  IdVector<SlotId, Slot> slots;
  std::vector<Timer> timers;
  /// In the order in which the bodies of one wave run.
  IdVector<CommandId, Command> commands;
  IdVector<DrawId, Draw> draws;
  std::vector<Process> processes;
  /// No move and no wait may break it.
  ExprId invariant = ir.boolean(true);
  /// Where time cannot pass, and where only edges out of committed locations can fire.
  ExprId isUrgent = ir.boolean(false);
  ExprId isCommitted = ir.boolean(false);
  std::vector<Reward> rewards;
  std::vector<Alert> alerts;
  std::vector<Property> properties;

  bool hasAutomata() const { return isDense || !processes.empty(); }
  /// Whether a move can depend on the guard of this command being false.
  bool mattersWhenDisabled(const Command &command) const;
  /// The least and the greatest value that an integer can have, or wider bounds.
  Window rangeOf(ExprId expr) const;
  /// The slots that a side of a clock test can be.
  std::vector<SlotId> clocksIn(ExprId side) const;
  /// Adds a timer for each clock, which ticks until no test can tell the difference. `runs` says
  /// where a clock is live. The properties must be there.
  void addClockTimers(llvm::function_ref<ExprId(SlotId)> runs);
  ExprId read(SlotId slot) {
    return ir.leaf(slots[slot].kind == SlotKind::Clock ? Op::Clock : Op::Slot, slots[slot].type,
                   slot.index);
  }
  std::vector<int64_t> initialState() const;
  std::vector<const Cell *> cells() const;
  /// The slots that these read, in order and each once.
  std::vector<SlotId> slotsRead(llvm::ArrayRef<ExprId> exprs,
                                llvm::ArrayRef<StmtId> stmts = {}) const;
  /// The same for those that these may assign.
  std::vector<SlotId> slotsAssigned(llvm::ArrayRef<StmtId> stmts) const;
  std::vector<SlotId> slotsOfKind(SlotKind kind) const;
  /// The current configuration of each subsystem.
  std::vector<int64_t> configurationsIn(llvm::ArrayRef<int64_t> state) const;
  /// Where to point when dense time is refused.
  Loc firstClock() const;
  /// In the user's names.
  std::string show(ExprId expr) const;
  std::string show(SlotId slot, int64_t value) const;
};

/// Writes down the meaning of structure, rules and windows. `model` must be free of errors.
Machine lower(const Model &model);

/// The text of `reknit dump --stage machine`.
std::string print(const Machine &machine);

} // namespace reknit
