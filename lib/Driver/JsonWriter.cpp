#include "Driver/JsonWriter.h"

namespace reknit {
namespace {

/// LLVM would write 0.008 with seventeen digits.
std::string shortest(double value) {
  return fmt::format(std::isinf(value) ? fmt::runtime("\"{}\"") : fmt::runtime("{}"), value);
}

} // namespace

void JsonWriter::real(llvm::StringRef key, double value) {
  json.attributeRaw(key, shortest(value));
}

void JsonWriter::value(llvm::StringRef key, const Value &value) {
  if (value.type == Type::Bool)
    json.attributeRaw(key, value.text());
  else if (value.isInfinite || abs(value.number) > int64_t(1) << 53)
    text(key, value.isInfinite ? "inf" : floorOf(value.number).get_str());
  else if (std::optional<int64_t> whole = toInteger(value.number))
    json.attribute(key, *whole);
  else
    real(key, nearestDouble(value.number));
}

void JsonWriter::interval(llvm::StringRef key, const Value::Interval &bounds) {
  json.attributeRaw(key, "[" + shortest(roundedDown(bounds.low)) + ", " +
                             shortest(roundedUp(bounds.high)) + "]");
}

void JsonWriter::slot(const Slot &slot, int64_t content) {
  if (slot.valueNames.empty())
    value(slot.name, {slot.type, content});
  else
    text(slot.name, slot.valueNames[content]);
}

void JsonWriter::label(const Label &label, const Machine &machine) {
  const auto &commands = label.commands;
  text("kind", commands.empty()                             ? "wait"
               : isRule(machine.commands[commands[0]].role) ? "rule"
                                                            : "step");
  json.attributeArray("fired", [&] {
    for (CommandId command : commands)
      json.item(machine.commands[command].name);
  });
}

} // namespace reknit
