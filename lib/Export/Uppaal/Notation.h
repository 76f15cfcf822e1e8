// Names, declarations and expressions as UPPAAL writes them.
#pragma once

#include "Export/Common/CodeWriter.h"
#include "Export/Uppaal/Queries.h"

namespace reknit::exporting::uppaal {

/// The names that UPPAAL keeps for itself, between spaces.
extern const char *const reservedWords;

class Notation final : public CodeWriter {
public:
  Notation(const Model &model, System &system, Names &names);

  /// Whether a variable follows the graph's location, which only a query can read directly.
  bool isMirrored(const Graph &graph) const { return isDeclared[graph.location]; }
  const std::string &nameOfGraph(size_t index) const { return graphNames[index]; }
  const std::string &nameOfNode(const Node &node) {
    return names.share("location " + node.name, node.name);
  }

  /// The variables, clocks and channels of `inside`, or the global ones.
  std::string declarations();
  /// Empty for a choice among channels that are not one array.
  std::string channel(ExprId id);
  /// A list of assignments, or the call of a function that is named after `wanted`.
  std::string update(StmtId id, const std::string &wanted);
  /// A query reads locations, and what automata own.
  std::string inQuery(ExprId id);

private:
  std::optional<Phrase> special(ExprId id) override;
  std::string declaration(const Cell &local, const std::string &name) override;
  std::string signature(const Function &function, const std::string &name) override;
  std::string condition(const char *keyword, ExprId test) override {
    return fmt::format("{} ({})", keyword, show(test));
  }
  bool isPlace(ExprId selection) override { return accessOf(selection).has_value(); }
  AutomatonId ownerOf(const Expr &leaf) override {
    return leaf.op == Op::Slot || leaf.op == Op::Clock ? owners[SlotId(leaf.value)] : AutomatonId();
  }

  void findOwners(const Model &model, const System &system);
  std::string typeOf(const Cell &cell);
  std::optional<Arrays::Access> accessOf(ExprId id);
  std::string written(const Arrays &arrays, const Arrays::Access &access);
  std::optional<Phrase> location(const Expr &test);
  std::optional<Phrase> division(ExprId id);
  std::optional<Phrase> withoutReals(ExprId id);

  Network &network;
  Machine &machine;
  bool isDense;
  bool isForQuery = false;
  std::vector<std::string> graphNames;
  IdVector<SlotId, AutomatonId> owners;
  IdVector<SlotId, uint8_t> isDeclared;
  std::optional<Arrays> variables;
  std::optional<Arrays> channels;
};

} // namespace reknit::exporting::uppaal
