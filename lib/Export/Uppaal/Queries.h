// Rewrites properties as UPPAAL's queries, which cannot see the hidden states of a Network.
#pragma once

#include "Export/Uppaal/Network.h"

namespace reknit::exporting::uppaal {

struct Query {
  /// With `{}` for each operand. Empty if the property is not exported.
  std::string pattern;
  std::vector<ExprId> operands;
  std::string refusal;
};

struct System {
  Network network;
  /// One for each property.
  std::vector<Query> queries;
};

/// The network with the observers that its queries need. `mayRunOutOfTime` is asked only where a
/// timelock would change a result.
System systemOf(const Model &model, const Machine &source,
                llvm::function_ref<bool()> mayRunOutOfTime);

} // namespace reknit::exporting::uppaal
