// Prints the AST: a line for each declaration and statement, with expressions fully bracketed.

#include "Support/Text.h"
#include "Syntax/Ast.h"

#include <fmt/core.h>

namespace reknit::ast {
namespace {

std::string show(const Expr &expr);
std::string show(const Dimension &dimension);
std::string show(const Declarator &declarator);
std::string show(const Arc &arc);
std::string show(const Use &use) { return show(use.resource) + ": " + show(use.amount); }
std::string show(const Word &word) { return word.text; }

template <class Item>
std::string show(const std::vector<Item> &items, const char *separator = ", ") {
  std::vector<std::string> texts;
  texts.reserve(items.size());
  for (const Item &item : items)
    texts.push_back(show(item));
  return joined(texts, separator);
}

template <class Item> std::string clause(const char *keyword, const std::optional<Item> &item) {
  return item ? keyword + show(*item) : "";
}

template <class Item>
std::string group(const char *open, const std::vector<Item> &items, const char *close) {
  return items.empty() ? "" : open + show(items) + close;
}

std::string show(const Expr &expr) {
  const std::vector<Expr> &operands = expr.operands;
  switch (expr.kind) {
  case ExprKind::Error:
    return "?";
  case ExprKind::Literal:
  case ExprKind::Name:
    return expr.word.text;
  case ExprKind::Member:
    return show(operands[0]) + "." + expr.word.text;
  case ExprKind::Index:
    return show(operands[0]) + "[" + show(operands[1]) + "]";
  case ExprKind::Call:
    return show(operands[0]) + "(" + show(std::vector(operands.begin() + 1, operands.end())) + ")";
  case ExprKind::List:
    return "[" + show(operands) + "]";
  case ExprKind::Conditional:
    return "(?: " + show(operands, " ") + ")";
  case ExprKind::Query: {
    auto part = [&](const std::string &before, size_t index) {
      return expr.qualifiers[index].loc ? before + show(expr.qualifiers[index]) : "";
    };
    return fmt::format("({}{{{}}}{} {}{} {})", expr.word.text, expr.operators[2].text,
                       part(expr.operators[1].text, 1), expr.operators[0].text, part("<=", 0),
                       show(operands, " "));
  }
  case ExprKind::Chain: {
    std::string text = "(" + show(operands[0]);
    for (size_t i = 1; i < operands.size(); ++i)
      text += " " + expr.operators[i - 1].text + " " + show(operands[i]);
    return text + ")";
  }
  default:
    return fmt::format("({}{}{} {})", expr.word.text, group("(", expr.binders, ")"),
                       group("[", expr.qualifiers, "]"), show(operands, " "));
  }
}

std::string show(const Dimension &dimension) {
  return (dimension.index.loc ? dimension.index.text + " in " : "") + show(dimension.first) +
         clause("..", dimension.last);
}

std::string show(const Declarator &declarator) {
  std::string type;
  if (declarator.type)
    type = ": " + declarator.type->builtin.text + clause("", declarator.type->range);
  return declarator.name.text + group("[", declarator.dimensions, "]") + type +
         clause(" while ", declarator.invariant) + clause(" rate ", declarator.rate) +
         clause(" = ", declarator.value) + clause(" capacity ", declarator.capacity);
}

std::string show(const Arc &arc) {
  std::string text = arc.factors.empty() ? "" : show(arc.factors, " * ") + " * ";
  text += show(arc.node);
  return arc.window
             ? fmt::format("{} @ [{}, {}]", text, show(arc.window->low), show(arc.window->high))
             : text;
}

class Printer {
public:
  std::string text;

  void print(const Decl &decl) {
    line(decl.isAbsent ? "absent " : "");
    text += decl.keyword.text + group(" ", decl.names, "");
    std::visit([&](const auto &node) { finish(node); }, *decl.node);
  }

private:
  void line(const char *start) { text += "\n" + std::string(depth * 2, ' ') + start; }

  template <class Item> void nest(const std::vector<Item> &items) {
    ++depth;
    for (const Item &item : items)
      print(item);
    --depth;
  }

  void print(const Stmt &stmt) {
    static constexpr const char *keywords[] = {"?",   "let",   "do",     "if",
                                               "for", "while", "return", ""};
    line(keywords[stmt.node.index()]);
    if (const auto *edit = std::get_if<Edit>(&stmt.node))
      text += edit->verb.text;
    std::visit([&](const auto &node) { finish(node); }, stmt.node);
  }

  template <class Node>
  void finish(const Node & /*node*/)
    requires std::is_empty_v<Node>
  {}
  void finish(const Import &node) { text += " " + node.target.text; }
  void finish(const Port &node) { text += node.isEvent ? ": event" : ": condition"; }
  void finish(const Let &node) { text += " " + show(node.local); }
  void finish(const Return &node) { text += clause(" ", node.value); }
  void finish(const Signal &node) { text += " " + show(node.from) + " -> " + show(node.to); }
  void finish(const Instance &node) {
    text += " = " + node.net.text + "(" + show(node.arguments) + ")";
  }

  void finish(const Semantics &node) {
    for (const auto &[key, value] : node.settings)
      text += " " + key.text + "=" + value.text;
  }

  template <class Node>
  void finish(const Node &node)
    requires requires { node.parameters; }
  {
    text += "(" + show(node.parameters) + ")";
    nest(node.body);
  }

  void finish(const Transition &node) {
    text += ": [" + show(node.inputs) + "] -> [" + show(node.outputs) + "]";
    if (node.hasTrigger)
      text += (node.needsAll ? " on all" : " on any") + group("(", node.senders, ")");
    text += clause(" when ", node.guard) + group(" uses ", node.uses, "");
    if (node.handling)
      text += " " + node.handling->verb.text + group(" ", node.handling->fired, "");
    nest(node.action);
  }

  void finish(const Configuration &node) {
    text += clause(" extends ", node.base) + clause(" load ", node.file);
    nest(node.body);
  }

  void finish(const Rule &node) {
    text += group(": ", node.sources, "") + clause(" -> ", node.target) +
            clause(" when ", node.guard) + group(" uses ", node.uses, "") +
            group(" over ", node.over, "") + group(" forbids ", node.forbids, "");
    nest(node.body);
  }

  void finish(const Rewrite &node) {
    text += clause(" load ", node.file) + group(" when ", node.guards, "");
    for (const Pattern &pattern : node.patterns) {
      line("  ");
      text += pattern.side.text;
      for (const PatternNode &item : pattern.nodes)
        text += (item.isPlace ? " place " : " transition ") + item.name.text +
                (item.takesAny ? " as any" : clause(" as ", item.label)) +
                clause(" = ", item.tokens);
      for (const auto &[from, to] : pattern.arcs)
        text += " arc " + show(from) + " -> " + show(to);
    }
    nest(node.action);
  }

  void finish(const Holder &node) {
    for (const std::vector<Expr> &content : node.contents)
      text += " [" + show(content) + "]";
  }

  void finish(const Record &node) {
    for (const auto &[key, value] : node.fields)
      text += " " + key.text + "=" + show(value);
  }

  void finish(const Coordinator &node) { nest(node.body); }

  void finish(const Allow &node) {
    for (const std::vector<Expr> &cell : node.cells)
      text += " [" + show(cell) + "]";
    text += clause(" when ", node.guard);
  }

  void finish(const Request &node) {
    text += " for " + show(node.target);
    if (node.sending.hasTrigger)
      finish(node.sending);
  }

  void finish(const Choice &node) {
    text += ": " + show(node.weights);
    nest(node.members);
  }

  void finish(const Resource &node) {
    text += clause(" refill every ", node.period) + (node.refillsOnRule ? " refill on rule" : "");
  }

  void finish(const Reward &node) {
    for (const Earning &earning : node.earnings) {
      line("  ");
      text += show(earning.amount) + " per " + earning.unit.text + clause(" ", earning.step) +
              clause(" when ", earning.guard);
    }
  }

  void finish(const Channel &node) {
    text += fmt::format(": chan{}{}", node.isUrgent ? " urgent" : "",
                        node.isBroadcast ? " broadcast" : "");
  }

  void finish(const Location &node) {
    text += fmt::format(": location{}{}{}", node.isInitial ? " initial" : "",
                        node.isUrgent ? " urgent" : "", node.isCommitted ? " committed" : "");
  }

  void finish(const Edge &node) {
    text += " from " + show(node.source) + clause(" when ", node.guard) +
            clause(node.sends ? " send " : " recv ", node.channel);
    nest(node.action);
    ++depth;
    for (const Outcome &outcome : node.outcomes) {
      line("to ");
      text += show(outcome.target) + clause(" weight ", outcome.weight);
      nest(outcome.action);
    }
    --depth;
  }

  void finish(const Edit &node) {
    text +=
        group(" ", node.elements, "") + (node.arc.empty() ? "" : " arc " + show(node.arc, " -> "));
    if (node.signal) {
      text += " " + node.signal->kind.text;
      finish(*node.signal);
    }
  }

  void finish(const Property &node) {
    text += ": " + show(node.formula) + clause(" expect ", node.expected) +
            clause(" within ", node.tolerance);
  }

  void finish(const Assignment &node) {
    text +=
        " " + show(node.target) + (node.value ? " " + node.op.text : "") + clause(" ", node.value);
  }

  void finish(const While &node) {
    text += " " + show(node.condition);
    nest(node.body);
  }

  template <class Item> void finish(const For<Item> &node) {
    text += " " + show(node.binder);
    nest(node.body);
  }

  template <class Item> void finish(const If<Item> &node) {
    text += " " + show(node.condition);
    nest(node.body);
    if (!node.otherwise.empty())
      line("else");
    nest(node.otherwise);
  }

  size_t depth = 0;
};

} // namespace

std::string print(const File &file) {
  Printer printer;
  for (const Decl &decl : file.declarations)
    printer.print(decl);
  return printer.text.empty() ? "" : printer.text.substr(1) + "\n";
}

} // namespace reknit::ast
