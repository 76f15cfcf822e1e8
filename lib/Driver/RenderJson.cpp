// A report as one JSON object. Fields may be added, but never renamed or removed.

#include "Driver/JsonWriter.h"
#include "Driver/Render.h"

namespace reknit {
namespace {

constexpr int formatVersion = 1;

class ReportWriter : public JsonWriter {
public:
  explicit ReportWriter(const Sources &sources) : JsonWriter(1), sources(sources) {}

  void write(llvm::ArrayRef<Run> runs) {
    json.object([&] {
      json.attribute("format", formatVersion);
      if (runs[0].constants.empty() && runs[0].report.statistics)
        json.attributeObject("statistics", [&] { statistics(*runs[0].report.statistics); });
      if (!runs[0].constants.empty())
        json.attributeArray("runs", [&] {
          for (const Run &run : runs)
            within(run, [&] {
              if (run.report.statistics)
                json.attributeObject("statistics", [&] { statistics(*run.report.statistics); });
            });
        });
      machine = runs[0].machine.get();
      if (!runs[0].report.portraits.empty())
        json.attributeObject("analysis", [&] { analysis(runs[0].report.portraits); });
      if (runs[0].report.optimum)
        json.attributeObject("optimization", [&] { writeOptimum(*runs[0].report.optimum, *this); });
      json.attributeArray("results", [&] {
        for (const Run &run : runs)
          for (const Result &one : run.report.results)
            within(run, [&] { result(one); });
      });
      json.attributeArray("diagnostics", [&] {
        for (const Run &run : runs)
          for (const Incident &one : run.report.incidents)
            within(run, [&] { incident(one); });
      });
    });
  }

private:
  /// An object that says to which run of a sweep it belongs.
  void within(const Run &run, llvm::function_ref<void()> fields) {
    machine = run.machine.get();
    json.object([&] {
      if (!run.constants.empty())
        json.attributeObject("constants", [&] {
          for (const Definition &constant : run.constants)
            text(constant.name, constant.value);
        });
      fields();
    });
  }

  void statistics(const Statistics &statistics) {
    text("engine", statistics.engine);
    bool isInfinite = !statistics.unbounded.empty();
    text("states", isInfinite ? "inf" : statistics.states.get_str());
    text("edges", isInfinite ? "inf" : statistics.edges.get_str());
    text("deadlocks", isInfinite ? "unknown" : statistics.deadlocks.get_str());
    if (isInfinite) {
      texts("unbounded", statistics.unbounded);
      value("unbounded_complete", {Type::Bool, statistics.namesAllUnbounded});
    }
    text("configurations", std::to_string(statistics.configurations));
    if (statistics.runs > 0)
      text("runs", std::to_string(statistics.runs));
    value("complete", {Type::Bool, statistics.isComplete});
    if (!statistics.limit.empty())
      text("reason", statistics.limit);
    real("seconds", std::round(statistics.seconds * 1e4) / 1e4);
    if (const std::optional<incremental::Reuse> &reuse = statistics.reuse) {
      text("common", std::to_string(reuse->common));
      text("reused", std::to_string(reuse->reused));
      text("computed", std::to_string(reuse->computed));
      real("redundancy", reuse->redundancy());
    }
    if (!statistics.ranks.empty())
      json.attributeArray("ranks", [&] {
        for (const RankLoad &load : statistics.ranks)
          json.object([&] {
            text("states", std::to_string(load.states));
            text("peak_bytes", std::to_string(load.peakBytes));
          });
      });
    if (!statistics.layers.empty())
      json.attributeArray("layers", [&] {
        for (const incremental::Layer &layer : statistics.layers)
          json.object([&] {
            texts("units", layer.units);
            texts("checked", layer.checked);
            text("states", std::to_string(layer.states));
          });
      });
  }

  void analysis(llvm::ArrayRef<Portrait> portraits) {
    auto fields = [&](const Portrait &one) {
      writePortrait(one, *machine, *this);
      if (one.deadlock)
        trace(*one.deadlock);
    };
    fields(portraits[0]);
    json.attributeArray("configurations", [&] {
      for (const Portrait &one : portraits.drop_front())
        json.object([&] { fields(one); });
    });
  }

  void result(const Result &result) {
    machine = result.machine ? result.machine.get() : machine;
    text("name", result.name);
    text("formula", result.formula);
    text("status", statusName(result.status));
    if (result.value)
      value("value", *result.value);
    else
      json.attributeRaw("value", "null");
    if (std::optional<Value::Interval> bounds = result.interval();
        bounds && (!result.sampling || result.sampling->confidence > 0))
      interval("interval", *bounds);
    if (result.value && result.interval() && !result.value->interval && !result.sampling)
      text("exact", result.value->number.get_str());
    if (result.expected)
      value("expected", *result.expected);
    if (result.status == Status::Unknown ||
        (result.status == Status::Failed && !result.reason.empty()))
      text("reason", result.reason);
    if (!result.constraints.empty())
      json.attributeArray("constraints", [&] {
        for (const auto &constraint : result.constraints)
          json.object([&] {
            text("part", constraint.first);
            text("text", constraint.second);
          });
      });
    if (result.sampling)
      json.attributeObject("sampling", [&] { sampling(*result.sampling); });
    if (result.trace)
      trace(*result.trace);
    else if (result.status == Status::Failed)
      json.attributeArray("trace", [] {});
  }

  void sampling(const Sampling &sampling) {
    text("runs", std::to_string(sampling.runs));
    if (sampling.confidence > 0)
      real("confidence", sampling.confidence);
    text("nondeterminism", "uniform");
    json.attributeArray("curve", [&] {
      for (Chart::Point point : sampling.curve.points)
        json.object([&] {
          real("time", point.x);
          real("value", point.y);
          real("low", point.low);
          real("high", point.high);
        });
    });
  }

  void changes(llvm::StringRef key, const Trace::Step &step, llvm::ArrayRef<SlotKind> kinds) {
    auto fits = [&](const Trace::Change &change) {
      return llvm::is_contained(kinds, machine->slots[change.slot].kind);
    };
    if (llvm::none_of(step.changes, fits))
      return;
    json.attributeObject(key, [&] {
      for (const Trace::Change &change : llvm::make_filter_range(step.changes, fits))
        slot(machine->slots[change.slot], change.after);
    });
  }

  void step(const Trace::Step &step, const Rational &time) {
    value("time", {Type::Int, time});
    label(step.label, *machine);
    changes("changes", step, {SlotKind::Tokens, SlotKind::Variable, SlotKind::Location});
    changes("structure", step, {SlotKind::Structure, SlotKind::Configuration});
  }

  /// A run of ticks is one entry.
  void trace(const Trace &trace) {
    static constexpr const char *endings[] = {"open", "loop", "stuck", "idle", "deadline", "cut"};
    const Ending &ending = trace.ending;
    bool loops = ending.kind == Ending::Kind::Loop;
    int64_t time = 0;
    int64_t loopStart = 0;
    json.attributeArray("trace", [&] {
      for (size_t i = 0; i < trace.steps.size(); ++i) {
        time += trace.steps[i].label.delay;
        if (trace.steps[i].label.commands.empty() && i + 1 < trace.steps.size() &&
            trace.steps[i + 1].label.commands.empty() && !(loops && ending.loopStart == i + 1))
          continue;
        json.object([&] { step(trace.steps[i], Rational(time) / trace.ticksPerUnit); });
        loopStart += i < ending.loopStart;
      }
    });
    json.attributeObject("trace_end", [&] {
      text("kind", endings[size_t(ending.kind)]);
      value("time", {Type::Int, Rational(time + ending.wait) / trace.ticksPerUnit});
      if (loops)
        json.attribute("loop_start", loopStart);
    });
  }

  void message(const std::string &message, Loc loc) {
    text("message", message);
    if (!loc)
      return;
    text("file", sources.name(loc.file));
    json.attribute("line", sources.position(loc).line);
    json.attribute("column", sources.position(loc).column);
  }

  void incident(const Incident &incident) {
    const Diagnostic &diagnostic = incident.diagnostic;
    text("severity", isError(diagnostic.code) ? "error" : "warning");
    text("code", codeName(diagnostic.code));
    message(diagnostic.message, diagnostic.loc);
    json.attributeArray("notes", [&] {
      for (const Note &note : diagnostic.notes)
        json.object([&] { message(note.message, note.loc); });
    });
    if (incident.trace)
      trace(*incident.trace);
  }

  const Machine *machine = nullptr;
  const Sources &sources;
};

} // namespace

std::string renderJson(llvm::ArrayRef<Run> runs, const Sources &sources) {
  ReportWriter writer(sources);
  writer.write(runs);
  return writer.json.str() + "\n";
}

} // namespace reknit
