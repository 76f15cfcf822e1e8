"""Times the language server from an edit to its diagnostics."""

import argparse
import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import IO, Any

from measure import print_header, print_row

EXAMPLE = Path(__file__).resolve().parents[2] / "docs" / "examples" / "festo.rkn"


def model_of(lines: int) -> str:
    """Copies of the FESTO line without its configurations, each a net of its own."""
    text = EXAMPLE.read_text()
    cell = text[text.index("instance feeder"):text.index("// The four modes")]
    cell = cell.replace("absent ", "") + "property safe: AG !alarm;\n"
    model = "import std.control;\nconst PIECES = 3;\n"
    while (count := model.count("\n")) < lines:
        model += f"net Line{count} {{\n{cell}}}\ninstance line{count} = Line{count}();\n"
    return model


def send(stream: IO[bytes], method: str, **parameters: Any) -> None:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters}).encode()
    stream.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    stream.flush()


def diagnostics(stream: IO[bytes]) -> Any:
    length = int(stream.readline().split(b":")[1])
    stream.readline()
    return json.loads(stream.read(length))["params"]["diagnostics"]


def suite(options: argparse.Namespace) -> None:
    text = model_of(2000)
    document = {"uri": "file:///line.rkn"}
    print_header("what the edit gets wrong", "lines", "median", "slowest")
    with subprocess.Popen([options.reknit, "lsp"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, "textDocument/didOpen", textDocument={**document, "text": text})
        assert not diagnostics(server.stdout)
        for name, edit, errors in [("nothing", "on_disk < 3", 0), ("a name", "on_dis < 2", 1),
                                   ("the syntax", "on_disk <", 1)]:
            times = []
            for _ in range(30):
                start = time.perf_counter()
                send(server.stdin, "textDocument/didChange", textDocument=document,
                     contentChanges=[{"text": text.replace("on_disk < 2", edit, 1)}])
                assert len(diagnostics(server.stdout)) == errors
                times.append((time.perf_counter() - start) * 1000)
            print_row(name, text.count("\n"), f"{statistics.median(times):.0f} ms",
                      f"{max(times):.0f} ms")
