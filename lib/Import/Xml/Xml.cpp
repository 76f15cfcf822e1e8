#include "Import/Xml/Xml.h"

#include "Support/Files.h"

#include "llvm/ADT/StringRef.h"

namespace reknit {
namespace {

struct DepthFinder final : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node &node) override {
    if (node.type() == pugi::node_element && depth() >= int(maxNesting))
      tooDeep = node;
    return !tooDeep;
  }

  pugi::xml_node tooDeep;
};

} // namespace

XmlDocument::XmlDocument(uint32_t file, const Sources &sources) : file(file) {
  std::string_view text = sources.text(file);
  pugi::xml_parse_result result =
      document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result) {
    auto at = uint32_t(std::min<size_t>(result.offset, text.size()));
    throw Fault(Code::BadXml, {file, at, at},
                "this is not well-formed XML: " + llvm::StringRef(result.description()).lower());
  }
  DepthFinder finder;
  document.traverse(finder);
  if (finder.tooDeep)
    throw Fault(Code::InputLimit, locate(finder.tooDeep),
                fmt::format("this is nested deeper than the limit of {} levels", maxNesting));
}

Loc XmlDocument::locate(pugi::xml_node node) const {
  auto at = uint32_t(std::max<ptrdiff_t>(node.offset_debug(), 0));
  return {file, at, at + uint32_t(std::string_view(node.name()).size())};
}

std::string_view tagOf(pugi::xml_node node) {
  std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

pugi::xml_node childOf(pugi::xml_node node, std::string_view tag) {
  return node.find_child([&](pugi::xml_node child) { return tagOf(child) == tag; });
}

std::vector<pugi::xml_node> elementsIn(pugi::xml_node node) {
  std::vector<pugi::xml_node> elements;
  for (pugi::xml_node child : node.children())
    if (child.type() == pugi::node_element)
      elements.push_back(child);
  return elements;
}

std::string textOf(pugi::xml_node node) {
  std::string text;
  for (pugi::xml_node child : node.children())
    text += child.value();
  return llvm::StringRef(text).trim().str();
}

} // namespace reknit
