// The flat, typed system in the user's terms. Templates and constants are gone.
#pragma once

#include "Model/Ir.h"

#include <memory>

namespace reknit {

using ElementId = Id<struct Element>;
using PlaceId = Id<struct Place>;
using VariableId = Id<struct Variable>;
using TransitionId = Id<struct Transition>;
using ArcId = Id<struct Arc>;
using SignalId = Id<struct Signal>;
using RuleId = Id<struct Rule>;
using FeatureId = Id<struct Feature>;
using ConfigurationId = Id<struct Configuration>;
using SubsystemId = Id<struct Subsystem>;
using EnumId = Id<struct Enum>;

using AutomatonId = Id<struct Automaton>;
using LocationId = Id<struct Location>;
using EdgeId = Id<struct Edge>;
using ChannelId = Id<struct Channel>;

struct Rewriting;
struct Shop;

enum class StepMode : uint8_t { Single, Any, Maximal };
enum class TimeMode : uint8_t { Window, Earliest };

enum class ElementKind : uint8_t {
  Instance,
  Place,
  Variable,
  Transition,
  Rule,
  Location,
  Edge,
  Channel,
  EventPort,
  ConditionPort,
};

const char *kindName(ElementKind kind);

/// Something with a name, which is live when it and every instance around it are present.
struct Element {
  ElementKind kind;
  /// With the instances around it, as in `cell[1].busy`.
  std::string name;
  Loc loc;
  ElementId parent;
  /// None if the element is always present.
  FeatureId presence;
  /// The position among the elements of its kind. For an instance of an automaton, among those.
  /// For a port, 1 if it is an input.
  uint32_t index = 0;
};

/// One respect in which the structure can change. Its values are 0..count-1.
struct Feature {
  std::string name;
  uint32_t count = 2;
  /// The value before any configuration applies.
  uint32_t declared = 1;
  /// Otherwise the current configuration of one subsystem determines it.
  bool isEditedByRules = false;
  /// An arc's weight and window are two features, which a change of configuration sets together.
  FeatureId partner;
  /// Those whose configurations set it.
  std::vector<SubsystemId> subsystems;
};

struct Place {
  ElementId element;
  int64_t initial = 0;
  int64_t capacity = infinity;
  bool refillsOnRule = false;
  bool isResource = false;
  /// Where one of these features is 1, the place starts with that marking and not with `initial`.
  std::vector<std::pair<FeatureId, int64_t>> markings;
};

struct Enum {
  std::string name;
  std::vector<std::string> members;
};

struct Variable {
  ElementId element;
  Type type = Type::Int;
  EnumId enumeration;
  int64_t low = INT64_MIN;
  int64_t high = infinity;
  int64_t initial = 0;
  bool isClock = false;
};

/// The values that an arc's weight or window can take, and the feature that picks among them.
template <class Value> struct Alternatives {
  std::vector<Value> values;
  FeatureId feature;
};

struct Arc {
  PlaceId place;
  TransitionId transition;
  bool isInput = true;
  Loc loc;
  /// The first is the declared one. A weight of 0 is an absent arc.
  Alternatives<ExprId> weight;
  Alternatives<std::optional<Window>> window;
};

struct Transition {
  ElementId element;
  std::vector<ArcId> arcs;
  ExprId guard;
  StmtId action;
  bool isForced = false;
  bool needsAllSenders = true;
};

enum class SignalKind : uint8_t { Event, Condition, Inhibit };

const char *kindName(SignalKind kind);

/// One link. Either end may be a port.
struct Signal {
  SignalKind kind;
  ElementId from;
  ElementId to;
  Loc loc;
  FeatureId presence;
};

struct Configuration {
  std::string name;
  Loc loc;
  /// Every feature that this configuration, or one that it extends, sets.
  std::map<FeatureId, uint32_t> settings;
  SubsystemId subsystem;
  /// Among those of its subsystem.
  uint32_t position = 0;
};

/// The top level or an instance, with the configurations of which one is always current.
struct Subsystem {
  ElementId owner;
  /// Its value is the position of the current configuration.
  FeatureId current;
  std::vector<ConfigurationId> configurations;
};

struct Rule {
  ElementId element;
  bool isOptional = false;
  std::vector<ConfigurationId> sources;
  /// At most one for each subsystem.
  std::vector<ConfigurationId> targets;
  ExprId guard;
  StmtId body;
  /// The edits in `body`.
  std::vector<std::pair<FeatureId, uint32_t>> edits;
  /// The tokens that it pays.
  std::map<PlaceId, ExprId> uses;
  /// For concurrent rules: what widens its range, and what may not fire along with it.
  std::vector<ElementId> over;
  std::vector<ElementId> forbids;
  bool firesAlone = false;
};

struct Automaton {
  /// The instance.
  ElementId element;
  std::vector<LocationId> locations;
  LocationId initial;
  /// The template, and the integers that it was given. Only exporters ask.
  std::string origin;
  std::vector<std::pair<std::string, int64_t>> arguments;
};

enum class Urgency : uint8_t { None, Urgent, Committed };

struct Location {
  ElementId element;
  AutomatonId automaton;
  /// Among those of its automaton.
  uint32_t position = 0;
  Urgency urgency = Urgency::None;
  ExprId invariant;
  /// Of an exponential delay, or none.
  ExprId rate;
};

struct Channel {
  ElementId element;
  bool isUrgent = false;
  bool isBroadcast = false;
};

struct Edge {
  struct Outcome {
    ExprId weight;
    LocationId target;
    StmtId action;
  };

  ElementId element;
  LocationId source;
  ExprId guard;
  /// The index of a channel, or none. All that it can be are of one kind.
  ExprId channel;
  bool sends = false;
  std::vector<Outcome> outcomes;
};

/// Draws one of its enabled members, which are transitions or rules.
struct Choice {
  struct Member {
    ElementId element;
    ExprId weight;
    Loc loc;
  };

  std::string name;
  std::vector<Member> members;
};

struct Earning {
  enum class Unit : uint8_t {
    Time,
    Step, ///< a step or a rule that satisfies `step`
    Edge, ///< any edge, and each turn of the loop that PRISM gives a deadlock
  };

  Unit unit = Unit::Time;
  ExprId amount;
  ExprId guard;
  ExprId step;
  Loc loc;
};

struct Reward {
  std::string name;
  std::vector<Earning> earnings;
};

struct Property {
  std::string name;
  /// The formula as the user wrote it.
  std::string text;
  Loc loc;
  ExprId formula;
  /// Constants, or none.
  ExprId expected;
  ExprId tolerance;
  /// Why there is no formula, for a foreign property of a kind that is not checked.
  Note refusal;
};

struct Model {
  Ir ir;
  StepMode steps = StepMode::Single;
  TimeMode time = TimeMode::Window;
  /// Where `rules: concurrent` stands, if it does.
  Loc concurrency;

  IdVector<ElementId, Element> elements;
  IdVector<PlaceId, Place> places;
  IdVector<VariableId, Variable> variables;
  IdVector<TransitionId, Transition> transitions;
  IdVector<RuleId, Rule> rules;
  IdVector<ArcId, Arc> arcs;
  IdVector<SignalId, Signal> signals;
  IdVector<EnumId, Enum> enums;
  IdVector<AutomatonId, Automaton> automata;
  IdVector<LocationId, Location> locations;
  IdVector<EdgeId, Edge> edges;
  IdVector<ChannelId, Channel> channels;
  /// Whether an outcome of weight 0 can be reached, as in UPPAAL.
  bool takesWeightlessOutcomes = false;
  /// Whether time passes even without a clock, as in UPPAAL.
  bool hasRealTime = false;
  /// The transitions, rules and edges in the order of the text, which is the order of `do` clauses.
  std::vector<ElementId> textOrder;

  IdVector<FeatureId, Feature> features;
  IdVector<ConfigurationId, Configuration> configurations;
  IdVector<SubsystemId, Subsystem> subsystems;

  /// Instances that have ports and no behaviour yet.
  std::vector<ElementId> unstableParts;
  /// Null unless the net rewrites itself or holds nets, or the model has operations to plan.
  std::shared_ptr<const Rewriting> rewriting;
  std::shared_ptr<const Shop> shop;

  std::vector<Choice> choices;
  std::vector<Reward> rewards;
  std::vector<Property> properties;

  PlaceId addPlace(Element element, Place place);
  VariableId addVariable(Element element, Variable variable);
  TransitionId addTransition(Element element);
  RuleId addRule(Element element);
  AutomatonId addAutomaton(ElementId instance);
  LocationId addLocation(Element element, AutomatonId automaton, Urgency urgency);
  EdgeId addEdge(Element element);
  ChannelId addChannel(Element element, Channel channel);
  ArcId addArc(PlaceId place, TransitionId transition, bool isInput, ExprId weight, Loc loc);

  const std::string &name(PlaceId id) const { return elements[places[id].element].name; }
  const std::string &name(TransitionId id) const { return elements[transitions[id].element].name; }
  std::string name(const Arc &arc) const;
  std::string name(const Signal &signal) const;
  ExprId tokens(PlaceId id) { return ir.leaf(Op::Place, Type::Int, id.index); }

  bool isTimed() const;
  bool isDense() const;
  /// The location's name without that of its automaton.
  std::string shortName(LocationId id) const;
  /// The channels that an edge may use.
  std::vector<ChannelId> channelsOf(const Edge &edge) const;
  uint32_t setting(ConfigurationId configuration, FeatureId feature) const;
  uint32_t initialSetting(FeatureId feature) const;
  int64_t initialMarking(PlaceId place) const;
  FeatureId selector(ConfigurationId id) const {
    return subsystems[configurations[id].subsystem].current;
  }
  bool isInitial(ConfigurationId id) const {
    return features[selector(id)].declared == configurations[id].position;
  }
  void makeInitial(ConfigurationId id) {
    features[selector(id)].declared = configurations[id].position;
  }
  /// The configurations from which a rule can go to one of its targets.
  std::vector<ConfigurationId> sourcesOf(const Rule &rule, ConfigurationId target) const;
  /// The features that a change between two configurations of one subsystem sets.
  std::set<FeatureId> differences(ConfigurationId source, ConfigurationId target) const;
  /// For each element, the signals that end at it.
  IdVector<ElementId, std::vector<SignalId>> incomingSignals() const;
};

/// Reports what automata and clocks cannot do, in a model of any origin.
void checkAutomata(const Model &model, Diagnostics &diagnostics);

/// `name` as it must be written in a model: between backticks unless it is a plain name.
std::string spelled(std::string_view name);

/// An expression in the user's names.
std::string show(const Model &model, ExprId expr);
std::string show(const Model &model, StmtId statement);

/// The text of `reknit dump --stage model`.
std::string print(const Model &model);

} // namespace reknit
