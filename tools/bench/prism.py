"""Runs the large PRISM benchmarks in Reknit, and in each of PRISM's engines if it is on PATH."""

import argparse
import csv
import re
import shutil
from pathlib import Path

from measure import Run, best_of, print_header, print_row, run_once

ENGINES = ["sparse", "hybrid", "explicit"]
LEAST_STATES = 300_000


def run_prism(model: Path, properties: Path, constants: str, engine: str) -> Run | None:
    """PRISM keeps its default iteration, which is faster than its sound one. It exits with 0 even
    where it fails."""
    command: list[str | Path] = ["prism", model, properties, f"-{engine}", "-javamaxmem", "8g",
                                 "-cuddmaxmem", "4g", "-maxiters", "1000000"]
    run = run_once(command + (["-const", constants] if constants else []))
    return run if re.search(r"^Result: \d", run.output, re.MULTILINE) else None


def suite(options: argparse.Namespace) -> None:
    corpus = options.corpus / "prism"
    if not corpus.is_dir():
        print(f"There is no corpus at {options.corpus}; give one with --corpus.")
        return
    print_header("model", "states", "Reknit", "memory", *(f"PRISM {name}" for name in ENGINES),
                 "sparse memory", "best PRISM ÷ Reknit")
    for row in csv.DictReader((corpus / "expected.tsv").open(), delimiter="\t"):
        if int(row["states"]) < LEAST_STATES:
            continue
        model = corpus / row["model_file"]
        properties = corpus / row["property_file"].removeprefix("data/")
        constants = ["-D", row["constants"]] if row["constants"] else []
        own = best_of(options.repeats, [options.reknit, "check", model, "--properties", properties,
                                        *constants])
        peers = [run_prism(model, properties, row["constants"], engine)
                 if shutil.which("prism") and not options.alone else None for engine in ENGINES]
        best = min((run.cpu_seconds for run in peers if run), default=0)
        print_row(f"{model.stem} {row['constants']}".strip(), f"{int(row['states']):,}",
                  f"{own.cpu_seconds:.2f} s", f"{own.peak_bytes >> 20} MiB",
                  *(f"{run.cpu_seconds:.1f} s" if run else "" for run in peers),
                  f"{peers[0].peak_bytes >> 20} MiB" if peers[0] else "",
                  f"{best / own.cpu_seconds:.1f}" if best else "")
