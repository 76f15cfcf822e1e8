// A report as one JSON object. Fields may be added, but never renamed or removed.

#include "Driver/Render.h"

#include "llvm/Support/JSON.h"
#include "llvm/Support/raw_ostream.h"

namespace reknit {
namespace {

constexpr int formatVersion = 1;

class JsonWriter {
public:
  JsonWriter(llvm::raw_ostream &out, const Machine *machine, const Sources &sources)
      : json(out, 1), machine(machine), sources(sources) {}

  void write(const Report &report) {
    json.object([&] {
      json.attribute("format", formatVersion);
      if (report.statistics)
        json.attributeObject("statistics", [&] { statistics(*report.statistics); });
      json.attributeArray("results", [&] {
        for (const Result &one : report.results)
          json.object([&] { result(one); });
      });
      json.attributeArray("diagnostics", [&] {
        for (const Incident &one : report.incidents)
          json.object([&] { incident(one); });
      });
    });
  }

private:
  void text(llvm::StringRef key, const std::string &value) {
    json.attribute(key, llvm::json::isUTF8(value) ? value : llvm::json::fixUTF8(value));
  }

  /// LLVM would write 0.008 with seventeen digits.
  void real(llvm::StringRef key, double value) {
    json.attributeBegin(key);
    json.rawValue(fmt::format("{}", value));
    json.attributeEnd();
  }

  void value(llvm::StringRef key, const Value &value) {
    if (value.type == Type::Bool)
      json.attribute(key, value.isTrue());
    else if (value.isInfinite || abs(value.number) > int64_t(1) << 53)
      text(key, value.text());
    else if (std::optional<int64_t> whole = toInteger(value.number))
      json.attribute(key, *whole);
    else
      real(key, nearestDouble(value.number));
  }

  void statistics(const Statistics &statistics) {
    text("engine", statistics.engine);
    text("states", std::to_string(statistics.states));
    text("edges", std::to_string(statistics.edges));
    text("deadlocks", std::to_string(statistics.deadlocks));
    text("configurations", std::to_string(statistics.configurations));
    json.attribute("complete", statistics.isComplete);
    if (!statistics.limit.empty())
      text("reason", statistics.limit);
    real("seconds", std::round(statistics.seconds * 1e4) / 1e4);
  }

  void result(const Result &result) {
    static constexpr const char *statuses[] = {"passed", "failed", "computed", "unknown"};
    text("name", result.name);
    text("formula", result.formula);
    text("status", statuses[size_t(result.status)]);
    if (result.value)
      value("value", *result.value);
    else
      json.attribute("value", nullptr);
    if (result.expected)
      value("expected", *result.expected);
    if (result.status == Status::Unknown)
      text("reason", result.reason);
    if (result.trace)
      trace(*result.trace);
    else if (result.status == Status::Failed)
      json.attributeArray("trace", [] {});
  }

  void changes(llvm::StringRef key, const Trace::Step &step, llvm::ArrayRef<SlotKind> kinds) {
    auto fits = [&](const Trace::Change &change) {
      return llvm::is_contained(kinds, machine->slots[change.slot].kind);
    };
    if (llvm::none_of(step.changes, fits))
      return;
    json.attributeObject(key, [&] {
      for (const Trace::Change &change : llvm::make_filter_range(step.changes, fits))
        if (const Slot &slot = machine->slots[change.slot]; slot.valueNames.empty())
          value(slot.name, {slot.type, change.after});
        else
          text(slot.name, slot.valueNames[change.after]);
    });
  }

  void step(const Trace::Step &step, int64_t time) {
    const auto &commands = step.label.commands;
    value("time", {Type::Int, time});
    text("kind", commands.empty()                                          ? "wait"
                 : machine->commands[commands[0]].role >= Role::Preempting ? "rule"
                                                                           : "step");
    json.attributeArray("fired", [&] {
      for (CommandId command : commands)
        json.value(machine->commands[command].name);
    });
    changes("changes", step, {SlotKind::Tokens, SlotKind::Variable});
    changes("structure", step, {SlotKind::Structure, SlotKind::Configuration});
  }

  /// A run of ticks is one entry.
  void trace(const Trace &trace) {
    static constexpr const char *endings[] = {"open", "loop", "stuck", "deadline", "cut"};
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
        json.object([&] { step(trace.steps[i], time); });
        loopStart += i < ending.loopStart;
      }
    });
    json.attributeObject("trace_end", [&] {
      text("kind", endings[size_t(ending.kind)]);
      value("time", {Type::Int, time + ending.wait});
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

  llvm::json::OStream json;
  const Machine *machine;
  const Sources &sources;
};

} // namespace

std::string renderJson(const Report &report, const Machine *machine, const Sources &sources) {
  std::string text;
  llvm::raw_string_ostream out(text);
  JsonWriter(out, machine, sources).write(report);
  return out.str() + "\n";
}

} // namespace reknit
