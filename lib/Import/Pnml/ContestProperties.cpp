// Reads the Model Checking Contest's CTL, reachability and bound formulas.

#include "Import/Pnml/Pnml.h"
#include "Import/Xml/Xml.h"
#include "Support/Text.h"

namespace reknit {
namespace {

using pugi::xml_node;

class FormulaReader {
public:
  FormulaReader(const XmlDocument &document, ImportedNet &net)
      : document(document), net(net), ir(net.model.ir) {}

  Property property(xml_node node) {
    std::string name = textOf(childOf(node, "id"));
    if (name.empty() || !childOf(node, "formula"))
      fail(node, "a property needs an `<id>` and a `<formula>`");
    xml_node formula = only(childOf(node, "formula"));
    ExprId id =
        tagOf(formula) == "place-bound" ? ir.make(Op::Bound, {tokens(formula)}) : boolean(formula);
    return {name, abbreviated(show(net.model, id), 200), document.locate(node), id};
  }

private:
  [[noreturn]] void fail(xml_node node, const std::string &message,
                         Code code = Code::BadXml) const {
    throw Fault(code, document.locate(node), message);
  }

  std::vector<xml_node> exactly(size_t count, xml_node node) const {
    std::vector<xml_node> children = elementsIn(node);
    if (children.size() != count)
      fail(node, fmt::format("`<{}>` must hold {}", tagOf(node), counted(count, "element")));
    return children;
  }

  xml_node only(xml_node node) const { return exactly(1, node)[0]; }

  ElementId named(xml_node node, ElementKind kind) const {
    std::string name = textOf(node);
    for (const auto *table : {&net.ids, &net.names})
      if (auto found = table->find(name);
          found != table->end() && net.model.elements[found->second].kind == kind)
        return found->second;
    fail(node, fmt::format("the net has no {} `{}`", kindName(kind), name), Code::UnknownName);
  }

  template <class Read> ExprId combine(Op op, xml_node node, Read read) {
    std::vector<ExprId> operands;
    for (xml_node child : elementsIn(node))
      operands.push_back(read(child));
    return ir.make(op, operands, document.locate(node));
  }

  ExprId tokens(xml_node node) {
    return combine(Op::Add, node, [&](xml_node place) {
      return net.model.tokens(PlaceId(net.model.elements[named(place, ElementKind::Place)].index));
    });
  }

  ExprId integer(xml_node node) {
    std::string_view tag = tagOf(node);
    if (tag == "tokens-count")
      return tokens(node);
    if (tag == "integer-sum" || tag == "integer-product")
      return combine(tag == "integer-sum" ? Op::Add : Op::Multiply, node,
                     [&](xml_node term) { return integer(term); });
    if (tag == "integer-difference") {
      std::vector<xml_node> terms = exactly(2, node);
      return ir.subtract(integer(terms[0]), integer(terms[1]), document.locate(node));
    }
    int64_t value = 0;
    if (tag != "integer-constant" || llvm::StringRef(textOf(node)).getAsInteger(10, value))
      fail(node, "an integer must stand here");
    return ir.integer(value);
  }

  ExprId boolean(xml_node node) {
    static const std::map<std::string_view, Op> comparisons = {
        {"integer-le", Op::LessEqual}, {"integer-lt", Op::Less},  {"integer-ge", Op::GreaterEqual},
        {"integer-gt", Op::Greater},   {"integer-eq", Op::Equal}, {"integer-ne", Op::NotEqual}};
    std::string_view tag = tagOf(node);
    if (auto comparison = comparisons.find(tag); comparison != comparisons.end()) {
      std::vector<xml_node> sides = exactly(2, node);
      return ir.make(comparison->second, {integer(sides[0]), integer(sides[1])});
    }
    if (tag == "conjunction" || tag == "disjunction")
      return combine(tag == "conjunction" ? Op::And : Op::Or, node,
                     [&](xml_node part) { return boolean(part); });
    if (tag == "negation")
      return ir.negation(boolean(only(node)));
    if (tag == "is-fireable")
      return combine(Op::Or, node, [&](xml_node transition) {
        return ir.leaf(Op::Enabled, Type::Bool, named(transition, ElementKind::Transition).index);
      });
    if (tag == "deadlock")
      return ir.leaf(Op::Deadlock, Type::Bool);
    if (tag == "true" || tag == "false")
      return ir.boolean(tag == "true");
    if (tag == "all-paths" || tag == "exists-path")
      return temporal(tag == "all-paths", only(node));
    refuse(node);
  }

  [[noreturn]] void refuse(xml_node node) const {
    fail(node,
         fmt::format("`<{}>` cannot stand here: CTL, reachability and bound formulas are read, and "
                     "LTL is not",
                     tagOf(node)),
         Code::Unsupported);
  }

  ExprId temporal(bool onAllRuns, xml_node node) {
    std::string_view tag = tagOf(node);
    ExprId truth = ir.boolean(true);
    if (tag == "until") {
      if (!childOf(node, "before") || !childOf(node, "reach"))
        fail(node, "`<until>` needs a `<before>` and a `<reach>`");
      return ir.until(onAllRuns, boolean(only(childOf(node, "before"))),
                      boolean(only(childOf(node, "reach"))));
    }
    if (tag == "finally")
      return ir.until(onAllRuns, truth, boolean(only(node)));
    if (tag == "globally")
      return ir.globally(onAllRuns, boolean(only(node)));
    if (tag == "next")
      return ir.next(onAllRuns, truth, boolean(only(node)));
    refuse(node);
  }

  const XmlDocument &document;
  ImportedNet &net;
  Ir &ir;
};

} // namespace

void importContestProperties(ImportedNet &net, uint32_t file, const Sources &sources,
                             Diagnostics &diagnostics) {
  std::optional<XmlDocument> document;
  try {
    document.emplace(file, sources);
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
    return;
  }
  if (tagOf(document->root()) != "property-set")
    diagnostics.report(Code::BadXml, document->locate(document->root()),
                       "this XML holds no `<property-set>`");
  else
    for (xml_node node : elementsIn(document->root()))
      try {
        net.model.properties.push_back(FormulaReader(*document, net).property(node));
      } catch (const Fault &fault) {
        diagnostics.add(fault.diagnostic());
      }
}

} // namespace reknit
