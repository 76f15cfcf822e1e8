// Has utap check an UPPAAL file and its queries, which its own `syntaxcheck` leaves out.

#include <utap/property.hpp>
#include <utap/utap.hpp>

#include <iostream>

int main(int /*count*/, char **arguments) {
  UTAP::Document document;
  parse_XML_file(arguments[1], document, true);
  UTAP::TigaPropertyBuilder builder(document);
  for (const UTAP::Query &query : document.get_queries())
    if (!query.formula.empty() && parse_property(query.formula.c_str(), builder) != 0)
      return 1;
  for (const auto *messages : {&document.get_errors(), &document.get_warnings()})
    for (const auto &message : *messages)
      std::cerr << message << '\n';
  return document.get_errors().empty() ? 0 : 1;
}
