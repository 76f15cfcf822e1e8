// Elaborates a coordinator into variables for its requests and rules for its decisions.

#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

constexpr size_t mostRows = 4096;

/// Writes the rules of one coordinator. A row's score is the sum of those of its configurations.
class Judge {
public:
  Judge(Model &model, const Coordinator &coordinator, Diagnostics &diagnostics)
      : model(model), ir(model.ir), coordinator(coordinator), diagnostics(diagnostics),
        self(model.elements[coordinator.element]) {
    for (const Coordinator::Line &line : coordinator.lines)
      for (const auto &cell : line.cells)
        columns.insert(cell.first);
    for (const Coordinator::Request &request : coordinator.requests)
      columns.insert(model.configurations[request.target].subsystem);
  }

  void run() {
    for (const Coordinator::Line &line : coordinator.lines)
      addRows(line);
    std::vector<ConfigurationId> start;
    start.reserve(columns.size());
    for (SubsystemId column : columns)
      start.push_back(*llvm::find_if(model.subsystems[column].configurations,
                                     [&](ConfigurationId id) { return model.isInitial(id); }));
    if (!rows.contains(start))
      diagnostics.report(Code::BadConfiguration, self.loc,
                         "the system starts in {}, which no `allow` of {} admits", show(start),
                         ticked(self.name));
    for (Rule &rule : model.rules)
      keepAdmissible(rule);
    addDecisions();
    addAnswer();
  }

  std::set<SubsystemId> columns;

private:
  using Row = std::vector<ConfigurationId>;

  std::string show(const Row &row) const {
    std::vector<std::string> names;
    for (ConfigurationId id : row)
      names.push_back(model.configurations[id].name);
    return "(" + joined(names, ", ") + ")";
  }

  const Row &cellOf(const Coordinator::Line &line, SubsystemId column) const {
    auto cell = line.cells.find(column);
    return cell == line.cells.end() ? model.subsystems[column].configurations : cell->second;
  }

  void addRows(const Coordinator::Line &line) {
    std::vector<Row> own(1);
    for (SubsystemId column : columns)
      for (const Row &start : std::exchange(own, {}))
        for (ConfigurationId id : cellOf(line, column)) {
          own.emplace_back(start).push_back(id);
          if (own.size() + rows.size() > mostRows)
            throw Fault(Code::InputLimit, line.loc,
                        "this takes the coordinator past the limit of 4,096 combinations");
        }
    for (const Row &row : own)
      rows[row].push_back(line.guard);
  }

  ExprId isCurrent(ConfigurationId id) {
    return ir.compare(Op::Equal, ir.leaf(Op::Feature, Type::Int, model.selector(id).index),
                      model.configurations[id].position);
  }

  /// A subsystem's own rule needs no leave, but it must stay within the table.
  void keepAdmissible(Rule &rule) {
    if (rule.targets.empty() || !columns.contains(model.configurations[rule.targets[0]].subsystem))
      return;
    std::vector<ExprId> admitting;
    for (const Coordinator::Line &line : coordinator.lines) {
      std::vector<ExprId> fits = {line.guard};
      for (const auto &[column, cell] : line.cells) {
        std::vector<ExprId> options;
        for (ConfigurationId id : cell)
          options.push_back(column == model.configurations[rule.targets[0]].subsystem
                                ? ir.boolean(id == rule.targets[0])
                                : isCurrent(id));
        fits.push_back(ir.any(options));
      }
      admitting.push_back(ir.all(fits));
    }
    rule.guard = ir.all({rule.guard, ir.any(admitting)});
    // Two that are admissible alone need not be so together, so their ranges must meet.
    rule.over.push_back(model.rules[coordinator.answer].element);
  }

  ExprId pick(ExprId condition, int64_t then, ExprId otherwise) {
    return ir.make(Op::If, {condition, ir.integer(then), otherwise});
  }

  /// One common request outweighs all bystanders, and a missed critical one outweighs everything.
  ExprId scoreOf(ConfigurationId id) {
    auto grant = int64_t(columns.size()) + 1;
    std::vector<ExprId> terms;
    std::vector<ExprId> isWelcome = {isCurrent(id)};
    std::vector<ExprId> misses;
    for (const Coordinator::Request &request : coordinator.requests)
      if (request.target == id) {
        isWelcome.push_back(request.isPending);
        terms.push_back(pick(request.isPending, request.isCritical ? 0 : grant, ir.integer(0)));
      } else if (request.isCritical && model.selector(request.target) == model.selector(id)) {
        misses.push_back(request.isPending);
      }
    terms.push_back(pick(ir.any(isWelcome), 1, ir.integer(0)));
    return pick(ir.any(misses), -grant * int64_t(coordinator.requests.size() + 1),
                ir.make(Op::Add, terms));
  }

  /// Negative if no row grants all critical requests.
  ExprId bestScore() {
    std::vector<ExprId> bests = {ir.integer(-1)};
    for (const Coordinator::Line &line : coordinator.lines) {
      std::vector<ExprId> terms;
      for (SubsystemId column : columns) {
        std::vector<ExprId> scores;
        for (ConfigurationId id : cellOf(line, column))
          scores.push_back(scoreOf(id));
        terms.push_back(ir.make(Op::Max, scores));
      }
      bests.push_back(pick(ir.negation(line.guard), -1, ir.make(Op::Add, terms)));
    }
    return ir.make(Op::Max, bests);
  }

  /// An empty row stands for failure.
  void addDecision(const std::string &name, ExprId guard, const Row &row) {
    std::vector<ExprId> pending;
    std::vector<ExprId> exchanges;
    std::vector<StmtId> body(1);
    for (const Coordinator::Request &request : coordinator.requests) {
      exchanges.push_back(pick(pending.emplace_back(request.isPending), 2, ir.integer(0)));
      body.push_back(ir.assign(llvm::is_contained(row, request.target) ? request.isGranted
                                                                       : request.isRejected,
                               request.isPending));
      body.push_back(ir.assign(request.isPending, ir.boolean(false)));
    }
    for (ConfigurationId id : row)
      exchanges.push_back(pick(ir.make(Op::Old, {isCurrent(id)}), 0, ir.integer(2)));
    body[0] = ir.assign(coordinator.messages, ir.make(Op::Add, exchanges));
    if (row.empty())
      body.push_back(ir.assign(coordinator.hasFailed, ir.boolean(true)));
    Rule &rule = model.rules[model.addRule(
        {.name = self.name + name, .loc = self.loc, .parent = coordinator.element})];
    rule.guard = ir.all({ir.any(pending), ir.compare(Op::Equal, coordinator.messages, 0), guard});
    rule.targets = row;
    rule.body = ir.block(std::move(body));
    rule.firesAlone = true;
    model.textOrder.push_back(rule.element);
  }

  void addDecisions() {
    if (coordinator.requests.empty())
      return;
    ExprId best = bestScore();
    for (const auto &[row, guards] : rows) {
      std::vector<ExprId> scores;
      for (ConfigurationId id : row)
        scores.push_back(scoreOf(id));
      ExprId score = ir.make(Op::Add, scores);
      addDecision(".decide" + show(row),
                  ir.all({ir.any(guards), ir.compare(Op::GreaterEqual, score, 0),
                          ir.make(Op::GreaterEqual, {score, best})}),
                  row);
    }
    addDecision(".fail", ir.compare(Op::Less, best, 0), {});
  }

  void addAnswer() {
    std::vector<StmtId> body = {ir.assign(coordinator.messages, ir.integer(0)),
                                ir.assign(coordinator.hasFailed, ir.boolean(false))};
    for (const Coordinator::Request &request : coordinator.requests)
      for (ExprId outcome : {request.isGranted, request.isRejected})
        body.push_back(ir.assign(outcome, ir.boolean(false)));
    model.variables[VariableId(ir[coordinator.messages].value)].high =
        2 * int64_t(coordinator.requests.size() + columns.size());
    Rule &rule = model.rules[coordinator.answer];
    rule.guard = ir.compare(Op::Greater, coordinator.messages, 0);
    rule.body = ir.block(std::move(body));
    rule.firesAlone = true;
    model.textOrder.push_back(rule.element);
  }

  Model &model;
  Ir &ir;
  const Coordinator &coordinator;
  Diagnostics &diagnostics;
  Element self;
  /// With the guards of the lines that admit each.
  std::map<Row, std::vector<ExprId>> rows;
};

} // namespace

Element Elaborator::bindMember(Scope *members, ElementId owner, const std::string &name) {
  const Element &whole = model.elements[owner];
  bind(members, {name, whole.loc}, {Entity::Kind::Element, uint32_t(model.elements.size())});
  return {.name = whole.name + "." + name, .loc = whole.loc, .parent = owner};
}

ExprId Elaborator::addMemberVariable(Scope *members, ElementId owner, const std::string &name,
                                     Type type) {
  VariableId id = model.addVariable(bindMember(members, owner, name), {{}, type, {}, 0, 1});
  return ir.leaf(Op::Variable, type, id.index);
}

Scope *Elaborator::createCoordinator(const ast::Coordinator &node, ElementId element,
                                     Scope *scope) {
  Scope *members = newScope(scope);
  members->owner = element;
  members->suffix.clear();
  coordinators[element] = {element, model.addRule(bindMember(members, element, "answer")),
                           addMemberVariable(members, element, "messages", Type::Int),
                           addMemberVariable(members, element, "failed", Type::Bool)};
  declare(node.body, {members});
  return members;
}

Scope *Elaborator::createRequest(const ast::Request &node, ElementId element) {
  Scope *members = newScope(nullptr);
  addMemberVariable(members, element, "granted", Type::Bool);
  addMemberVariable(members, element, "rejected", Type::Bool);
  if (node.sending.hasTrigger)
    model.addTransition(bindMember(members, element, "send"));
  return members;
}

Coordinator *Elaborator::coordinatorAround(const ast::Decl &decl, const Scope *scope) {
  if (auto found = coordinators.find(scope->owner); found != coordinators.end())
    return &found->second;
  diagnostics.report(Code::Misplaced, decl.keyword.loc, "`{}` belongs in a coordinator",
                     ast::kindOf(decl));
  return nullptr;
}

void Elaborator::defineRequest(const ast::Decl &decl, ElementId element, Scope *scope) {
  const ast::Request &node = *decl.as<ast::Request>();
  auto variable = [&](size_t offset) {
    return ir.leaf(Op::Variable, Type::Bool, int64_t(model.elements[element].index + offset));
  };
  Coordinator *coordinator = coordinatorAround(decl, scope);
  if (ConfigurationId target = configuration(node.target, scope); target && coordinator)
    coordinator->requests.push_back(
        {target, node.isCritical, variable(0), variable(1), variable(2)});
  if (!node.sending.hasTrigger)
    return;
  ElementId send(element.index + 3);
  TransitionId id(model.elements[send].index);
  model.textOrder.push_back(send);
  defineTransition(node.sending, id, scope);
  model.transitions[id].action = ir.assign(variable(0), ir.boolean(true), decl.loc);
}

void Elaborator::defineAllow(const ast::Decl &decl, Scope *scope) {
  const ast::Allow &node = *decl.as<ast::Allow>();
  Coordinator::Line line{
      {}, node.guard ? condition(*node.guard, {scope, ReadsState}).id : ir.boolean(true), decl.loc};
  for (const std::vector<ast::Expr> &cell : node.cells) {
    SubsystemId column;
    for (const ast::Expr &name : cell) {
      ConfigurationId id = configuration(name, scope);
      if (!id)
        continue;
      SubsystemId own = model.configurations[id].subsystem;
      if (column ? column != own : line.cells.contains(own))
        diagnostics.report(Code::BadConfiguration, name.loc,
                           "`|` joins the configurations of one subsystem, and a comma stands "
                           "between two subsystems");
      line.cells[column = own].push_back(id);
    }
  }
  if (Coordinator *coordinator = coordinatorAround(decl, scope))
    coordinator->lines.push_back(std::move(line));
}

void Elaborator::finishCoordinators() {
  std::map<SubsystemId, ElementId> served;
  for (const auto &[element, coordinator] : coordinators) {
    if (diagnostics.hasErrors())
      return;
    Judge judge(model, coordinator, diagnostics);
    Loc loc = model.elements[element].loc;
    for (SubsystemId column : judge.columns)
      if (auto [earlier, isNew] = served.try_emplace(column, element); !isNew)
        diagnostics.report(Code::BadConfiguration, loc, "a subsystem can have only one coordinator")
            .note(model.elements[earlier->second].loc, "the other is here");
    if (judge.columns.empty())
      diagnostics.report(Code::BadConfiguration, loc, "this coordinator names no configuration")
          .note({}, "list what may be combined, as in `allow a.Fast, b.Fast;`");
    if (!diagnostics.hasErrors())
      judge.run();
  }
}

} // namespace reknit::sema
