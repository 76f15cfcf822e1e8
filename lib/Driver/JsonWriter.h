// How values, slots and labels appear in every JSON format that we write.
#pragma once

#include "Driver/Analysis.h"
#include "Support/Json.h"

namespace reknit {

/// Each method adds fields to the open object.
class JsonWriter {
public:
  explicit JsonWriter(unsigned indent) : json(indent) {}

  void text(llvm::StringRef key, const std::string &value) { json.attributeText(key, value); }
  void texts(llvm::StringRef key, llvm::ArrayRef<std::string> values) {
    json.attributeArray(key, [&] {
      for (const std::string &value : values)
        json.item(value);
    });
  }
  void real(llvm::StringRef key, double value);
  void value(llvm::StringRef key, const Value &value);
  void interval(llvm::StringRef key, const Value::Interval &bounds);
  void slot(const Slot &slot, int64_t content);
  void label(const Label &label, const Machine &machine);

  JsonStream json;
};

/// All but the trace of its deadlock.
void writePortrait(const Portrait &portrait, const Machine &machine, JsonWriter &writer);

} // namespace reknit
