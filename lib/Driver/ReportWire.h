// How the report of one run goes from one rank to another.
#pragma once

#include "Driver/Report.h"
#include "Support/Wire.h"

namespace reknit {

template <class Archive> void serialize(Archive &archive, Label &label) {
  auto &[commands, delay, link, probability] = label;
  archive(commands, delay, link, probability);
}

template <class Archive> void serialize(Archive &archive, Trace::Change &change) {
  auto &[slot, before, after] = change;
  archive(slot, before, after);
}

template <class Archive> void serialize(Archive &archive, Trace::Step &step) {
  auto &[label, changes] = step;
  archive(label, changes);
}

template <class Archive> void serialize(Archive &archive, Trace &trace) {
  auto &[steps, ending, ticksPerUnit] = trace;
  auto &[kind, loopStart, wait, goal] = ending;
  archive(steps, kind, loopStart, wait, goal, ticksPerUnit);
}

template <class Archive> void serialize(Archive &archive, Incident &incident) {
  auto &[diagnostic, trace] = incident;
  archive(diagnostic, trace);
}

template <class Archive> void serialize(Archive &archive, Value::Interval &interval) {
  auto &[low, high] = interval;
  archive(low, high);
}

template <class Archive> void serialize(Archive &archive, Value &value) {
  auto &[type, number, isInfinite, interval] = value;
  archive(type, number, isInfinite, interval);
}

template <class Archive> void serialize(Archive &archive, Chart::Point &point) {
  auto &[x, y, low, high] = point;
  archive(x, y, low, high);
}

template <class Archive> void serialize(Archive &archive, Sampling &sampling) {
  auto &[runs, confidence, curve] = sampling;
  auto &[name, points] = curve;
  archive(runs, confidence, name, points);
}

template <class Archive> void serialize(Archive &archive, Result &result) {
  auto &[name, formula, status, value, expected, reason, trace, bounds, scheduler, sampling,
         constraints, machine] = result;
  assert(!scheduler && !machine);
  archive(name, formula, status, value, expected, reason, trace, bounds, sampling, constraints);
}

template <class Archive> void serialize(Archive &archive, Statistics &statistics) {
  auto &[engine, states, edges, deadlocks, configurations, isComplete, limit, seconds, runs,
         unbounded, namesAllUnbounded, reuse, layers, ranks] = statistics;
  assert(!reuse && layers.empty() && ranks.empty());
  archive(engine, states, edges, deadlocks, configurations, isComplete, limit, seconds, runs,
          unbounded, namesAllUnbounded);
}

template <class Archive> void serialize(Archive &archive, Report &report) {
  auto &[statistics, results, incidents, portraits, optimum] = report;
  assert(portraits.empty() && !optimum);
  archive(statistics, results, incidents);
}

/// Of what a sweep reports, only this stays behind: a trace of another Machine than the run's.
inline bool canTravel(const Report &report) {
  return llvm::none_of(report.results, [](const Result &result) { return bool(result.machine); });
}

} // namespace reknit
