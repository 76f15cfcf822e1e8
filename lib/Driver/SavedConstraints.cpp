#include "Driver/SavedConstraints.h"

#include "Support/Diagnostic.h"
#include "Support/Files.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SHA256.h"

#include <nlohmann/json.hpp>

namespace reknit {
namespace {

using namespace incremental;
using Json = nlohmann::ordered_json;

constexpr int formatVersion = 1;
constexpr std::array kindNames = {"never",   "only-answers", "only-answers-later", "answers",
                                  "settles", "never-holds",  "always-holds"};

std::string withoutLayout(llvm::StringRef text) {
  std::string kept;
  while (!text.empty()) {
    size_t length = 1;
    if (text.startswith("//") || text.startswith("/*")) {
      text = text.drop_front(2).split(text[1] == '/' ? "\n" : "*/").second;
      continue;
    }
    if (text[0] == '"' || text[0] == '`')
      length = std::min(text.find(text[0], 1), text.size() - 1) + 1;
    if (!llvm::isSpace(text[0]))
      kept += text.take_front(length);
    text = text.drop_front(length);
  }
  return kept;
}

const std::vector<std::string> &portsFor(const Constraint &constraint, const Interface &part) {
  return constraint.kind >= Constraint::Kind::NeverHolds ? part.conditions : part.outputs;
}

Json jsonOf(const SavedConstraints::Cases &cases, llvm::ArrayRef<Interface> parts) {
  Json list = Json::array();
  for (const Constraints &constraints : cases) {
    Json &all = list.emplace_back(Json::array());
    for (const Constraint &one : constraints) {
      const Interface &part = parts[one.part];
      all.push_back({{"part", part.name},
                     {"kind", kindNames[size_t(one.kind)]},
                     {"inputs", namesOf(part.inputs, one.inputs)},
                     {"ports", namesOf(portsFor(one, part), one.ports)},
                     {"text", one.describe(part)}});
    }
  }
  return list;
}

template <class Names> size_t positionOf(const Names &names, const std::string &name) {
  size_t position = llvm::find(names, name) - names.begin();
  if (position == names.size())
    throw std::out_of_range("`" + name + "` has no meaning in this model");
  return position;
}

SavedConstraints::Cases casesOf(const Json &list, llvm::ArrayRef<Interface> parts) {
  std::vector<std::string> names;
  for (const Interface &part : parts)
    names.push_back(part.name);
  SavedConstraints::Cases cases;
  for (const Json &all : list.get_ref<const Json::array_t &>()) {
    Constraints &constraints = cases.emplace_back();
    for (const Json &item : all.get_ref<const Json::array_t &>()) {
      Constraint &one = constraints.emplace_back(
          Constraint{uint32_t(positionOf(names, item.at("part"))),
                     Constraint::Kind(positionOf(kindNames, item.at("kind")))});
      for (const Json &name : item.at("inputs"))
        one.inputs |= 1 << positionOf(parts[one.part].inputs, name);
      for (const Json &name : item.at("ports"))
        one.ports |= 1 << positionOf(portsFor(one, parts[one.part]), name);
    }
  }
  return cases;
}

} // namespace

std::string SavedConstraints::fingerprintOf(const Sources &sources,
                                            std::vector<Definition> definitions) {
  std::string all;
  for (uint32_t file = 1; file <= sources.count(); ++file)
    if (!sources.name(file).starts_with("-"))
      all += withoutLayout(sources.text(file)) + "\n";
  std::ranges::sort(definitions, {}, &Definition::name);
  for (const Definition &definition : definitions)
    all += definition.name + "=" + withoutLayout(definition.value) + "\n";
  return llvm::toHex(llvm::SHA256::hash(llvm::arrayRefFromStringRef(all)), true);
}

const SavedConstraints::Entry *SavedConstraints::find(const std::string &name,
                                                      const std::string &formula) const {
  auto entry = llvm::find_if(entries, [&](const Entry &one) {
    return one.name == name && withoutLayout(one.formula) == withoutLayout(formula);
  });
  return entry == entries.end() ? nullptr : &*entry;
}

std::string SavedConstraints::text() const {
  Json list = Json::array();
  for (const Entry &entry : entries)
    list.push_back({{"name", entry.name},
                    {"formula", entry.formula},
                    {"holds_if", jsonOf(entry.holds, parts)},
                    {"fails_if", jsonOf(entry.fails, parts)},
                    {"holds_on_some_run_if", jsonOf(entry.holdsOnSomeRun, parts)}});
  return Json{{"kind", "constraints"},
              {"format", formatVersion},
              {"model", fingerprint},
              {"properties", list}}
             .dump(1) +
         "\n";
}

void SavedConstraints::read(const std::string &path) {
  auto refuse = [&](const std::string &why) {
    throw Fault(Code::BadConstraints, {}, path + " " + why);
  };
  try {
    Json file = Json::parse(readText(path), [&](int depth, Json::parse_event_t, Json &) {
      if (depth > int(maxNesting))
        refuse("is nested too deeply to hold constraints");
      return true;
    });
    if (file.value("kind", "") != "constraints")
      refuse("was not written by `--save-constraints`");
    if (file.at("format") != formatVersion)
      refuse(fmt::format("has the format {}, and this release reads {}", file["format"].dump(),
                         formatVersion));
    if (file.at("model") != fingerprint)
      refuse("was saved from another model, or with other constants; save the constraints again");
    for (const Json &entry : file.at("properties"))
      entries.push_back({entry.at("name"), entry.at("formula"),
                         casesOf(entry.at("holds_if"), parts), casesOf(entry.at("fails_if"), parts),
                         casesOf(entry.at("holds_on_some_run_if"), parts)});
  } catch (const Json::exception &error) {
    refuse("holds no constraints of ours: " +
           llvm::StringRef(error.what()).split("] ").second.str());
  } catch (const std::out_of_range &error) {
    refuse(std::string("is damaged: ") + error.what());
  }
}

} // namespace reknit
