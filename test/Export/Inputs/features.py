"""Holds the tables of docs/features.md to what the program does, and the exports to golden files.

Usage: features.py ROOT SCRATCH [--update]
"""

import difflib
import re
import subprocess
import sys
from pathlib import Path

root, scratch = Path(sys.argv[1]), Path(sys.argv[2])
inputs = Path(__file__).parent / "features"
ENGINES = {"explicit", "zones", "digital", "symbolic"}
TIMED = "place waits = 1; transition passes: waits @ [1, 1] -> none;\n"
SUBJECT = """place busy = 1, done;
transition finish: busy @ [2, 3] -> done;
reward cost { 1 per time; }
"""
failures = []


def compare(golden, text):
    if "--update" in sys.argv:
        golden.write_text(text)
    elif not golden.exists() or golden.read_text() != text:
        known = golden.read_text() if golden.exists() else ""
        failures.append("".join(difflib.unified_diff(
            known.splitlines(True), text.splitlines(True), golden.name, "now")))


def attempt(text, column):
    """What is exported, or None if the column refuses it."""
    model, output = scratch.with_suffix(".rkn"), scratch.with_suffix(".out")
    needs_time = column == "zones" and not re.search("@|clock", text)
    model.write_text(text + TIMED * needs_time)
    command = (["check", "--engine", column] if column in ENGINES else
               ["simulate"] if column == "simulate" else ["export", "--to", column, "-o", output])
    run = subprocess.run(["reknit", *command, model], capture_output=True, text=True)
    if re.search(r"\.rkn:\d+:\d+: .*\[unsupported|^reknit: .*\[unsupported", run.stderr, re.M):
        return None
    assert run.returncode in (0, 1), (text, column, run.stderr)
    return output.read_text() if command[0] == "export" else ""


cells = 0
queries = {"prism": "", "uppaal": ""}
for line in (root / "docs" / "features.md").read_text().splitlines():
    row = [cell.strip() for cell in line.split("|")[1:-1]]
    if not row or row[0].startswith("---"):
        continue
    if row[0] in ("construct", "property"):
        columns = [cell.strip("`") for cell in row[1:]]
        continue
    name = re.search(r"features/(\w+)\.rkn", row[0])
    formula = re.search("`(.*)`", row[0])
    text = (inputs / f"{name[1]}.rkn").read_text() if name else \
        f"{SUBJECT}property asked: {formula[1]};\n"
    for column, cell in zip(columns + ["dot"] * bool(name), row[1:] + ["yes"]):
        result = attempt(text, column)
        cells += 1
        if (result is not None) != (cell == "yes"):
            failures.append(f"{row[0]}: the table says `{cell}` for {column}")
        if result and name:
            compare(inputs / "golden" / f"{name[1]}.{column}", result)
        elif result and column == "prism":
            queries[column] += scratch.with_suffix(".props").read_text().split("\n", 1)[1]
        elif result:
            queries[column] += "".join(re.findall(r"<formula>.*\n.*\n", result))
for column, text in queries.items():
    compare(inputs / "golden" / f"properties.{column}", text)
print("\n".join(failures) or f"{cells} cells are true")
