// An XML document whose nodes know their place in the source.
#pragma once

#include "Support/Diagnostic.h"

#include <pugixml.hpp>

namespace reknit {

/// Entities are never expanded, and nothing is fetched.
class XmlDocument {
public:
  /// Throws a Fault if the text is not XML, or nests too deeply.
  XmlDocument(uint32_t file, const Sources &sources);

  pugi::xml_node root() const { return document.document_element(); }
  Loc locate(pugi::xml_node node) const;

private:
  uint32_t file;
  pugi::xml_document document;
};

/// An element's name without its namespace prefix.
std::string_view tagOf(pugi::xml_node node);
pugi::xml_node childOf(pugi::xml_node node, std::string_view tag);
std::vector<pugi::xml_node> elementsIn(pugi::xml_node node);
/// The text in an element, without the space around it.
std::string textOf(pugi::xml_node node);

} // namespace reknit
