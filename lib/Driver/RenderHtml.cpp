// A report as one page that needs nothing else.

#include "Driver/Render.h"
#include "Export/Dot/Dot.h"
#include "Support/Json.h"
#include "Support/Text.h"

namespace reknit {
namespace {

constexpr const char *page =
#include "Report.inc"
    ;

/// What the picture shows in a state: by the id of a node or a line, its tokens or its value,
/// `here` for a location or a configuration, and `absent`.
class Scene {
public:
  Scene(const Model &model, const Machine &machine) : model(model), machine(machine) {
    for (SlotId id : machine.slots.ids())
      if (const Slot &slot = machine.slots[id];
          slot.kind != SlotKind::Timer && slot.kind < SlotKind::Structure)
        slots[slot.name] = id;
    // The features that are part of the state have the first slots.
    for (size_t next = 0; const Feature &feature : model.features)
      featureSlots.add(feature.isEditedByRules ? SlotId(next++) : SlotId());
  }

  std::map<std::string, std::string> of(llvm::ArrayRef<int64_t> state) const {
    auto setting = [&](FeatureId id) -> int64_t {
      const Feature &feature = model.features[id];
      if (featureSlots[id] || feature.subsystems.empty())
        return featureSlots[id] ? state[featureSlots[id].index] : feature.declared;
      const Subsystem &owner = model.subsystems[feature.subsystems[0]];
      return model.setting(owner.configurations[state[featureSlots[owner.current].index]], id);
    };
    auto isLive = [&](ElementId id) {
      while (id && (!model.elements[id].presence || setting(model.elements[id].presence)))
        id = model.elements[id].parent;
      return !id;
    };
    std::map<std::string, std::string> looks;
    for (ElementId id : model.elements.ids()) {
      const Element &element = model.elements[id];
      std::string &look = looks[fmt::format("e{}", id.index)];
      auto valueOf = [&](ElementId owner) {
        return state[slots.at(model.elements[owner].name).index];
      };
      if (!isLive(id))
        look = "absent";
      else if (element.kind == ElementKind::Place)
        look = valueOf(id) == 0 ? "" : valueOf(id) == 1 ? "●" : fmt::format("● {}", valueOf(id));
      else if (element.kind == ElementKind::Variable &&
               !model.variables[VariableId(element.index)].isClock)
        look = "= " + machine.show(slots.at(element.name), valueOf(id));
      else if (element.kind == ElementKind::Location &&
               valueOf(element.parent) == model.locations[LocationId(element.index)].position)
        look = "here";
    }
    for (ArcId id : model.arcs.ids()) {
      const Arc &arc = model.arcs[id];
      bool isThere =
          !model.ir.is(arc.weight.values[arc.weight.feature ? setting(arc.weight.feature) : 0],
                       0) &&
          isLive(model.places[arc.place].element) &&
          isLive(model.transitions[arc.transition].element);
      looks[fmt::format("a{}", id.index)] = isThere ? "" : "absent";
    }
    for (SignalId id : model.signals.ids()) {
      const Signal &signal = model.signals[id];
      looks[fmt::format("s{}", id.index)] =
          (!signal.presence || setting(signal.presence)) && isLive(signal.from) && isLive(signal.to)
              ? ""
              : "absent";
    }
    for (ConfigurationId id : model.configurations.ids())
      looks[fmt::format("c{}", id.index)] =
          setting(model.selector(id)) == model.configurations[id].position ? "here" : "";
    return looks;
  }

private:
  const Model &model;
  const Machine &machine;
  std::map<std::string, SlotId> slots;
  IdVector<FeatureId, SlotId> featureSlots;
};

/// Each row holds what it changes in the picture.
std::string tableOf(const Trace &trace, const Machine &machine, const Model *model) {
  std::optional<Scene> scene =
      model ? std::optional<Scene>(std::in_place, *model, machine) : std::nullopt;
  std::vector<int64_t> state = machine.initialState();
  std::map<std::string, std::string> shown;
  std::vector<TraceRow> rows = rowsOf(trace, machine);
  rows.insert(rows.begin(), {"0", "start", "", nullptr});
  std::string text =
      fmt::format("<table class=\"trace\"><thead><tr>{}<th>event<th>changes<tbody>\n",
                  machine.isTimed ? "<th>time" : "");
  for (const TraceRow &row : rows) {
    std::string fired;
    if (row.step) {
      for (const Trace::Change &change : row.step->changes)
        state[change.slot.index] = change.after;
      for (CommandId id : row.step->label.commands)
        fired += model ? fmt::format("e{} ", model->textOrder[id.index].index) : "";
    }
    JsonStream json(0);
    json.object([&] {
      if (scene)
        for (const auto &[id, look] : scene->of(state))
          if (std::exchange(shown[id], look) != look)
            json.attributeText(id, look);
    });
    text += fmt::format("<tr data-looks=\"{}\" data-fired=\"{}\">{}<td>{}<td>{}\n",
                        xmlEscaped(json.str()), fired, machine.isTimed ? "<td>" + row.time : "",
                        xmlEscaped(row.event), xmlEscaped(row.changes));
  }
  return text + "</table>\n";
}

std::string pictureOf(const Model *model) {
  try {
    std::string svg = model ? renderSvg(exportDot(*model, true)) : "";
    return model ? svg.substr(svg.find("<svg"))
                 : "<p>There is no picture of a sweep or of a PRISM model.</p>";
  } catch (const Fault &fault) {
    return "<p>There is no picture: " + xmlEscaped(fault.what()) + "</p>";
  }
}

} // namespace

std::string renderHtml(llvm::ArrayRef<Run> runs, const Model *model, const Sources &sources) {
  std::string results;
  auto add = [&](const char *status, const std::string &title, const std::string &more,
                 const std::optional<Trace> &trace, const Machine *machine) {
    results += fmt::format(
        "<details class=\"{0}{1}\"><summary><b>{0}</b> {2}</summary>\n{3}{4}</details>\n", status,
        trace ? " traced" : "", title, more, trace ? tableOf(*trace, *machine, model) : "");
  };
  for (const Run &run : runs) {
    for (const Definition &constant : run.constants)
      results += fmt::format("{}{} = {}{}", &constant == run.constants.data() ? "<h2>" : ", ",
                             xmlEscaped(constant.name), xmlEscaped(constant.value),
                             &constant == &run.constants.back() ? "</h2>" : "");
    for (const Result &result : run.report.results)
      add(statusName(result.status),
          fmt::format("{} {}", xmlEscaped(result.name), xmlEscaped(describeValue(result))),
          fmt::format("<pre>{}</pre><p>{}</p>\n", xmlEscaped(result.formula),
                      xmlEscaped(result.status == Status::Unknown
                                     ? result.reason
                                     : describeSampling(result) + describeProviso(result))),
          result.trace, (result.machine ? result.machine : run.machine).get());
    for (const Incident &incident : run.report.incidents)
      add(isError(incident.diagnostic.code) ? "error" : "warning",
          xmlEscaped(incident.diagnostic.message),
          "<pre>" + xmlEscaped(render(incident.diagnostic, sources, false)) + "</pre>",
          incident.trace, run.machine.get());
    results += "<p>" + xmlEscaped(renderSummary(run.report)) + "</p>\n";
  }
  std::map<std::string, std::string> parts = {{"title", xmlEscaped(sources.name(1))},
                                              {"results", results},
                                              {"plots", hasPlot(runs) ? renderPlot(runs) : ""},
                                              {"picture", pictureOf(model)}};
  std::string text;
  llvm::StringRef rest = page;
  for (; rest.contains("{{"); rest = rest.split("}}").second)
    text +=
        rest.split("{{").first.str() + parts.at(rest.split("{{").second.split("}}").first.str());
  return text + rest.str();
}

} // namespace reknit
