#include "Incremental/Constraint.h"

#include "Support/Text.h"

#include <fmt/core.h>

namespace reknit::incremental {

std::vector<std::string> namesOf(const std::vector<std::string> &names, Ports ports) {
  std::vector<std::string> chosen;
  for (size_t at = 0; at < names.size(); ++at)
    if ((ports >> at & 1) != 0)
      chosen.push_back(names[at]);
  return chosen;
}

std::optional<bool> Constraint::after(bool isOwed, Exchange exchange) const {
  bool isAsked = isOwed || (exchange.inputs & inputs) != 0;
  bool answers = (exchange.outputs & ports) != 0;
  Ports holding = exchange.conditions & ports;
  bool breaks = kind == Kind::Never              ? answers
                : kind == Kind::OnlyAnswers      ? answers && !isAsked
                : kind == Kind::OnlyAnswersLater ? answers && !isOwed
                : kind == Kind::NeverHolds       ? holding != 0
                                                 : kind == Kind::AlwaysHolds && holding != ports;
  return breaks ? std::nullopt : std::optional(isAsked && !answers);
}

std::string Constraint::describe(const Interface &interface) const {
  auto list = [](const std::vector<std::string> &all, Ports chosen) {
    std::vector<std::string> names = namesOf(all, chosen);
    for (std::string &name : names)
      name = ticked(name);
    return listed(names, "or");
  };
  std::string asking = list(interface.inputs, inputs);
  std::string named =
      list(kind >= Kind::NeverHolds ? interface.conditions : interface.outputs, ports);
  switch (kind) {
  case Kind::Never:
    return "never fires " + named;
  case Kind::OnlyAnswers:
    return fmt::format("fires {} only in answer to {}, and then once", named, asking);
  case Kind::OnlyAnswersLater:
    return fmt::format("fires {} only in a later step than {}, and then once", named, asking);
  case Kind::Answers:
    return fmt::format("after {}, does not stop before it fires {}", asking, named);
  case Kind::Settles:
    return "does not run on for ever without showing it at a port";
  case Kind::NeverHolds:
    return "never lets " + named + " hold";
  case Kind::AlwaysHolds:
    break;
  }
  return "always keeps " + named + " true";
}

} // namespace reknit::incremental
