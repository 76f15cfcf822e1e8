// Reads the nets of a PNML file. What would change their meaning and is not read is refused.

#include "Import/Pnml/Drawing.h"

#include "Import/Xml/Xml.h"
#include "Support/Limits.h"
#include "Support/Text.h"

namespace reknit {
namespace {

using pugi::xml_node;
using Kind = Drawing::Arc::Kind;

/// The value of a label such as `<initialMarking>`, wherever the tool has put it.
std::string valueOf(xml_node label) {
  for (std::string_view tag : {"text", "value"})
    if (xml_node inner = childOf(label, tag))
      return textOf(inner);
  return label.attribute("value").as_string(textOf(label).c_str());
}

std::string idOf(xml_node node) { return node.attribute("id").value(); }

/// Some tools keep a part of the net's meaning among their own data.
xml_node toolData(xml_node node, std::string_view tool, std::string_view tag) {
  for (xml_node data : elementsIn(node))
    if (tagOf(data) == "toolspecific" && data.attribute("tool").value() == tool)
      if (xml_node item = childOf(data, tag))
        return item;
  return {};
}

class NetReader {
public:
  NetReader(const XmlDocument &document, Diagnostics &diagnostics)
      : document(document), diagnostics(diagnostics) {}

  Drawing read(xml_node net) {
    llvm::StringRef type = net.attribute("type").value();
    for (const char *coloured : {"symmetricnet", "highlevelnet", "hlpng", "hlcorestructure"})
      if (type.contains(coloured))
        throw Fault(
            Code::Unsupported, document.locate(net),
            fmt::format("this is a coloured net (`{}`); unfold it to a place/transition net first",
                        coloured));
    drawing = {net.attribute("nettype").value(), document.locate(net)};
    isPipe = type == "P/T net";
    collect(net, false);
    checkColours();
    for (auto [node, isInSubprocess] : nodes)
      addNode(node, isInSubprocess);
    std::map<std::string, unsigned> claims;
    for (const Drawing::Node &node : drawing.nodes)
      for (const std::string &name : std::set{node.label, node.id})
        ++claims[name];
    for (Drawing::Node &node : drawing.nodes)
      node.name = claims[node.label] == 1 ? node.label : node.id;
    for (xml_node arc : arcs)
      addArc(arc);
    return std::move(drawing);
  }

private:
  static std::string labelOf(xml_node node) {
    std::string name;
    for (std::string_view tag : {"name", "placeName", "transitionName"})
      name = name.empty() ? abbreviated(valueOf(childOf(node, tag)), SIZE_MAX) : name;
    return name.empty() || name.find('`') != std::string::npos ? idOf(node) : name;
  }

  void refuse(xml_node node, const std::string &what) {
    diagnostics.report(Code::Unsupported, document.locate(node),
                       "{}, and only plain place/transition nets are read", what);
  }

  /// WoPeD refines a transition by a page of the same id, which holds a net.
  void collect(xml_node page, bool isInSubprocess) {
    static const std::set<std::string_view> harmless = {"name",       "graphics",   "toolspecific",
                                                        "labels",     "label",      "finalmarkings",
                                                        "definition", "stategroup", "description"};
    for (xml_node child : elementsIn(page)) {
      std::string_view tag = tagOf(child);
      if (nodes.size() + arcs.size() > maxElements)
        refuseElements(document.locate(child));
      if (tag == "page") {
        collect(child, isInSubprocess);
      } else if (tag == "place" || tag == "transition") {
        nodes.emplace_back(child, isInSubprocess);
        isPipe |= bool(childOf(child, "timed"));
      } else if (tag == "arc") {
        arcs.push_back(child);
        isPipe |= childOf(child, "arcpath") || childOf(child, "tagged");
      } else if (tag == "referencePlace" || tag == "referenceTransition") {
        references[idOf(child)] = child.attribute("ref").value();
      } else if (tag == "net" && refines(page)) {
        refined.insert(idOf(page));
        collect(child, true);
      } else if (tag == "token") {
        colours.push_back(child);
        isPipe = true;
      } else if (!harmless.contains(tag)) {
        refuse(child,
               tag == "net" ? "this is a net inside a net" : fmt::format("this is `<{}>`", tag));
      }
    }
  }

  static bool refines(xml_node page) {
    xml_node transition =
        page.parent().find_child_by_attribute("transition", "id", idOf(page).c_str());
    return tagOf(page) == "page" && valueOf(toolData(transition, "WoPeD", "subprocess")) == "true";
  }

  void checkColours() const {
    std::vector<std::string> names;
    names.reserve(colours.size());
    for (xml_node colour : colours)
      names.push_back(ticked(idOf(colour)));
    if (names.size() > 1)
      throw Fault(Code::Unsupported, document.locate(colours[1]),
                  fmt::format("with this `<token>` the net has the colours {}, and only plain "
                              "place/transition nets are read",
                              listed(names, "and")));
  }

  void checkToolData(xml_node data) {
    static const std::set<std::string_view> meaningful = {
        "weight", "type", "capacity", "priority", "inhibitor", "arcType", "arctype"};
    for (xml_node item : elementsIn(data))
      if (std::string value = valueOf(item); meaningful.contains(tagOf(item)) &&
                                             value != (tagOf(item) == "weight" ? "1" : "normal") &&
                                             item != toolData(data.parent(), "ReConNet", "weight"))
        refuse(item, fmt::format("this is a `<{}>` of another tool", tagOf(item)));
  }

  /// Refuses the labels that other tools give a meaning to, unless they are among those `read`.
  void checkLabels(xml_node node, llvm::ArrayRef<std::string_view> read) {
    static const std::set<std::string_view> harmless = {
        "name",        "graphics", "toolspecific",   "label",           "arcpath",        "tagged",
        "orientation", "rate",     "infiniteServer", "transitionLabel", "transitionRenew"};
    static const std::set<std::string_view> known = {"id",   "source", "target", "name",
                                                     "type", "x",      "y"};
    for (pugi::xml_attribute attribute : node.attributes())
      if (std::string_view name = attribute.name();
          (!known.contains(name) || (name == "type" && tagOf(node) != "arc")) &&
          !name.starts_with("xml"))
        refuse(node, fmt::format("this {} has the attribute `{}`", tagOf(node), name));
    for (xml_node label : elementsIn(node))
      if (std::string_view tag = tagOf(label); tag == "toolspecific")
        checkToolData(label);
      else if (!harmless.contains(tag) && !llvm::is_contained(read, tag) &&
               !(tag.ends_with("apacity") && valueOf(label) == "0"))
        refuse(label, fmt::format("this {} has a `<{}>`", tagOf(node), tag));
  }

  int64_t number(xml_node label, int64_t otherwise) {
    std::string text = valueOf(label);
    llvm::StringRef digits = text;
    bool namesColour = digits.consume_front(colours.empty() ? "Default," : idOf(colours[0]) + ",");
    int64_t value = otherwise;
    if (childOf(label, "structure") ||
        (digits.contains(',') && (namesColour || !isdigit(uint8_t(digits[0])))))
      refuse(label, "these tokens have colours");
    else if (childOf(label, "token"))
      refuse(label, "this lists its tokens one by one");
    else if (!digits.empty() && (digits.trim().getAsInteger(10, value) || value < 0))
      diagnostics.report(Code::BadPnml, document.locate(label),
                         "{} is not a whole number from 0 to 2^63 - 1",
                         ticked(abbreviated(text, 40)));
    return value;
  }

  void readPlace(xml_node place, Drawing::Node &node) {
    constexpr std::array<std::string_view, 6> labels = {"capacity",        "placeCapacity",
                                                        "initialCapacity", "initialMarking",
                                                        "placeName",       "inscription"};
    checkLabels(place, labels);
    node.marking = number(childOf(place, "initialMarking"), 0);
    for (std::string_view tag : llvm::ArrayRef<std::string_view>(labels).take_front(3))
      if (int64_t limit = number(childOf(place, tag), 0); limit > 0)
        node.capacity = limit;
    if (node.marking > node.capacity)
      diagnostics.report(Code::BadPnml, node.loc,
                         "this place starts with {}, but its capacity is {}",
                         counted(node.marking, "token"), node.capacity);
  }

  /// Timed transitions have no priorities, and give way to all the immediate ones.
  void readTransition(xml_node transition, Drawing::Node &node) {
    checkLabels(transition, {"timed", "priority", "transitionName", "inscription"});
    xml_node timed = childOf(transition, "timed");
    std::string isTimed = llvm::StringRef(valueOf(timed)).lower();
    if (timed && isTimed != "true" && isTimed != "false")
      diagnostics.report(Code::BadPnml, document.locate(timed), "`<timed>` is `true` or `false`");
    node.rank = isTimed == "true" ? -1 : number(childOf(transition, "priority"), 1);
  }

  void addNode(xml_node source, bool isInSubprocess) {
    Drawing::Node node{
        tagOf(source) == "place", idOf(source), labelOf(source), {}, document.locate(source)};
    auto earlier = positions.find(node.id);
    // A subprocess repeats the places by which it is joined to the net around it.
    if (node.isPlace
            ? isInSubprocess && earlier != positions.end() && drawing.nodes[earlier->second].isPlace
            : refined.contains(node.id))
      return;
    node.isPlace ? readPlace(source, node) : readTransition(source, node);
    if (node.id.empty())
      diagnostics.report(Code::BadPnml, node.loc, "this {} has no `id`", tagOf(source));
    else if (earlier != positions.end())
      diagnostics.report(Code::DuplicateName, node.loc, "the id `{}` is used twice", node.id)
          .note(drawing.nodes[earlier->second].loc, "its first use is here");
    positions.try_emplace(node.id, drawing.nodes.size());
    drawing.nodes.push_back(std::move(node));
  }

  std::optional<size_t> end(xml_node arc, const char *attribute) {
    std::string id = arc.attribute(attribute).value();
    // A chain of references is followed once. One that goes round ends at a name that is no node.
    std::vector<std::map<std::string, std::string>::node_type> chain;
    while (auto reference = references.extract(id))
      id = chain.emplace_back(std::move(reference)).mapped();
    for (auto &reference : chain) {
      reference.mapped() = id;
      references.insert(std::move(reference));
    }
    if (auto found = positions.find(id); found != positions.end())
      return found->second;
    if (!refined.contains(id))
      diagnostics.report(Code::BadPnml, document.locate(arc),
                         "this arc's {}, `{}`, is no place or transition", attribute, id);
    return std::nullopt;
  }

  Kind kindOf(xml_node arc) {
    static const std::map<std::string, Kind> kinds = {{"inhibitor", Kind::Inhibitor},
                                                      {"inhibition", Kind::Inhibitor},
                                                      {"test", Kind::Test},
                                                      {"read", Kind::Test},
                                                      {"reset", Kind::Reset}};
    for (const std::string &type : {valueOf(childOf(arc, "type")), valueOf(childOf(arc, "arctype")),
                                    std::string(arc.attribute("type").value())})
      if (auto kind = kinds.find(type); kind != kinds.end())
        return kind->second;
      else if (!type.empty() && type != "normal")
        refuse(arc, "this arc has the type " + ticked(type));
    return Kind::Input;
  }

  void addArc(xml_node arc) {
    checkLabels(arc, {"inscription", "type", "arctype"});
    Kind kind = kindOf(arc);
    xml_node own = toolData(arc, "ReConNet", "weight");
    int64_t weight =
        kind == Kind::Inhibitor && isPipe ? 1 : number(own ? own : childOf(arc, "inscription"), 1);
    std::optional<size_t> source = end(arc, "source");
    std::optional<size_t> target = end(arc, "target");
    Loc loc = document.locate(arc);
    if (!source || !target)
      return;
    bool isInput = drawing.nodes[*source].isPlace;
    if (isInput == drawing.nodes[*target].isPlace)
      diagnostics.report(Code::BadPnml, loc, "this arc joins two {}s",
                         isInput ? "place" : "transition");
    else if (!isInput && kind != Kind::Input && kind != Kind::Reset)
      diagnostics.report(Code::BadPnml, loc, "a test or an inhibitor arc must start at a place");
    else
      drawing.arcs.push_back({isInput ? *source : *target, isInput ? *target : *source,
                              kind == Kind::Input && !isInput ? Kind::Output : kind, weight, loc});
  }

  const XmlDocument &document;
  Diagnostics &diagnostics;
  Drawing drawing;
  /// There an inhibitor arc tests for zero, whatever its weight.
  bool isPipe = false;
  std::vector<std::pair<xml_node, bool>> nodes;
  std::vector<xml_node> arcs;
  std::vector<xml_node> colours;
  std::map<std::string, std::string> references;
  std::set<std::string> refined;
  std::map<std::string, size_t> positions;
};

std::vector<Drawing> readNets(uint32_t file, bool wantsRule, const Sources &sources,
                              Diagnostics &diagnostics) try {
  XmlDocument document(file, sources);
  xml_node root = document.root();
  if (tagOf(root) != "pnml")
    throw Fault(Code::BadPnml, document.locate(root),
                tagOf(root) == "property-set"
                    ? "this file holds properties; give the net, and this file after `--properties`"
                    : fmt::format("this XML holds `<{}>`, and not `<pnml>`", tagOf(root)));
  if (wantsRule != (root.attribute("type").value() == std::string_view("rule")))
    throw Fault(Code::Unsupported, document.locate(root),
                wantsRule ? "this file holds a net, and not a rule of ReConNet"
                          : "this file holds a rewriting rule, and not a net");
  std::vector<Drawing> nets;
  for (xml_node child : elementsIn(root))
    if (tagOf(child) == "net" && !wantsRule && !nets.empty())
      throw Fault(Code::Unsupported, document.locate(child), "this file holds more than one net");
    else if (tagOf(child) == "net")
      nets.push_back(NetReader(document, diagnostics).read(child));
  if (nets.empty())
    throw Fault(Code::BadPnml, document.locate(root), "this file holds no `<net>`");
  return nets;
} catch (const Fault &fault) {
  diagnostics.add(fault.diagnostic());
  return {};
}

} // namespace

Drawing readDrawing(uint32_t file, const Sources &sources, Diagnostics &diagnostics) {
  std::vector<Drawing> nets = readNets(file, false, sources, diagnostics);
  return nets.empty() ? Drawing() : std::move(nets[0]);
}

std::vector<Drawing> readDrawnRule(uint32_t file, const Sources &sources,
                                   Diagnostics &diagnostics) {
  return readNets(file, true, sources, diagnostics);
}

} // namespace reknit
