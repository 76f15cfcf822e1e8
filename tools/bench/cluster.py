"""Measures how the states, the memory and the time of a command divide among ranks."""

import argparse
import os
import shutil
import tempfile
from pathlib import Path

from measure import Run, best_of, print_header, print_row
from planning import enlarged

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "docs" / "examples"
RANKS = (1, 2, 4)


def on_ranks(options: argparse.Namespace, ranks: int, *arguments: str | Path) -> Run:
    as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    launcher = ["mpirun", *as_root, "--oversubscribe", "--mca", "pml", "ob1",
                "--mca", "btl", "self,vader", "-n", str(ranks)] if ranks > 1 else []
    return best_of(options.repeats,
                   [*launcher, options.reknit, *arguments, "--threads", "1", "--json"])


def span(values: list[int]) -> str:
    return " to ".join(f"{value:,}" for value in sorted({min(values), max(values)}))


def share_tasks(options: argparse.Namespace, plant: Path) -> None:
    tasks: dict[str, list[str | Path]] = {
        "MQTT's `acknowledgement` to ±0.002":
        ["check", EXAMPLES / "mqtt.rkn", "--only", "acknowledgement", "--epsilon", "0.002"],
        "ZeroConf, swept over 8 energies":
        ["check", EXAMPLES / "zeroconf.rkn", "-D", "ENERGY=21..28"],
        "plans of 200 operations, `--population 400`": ["optimize", plant, "--population", "400"]}
    print_header("task", *(f"{ranks} rank{'s' * (ranks > 1)}" for ranks in RANKS))
    for name, arguments in tasks.items():
        print_row(name, *(f"{on_ranks(options, ranks, *arguments).seconds:.2f} s"
                          for ranks in RANKS))


def suite(options: argparse.Namespace) -> None:
    if not shutil.which("mpirun"):
        print("There is no mpirun on PATH.")
        return
    nets = {name: options.corpus / "mcc" / name / "model.pnml"
            for name in ["MAPK-PT-00008", "SmallOperatingSystem-PT-MT0064DC0032"]}
    nets["cells.rkn"] = HERE / "cells.rkn"
    print_header("net", "ranks", "states per rank", "peak MiB per rank", "time")
    for name, net in nets.items():
        for ranks in RANKS if net.exists() else ():
            run = on_ranks(options, ranks, "explore", net, "--engine", "explicit")
            whole = run.json()["statistics"]
            parts = whole.get("ranks", [{"states": whole["states"], "peak_bytes": run.peak_bytes}])
            print_row(name, ranks, span([int(part["states"]) for part in parts]),
                      span([int(part["peak_bytes"]) >> 20 for part in parts]),
                      f"{run.seconds:.2f} s")
    with tempfile.NamedTemporaryFile("w", suffix=".rkn") as plant:
        plant.write(enlarged(200))
        plant.flush()
        share_tasks(options, Path(plant.name))
