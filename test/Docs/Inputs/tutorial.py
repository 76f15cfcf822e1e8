"""Follows the tutorial: saves each model as line.rkn, and runs each command."""

import re
import subprocess
import sys
from pathlib import Path


def timeless(text):
    return re.sub(r"[\d.]+ s,", "", text)


commands = 0
for kind, text in re.findall(r"^```(\w+)\n(.*?)^```", Path(sys.argv[1]).read_text(), re.S | re.M):
    if kind == "rkn":
        Path("line.rkn").write_text(text)
        subprocess.run(["reknit", "fmt", "--check", "line.rkn"], check=True)
    for command, output in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.M):
        run = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                             text=True)
        assert timeless(run.stdout) == timeless(output), f"{command} prints:\n{run.stdout}"
        commands += 1
print(commands, "commands print what the tutorial says")
