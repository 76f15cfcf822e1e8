"""Compares Reknit with the Model Checking Contest's published answers.

Usage: mcc.py CORPUS LEAST MOST, for the instances with LEAST <= states < MOST.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

corpus = Path(sys.argv[1]) / "mcc"
least, most = float(sys.argv[2]), float(sys.argv[3])


def table(name):
    return list(csv.DictReader((corpus / name).open(), delimiter="\t"))


def reknit(*arguments):
    run = subprocess.run(["reknit", *map(str, arguments), "--json"], stdout=subprocess.PIPE)
    assert run.returncode in (0, 1), run
    return json.loads(run.stdout)


published = {(row["instance"], row["formula_id"]): row["verdict"] for row in table("verdicts.tsv")}
instances = compared = 0
for row in table("state-spaces.tsv"):
    if not least <= float(row["states"]) < most:
        continue
    name = row["instance"]
    net = corpus / name / "model.pnml"
    counts = reknit("explore", net)["statistics"]
    assert (counts["states"], counts["edges"]) == (row["states"], row["edges"]), (name, counts)
    assert (counts["deadlocks"] != "0") == (row["deadlock"] == "TRUE"), (name, counts)
    for properties in sorted(net.parent.glob("*.xml")):
        for result in reknit("check", net, "--properties", properties)["results"]:
            verdict = published.get((name, result["name"]))
            if verdict is not None:
                assert str(result["value"]).upper() == verdict, (result["name"], verdict)
                compared += 1
    instances += 1
print(f"{instances} instances and {compared} verdicts agree")
