#include "Driver/Golden.h"

#include "Driver/Export.h"
#include "Driver/Render.h"

#include "llvm/ADT/StringExtras.h"

namespace reknit {
namespace {

constexpr llvm::StringLiteral heading = "reknit golden ";
constexpr int version = 1;

} // namespace

Golden Golden::parse(uint32_t file, const Sources &sources) {
  Golden golden;
  llvm::StringRef whole = sources.text(file);
  for (llvm::StringRef line : llvm::split(whole, '\n')) {
    line = line.rtrim();
    auto begin = uint32_t(line.data() - whole.data());
    auto refuse = [&, size = line.size()](const std::string &why) {
      throw Fault(Code::CannotRead, {file, begin, uint32_t(begin + size)}, why);
    };
    if (int written = 0; begin == 0) {
      if (!line.consume_front(heading) || line.getAsInteger(10, written))
        refuse("this is not a golden file; delete it to have `--update` write a new one");
      if (written != version)
        refuse(fmt::format("this golden file has the format {}, and this release reads {}", written,
                           version));
    } else if (line.consume_front("const ")) {
      golden.constants.push_back(
          {line.split('=').first.trim().str(), line.split('=').second.trim().str()});
    } else if (line.consume_front("export ")) {
      if (line == "svg" || !llvm::is_contained(exportTargets, line))
        refuse("a golden file cannot hold this export");
      golden.exports.insert(line.str());
    } else if (line.startswith("  = ") && !golden.entries.empty()) {
      golden.entries.back().value = line.drop_front(4).str();
    } else if (line.startswith(" ") && !golden.entries.empty()) {
      golden.entries.back().trace += line.str() + "\n";
    } else if (line.startswith("PASS ") || line.startswith("FAIL ") || line.startswith("INFO ") ||
               line.startswith("COND ")) {
      golden.entries.push_back({line.str(), {}, {}});
    } else if (!line.empty()) {
      refuse("a golden file has no such line");
    }
  }
  return golden;
}

void Golden::add(const Result &result, const Property &property, const Machine &machine,
                 const Golden &earlier) {
  Entry &entry = entries.emplace_back(Entry{
      fmt::format("{} {}", statusBadge(result.status), llvm::StringRef(result.name).rtrim().str()),
      {},
      describeProviso(result)});
  if (!result.value)
    return;
  const Value &value = *result.value;
  if (value.type != Type::Bool || result.expected)
    entry.value = value.type == Type::Real && !value.isInfinite
                      ? fmt::format("{:.9g}", nearestDouble(value.number))
                      : value.text();
  if (result.trace && value.type == Type::Bool)
    entry.trace = renderTrace(*result.trace, machine);
  auto known =
      llvm::find_if(earlier.entries, [&](const Entry &one) { return one.head == entry.head; });
  if (std::optional<Rational> number =
          known == earlier.entries.end() ? std::nullopt : parseFraction(known->value);
      number && value.type == Type::Real && !value.isInfinite) {
    Rational allowed = property.tolerance ? machine.ir.number(property.tolerance)
                                          : Rational(abs(*number) / 1'000'000);
    if (value.low() - allowed <= *number && *number <= value.high() + allowed)
      entry.value = known->value;
  }
}

std::string Golden::text() const {
  std::string text = fmt::format("{}{}\n", heading.data(), version);
  for (const Definition &constant : constants)
    text += "const " + constant.name + " = " + constant.value + "\n";
  for (const std::string &target : exports)
    text += "export " + target + "\n";
  for (const Entry &entry : entries)
    text += "\n" + entry.head + "\n" + (entry.value.empty() ? "" : "  = " + entry.value + "\n") +
            entry.trace;
  return text;
}

} // namespace reknit
