// What `analyze` found, as text.

#include "Driver/Render.h"

#include "Support/Text.h"

namespace reknit {
namespace {

/// JSON has the rest.
constexpr size_t mostRows = 100;
constexpr size_t pageWidth = 100;

using Rows = std::vector<std::vector<std::string>>;

const char *wordFor(std::optional<bool> fact) { return !fact ? "unknown" : *fact ? "yes" : "no"; }

std::string tableOf(const Rows &rows, const char *indent) {
  llvm::ArrayRef<std::vector<std::string>> shown(rows.data(), std::min(rows.size(), mostRows));
  std::vector<size_t> widths;
  for (const std::vector<std::string> &row : shown) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i + 1 < row.size(); ++i)
      widths[i] = std::max(widths[i], std::min(characterCount(row[i]), pageWidth / 2));
  }
  std::string text;
  for (const std::vector<std::string> &row : shown) {
    std::string line = indent;
    for (auto [cell, width] : llvm::zip(row, widths))
      line += padded(cell, width) + "  ";
    text += llvm::StringRef(line).rtrim().str() + "\n";
  }
  if (rows.size() > mostRows)
    text += fmt::format("{}and {} more, which `--json` gives\n", indent,
                        withCommas(rows.size() - mostRows));
  return text;
}

std::string listOf(std::vector<std::string> names) {
  if (size_t count = names.size(); count > mostRows) {
    names.resize(mostRows);
    names.push_back(fmt::format("and {} more", withCommas(count - mostRows)));
  }
  return names.empty() ? "none" : joined(names, ", ");
}

class Writer {
public:
  Writer(const Machine &machine, TextStyle style) : machine(machine), style(style) {}

  std::string write(llvm::ArrayRef<Portrait> portraits) {
    std::vector<std::string> unreached;
    for (const Portrait &portrait : portraits)
      if (portrait.isReached == false)
        unreached.push_back(portrait.configuration);
    hasRules = !portraits[0].rules.empty();
    for (const Portrait &portrait : portraits) {
      text += portrait.configuration.empty() ? "the whole system"
                                             : "configuration " + portrait.configuration;
      text += portrait.isReached == false ? " is never reached\n" : "\n";
      if (portrait.isReached != false)
        behaviour(portrait,
                  portraits.size() > 1 && &portrait == portraits.data() ? &unreached : nullptr);
      if (portrait.net)
        structureOf(*portrait.net);
      text += "\n";
    }
    return std::move(text);
  }

private:
  void addNames(Rows &rows, const char *title, llvm::ArrayRef<Portrait::Action> actions,
                std::optional<bool> Portrait::Action::*fact, bool wanted) const {
    std::vector<std::string> names;
    size_t open = 0;
    for (const Portrait::Action &action : actions) {
      open += !(action.*fact);
      if (action.*fact == wanted)
        names.push_back(machine.commands[action.command].name);
    }
    std::string list = names.size() > 3 && names.size() == actions.size() ? "all" : listOf(names);
    if (!actions.empty())
      rows.push_back({title, open == actions.size() ? "unknown"
                             : open > 0             ? fmt::format("{} (unknown for {})", list, open)
                                                    : list});
  }

  void behaviour(const Portrait &portrait, const std::vector<std::string> *unreached) {
    Rows rows = {{"bounded", wordFor(portrait.isBounded())},
                 {"safe", wordFor(portrait.isSafe())},
                 {"reversible", wordFor(portrait.isReversible)}};
    addNames(rows, "live transitions", portrait.transitions, &Portrait::Action::isLive, true);
    addNames(rows, "dead transitions", portrait.transitions, &Portrait::Action::fires, false);
    addNames(rows, "rules that never apply", portrait.rules, &Portrait::Action::fires, false);
    if (unreached)
      rows.push_back({"unreachable configurations", listOf(*unreached)});
    rows.push_back({"deadlock", wordFor(portrait.hasDeadlock)});
    text += tableOf(rows, "  ");
    if (portrait.deadlock && style.showsTraces)
      text += renderTrace(*portrait.deadlock, machine);
    rows = {{"place", "bound", "structural bound"}};
    for (const Portrait::Place &place : portrait.places)
      rows.push_back({machine.slots[place.slot].name,
                      !place.bound              ? "unknown"
                      : place.bound->isInfinite ? "ω"
                                                : place.bound->text(),
                      place.structuralBound ? place.structuralBound->get_str() : "none"});
    if (!portrait.places.empty())
      text += "\n" + tableOf(rows, "  ");
  }

  static std::string sumOf(const structure::Vector &vector,
                           llvm::function_ref<std::string(uint32_t)> nameOf) {
    std::string sum;
    for (const auto &[position, weight] : vector) {
      sum += weight < 0 ? (sum.empty() ? "-" : " - ") : sum.empty() ? "" : " + ";
      sum += (abs(weight) == 1 ? "" : mpz_class(abs(weight)).get_str() + " * ") + nameOf(position);
    }
    return sum;
  }

  /// As a table where that fits on the page, and otherwise column by column.
  void matrix(const structure::Incidence &net) {
    auto placeName = [&](uint32_t row) { return machine.slots[net.places[row]].name; };
    Rows table = {{""}};
    size_t width = 0;
    for (CommandId transition : net.transitions)
      width += characterCount(table[0].emplace_back(machine.commands[transition].name)) + 2;
    text += "\n  incidence matrix\n";
    if (width > pageWidth - 20) {
      Rows lines;
      for (size_t i = 0; i < net.columns.size(); ++i)
        lines.push_back({table[0][i + 1], sumOf(net.columns[i], placeName)});
      for (auto [row, column] : net.varying)
        lines[column][1] += " + ? * " + placeName(row);
      text += tableOf(lines, "    ");
      return;
    }
    for (uint32_t row = 0; row < net.places.size(); ++row)
      table.emplace_back(net.columns.size() + 1, "0")[0] = placeName(row);
    for (size_t i = 0; i < net.columns.size(); ++i)
      for (const auto &[row, entry] : net.columns[i])
        table[row + 1][i + 1] = (entry > 0 ? "+" : "") + entry.get_str();
    for (auto [row, column] : net.varying)
      table[row + 1][column + 1] = "?";
    text += tableOf(table, "    ");
  }

  void invariants(const char *title, const Rows &rows, bool isComplete) {
    text += fmt::format("\n  {}{}\n", title,
                        !isComplete    ? " (there were too many to find them all)"
                        : rows.empty() ? ": none"
                                       : "") +
            tableOf(rows, "    ");
  }

  void structureOf(const NetFacts &net) {
    const structure::Incidence &incidence = net.incidence;
    if (incidence.places.empty())
      return;
    matrix(incidence);
    Rows rows;
    for (size_t i = 0; i < net.totals.size(); ++i) {
      std::string sum = sumOf(net.placeInvariants.minimal[i], [&](uint32_t row) {
        return machine.slots[incidence.places[row]].name;
      });
      rows.push_back({net.survives[i] == true ? sum + " = " + net.totals[i].get_str() : sum,
                      !hasRules          ? ""
                      : !net.survives[i] ? "unknown whether it survives the rules"
                      : *net.survives[i] ? "survives every rule"
                                         : "does not survive the rules"});
    }
    invariants("P-invariants", rows, net.placeInvariants.isComplete);
    rows.clear();
    for (const structure::Vector &invariant : net.transitionInvariants.minimal)
      rows.push_back({sumOf(invariant, [&](uint32_t column) {
        return machine.commands[incidence.transitions[column]].name;
      })});
    invariants("T-invariants", rows, net.transitionInvariants.isComplete);
    text += "\n" + tableOf({{"conservative", wordFor(net.isConservative)},
                            {"structurally bounded", wordFor(net.isStructurallyBounded)}},
                           "  ");
  }

  const Machine &machine;
  TextStyle style;
  bool hasRules = false;
  std::string text;
};

} // namespace

std::string renderAnalysis(const Report &report, const Machine &machine, TextStyle style) {
  return Writer(machine, style).write(report.portraits) + renderStatistics(*report.statistics);
}

} // namespace reknit
