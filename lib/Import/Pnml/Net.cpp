// Reads the net of a PNML file. What would change its meaning and is not read is refused.

#include "Import/Pnml/Pnml.h"
#include "Import/Xml/Xml.h"
#include "Support/Text.h"

namespace reknit {
namespace {

using pugi::xml_node;

/// The value of a label such as `<initialMarking>`, wherever the tool has put it.
std::string valueOf(xml_node label) {
  for (std::string_view tag : {"text", "value"})
    if (xml_node inner = childOf(label, tag))
      return textOf(inner);
  return label.attribute("value").as_string(textOf(label).c_str());
}

class NetReader {
public:
  NetReader(const XmlDocument &document, Diagnostics &diagnostics, ImportedNet &net)
      : document(document), diagnostics(diagnostics), net(net), model(net.model) {}

  void read() {
    collect(findNet());
    std::map<std::string, unsigned> claims;
    for (xml_node node : nodes)
      for (const std::string &name :
           std::set<std::string>{nameOf(node), node.attribute("id").value()})
        ++claims[name];
    for (xml_node node : nodes)
      addNode(node, claims[nameOf(node)] == 1 ? nameOf(node) : node.attribute("id").value());
    for (xml_node arc : arcs)
      addArc(arc);
  }

private:
  static std::string nameOf(xml_node node) {
    std::string name = abbreviated(valueOf(childOf(node, "name")), SIZE_MAX);
    return name.empty() || name.find('`') != std::string::npos ? node.attribute("id").value()
                                                               : name;
  }

  void refuse(xml_node node, const std::string &what) {
    diagnostics.report(Code::Unsupported, document.locate(node),
                       "{}, and only plain place/transition nets are read", what);
  }

  xml_node findNet() {
    xml_node root = document.root();
    if (tagOf(root) != "pnml")
      throw Fault(
          Code::BadPnml, document.locate(root),
          tagOf(root) == "property-set"
              ? "this file holds properties; give the net, and this file after `--properties`"
              : fmt::format("this XML holds `<{}>`, and not `<pnml>`", tagOf(root)));
    xml_node found;
    for (xml_node child : elementsIn(root))
      if (tagOf(child) == "net" && std::exchange(found, child))
        throw Fault(Code::Unsupported, document.locate(child), "this file holds more than one net");
    if (!found)
      throw Fault(Code::BadPnml, document.locate(root), "this file holds no `<net>`");
    llvm::StringRef type = found.attribute("type").value();
    for (const char *coloured : {"symmetricnet", "highlevelnet", "hlpng", "hlcorestructure"})
      if (type.contains(coloured))
        throw Fault(
            Code::Unsupported, document.locate(found),
            fmt::format("this is a coloured net (`{}`); unfold it to a place/transition net first",
                        coloured));
    return found;
  }

  void collect(xml_node page) {
    static const std::set<std::string_view> harmless = {"name",       "graphics",   "toolspecific",
                                                        "labels",     "label",      "finalmarkings",
                                                        "definition", "stategroup", "description"};
    for (xml_node child : elementsIn(page)) {
      std::string_view tag = tagOf(child);
      if (tag == "page")
        collect(child);
      else if (tag == "place" || tag == "transition")
        nodes.push_back(child);
      else if (tag == "arc")
        arcs.push_back(child);
      else if (tag == "referencePlace" || tag == "referenceTransition")
        references[child.attribute("id").value()] = child.attribute("ref").value();
      else if (tag == "net")
        refuse(child, "this is a net inside a net");
      else if (!harmless.contains(tag) &&
               (tag != "token" || child.attribute("id").value() != std::string_view("Default")))
        refuse(child, fmt::format("this is `<{}>`", tag));
    }
  }

  /// Some tools keep a part of the net's meaning among their own data.
  void checkToolData(xml_node data) {
    static const std::set<std::string_view> meaningful = {
        "weight", "type", "capacity", "priority", "inhibitor", "arcType", "arctype"};
    for (xml_node item : elementsIn(data))
      if (std::string value = valueOf(item);
          meaningful.contains(tagOf(item)) && value != (tagOf(item) == "weight" ? "1" : "normal"))
        refuse(item, fmt::format("this is a `<{}>` of another tool", tagOf(item)));
  }

  /// Labels that other tools give a meaning to.
  void checkLabels(xml_node node) {
    static const std::set<std::string_view> harmless = {
        "name",        "graphics", "toolspecific",  "label",   "initialMarking",
        "inscription", "type",     "arctype",       "arcpath", "tagged",
        "orientation", "rate",     "infiniteServer"};
    static const std::set<std::string_view> known = {"id",   "source", "target", "name",
                                                     "type", "x",      "y"};
    bool isArc = tagOf(node) == "arc";
    for (pugi::xml_attribute attribute : node.attributes())
      if (std::string_view name = attribute.name();
          (!known.contains(name) || (name == "type" && !isArc)) && !name.starts_with("xml"))
        refuse(node, fmt::format("this {} has the attribute `{}`", tagOf(node), name));
    for (xml_node label : elementsIn(node)) {
      std::string_view tag = tagOf(label);
      if (tag == "toolspecific")
        checkToolData(label);
      std::string value = valueOf(label);
      if (tag == "timed" || tag == "priority") {
        if (firstValues.try_emplace(tag, value).first->second != value)
          refuse(label, "these transitions differ in priority or in being timed");
      } else if ((!harmless.contains(tag) && !(tag.ends_with("apacity") && value == "0")) ||
                 (tag == "type" && !isArc)) {
        refuse(label, fmt::format("this {} has a `<{}>`", tagOf(node), tag));
      }
    }
  }

  int64_t number(xml_node label, int64_t otherwise) {
    std::string text = valueOf(label);
    llvm::StringRef digits = text;
    bool namesColour = digits.consume_front("Default,");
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

  void addNode(xml_node node, const std::string &name) {
    checkLabels(node);
    Element element{.name = spelled(name), .loc = document.locate(node)};
    ElementId id(model.elements.size());
    if (tagOf(node) == "place") {
      model.addPlace(element, {.initial = number(childOf(node, "initialMarking"), 0)});
    } else {
      model.addTransition(element);
      model.textOrder.push_back(id);
    }
    std::string key = node.attribute("id").value();
    if (key.empty())
      diagnostics.report(Code::BadPnml, element.loc, "this {} has no `id`", tagOf(node));
    else if (auto [earlier, isNew] = net.ids.try_emplace(key, id); !isNew)
      diagnostics.report(Code::DuplicateName, element.loc, "the id `{}` is used twice", key)
          .note(model.elements[earlier->second].loc, "its first use is here");
    net.names[name] = net.names[key] = id;
  }

  const Element *end(xml_node arc, const char *attribute) {
    std::string id = arc.attribute(attribute).value();
    for (size_t hops = 0; hops < references.size() && references.contains(id); ++hops)
      id = references[id];
    if (auto found = net.ids.find(id); found != net.ids.end())
      return &model.elements[found->second];
    diagnostics.report(Code::BadPnml, document.locate(arc),
                       "this arc's {}, `{}`, is no place or transition", attribute, id);
    return nullptr;
  }

  void addArc(xml_node arc) {
    checkLabels(arc);
    for (const std::string &type : {valueOf(childOf(arc, "type")), valueOf(childOf(arc, "arctype")),
                                    std::string(arc.attribute("type").value())})
      if (!type.empty() && type != "normal")
        refuse(arc, "this arc has the type " + ticked(type));
    int64_t weight = number(childOf(arc, "inscription"), 1);
    const Element *source = end(arc, "source");
    const Element *target = end(arc, "target");
    Loc loc = document.locate(arc);
    if (!source || !target)
      return;
    if (source->kind == target->kind) {
      diagnostics.report(Code::BadPnml, loc, "this arc joins two {}s", kindName(source->kind));
      return;
    }
    bool isInput = source->kind == ElementKind::Place;
    PlaceId place((isInput ? source : target)->index);
    TransitionId transition((isInput ? target : source)->index);
    auto [entry, isNew] = known.try_emplace({place, transition, isInput});
    if (isNew)
      entry->second = model.addArc(place, transition, isInput, model.ir.integer(0), loc);
    ExprId &total = model.arcs[entry->second].weight.values[0];
    total = model.ir.make(Op::Add, {total, model.ir.integer(weight)}, loc);
  }

  const XmlDocument &document;
  Diagnostics &diagnostics;
  ImportedNet &net;
  Model &model;
  std::vector<xml_node> nodes;
  std::vector<xml_node> arcs;
  std::map<std::string, std::string> references;
  std::map<std::string_view, std::string> firstValues;
  std::map<std::tuple<PlaceId, TransitionId, bool>, ArcId> known;
};

} // namespace

ImportedNet importPnml(uint32_t file, const Sources &sources, Diagnostics &diagnostics) {
  ImportedNet net;
  try {
    NetReader(XmlDocument(file, sources), diagnostics, net).read();
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  }
  return net;
}

} // namespace reknit
