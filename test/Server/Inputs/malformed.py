"""Sends the server broken messages and every request on cut-off text, and expects all answers."""

import json
import re
import subprocess
import sys
from pathlib import Path

METHODS = ["hover", "definition", "references", "documentHighlight", "prepareRename", "rename",
           "completion", "documentSymbol", "semanticTokens/full", "formatting", "codeLens"]
text = Path(sys.argv[1]).read_text()
document = {"uri": "untitled:model"}
stream = []
asked = 0


def send(body):
    stream.append(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))


def tell(method, parameters, **more):
    send(json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **more}).encode())


def ask(method, parameters):
    global asked
    asked += 1
    tell(method, parameters, id=asked)


for body in [b"", b"{", b"[]", b"3", b'"\xff"', b"[" * 100000 + b"]" * 100000, b'{"method": 3}']:
    send(body)
stream += [b"noise\r\n\r\n", b"Content-Length: many\r\n\r\n", b"Content-Length: -1\r\n\r\n",
           b"Content-Length: 99999999999999\r\n\r\n", b"\0" * 70000]
far = {"line": 10 ** 12, "character": -5}
for parameters in [None, 3, [], {}, {"textDocument": {"uri": 1}}, {"textDocument": document},
                   {"textDocument": {"uri": "file:///no/such%2"}, "position": far},
                   {"command": "reknit.check", "arguments": ["file:///no", 1]}]:
    for method in ["didOpen", "didChange", "didClose", "didSave"]:
        tell("textDocument/" + method, parameters)
    for method in ["initialize", "workspace/executeCommand", "nothing"]:
        ask(method, parameters)
    for method in METHODS:
        ask("textDocument/" + method, parameters)
for end in range(0, len(text), 97):
    tell("textDocument/didOpen", {"textDocument": {**document, "text": text[:end]}})
    for method in METHODS:
        for position in [far, {"line": text[:end].count("\n"), "character": end % 23}]:
            ask("textDocument/" + method,
                {"textDocument": document, "position": position, "newName": "x"})
ask("shutdown", None)
tell("exit", None)

run = subprocess.run(["reknit", "lsp"], input=b"".join(stream), stdout=subprocess.PIPE, check=True)
answers = [json.loads(body) for body in re.split(rb"Content-Length: \d+\r\n\r\n", run.stdout)[1:]]
assert sorted(one["id"] for one in answers if one.get("id")) == list(range(1, asked + 1))
assert sum(one.get("error", {}).get("code") == -32700 for one in answers) == 4
print(asked, "requests were answered")
