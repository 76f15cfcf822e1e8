#include "RandomNet.h"

#include <fmt/core.h>
#include <rapidcheck.h>

namespace reknit::test {
namespace {

int drawIndex(const auto &items) { return draw(0, int(items.size()) - 1); }

std::pair<int, int> drawWindow() {
  int low = draw(0, 3);
  return {low, oneIn(5) ? unlimited : low + draw(0, 2)};
}

Key drawKey(const RandomNet &net, Part part) {
  if (part == Part::Group)
    return {part};
  if (part == Part::Place || part == Part::Transition)
    return {part, part == Part::Place ? drawIndex(net.places) : drawIndex(net.transitions)};
  if (part != Part::Event)
    return {part, drawIndex(net.places), drawIndex(net.transitions)};
  // Half of the transitions stay spontaneous.
  return {part, drawIndex(net.transitions), draw(0, int(net.transitions.size()) / 2 - 1) * 2 + 1};
}

std::vector<Edit> drawEdits(const RandomNet &net, bool isTimed) {
  std::vector<Edit> edits(draw(0, 3));
  for (Edit &edit : edits) {
    edit.key = oneIn(2) ? drawKey(net, Part(draw(0, 7)))
                        : std::next(net.declared.begin(), drawIndex(net.declared))->first;
    edit.verb = oneIn(2) ? Edit::Verb::Remove : Edit::Verb::Add;
    bool isArc = edit.key.part == Part::Input || edit.key.part == Part::Output;
    edit.setting.weight = edit.verb == Edit::Verb::Remove ? 0 : isArc ? draw(1, 2) : 1;
    if (edit.key.part == Part::Input && isTimed && oneIn(2)) {
      edit.verb = oneIn(3) ? Edit::Verb::Add : Edit::Verb::Retime;
      edit.setting = {1, drawWindow()};
    }
  }
  return edits;
}

std::string showWindow(const Setting &setting) {
  if (!setting.window)
    return "";
  auto [low, high] = *setting.window;
  return fmt::format(" @ [{}, {}]", low, high == unlimited ? "inf" : std::to_string(high));
}

std::string showPart(const RandomNet &net, Key key, const Setting &setting) {
  std::string weight = setting.weight > 1 ? fmt::format("{} * ", setting.weight) : "";
  switch (key.part) {
  case Part::Group:
    return "g";
  case Part::Place:
    return net.placeName(key.first);
  case Part::Transition:
    return net.transitionName(key.first);
  case Part::Input:
    return "arc " + weight + net.placeName(key.first) + showWindow(setting) + " -> " +
           net.transitionName(key.second);
  case Part::Output:
    return "arc " + net.transitionName(key.second) + " -> " + weight + net.placeName(key.first);
  case Part::Event:
    return "event " + net.transitionName(key.first) + " -> " + net.transitionName(key.second);
  default:
    return (key.part == Part::Condition ? "condition " : "inhibit ") + net.placeName(key.first) +
           " -> " + net.transitionName(key.second);
  }
}

std::string showEdits(const RandomNet &net, const std::vector<Edit> &edits) {
  std::string text;
  for (const Edit &edit : edits)
    if (edit.verb == Edit::Verb::Retime)
      text += fmt::format("retime {} -> {}{}; ", net.placeName(edit.key.first),
                          net.transitionName(edit.key.second), showWindow(edit.setting));
    else
      text += (edit.verb == Edit::Verb::Add ? "add " : "remove ") +
              showPart(net, edit.key, edit.setting) + "; ";
  return text;
}

std::string showTransition(const RandomNet &net, int index) {
  auto side = [&](Part part) {
    std::string text;
    for (const auto &[key, setting] : net.declared)
      if (key.part == part && key.second == index)
        text += fmt::format("{}{} * {}{}", text.empty() ? "" : " + ", setting.weight,
                            net.placeName(key.first), showWindow(setting));
    return text.empty() ? "none" : text;
  };
  const RandomTransition &transition = net.transitions[index];
  return fmt::format("{}transition t{}: {} -> {}{}{}{};\n",
                     net.declared.at({Part::Transition, index}).weight ? "" : "absent ", index,
                     side(Part::Input), side(Part::Output), transition.needsAll ? "" : " on any",
                     transition.guard ? " when " + net.show(*transition.guard) : "",
                     transition.offset ? fmt::format(" do v = (2 * v + {}) % 3", transition.offset)
                                       : "");
}

std::string showRule(const RandomNet &net, size_t index) {
  const RandomRule &rule = net.rules[index];
  std::string text = fmt::format("{}rule r{}", rule.isOptional ? "optional " : "", index);
  for (size_t i = 0; i < rule.sources.size(); ++i)
    text += (i == 0 ? ": " : " | ") + RandomNet::configurationName(rule.subsystem, rule.sources[i]);
  if (rule.target >= 0)
    text += " -> " + RandomNet::configurationName(rule.subsystem, rule.target);
  text += rule.guard ? " when " + net.show(*rule.guard) : "";
  for (size_t i = 0; i < rule.over.size(); ++i)
    text += (i == 0 ? " over " : ", ") + showPart(net, rule.over[i], {});
  for (size_t i = 0; i < rule.forbids.size(); ++i)
    text += (i == 0 ? " forbids " : ", ") + net.transitionName(rule.forbids[i]);
  text += " { " + showEdits(net, rule.edits);
  for (int request : rule.raises)
    text += fmt::format("c.ask{} = true; ", request);
  if (rule.assigned >= 0)
    text += fmt::format("if present({0}) {{ {0} = min(1, old({1})); }} ",
                        net.placeName(rule.assigned), net.placeName(rule.from));
  return text + "}\n";
}

std::string showCoordinator(const RandomNet &net) {
  std::string text;
  for (auto [top, group] : net.admissible)
    text += fmt::format("allow K{}, g.J{};\n", top, group);
  for (int i = 0; const RandomRequest &request : net.requests)
    text += fmt::format("{}request ask{}: {};\n", request.isCritical ? "critical " : "", i++,
                        RandomNet::configurationName(request.subsystem, request.target));
  return text.empty() ? "" : "coordinator c {\n" + text + "}\n";
}

void addCoordinator(RandomNet &net) {
  net.admissible = {{0, 0}};
  for (int rows = draw(1, 5); rows > 0; --rows)
    net.admissible.insert({drawIndex(net.configurations[0]), drawIndex(net.configurations[1])});
  net.requests.resize(draw(1, 4));
  for (RandomRequest &request : net.requests) {
    request.subsystem = draw(0, 1);
    request.target = drawIndex(net.configurations[request.subsystem]);
    request.isCritical = oneIn(3);
  }
  for (RandomRule &rule : net.rules)
    for (int count = draw(0, 3); count > 0 && rule.isOptional; --count)
      rule.raises.insert(drawIndex(net.requests));
}

void addReconfiguration(RandomNet &net, bool isTimed) {
  net.configurations[0].resize(oneIn(2) ? draw(2, 3) : 0);
  net.configurations[1].resize(oneIn(3) ? draw(2, 3) : 0);
  for (auto &subsystem : net.configurations)
    for (std::vector<Edit> &edits : subsystem)
      edits = drawEdits(net, isTimed);
  net.isConcurrent = oneIn(4);
  net.rules.resize(net.isConcurrent ? draw(2, 5) : draw(0, 3));
  for (RandomRule &rule : net.rules) {
    rule.isOptional = net.isConcurrent ? oneIn(4) : !oneIn(3);
    rule.subsystem = !net.configurations[1].empty() && oneIn(2);
    const auto &own = net.configurations[rule.subsystem];
    bool isMinor = net.isConcurrent && oneIn(3);
    for (int sources = own.empty() ? 0 : draw(0, 2); sources > 0; --sources)
      rule.sources.push_back(drawIndex(own));
    rule.target = own.empty() || isMinor || oneIn(4) ? -1 : drawIndex(own);
    if (!rule.isOptional || oneIn(2))
      rule.guard = net.drawTest();
    rule.edits = isMinor ? std::vector<Edit>() : drawEdits(net, isTimed);
    if (isMinor || oneIn(3))
      std::tie(rule.assigned, rule.from) = std::pair(drawIndex(net.places), drawIndex(net.places));
    if (net.isConcurrent && oneIn(3))
      rule.over.push_back(drawKey(net, Part(draw(0, 2))));
    if (net.isConcurrent && oneIn(4))
      rule.forbids.push_back(drawIndex(net.transitions));
  }
  if (!net.configurations[0].empty() && !net.configurations[1].empty() && !oneIn(3))
    addCoordinator(net);
}

} // namespace

int draw(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }
bool oneIn(int chances) { return draw(1, chances) == chances; }

Test RandomNet::drawTest() const {
  return {draw(-1, int(places.size()) - 1), draw(0, 1), oneIn(2)};
}

void RandomNet::makeUntimedAndSingle() {
  steps = "single";
  isEarliest = isConcurrent = false;
  for (auto &entry : declared)
    entry.second.window.reset();
  auto untime = [](std::vector<Edit> &edits) {
    std::erase_if(edits, [](const Edit &edit) { return edit.setting.window.has_value(); });
  };
  for (auto &subsystem : configurations)
    for (std::vector<Edit> &edits : subsystem)
      untime(edits);
  for (RandomRule &rule : rules)
    untime(rule.edits);
}

RandomNet RandomNet::generate() {
  RandomNet net;
  net.steps = std::array{"single", "single", "any", "maximal"}[draw(0, 3)];
  net.isEarliest = oneIn(3);
  net.padding = std::array{0, 0, 8, 20, 50}[draw(0, 4)];
  bool isTimed = !oneIn(4);
  net.declared[{Part::Group}] = {!oneIn(8), {}};
  net.places.resize(draw(3, 5));
  for (int i = 0; RandomPlace & place : net.places) {
    place = {draw(0, 3), oneIn(5) ? unlimited : draw(3, 7), oneIn(4)};
    net.declared[{Part::Place, i++}] = {!oneIn(15), {}};
  }
  net.transitions.resize(draw(4, 8));
  int inGroup = draw(0, 2);
  for (int i = 0; RandomTransition & transition : net.transitions) {
    transition = {oneIn(5) ? std::optional(net.drawTest()) : std::nullopt,
                  oneIn(3) ? draw(1, 3) : 0, i % 2 == 0 || !oneIn(3), i < inGroup};
    net.declared[{Part::Transition, i}] = {!oneIn(12), {}};
    for (Part part : {Part::Input, Part::Output})
      for (int arcs = oneIn(4) ? draw(0, 2) : 1; arcs > 0; --arcs)
        net.declared[{part, drawIndex(net.places), i}] = {
            oneIn(6) ? 2 : 1, part == Part::Input && isTimed && !oneIn(3)
                                  ? std::optional(drawWindow())
                                  : std::nullopt};
    ++i;
  }
  for (int events = draw(0, 5); events > 0; --events)
    net.declared[drawKey(net, Part::Event)] = {!oneIn(8), {}};
  for (int tests = draw(0, 2); tests > 0; --tests)
    net.declared[drawKey(net, oneIn(2) ? Part::Condition : Part::Inhibit)] = {!oneIn(4), {}};

  addReconfiguration(net, isTimed);
  return net;
}

std::string RandomNet::placeName(int place) const {
  return fmt::format("{}p{}", places[place].isInGroup ? "g." : "", place);
}

std::string RandomNet::transitionName(int transition) const {
  return fmt::format("{}t{}", transitions[transition].isInGroup ? "g." : "", transition);
}

std::string RandomNet::configurationName(int subsystem, int position) {
  return (subsystem ? "g.J" : "K") + std::to_string(position);
}

std::string RandomNet::show(const Test &test) const {
  return fmt::format("{} {} {}", test.subject < 0 ? "v" : placeName(test.subject),
                     test.isAbove ? ">" : "<=", test.limit);
}

std::vector<Edit> RandomNet::allEdits() const {
  std::vector<Edit> all;
  for (const auto &subsystem : configurations)
    for (const std::vector<Edit> &edits : subsystem)
      all.insert(all.end(), edits.begin(), edits.end());
  for (const RandomRule &rule : rules)
    all.insert(all.end(), rule.edits.begin(), rule.edits.end());
  return all;
}

std::string RandomNet::text() const {
  std::string group;
  std::string rest;
  for (int i = 0; const RandomPlace &place : places) {
    (place.isInGroup ? group : rest) += fmt::format(
        "{}place p{} = {}{};\nplace pad{}[{}];\n",
        declared.at({Part::Place, i}).weight ? "" : "absent ", i, place.initial,
        place.capacity == unlimited ? "" : fmt::format(" capacity {}", place.capacity), i, padding);
    ++i;
  }
  for (int i = 0; const RandomTransition &transition : transitions)
    (transition.isInGroup ? group : rest) += showTransition(*this, i++);
  for (const auto &[key, setting] : declared)
    if (key.part >= Part::Event)
      rest += (setting.weight ? "" : "absent ") + showPart(*this, key, setting) + ";\n";
  for (int subsystem : {0, 1})
    for (size_t i = 0; i < configurations[subsystem].size(); ++i)
      (subsystem ? group : rest) +=
          fmt::format("{}configuration {}{} {{ {}}}\n", i == 0 ? "initial " : "", "KJ"[subsystem],
                      i, showEdits(*this, configurations[subsystem][i]));
  rest += showCoordinator(*this);
  for (size_t i = 0; i < rules.size(); ++i)
    rest += showRule(*this, i);
  return fmt::format("semantics {{ steps: {}; time: {}; {}}}\nvar v: 0..2;\nnet Group "
                     "{{\n{}}}\n{}instance g = Group();\n{}",
                     steps, isEarliest ? "earliest" : "window",
                     isConcurrent ? "rules: concurrent; " : "", group,
                     declared.at({Part::Group}).weight ? "" : "absent ", rest);
}

} // namespace reknit::test
