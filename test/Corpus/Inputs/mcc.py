"""Compares Reknit with the Model Checking Contest's published answers.

Usage: mcc.py CORPUS LEAST MOST [OPTION...], for the instances with LEAST <= states <= MOST.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

corpus = Path(sys.argv[1]) / "mcc"
least, most = float(sys.argv[2]), float(sys.argv[3])
options = sys.argv[4:]


def table(name):
    return list(csv.DictReader((corpus / name).open(), delimiter="\t"))


def reknit(*arguments):
    run = subprocess.run(["reknit", *map(str, arguments), "--json"], stdout=subprocess.PIPE)
    assert run.returncode in (0, 1, 3), run
    return json.loads(run.stdout)


def compare(name, report):
    """The number of results that the contest has a verdict for."""
    answered = [result for result in report["results"]
                if result["value"] is not None and (name, result["name"]) in published]
    for result in answered:
        assert str(result["value"]).upper() == published[name, result["name"]], result["name"]
    return len(answered)


def compare_analysis(name, analysis):
    examinations = {"ReachabilityDeadlock": "deadlock", "Liveness": "live",
                    "QuasiLiveness": "quasi_live", "OneSafe": "safe"}
    return compare(name, {"results": [{"name": examination, "value": analysis[key]}
                                      for examination, key in examinations.items()]})


published = {(row["instance"], row["formula_id"]): row["verdict"] for row in table("verdicts.tsv")}
instances = compared = 0
for row in table("state-spaces.tsv"):
    if not least <= float(row["states"]) <= most:
        continue
    name = row["instance"]
    net = corpus / name / "model.pnml"
    counts = reknit("explore", net, *options)["statistics"]
    assert [counts[key] for key in ("states", "edges")] == \
        [row[key].lstrip("+") for key in ("states", "edges")], (name, counts)
    if counts["complete"]:
        assert (counts["deadlocks"] != "0") == (row["deadlock"] == "TRUE"), (name, counts)
    analysis = reknit("analyze", net, *options)["analysis"]
    assert max(float(place["bound"]) for place in analysis["places"]) == \
        float(row["max_tokens_in_place"]), name
    compared += compare_analysis(name, analysis)
    for properties in sorted(net.parent.glob("*.xml")):
        compared += compare(name, reknit("check", net, "--properties", properties, *options))
    instances += 1
print(f"{instances} instances and {compared} verdicts agree")
