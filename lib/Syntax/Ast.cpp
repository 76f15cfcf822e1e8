#include "Syntax/Ast.h"

namespace reknit::ast {

const char *kindOf(const Decl &decl) {
  static constexpr const char *kinds[] = {
      "import",  "semantics", "const",    "var",    "place",      "def",         "enum",
      "fn",      "net",       "instance", "port",   "transition", "signal",      "configuration",
      "rule",    "edit",      "property", "choice", "resource",   "reward",      "clock",
      "chan",    "location",  "edge",     "for",    "if",         "coordinator", "allow",
      "request", "rewrite",   "place",    "record"};
  static_assert(std::size(kinds) == std::variant_size_v<Decl::Node>);
  if (decl.as<Record>())
    return decl.keyword.text.c_str();
  return decl.as<Net>() && decl.as<Net>()->isAutomaton ? "automaton" : kinds[decl.node->index()];
}

bool declaresElements(const Decl &decl) {
  return decl.as<Place>() || decl.as<Var>() || decl.as<Transition>() || decl.as<Instance>() ||
         decl.as<Port>() || decl.as<Rule>() || decl.as<Resource>() || decl.as<Choice>() ||
         decl.as<Reward>() || decl.as<Clock>() || decl.as<Channel>() || decl.as<Location>() ||
         decl.as<Edge>() || decl.as<Coordinator>() || decl.as<Request>() || decl.as<Rewrite>() ||
         decl.as<Holder>() || decl.as<Record>();
}

} // namespace reknit::ast
