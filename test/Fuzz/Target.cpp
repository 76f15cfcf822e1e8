// The entry of libFuzzer. REKNIT_FUZZ names what gets the input: rkn, prism, uppaal, pnml or lsp.

#include "Driver/Subject.h"
#include "Import/Pnml/Pnml.h"
#include "Import/Prism/Prism.h"
#include "Import/Uppaal/Uppaal.h"
#include "Sema/Sema.h"
#include "Server/Server.h"
#include "Support/Files.h"
#include "Support/Parallel.h"

#include "llvm/ADT/Hashing.h"
#include "llvm/Support/thread.h"

#include <nlohmann/json.hpp>

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace reknit {
namespace {

using Json = nlohmann::json;

/// What compiles is also searched a little.
void readModel(std::string_view format, const std::string &text) {
  Sources sources;
  Diagnostics diagnostics;
  Budget budget;
  budget.maxSeconds = 1;
  budget.maxStates = 20;
  CompileOptions options{.budget = &budget};
  uint32_t file = sources.add("input", text);
  try {
    Subject subject;
    if (format == "prism")
      subject = Subject(importPrism(file, options, sources, diagnostics));
    else if (Model model = format == "rkn"      ? compile(file, options, sources, diagnostics)
                           : format == "uppaal" ? importUppaal(file, options, sources, diagnostics)
                                                : importPnml(file, sources, diagnostics).model;
             !diagnostics.hasErrors())
      subject = Subject(std::move(model));
    budget.restart();
    budget.maxSeconds = 0.05;
    if (!diagnostics.hasErrors())
      check(subject, budget,
            {.engine = subject.machine->isDense ? EngineKind::Auto : EngineKind::Explicit});
  } catch (const Fault &fault) {
    diagnostics.add(fault.diagnostic());
  } catch (const LimitReached &) {
    return;
  }
  for (const Diagnostic &diagnostic : diagnostics.take())
    render(diagnostic, sources, false);
}

/// The input is a document, and then also a message. Its hash picks the place that is asked about.
void serveDocument(const std::string &text) {
  std::string stream;
  auto frame = [&](const std::string &body) {
    stream += fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
  };
  auto send = [&](const Json &message) {
    frame(message.dump(-1, ' ', false, Json::error_handler_t::replace));
  };
  size_t hash = llvm::hash_value(text);
  Json parameters = {
      {"textDocument", {{"uri", "untitled:input"}, {"text", text}, {"version", 1}}},
      {"position",
       {{"line", hash % (llvm::count(text, '\n') + 2)}, {"character", (hash >> 32) % 40}}},
      {"context", {{"includeDeclaration", true}}},
      {"newName", "renamed"}};
  send({{"id", 0}, {"method", "initialize"}, {"params", {{"capabilities", Json::object()}}}});
  send({{"method", "textDocument/didOpen"}, {"params", parameters}});
  for (std::string method :
       {"codeLens", "completion", "definition", "documentHighlight", "documentSymbol", "formatting",
        "hover", "prepareRename", "references", "rename", "semanticTokens/full"})
    send({{"id", 1}, {"method", "textDocument/" + method}, {"params", parameters}});
  frame(text);

  int input = memfd_create("input", 0);
  writeAll(input, stream, "the input");
  lseek(input, 0, SEEK_SET);
  int sink = open("/dev/null", O_WRONLY);
  dup2(input, STDIN_FILENO);
  dup2(sink, STDOUT_FILENO);
  close(input);
  close(sink);
  serve();
}

} // namespace
} // namespace reknit

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  using namespace reknit;
  const char *setting = std::getenv("REKNIT_FUZZ");
  std::string_view target = setting ? setting : "rkn";
  std::string text = decode({reinterpret_cast<const char *>(data), size});
  if (text.find('\0') == std::string::npos)
    llvm::thread({largeStack}, [&] {
      target == "lsp" ? serveDocument(text) : readModel(target, text);
    }).join();
  return 0;
}
