// What `analyze` found, as JSON. A fact that is unknown is null.

#include "Driver/JsonWriter.h"

namespace reknit {
namespace {

class PortraitWriter {
public:
  PortraitWriter(const Machine &machine, JsonWriter &writer)
      : machine(machine), writer(writer), json(writer.json) {}

  void write(const Portrait &portrait) {
    if (!portrait.configuration.empty()) {
      writer.text("name", portrait.configuration);
      fact("reached", portrait.isReached);
    }
    fact("bounded", portrait.isBounded());
    fact("safe", portrait.isSafe());
    fact("live", portrait.isLive());
    fact("quasi_live", portrait.isQuasiLive());
    fact("reversible", portrait.isReversible);
    fact("deadlock", portrait.hasDeadlock);
    objects("places", portrait.places, [&](const Portrait::Place &place) {
      writer.text("name", machine.slots[place.slot].name);
      place.bound ? writer.value("bound", *place.bound) : json.attributeRaw("bound", "null");
      if (place.structuralBound)
        writer.value("structural_bound", {Type::Int, *place.structuralBound});
    });
    auto action = [&](const Portrait::Action &one) {
      writer.text("name", machine.commands[one.command].name);
      fact("fires", one.fires);
      fact("live", one.isLive);
    };
    objects("transitions", portrait.transitions, action);
    objects("rules", portrait.rules, action);
    if (portrait.net)
      json.attributeObject("structure", [&] { structureOf(*portrait.net); });
  }

private:
  void fact(llvm::StringRef key, std::optional<bool> truth) {
    json.attributeRaw(key, !truth ? "null" : *truth ? "true" : "false");
  }

  template <class Items, class Fields>
  void objects(llvm::StringRef key, const Items &items, Fields fields) {
    json.attributeArray(key, [&] {
      for (const auto &item : items)
        json.object([&] { fields(item); });
    });
  }

  void structureOf(const NetFacts &net) {
    const structure::Incidence &matrix = net.incidence;
    auto placeName = [&](uint32_t row) { return machine.slots[matrix.places[row]].name; };
    auto transitionName = [&](uint32_t i) { return machine.commands[matrix.transitions[i]].name; };
    auto entries = [&](const structure::Vector &vector, auto nameOf) {
      for (const auto &[position, weight] : vector)
        writer.value(nameOf(position), {Type::Int, weight});
    };
    json.attributeObject("incidence", [&] {
      for (uint32_t i = 0; i < matrix.columns.size(); ++i)
        json.attributeObject(transitionName(i), [&] {
          entries(matrix.columns[i], placeName);
          for (auto [row, column] : matrix.varying)
            if (column == i)
              json.attributeRaw(placeName(row), "null");
        });
    });
    size_t next = 0;
    objects("p_invariants", net.placeInvariants.minimal, [&](const structure::Vector &invariant) {
      json.attributeObject("weights", [&] { entries(invariant, placeName); });
      fact("survives", net.survives[next]);
      if (net.survives[next] == true)
        writer.value("total", {Type::Int, net.totals[next]});
      ++next;
    });
    objects("t_invariants", net.transitionInvariants.minimal, [&](const structure::Vector &one) {
      json.attributeObject("weights", [&] { entries(one, transitionName); });
    });
    fact("p_invariants_complete", net.placeInvariants.isComplete);
    fact("t_invariants_complete", net.transitionInvariants.isComplete);
    fact("conservative", net.isConservative);
    fact("structurally_bounded", net.isStructurallyBounded);
  }

  const Machine &machine;
  JsonWriter &writer;
  JsonStream &json;
};

} // namespace

void writePortrait(const Portrait &portrait, const Machine &machine, JsonWriter &writer) {
  PortraitWriter(machine, writer).write(portrait);
}

} // namespace reknit
