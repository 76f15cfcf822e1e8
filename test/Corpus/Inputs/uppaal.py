"""Compares Reknit with the verdicts on the UPPAAL samples, and has broken copies of them fail.

Usage: uppaal.py CORPUS SCRATCH
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

corpus = Path(sys.argv[1]) / "uppaal"
scratch = Path(sys.argv[2])

EXCLUSIVE = "A[] forall (i:id_t) forall (j:id_t) {0}(i).{1} && {0}(j).{1} imply i == j"
# The file, what is replaced in it and by what, and a query that then fails.
BROKEN = [
    ("fischer.xml", "x&gt;k", "x&gt;=k", EXCLUSIVE.format("P", "cs")),
    ("fischer.xml", '"invariant"', '"comments"', "P(1).req --> P(1).wait"),
    ("fischer_symmetry.xml", "set=false", "set=true", "A[] not deadlock"),
    ("train-gate.xml", "<committed/>", "", EXCLUSIVE.format("Train", "Cross")),
    ("train-gate.xml", "urgent chan", "chan", "Train(0).Appr --> Train(0).Cross"),
    ("train-gate.xml", "x&gt;=3", "x&gt;=6", "A[] not deadlock"),
    ("bridge.xml", "L = 1 - L", "L = 1", "E<> Viking1.safe and Viking2.safe and Viking3.safe"),
    ("bridge.xml", "", "", "E<> Viking1.safe and Viking2.safe and Viking3.safe and Viking4.safe "
                           "and time < 60"),
]


def check(model, query):
    run = subprocess.run(["reknit", "check", model, "-p", query, "--json"], stdout=subprocess.PIPE)
    report = json.loads(run.stdout)
    assert run.returncode in (0, 1), report
    print(model.name, query, report["statistics"], file=sys.stderr)
    return report["results"][0]


rows = list(csv.DictReader((corpus / "expected.tsv").open(), delimiter="\t"))
for row in rows:
    result = check(corpus / row["file"], row["query"])
    assert result["value"] == (row["verdict"] == "satisfied"), row
for name, old, new, query in BROKEN:
    text = (corpus / name).read_text()
    assert old in text, (name, old)
    if old and not any((row["file"], row["query"]) == (name, query) for row in rows):
        assert check(corpus / name, query)["value"] is True, (name, query)
    scratch.write_text(text.replace(old, new))
    result = check(scratch, query)
    assert result["value"] is False, (name, new, query)
    assert query.startswith("E") or "trace_end" in result, (name, new, query)
print(f"{len(rows)} verdicts agree and {len(BROKEN)} broken copies fail")
