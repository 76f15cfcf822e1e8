"""Replays the traces of models. Usage: replay.py SCRATCH MODEL..."""

import json
import subprocess
import sys
from pathlib import Path

scratch = Path(sys.argv[1])


def output(*arguments):
    return subprocess.run(["reknit", *arguments], capture_output=True, text=True).stdout


traces = 0
for model in sys.argv[2:]:
    for command in [["check", model], ["simulate", model, "--steps", "25"]]:
        report, text = output(*command, "--json"), output(*command)
        for result in json.loads(report)["results"]:
            only = ["--only", result["name"]] if command[0] == "check" else []
            is_shown = not only or isinstance(result["value"], bool)
            for content in [report, text][:1 + is_shown] if "trace_end" in result else []:
                scratch.write_text(content)
                verdict = output("simulate", model, "--replay", scratch, *only)
                assert "PASS" in verdict, (command, result["name"], verdict)
                traces += 1
print(traces, "traces")
