#include "Export/Pnml/Pnml.h"

#include "Export/Common/Names.h"
#include "Export/Pnml/PlainNet.h"
#include "Support/Text.h"

namespace reknit {

std::string exportPnml(const Machine &machine, Surveyor survey, Diagnostics &diagnostics) {
  exporting::pnml::PlainNet net = exporting::pnml::unfold(machine, survey);
  std::string text =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- Reknit export to PNML, format 1 -->\n";
  auto leaveOut = [&](const std::string &name, const std::string &what, Loc loc, const char *kind) {
    diagnostics.report(Code::UnsupportedProperty, loc, "`{}` is not exported: PNML has no {}", name,
                       kind);
    std::string comment = xmlEscaped(what);
    for (size_t at = 0; (at = comment.find("--", at)) != std::string::npos;)
      comment.insert(++at, 1, ' ');
    text += "<!-- Not exported: " + comment + " -->\n";
  };
  for (const Reward &reward : machine.rewards)
    leaveOut(reward.name, "reward " + reward.name,
             reward.earnings.empty() ? Loc() : reward.earnings[0].loc, "rewards");
  for (const Property &property : machine.properties)
    leaveOut(property.name, property.name + ": " + property.text, property.loc, "properties");
  text += "<pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n  <net id=\"the.net\" "
          "type=\"http://www.pnml.org/version-2009/grammar/ptnet\">\n    <page id=\"the.page\">\n";

  // Places stand in a grid, and transitions in the gaps between its rows.
  exporting::Names names("");
  size_t columns = 4 + std::max(net.places.size(), net.transitions.size()) / 8;
  std::set<std::string> labels;
  auto open = [&](const char *tag, const std::string &name, size_t index, size_t shift) {
    std::string id = names.claim(name);
    text += fmt::format("      <{} id=\"{}\">\n        <name><text>{}</text></name>\n        "
                        "<graphics><position x=\"{}\" y=\"{}\"/></graphics>\n",
                        tag, id, labels.insert(name).second ? xmlEscaped(name) : id,
                        60 + shift + index % columns * 140, 60 + shift + index / columns * 140);
    return id;
  };
  std::vector<std::string> places;
  for (const auto &place : net.places) {
    places.push_back(open("place", place.name, places.size(), 0));
    if (place.tokens != 0)
      text +=
          fmt::format("        <initialMarking><text>{}</text></initialMarking>\n", place.tokens);
    text += "      </place>\n";
  }
  std::string arcs;
  size_t count = 0;
  auto addArc = [&](const std::string &from, const std::string &to, int64_t weight) {
    if (weight != 0)
      arcs += fmt::format(
          "      <arc id=\"arc.{}\" source=\"{}\" target=\"{}\"{}\n", count++, from, to,
          weight == 1 ? "/>"
                      : fmt::format("><inscription><text>{}</text></inscription></arc>", weight));
  };
  for (const auto &transition : net.transitions) {
    std::string id = open("transition", transition.name, &transition - net.transitions.data(), 70);
    text += "      </transition>\n";
    for (auto [place, weights] : transition.arcs) {
      addArc(places[place], id, weights.first);
      addArc(id, places[place], weights.second);
    }
  }
  return text + arcs + "    </page>\n  </net>\n</pnml>\n";
}

} // namespace reknit
