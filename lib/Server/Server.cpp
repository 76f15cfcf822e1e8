// Takes the editor's messages in order, and keeps its diagnostics up to date.

#include "Server/Server.h"

#include "Server/Checks.h"
#include "Server/Features.h"
#include "Support/Files.h"

namespace reknit::server {
namespace {

class Server {
public:
  int run() {
    while (!exits) {
      // While the user types on, only the last text is worth compiling.
      if (!connection.hasInput())
        guarded(nullptr, [&] { diagnose(); });
      std::optional<std::string> body = connection.receive();
      if (!body)
        break;
      take(*body);
    }
    return isShutDown ? 0 : 1;
  }

private:
  /// A notification has no `id`, and its faults go to the log.
  void guarded(const Json *id, llvm::function_ref<void()> work) {
    auto report = [&](const Refusal &refusal) {
      id ? connection.refuse(*id, refusal)
         : connection.notify("window/logMessage", {{"type", 1}, {"message", refusal.what()}});
    };
    try {
      work();
    } catch (const Refusal &refusal) {
      report(refusal);
    } catch (const Json::exception &error) {
      report({Refusal::BadParameters, error.what()});
    } catch (const std::exception &error) {
      report({Refusal::Failed, error.what()});
    }
  }

  void take(const std::string &body) {
    bool isTooDeep = false;
    Json message = Json::parse(
        body,
        [&](int depth, Json::parse_event_t, Json &) {
          return !(isTooDeep |= depth > int(maxNesting));
        },
        false);
    if (message.is_discarded() || isTooDeep) {
      connection.refuse(nullptr, {Refusal::NotJson, "this is not JSON, or is nested too deeply"});
      return;
    }
    bool hasId = message.contains("id");
    if (!message.contains("method") || !message["method"].is_string()) {
      if (!message.contains("result") && !message.contains("error"))
        connection.refuse(hasId ? message["id"] : Json(),
                          {Refusal::NoRequest, "a message needs a method"});
      return;
    }
    Json parameters = message.contains("params") ? std::move(message["params"]) : Json::object();
    guarded(hasId ? &message["id"] : nullptr, [&] {
      hasId ? answer(message["id"], message["method"], parameters)
            : hear(message["method"], parameters);
    });
  }

  void hear(const std::string &method, const Json &parameters) {
    exits |= method == "exit";
    if (method == "$/cancelRequest")
      checks.cancel(parameters.at("id"));
    if (method == "textDocument/didOpen") {
      workspace.set(parameters.at("textDocument").at("uri"),
                    parameters.at("textDocument").at("text"));
    } else if (method == "textDocument/didChange") {
      std::string uri = parameters.at("textDocument").at("uri");
      for (const Json &change : parameters.at("contentChanges")) {
        std::string text = change.at("text");
        if (change.contains("range")) {
          std::string whole = workspace.read(pathOf(uri));
          uint32_t begin = offsetOf(change["range"].at("start"), whole);
          text = whole.replace(
              begin, std::max(offsetOf(change["range"].at("end"), whole), begin) - begin, text);
        }
        workspace.set(uri, text);
      }
      checks.clear();
    } else if (method == "textDocument/didClose") {
      std::string uri = parameters.at("textDocument").at("uri");
      workspace.documents.erase(pathOf(uri));
      std::lock_guard lock(publishing);
      published.erase(pathOf(uri));
      connection.notify("textDocument/publishDiagnostics",
                        {{"uri", uri}, {"diagnostics", Json::array()}});
    } else if (method != "textDocument/didSave" && method != "workspace/didChangeWatchedFiles") {
      return;
    }
    bool isOnDisk = !parameters.contains("textDocument");
    std::string path = isOnDisk ? "" : pathOf(parameters["textDocument"].at("uri"));
    for (const auto &entry : workspace.documents)
      if (isOnDisk || entry.first == path || importsOf[entry.first].contains(path) ||
          importsOf[entry.first].empty())
        stale.insert(entry.first);
  }

  void answer(const Json &id, const std::string &method, const Json &parameters) {
    static const std::map<std::string, Json (*)(const Request &)> features = {
        {"textDocument/hover", hover},
        {"textDocument/definition", definition},
        {"textDocument/references", references},
        {"textDocument/documentHighlight", highlights},
        {"textDocument/prepareRename", prepareRename},
        {"textDocument/rename", rename},
        {"textDocument/completion", completion},
        {"textDocument/documentSymbol", outline},
        {"textDocument/semanticTokens/full", semanticTokens},
        {"textDocument/formatting", formatting}};
    if (isShutDown)
      throw Refusal(Refusal::NoRequest, "the server has been shut down");
    diagnose();
    if (auto feature = features.find(method); feature != features.end()) {
      connection.respond(
          id, feature->second(
                  {workspace, pathOf(parameters.at("textDocument").at("uri")), parameters}));
    } else if (method == "textDocument/codeLens") {
      connection.respond(id,
                         checks.lenses(workspace, pathOf(parameters.at("textDocument").at("uri"))));
    } else if (method == "workspace/executeCommand" && parameters.at("command") == "reknit.check") {
      checks.start(id, workspace, pathOf(parameters.at("arguments").at(0)),
                   parameters.at("arguments").at(1));
    } else if (method == "initialize") {
      connection.respond(id, initialize(parameters));
    } else if (method == "shutdown") {
      isShutDown = true;
      checks.clear();
      connection.respond(id, nullptr);
    } else {
      throw Refusal(Refusal::NoMethod, "there is no such method or command: " + method);
    }
  }

  Json initialize(Json parameters) {
    if (parameters["workspaceFolders"].is_array())
      for (const Json &folder : parameters["workspaceFolders"])
        workspace.folders.push_back(pathOf(folder.at("uri")));
    else if (parameters["rootUri"].is_string())
      workspace.folders.push_back(pathOf(parameters["rootUri"]));
    Json::json_pointer wish("/capabilities/workspace/codeLens/refreshSupport");
    refreshesLenses = parameters.contains(wish) && parameters[wish] == true;
    return {{"serverInfo", {{"name", "reknit"}}},
            {"capabilities",
             {{"textDocumentSync", {{"openClose", true}, {"change", 2}, {"save", true}}},
              {"hoverProvider", true},
              {"definitionProvider", true},
              {"referencesProvider", true},
              {"documentHighlightProvider", true},
              {"renameProvider", {{"prepareProvider", true}}},
              {"completionProvider", {{"triggerCharacters", {"."}}}},
              {"documentSymbolProvider", true},
              {"semanticTokensProvider", {{"legend", tokenLegend()}, {"full", true}}},
              {"documentFormattingProvider", true},
              {"codeLensProvider", {{"resolveProvider", false}}},
              {"executeCommandProvider", {{"commands", {"reknit.check"}}}}}}};
  }

  /// One in an imported file is shown at the top of the document, with a link.
  Json described(const Diagnostic &diagnostic, const Sources &sources) const {
    bool isElsewhere = diagnostic.loc.file > 1;
    std::string message = (isElsewhere ? fmt::format("{}:{}: ", sources.name(diagnostic.loc.file),
                                                     sources.position(diagnostic.loc).line)
                                       : "") +
                          diagnostic.message;
    Json related = Json::array();
    if (isElsewhere)
      related.push_back({{"location", workspace.locationOf(diagnostic.loc, sources)},
                         {"message", diagnostic.message}});
    for (const Note &note : diagnostic.notes) {
      if (note.loc)
        related.push_back(
            {{"location", workspace.locationOf(note.loc, sources)}, {"message", note.message}});
      if (!note.loc || note.message.starts_with("did you mean"))
        message += "; " + note.message;
    }
    return {{"range", rangeOf(isElsewhere ? Loc() : diagnostic.loc, sources)},
            {"severity", isError(diagnostic.code) ? 1 : 2},
            {"code", codeName(diagnostic.code)},
            {"source", "reknit"},
            {"message", message},
            {"relatedInformation", related}};
  }

  void diagnose() {
    for (const std::string &path : std::exchange(stale, {})) {
      if (!workspace.documents.contains(path))
        continue;
      Budget budget;
      budget.maxSeconds = compileSeconds;
      Compilation compiled = workspace.compile(path, budget);
      Json list = Json::array();
      for (const Diagnostic &diagnostic : compiled.diagnostics)
        list.push_back(described(diagnostic, compiled.sources));
      // After an error, an import may be missing, and any file may be it.
      std::set<std::string> &imports = importsOf[path] = {};
      for (uint32_t file = 1; file <= compiled.sources.count() && !compiled.hasErrors; ++file)
        imports.insert(canonicalPath(compiled.sources.name(file)));
      {
        std::lock_guard lock(publishing);
        published[path] = {{"uri", workspace.documents[path].uri},
                           {"diagnostics", std::move(list)}};
      }
      publish(path);
    }
  }

  void publish(const std::string &path) {
    std::lock_guard lock(publishing);
    if (!published.contains(path))
      return;
    Json parameters = published[path];
    for (const Json &failure : checks.diagnostics(path))
      parameters["diagnostics"].push_back(failure);
    connection.notify("textDocument/publishDiagnostics", std::move(parameters));
  }

  Connection connection;
  Workspace workspace;
  std::set<std::string> stale;
  std::map<std::string, std::set<std::string>> importsOf;
  std::mutex publishing;
  /// By path, the compiler's diagnostics.
  std::map<std::string, Json> published;
  std::atomic<bool> refreshesLenses = false;
  std::atomic<int> requests = 0;
  bool isShutDown = false;
  bool exits = false;
  /// It is last, so that its threads end before anything that they use.
  Checks checks{connection, [this](const std::string &path) {
                  publish(path);
                  if (refreshesLenses)
                    connection.send({{"id", ++requests}, {"method", "workspace/codeLens/refresh"}});
                }};
};

} // namespace
} // namespace reknit::server

int reknit::serve() { return server::Server().run(); }
