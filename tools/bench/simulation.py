"""Times random runs of two case studies, and of a chain beside PRISM's simulator."""

import argparse
import shutil
import tempfile
from pathlib import Path

from measure import best_of, print_header, print_row, run_once

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
ZEROCONF = [str(EXAMPLES / "zeroconf.rkn"), "-D", "N=14"]


def suite(options: argparse.Namespace) -> None:
    print_header("task", "runs", "steps", "time", "steps/s")
    tasks = {"ZeroConf, 14 devices, until time 200, one thread":
             ["simulate", *ZEROCONF, "--time", "200", "--runs", "50000", "--threads", "1"],
             "MQTT, 9 publishers and 9 subscribers, `acknowledgement` to ±0.01":
             ["check", str(EXAMPLES / "mqtt.rkn"), "-D", "PUBLISHERS=9,SUBSCRIBERS=9", "--only",
              "acknowledgement"]}
    rates = []
    for name, command in tasks.items():
        run = best_of(options.repeats, [options.reknit, *command, "--json"])
        runs, steps = (int(run.json()["statistics"][key]) for key in ("runs", "edges"))
        rates.append(steps / run.seconds)
        print_row(name, f"{runs:,}", f"{steps:,}", f"{run.seconds:.2f} s",
                  f"{rates[-1] / 1e6:.1f} M")
    if options.alone or not shutil.which("prism"):
        return
    steps = 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "zeroconf.prism"
        run_once([options.reknit, "export", *ZEROCONF, "--to", "prism", "-o", model, "-p", "true"])
        start, whole = (run_once(["prism", model, "-pf", "P=? [ G<=200 true ]", "-sim",
                                  "-simsamples", str(count // 200)]).seconds
                        for count in (400, steps))
    print_row("PRISM's simulator on the export of that ZeroConf, without its start",
              f"{steps // 200:,}", f"{steps:,}", f"{whole - start:.2f} s",
              f"{steps / (whole - start) / 1e6:.2f} M")
    print(f"\nReknit ÷ PRISM: {rates[0] * (whole - start) / steps:.0f}")
