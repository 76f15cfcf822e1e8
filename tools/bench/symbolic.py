"""Times the symbolic engine on the contest's largest instances, and Kanban beside Meddly."""

import argparse
import csv
import shutil
from pathlib import Path

from measure import best_of, print_header, print_row, run_once

LINE = Path(__file__).resolve().parents[2] / "docs" / "examples" / "fail-over-line.rkn"


def rows_of(table: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))


def largest(corpus: Path) -> list[dict[str, str]]:
    if not corpus.is_dir():
        print(f"There is no corpus at {corpus}; give one with --corpus.")
        return []
    return [row for row in rows_of(corpus / "mcc" / "state-spaces.tsv")
            if 1e10 < float(row["states"]) < float("inf")]


def counting(options: argparse.Namespace) -> None:
    print_header("model", "states", "`auto`", "`symbolic`", "memory", "Meddly", "Meddly ÷ `auto`")
    published = {row["instance"]: row for row in largest(options.corpus)}
    models = {name: options.corpus / "mcc" / name / "model.pnml" for name in published}
    for name, model in (models | {LINE.name: LINE}).items():
        auto, alone = (best_of(options.repeats, [options.reknit, "explore", model, "--json",
                                                 "--engine", engine])
                       for engine in ("auto", "symbolic"))
        counts = auto.json()["statistics"]
        if name in published and any(counts[key] != published[name][key]
                                     for key in ("states", "edges")):
            raise RuntimeError(f"{name} has the wrong counts: {counts}")
        peer = ["", ""]
        if name.startswith("Kanban") and not options.alone and shutil.which("kanban"):
            seconds = best_of(options.repeats, ["kanban", str(int(name.split("-")[-1]))]).seconds
            peer = [f"{seconds:.2f} s", f"{seconds / auto.seconds:.1f}"]
        print_row(name, f"{float(counts['states']):.1e}", f"{auto.seconds:.2f} s",
                  f"{alone.seconds:.2f} s", f"{auto.peak_bytes >> 20} MiB", *peer)
    print_header("line of 30 cells", "time")
    for title, faulty in (("never stuck", 0), ("with a faulty rule, and its trace", 17)):
        run = run_once([options.reknit, "check", LINE, "--only", "never_stuck",
                        "-D", f"FAULTY={faulty}"], codes=[1 if faulty else 0])
        print_row(title, f"{run.seconds:.2f} s")


def formulas(options: argparse.Namespace) -> None:
    print_header("instance", "formulas", "answered", "traces cut", "slowest file")
    for name in (row["instance"] for row in largest(options.corpus)):
        folder = options.corpus / "mcc" / name
        verdicts = {row["formula_id"]: row["verdict"]
                    for row in rows_of(folder.parent / "verdicts.tsv") if row["instance"] == name}
        runs = [run_once([options.reknit, "check", folder / "model.pnml", "--properties", file,
                          "--timeout", "60", "--json"], codes=[0, 1, 3])
                for file in sorted(folder.glob("*.xml"))]
        results = [result for run in runs for result in run.json()["results"]]
        values = {result["name"]: str(result["value"]).upper()
                  for result in results if result["value"] is not None}
        if wrong := [key for key, value in values.items() if verdicts.get(key, value) != value]:
            raise RuntimeError(f"these contradict the contest: {wrong}")
        print_row(name, len(results), len(values),
                  sum(result.get("trace_end", {}).get("kind") == "cut" for result in results),
                  f"{max(run.seconds for run in runs):.0f} s")
