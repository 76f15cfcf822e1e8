"""Runs reknit alone and on 2 and 4 ranks, and fails unless the results are the same.

Usage: ranks.py MPIRUN... -- ARGUMENTS...
Traces may differ among equally short ones, so each is held to its length, and replayed.
"""

import json
import subprocess
import sys
from pathlib import Path

split = sys.argv.index("--")
mpirun, arguments = sys.argv[1:split], sys.argv[split + 1:]


def comparable(value):
    if isinstance(value, list):
        return [comparable(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {key: len(item) if key == "trace" else comparable(item) for key, item in value.items()
            if key not in ("seconds", "ranks", "trace_end")}


def run(*launcher):
    done = subprocess.run([*launcher, "reknit", *arguments, "--json"], capture_output=True,
                          text=True)
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


code, alone = run()
for ranks in (2, 4):
    shared_code, shared = run(*mpirun, "-n", str(ranks))
    assert (shared_code, comparable(shared)) == (code, comparable(alone)), (ranks, shared, alone)
    statistics = shared.get("statistics", {})
    loads = [int(load["states"]) for load in statistics.get("ranks", [])]
    if loads and statistics["complete"]:
        assert len(loads) == ranks and sum(loads) == int(statistics["states"])
        assert sum(loads) < 10_000 or max(loads) < 1.1 * min(loads), loads
    traced = [result["name"] for result in shared["results"] if loads and result.get("trace")]
    for name in traced:
        Path("trace.json").write_text(json.dumps(shared))
        subprocess.run(["reknit", "simulate", arguments[1], "--replay", "trace.json", "--only",
                        name], check=True, stdout=subprocess.DEVNULL)
    print(f"{ranks} ranks: exit code {code}, {len(loads)} shards, {len(traced)} replayed")
