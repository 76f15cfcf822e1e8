// Parses the texts inside the XML where they stand, so that errors point into the file.

#include "Import/Uppaal/Reader.h"
#include "Support/Limits.h"

namespace reknit::uppaal {
namespace {

const Dialect &dialect() {
  static const Dialect uppaal = {
      .nameToken = UppaalLexer::NAME,
      .numberToken = UppaalLexer::NUMBER,
      .strayToken = UppaalLexer::STRAY,
      .items = {{P::RuleDeclaration, "a declaration"}, {P::RuleStatement, "a statement"}},
      .lists = {{P::RuleDeclarations, P::RuleDeclaration}, {P::RuleBlock, P::RuleStatement}},
      .starters = {"bool", "broadcast", "chan", "clock", "const", "int", "system", "typedef",
                   "urgent", "void"},
      .closers = {"}"}};
  return uppaal;
}

} // namespace

Text &Reader::parse(Loc loc, bool isXml, Diagnostics &errors) {
  Text &text = texts.emplace_back(
      dialect(), loc.file, Utf8Stream(sources.text(loc.file).substr(0, loc.end), loc.begin, isXml),
      errors);
  files[&text.input] = loc.file;
  return text;
}

/// Also says whether the text has entities.
std::pair<Loc, bool> Reader::rangeOf(pugi::xml_node node) const {
  pugi::xml_node text = node.first_child();
  if (!text)
    return {{mainFile, 0, 0}, false};
  if (text.next_sibling() || text.type() == pugi::node_element)
    throw Fault(Code::BadXml, document->locate(node),
                fmt::format("`<{}>` must hold one piece of text", tagOf(node)));
  bool isXml = text.type() != pugi::node_cdata;
  auto begin = uint32_t(text.offset_debug());
  return {{mainFile, begin, uint32_t(sources.text(mainFile).find(isXml ? "<" : "]]>", begin))},
          isXml};
}

void Reader::guarded(llvm::function_ref<void()> work) {
  try {
    work();
  } catch (const Fault &fault) {
    if (fault.code == Code::InputLimit)
      throw;
    diagnostics.add(fault.diagnostic());
  } catch (const AlreadyReported &) {
    assert(diagnostics.hasErrors());
  }
}

void Reader::refuse(Loc loc, const std::string &what) {
  throw Fault(Code::Unsupported, loc, what + " are not read");
}

void Reader::spend(int64_t elements, Loc loc) {
  spendElements(spent, elements, loc, options.budget);
}

void Reader::foresee(double elements, Loc loc) const {
  if (elements > double(maxElements - spent))
    refuseElements(loc);
}

void Reader::run(uint32_t file) {
  mainFile = file;
  model.takesWeightlessOutcomes = model.hasRealTime = true;
  try {
    pugi::xml_node root = document.emplace(file, sources).root();
    for (const Definition &definition : options.definitions) {
      uint32_t text = sources.add("-D " + definition.name, definition.value);
      definitions[definition.name] =
          parse({text, 0, uint32_t(definition.value.size())}, false, diagnostics)
              .parser.loneExpression()
              ->expression();
    }
    if (!diagnostics.hasErrors())
      guarded([&] { readSystem(root); });
    if (diagnostics.hasErrors())
      return;
    for (const auto &entry : definitions)
      diagnostics.report(Code::BadOption, {},
                         "-D {0}: the model has no global constant named `{0}`", entry.first);
    checkAutomata(model, diagnostics);
    addQueries(root);
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  }
}

} // namespace reknit::uppaal

namespace reknit {

bool looksLikeUppaal(std::string_view xml) {
  for (size_t at = 0; (at = xml.find('<', at)) != std::string_view::npos; ++at) {
    llvm::StringRef rest = xml.substr(at + 1);
    if (rest.startswith("!--"))
      at = std::min(xml.find("-->", at), xml.size() - 1);
    else if (!rest.startswith("!") && !rest.startswith("?"))
      return rest.take_until([](char byte) {
        return byte == '>' || byte == '/' || uint8_t(byte) <= ' ';
      }) == "nta";
  }
  return false;
}

Model importUppaal(uint32_t file, const CompileOptions &options, Sources &sources,
                   Diagnostics &diagnostics) {
  Model model;
  uppaal::Reader(model, options, sources, diagnostics).run(file);
  return model;
}

} // namespace reknit
