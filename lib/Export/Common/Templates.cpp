#include "Export/Common/Templates.h"

#include "llvm/ADT/MapVector.h"

namespace reknit::exporting {
namespace {

constexpr char mark = '\1';

/// Text, and then for each hole its declaration, its name, its value and the text after it.
using Pieces = llvm::SmallVector<llvm::StringRef>;

/// The user's parameter that has these values.
std::string nameOfArgument(const Model &model, const Template &found,
                           llvm::ArrayRef<std::string> values) {
  for (const auto &candidate : model.automata[found.instances[0].first].arguments)
    if (llvm::all_of(llvm::zip(found.instances, values), [&](auto pair) {
          return llvm::any_of(model.automata[std::get<0>(pair).first].arguments,
                              [&](const auto &argument) {
                                return argument.first == candidate.first &&
                                       std::to_string(argument.second) == std::get<1>(pair);
                              });
        }))
      return candidate.first;
  return "k";
}

void fill(const Model &model, Template &found, llvm::ArrayRef<Pieces> all, Names &names) {
  const Pieces &first = all[found.instances[0].first.index];
  std::map<std::vector<std::string>, std::string> parameters;
  std::map<std::string, size_t> uses;
  found.text = first[0].str();
  for (size_t at = 1; at < first.size(); at += 4) {
    std::vector<std::string> values;
    values.reserve(found.instances.size());
    for (const auto &instance : found.instances)
      values.push_back(all[instance.first.index][at + 2].str());
    if (!llvm::is_splat(values) && !parameters.contains(values)) {
      std::string wanted =
          first[at + 1].empty() ? nameOfArgument(model, found, values) : first[at + 1].str();
      std::string name = parameters[values] =
          names.share(fmt::format("parameter {} {}", uses[wanted]++, wanted), wanted);
      auto [before, after] = first[at].split('%');
      found.parameters.push_back(before.str() + name + after.str());
      for (auto [instance, value] : llvm::zip(found.instances, values))
        instance.second.push_back(value);
    }
    found.text += (llvm::is_splat(values) ? values[0] : parameters[values]) + first[at + 3].str();
  }
}

} // namespace

std::string hole(std::string_view declaration, std::string_view wanted, std::string_view value) {
  return fmt::format("{0}{1}{0}{2}{0}{3}{0}", mark, declaration, wanted, value);
}

std::vector<Template> findTemplates(const Model &model, llvm::ArrayRef<std::string> texts,
                                    Names &names) {
  std::vector<Pieces> all(texts.size());
  std::vector<Template> found;
  std::map<std::string, size_t> byShape;
  for (AutomatonId id : model.automata.ids()) {
    Pieces &pieces = all[id.index];
    llvm::StringRef(texts[id.index]).split(pieces, mark);
    std::string shape = model.automata[id].origin;
    for (size_t at = 0; at < pieces.size(); ++at)
      if (at % 4 < 2)
        shape += mark + pieces[at].str();
    auto [entry, isNew] = byShape.try_emplace(shape, found.size());
    if (isNew)
      found.push_back({names.claim(model.automata[id].origin), {}, {}, {}});
    found[entry->second].instances.emplace_back(id, std::vector<std::string>());
  }
  for (Template &one : found)
    fill(model, one, all, names);
  return found;
}

} // namespace reknit::exporting
