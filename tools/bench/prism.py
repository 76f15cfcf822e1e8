"""Computes chances in Reknit, and in each of PRISM's engines if it is on PATH."""

import argparse
import csv
import re
import shutil
import tempfile
from pathlib import Path

from measure import Run, best_of, print_header, print_row, run_once

ENGINES = ["sparse", "hybrid", "explicit"]
LEAST_STATES = 300_000
RESULT = re.compile(r"^Result[^:]*: (\d\S*)", re.MULTILINE)


def run_prism(model: Path, properties: Path, constants: str, *method: str) -> Run | None:
    """PRISM keeps its default iteration, which is faster than its sound one. It exits with 0 even
    where it fails."""
    command: list[str | Path] = ["prism", model, properties, *method, "-javamaxmem", "8g",
                                 "-cuddmaxmem", "4g", "-maxiters", "1000000"]
    run = run_once(command + (["-const", constants] if constants else []))
    return run if RESULT.search(run.output) else None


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
        peers = [run_prism(model, properties, row["constants"], f"-{engine}")
                 if shutil.which("prism") and not options.alone else None for engine in ENGINES]
        best = min((run.cpu_seconds for run in peers if run), default=0)
        print_row(f"{model.stem} {row['constants']}".strip(), f"{int(row['states']):,}",
                  f"{own.cpu_seconds:.2f} s", f"{own.peak_bytes >> 20} MiB",
                  *(f"{run.cpu_seconds:.1f} s" if run else "" for run in peers),
                  f"{peers[0].peak_bytes >> 20} MiB" if peers[0] else "",
                  f"{best / own.cpu_seconds:.1f}" if best else "")


def compare_with_clocks(options: argparse.Namespace, name: str, model: Path, properties: Path,
                        constants: str = "") -> None:
    own = best_of(options.repeats, [options.reknit, "check", model, "--properties", properties,
                                    "--json", *(["-D", constants] if constants else [])])
    methods = [["-ptamethod", "digital", f"-{engine}"] for engine in ENGINES]
    digital, games = ([run for method in group if shutil.which("prism") and not options.alone
                       if (run := run_prism(model, properties, constants, *method))]
                      for group in (methods, [["-ptamethod", "games"]]))
    value = float(own.json()["results"][0]["value"])
    for run in digital + games:
        if abs(float(RESULT.findall(run.output)[0]) - value) > 1e-3 * value:
            raise RuntimeError(f"{name}: Reknit finds {value}, but PRISM says:\n{run.output}")
    times = [min((run.cpu_seconds for run in runs), default=0) for runs in (digital, games)]
    print_row(name, f"{int(own.json()['statistics']['states']):,}", f"{own.cpu_seconds:.2f} s",
              f"{own.peak_bytes >> 20} MiB", *(f"{time:.1f} s" if time else "" for time in times),
              f"{min(filter(None, times)) / own.cpu_seconds:.1f}" if any(times) else "")


def digital_clocks(options: argparse.Namespace) -> None:
    print_header("model", "states", "Reknit", "memory", "PRISM, digital clocks", "PRISM, games",
                 "best PRISM ÷ Reknit")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "senders.prism"
        run_once([options.reknit, "export", Path(__file__).with_name("senders.rkn"), "--to",
                  "prism", "-o", model])
        compare_with_clocks(options, "senders.rkn", model, model.with_suffix(".props"))
    zeroconf = options.corpus / "prism" / "pta_zeroconf"
    if zeroconf.is_dir():
        compare_with_clocks(options, "zeroconf, by time 2,000", zeroconf / "zeroconf.nm",
                            zeroconf / "deadline.pctl", "T=2000")
