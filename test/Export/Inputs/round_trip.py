"""Exports models, has a checker read them, and compares its results with Reknit's own.

Usage: round_trip.py TARGET CHECKER SCRATCH MODEL... The checker is `reknit`, or for the target
`prism` that tool, or else a program that only checks types. A model that the target refuses is
counted.
"""

import json
import math
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

target, checker = sys.argv[1:3]
scratch = Path(f"{sys.argv[3]}.{target}")
properties = scratch.with_suffix(".props")


def results(*arguments):
    run = subprocess.run(["reknit", "check", *arguments, "--json"], stdout=subprocess.PIPE)
    assert run.returncode in (0, 1, 3), run
    return json.loads(run.stdout)["results"]


def values_of_prism():
    """Its default iteration can be wrong, and it exits with 0 whatever happens."""
    method = ["-ptamethod", "digital"] if "\npta\n" in scratch.read_text() else []
    command = ["prism", scratch, properties, "-explicit", "-epsilon", "1e-12", *method]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout
    assert "Error" not in output, output
    words = {"true": True, "false": False}
    return [words[word] if word in words else float(word)
            for word in re.findall(r"^Result: (\S+)", output, re.M)]


def exported():
    if target == "prism":
        return [block.splitlines()[1].startswith('"')
                for block in properties.read_text().split("\n\n")[1:]]
    if target == "rkn":
        return [line.startswith("property") for line in scratch.read_text().splitlines()
                if line.startswith(("property ", "// Not exported"))]
    return [bool(formula.text) for formula in ElementTree.parse(scratch).iter("formula")]


def agree(own, theirs):
    """Two estimates may each be off by the half width of their intervals."""
    if own["value"] is None or theirs is None:
        return own["value"] is theirs
    slack = 0.03 if "sampling" in own else 0
    return math.isclose(float(own["value"]), float(theirs), rel_tol=1e-6, abs_tol=slack)


compared = left_out = 0
refused = []
for model in sys.argv[4:]:
    print(model, file=sys.stderr)
    run = subprocess.run(["reknit", "export", model, "--to", target, "-o", scratch, "-q"],
                         stderr=subprocess.PIPE, text=True)
    if run.returncode != 0:
        print(run.stderr, file=sys.stderr)
        assert "[unsupported]" in run.stderr
        refused.append(Path(model).stem)
        continue
    kept = exported()
    left_out += kept.count(False)
    compared += kept.count(True)
    if checker not in ("reknit", "prism"):
        subprocess.run([checker, scratch], check=True)
    elif any(kept):
        own = [result for result, keep in zip(results(model), kept, strict=True) if keep]
        beside = ["--properties", properties] if target == "prism" else []
        theirs = (values_of_prism() if checker == "prism" else
                  [result["value"] for result in results(scratch, *beside)])
        for result, value in zip(own, theirs, strict=True):
            assert agree(result, value), (result, value)
print(f"{compared} properties agree and {left_out} are left out; refused: {refused}")
