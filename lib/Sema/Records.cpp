// Elaborates tools, machines and operations into the Shop.

#include "Model/Shop.h"
#include "Sema/Elaborator.h"

namespace reknit::sema {
namespace {

using Position = std::vector<std::pair<size_t, size_t>>;

/// The items of a list, or the one thing that stands in its place.
llvm::ArrayRef<ast::Expr> itemsOf(const ast::Expr *list) {
  return !list                               ? llvm::ArrayRef<ast::Expr>()
         : list->kind == ast::ExprKind::List ? llvm::ArrayRef<ast::Expr>(list->operands)
                                             : llvm::ArrayRef<ast::Expr>(*list);
}

/// Reports a cycle of precedence, if there is one.
void checkPrecedence(const Shop &shop, Diagnostics &diagnostics) {
  std::vector<std::vector<uint32_t>> before(shop.operations.size());
  std::vector<size_t> awaited;
  std::vector<uint32_t> ready;
  for (uint32_t at = 0; at < shop.operations.size(); ++at) {
    for (uint32_t other : shop.operations[at].after)
      before[other].push_back(at);
    if (awaited.emplace_back(shop.operations[at].after.size()) == 0)
      ready.push_back(at);
  }
  for (size_t done = 0; done < ready.size(); ++done)
    for (uint32_t next : before[ready[done]])
      if (--awaited[next] == 0)
        ready.push_back(next);
  if (ready.size() == shop.operations.size())
    return;
  auto isBlocked = [](size_t count) { return count > 0; };
  std::vector<uint32_t> path;
  auto at = uint32_t(llvm::find_if(awaited, isBlocked) - awaited.begin());
  for (std::set<uint32_t> seen; seen.insert(at).second;)
    at = *llvm::find_if(shop.operations[path.emplace_back(at)].after,
                        [&](uint32_t other) { return isBlocked(awaited[other]); });
  std::string cycle;
  for (auto step = llvm::find(path, at); step != path.end(); ++step)
    cycle += ticked(shop.operations[*step].name) + " after ";
  diagnostics.report(Code::BadOperation, shop.operations[at].loc,
                     "no order keeps this cycle of precedence: {}{}", cycle,
                     ticked(shop.operations[at].name));
}

} // namespace

const ast::Expr *Elaborator::Record::field(std::string_view name) const {
  for (const auto &[key, value] : decl->as<ast::Record>()->fields)
    if (key.text == name)
      return &value;
  return nullptr;
}

void Elaborator::addRecord(const ast::Decl &decl, ElementId element, Scope *scope) {
  static const std::map<std::string, std::vector<std::string>> fields = {
      {"tool", {"cost"}},
      {"machine",
       {"tools", "configurations", "cost", "pace", "configuration_time", "configuration_cost",
        "tool_time", "tool_cost", "transfer_time", "transfer_cost"}},
      {"operation", {"tool", "directions", "after", "time"}}};
  const Record &record = records[decl.keyword.text].emplace_back(Record{&decl, element, scope});
  recordPositions[element] = {decl.keyword.text, records[decl.keyword.text].size() - 1};
  for (const auto &[key, value] : decl.as<ast::Record>()->fields)
    if (const std::vector<std::string> &known = fields.at(decl.keyword.text);
        !llvm::is_contained(known, key.text))
      diagnostics.report(Code::BadOperation, key.loc, "{} has no `{}`; it has {}",
                         withArticle(decl.keyword.text), key.text, listed(known, "and"));
    else if (record.field(key.text) != &value)
      diagnostics.report(Code::DuplicateName, key.loc, "`{}` is given twice", key.text);
}

std::vector<uint32_t> Elaborator::recordsNamed(const Record &record, const char *field,
                                               const char *kind) {
  std::vector<uint32_t> found;
  for (const ast::Expr &name : itemsOf(record.field(field)))
    for (ElementId id : elementsOf(name, {record.scope}))
      if (auto known = recordPositions.find(id);
          known != recordPositions.end() && known->second.first == kind)
        found.push_back(known->second.second);
      else
        diagnostics.report(Code::WrongKind, name.loc, "{} must stand here", withArticle(kind));
  return found;
}

Rational Elaborator::amountOf(const Record &record, const char *field,
                              llvm::ArrayRef<std::pair<size_t, size_t>> position, int otherwise) {
  const ast::Expr *table = record.field(field);
  if (!table)
    return otherwise;
  auto [operand, loc] = initialValue(*table, {record.scope}, position);
  operand = toNumber(operand, loc);
  if (operand && ir.isConstant(operand.id) && ir.number(operand.id) >= 0)
    return ir.number(operand.id);
  if (operand)
    diagnostics.report(Code::OutOfRange, loc, "a time or a cost is finite, and not negative");
  return 0;
}

std::set<int64_t> Elaborator::directionsOf(const ast::Expr *list, Scope *scope) {
  std::set<int64_t> directions;
  for (const ast::Expr &item : itemsOf(list))
    if (Operand direction = value(item, {scope}); direction && ir[direction.id].op == Op::Integer)
      directions.insert(ir[direction.id].value);
    else if (direction)
      mismatch(direction, item.loc, "an enum's member or an integer");
  return directions;
}

void Elaborator::finishShop() {
  if (records.empty())
    return;
  auto shop = std::make_shared<Shop>();
  const std::vector<Record> &machines = records["machine"];
  std::vector<std::vector<uint32_t>> tools;
  std::vector<std::vector<std::set<int64_t>>> configurations;
  for (const Record &machine : machines) {
    tools.push_back(recordsNamed(machine, "tools", "tool"));
    configurations.emplace_back();
    for (const ast::Expr &directions : itemsOf(machine.field("configurations")))
      configurations.back().push_back(directionsOf(&directions, machine.scope));
    if (configurations.back().empty())
      configurations.back().emplace_back();
    auto changeovers = [&](size_t count, const char *time, const char *cost) {
      spend(int64_t(count * count), machine.decl->loc);
      Shop::Changeovers table(count, std::vector<Shop::Effort>(count));
      for (size_t from = 0; from < count; ++from)
        for (size_t to = 0; to < count; ++to)
          if (Position at = {{from, count}, {to, count}}; from != to)
            table[from][to] = {amountOf(machine, time, at, 0), amountOf(machine, cost, at, 0)};
      return table;
    };
    Shop::Station &station = shop->stations.emplace_back(Shop::Station{
        model.elements[machine.element].name,
        changeovers(configurations.back().size(), "configuration_time", "configuration_cost"),
        changeovers(tools.back().size(), "tool_time", "tool_cost"),
        {}});
    spend(int64_t(machines.size()), machine.decl->loc);
    for (size_t to = 0; to < machines.size(); ++to)
      station.transfers.push_back({amountOf(machine, "transfer_time", {{to, machines.size()}}, 0),
                                   amountOf(machine, "transfer_cost", {{to, machines.size()}}, 0)});
  }
  for (const Record &record : records["operation"]) {
    const Element &element = model.elements[record.element];
    Shop::Operation &operation = shop->operations.emplace_back(
        Shop::Operation{element.name, element.loc, recordsNamed(record, "after", "operation"), {}});
    size_t errors = diagnostics.errors();
    std::vector<uint32_t> tool = recordsNamed(record, "tool", "tool");
    std::set<int64_t> directions = directionsOf(record.field("directions"), record.scope);
    if (diagnostics.errors() > errors)
      continue;
    if (tool.size() != 1 || !record.field("time")) {
      diagnostics.report(Code::BadOperation, element.loc, "{} needs one `tool` and a `time`",
                         ticked(element.name));
      continue;
    }
    bool isToolThere = false;
    for (uint32_t station = 0; station < machines.size(); ++station) {
      auto held = uint32_t(llvm::find(tools[station], tool[0]) - tools[station].begin());
      size_t count = held < tools[station].size() ? configurations[station].size() : 0;
      isToolThere |= count > 0;
      for (uint32_t at = 0; at < count; ++at) {
        spend(1, element.loc);
        if (!std::ranges::includes(configurations[station][at], directions))
          continue;
        Rational time = amountOf(record, "time", {{station, machines.size()}, {at, count}}, 0) *
                        amountOf(machines[station], "pace", {{at, count}}, 1);
        Rational rate = amountOf(machines[station], "cost", {}, 0) +
                        amountOf(records["tool"][tool[0]], "cost", {}, 0);
        operation.ways.push_back({station, at, held, {time, time * rate}});
      }
    }
    if (operation.ways.empty())
      diagnostics.report(Code::BadOperation, element.loc, "no machine can do {}: {}",
                         ticked(element.name),
                         isToolThere ? "none that has its tool offers all its directions at once"
                                     : "none has its tool");
  }
  checkPrecedence(*shop, diagnostics);
  model.shop = std::move(shop);
}

} // namespace reknit::sema
