"""Holds the symbolic engine and the reduced search to the plain explicit search.

Usage: agree.py SCRATCH FOLDER..., for all .rkn files in the folders.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

scratch = Path(sys.argv[1])


def check(model, *options):
    run = subprocess.run(["reknit", "check", model, "--json", "--max-states", "100000", *options],
                         stdout=subprocess.PIPE, text=True)
    scratch.write_text(run.stdout)
    return json.loads(run.stdout)


def values(report):
    return {result["name"]: result["value"] for result in report["results"]
            if result["value"] is not None}


def codes(report):
    return sorted(one["code"] for one in report["diagnostics"] if one["code"] != "unsupported")


models = compared = 0
for model in sorted(path for folder in sys.argv[2:] for path in Path(folder).glob("*.rkn")):
    plain = check(model, "--engine", "explicit", "--reduction", "off")
    if "statistics" not in plain or "reason" in plain["statistics"]:
        continue
    assert values(check(model, "--engine", "explicit", "--reduction", "on")) == values(plain), model
    symbolic = check(model, "--engine", "symbolic")
    taken = {result["name"] for result in symbolic["results"]
             if not re.search("cannot check it|below 2\\^31", result.get("reason", ""))}
    if not taken:
        continue
    assert values(symbolic) == {name: value for name, value in values(plain).items()
                                if name in taken}, model
    if plain["statistics"]["complete"] and len(taken) == len(plain["results"]):
        assert codes(symbolic) == codes(plain), model
        for count in ("states", "edges", "deadlocks", "configurations"):
            assert symbolic["statistics"][count] == plain["statistics"][count], (model, count)
    for result in symbolic["results"]:
        if result.get("trace"):
            subprocess.run(["reknit", "simulate", model, "-q", "--replay", scratch,
                            "--only", result["name"]], stdout=subprocess.DEVNULL, check=True)
    models += 1
    compared += len(taken)
print(f"{compared} results of {models} models agree")
