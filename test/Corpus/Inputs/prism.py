"""Compares Reknit with the reference values of the PRISM benchmarks.

Usage: prism.py CORPUS LEAST MOST, for the rows with LEAST <= states < MOST.
"""

import csv
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

corpus = Path(sys.argv[1]) / "prism"
least, most = float(sys.argv[2]), float(sys.argv[3])


def reknit(command, row, *arguments):
    constants = ["-D", row["constants"]] if row["constants"] else []
    run = subprocess.run(["reknit", command, corpus / row["model_file"], *constants, *arguments,
                          "--json"], stdout=subprocess.PIPE)
    assert run.returncode == 0, run
    return json.loads(run.stdout)


rows = fractions = 0
for row in csv.DictReader((corpus / "expected.tsv").open(), delimiter="\t"):
    if not least <= int(row["states"]) < most:
        continue
    properties = ["--properties", corpus / row["property_file"].removeprefix("data/")]
    # The states of a PTA depend on how its clocks are encoded.
    if not row["model_file"].startswith("pta"):
        assert reknit("explore", row)["statistics"]["states"] == row["states"], row
    report = reknit("check", row, *properties)
    result = report["results"][0]
    print(row["model_file"], result["value"], result.get("interval"),
          report["statistics"]["seconds"], file=sys.stderr)
    rows += 1
    if row["reference_value"] == "true":
        assert result["value"] is True, result
        continue
    reference = float(row["reference_value"])
    low, high = result["interval"]
    assert abs(result["value"] - reference) <= 1e-6 * reference, (result, reference)
    assert high - low <= 1e-6 * low, result
    assert low <= reference <= high or "about 6 digits" in row["source"], (result, reference)
    if row["exact_fraction"] and int(row["states"]) < 40000:
        exact = reknit("check", row, *properties, "--exact")["results"][0]["exact"]
        assert Fraction(exact) == Fraction(row["exact_fraction"]), (row, exact)
        fractions += 1
print(f"{rows} rows and {fractions} fractions agree")
