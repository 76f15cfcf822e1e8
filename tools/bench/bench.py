"""Measures Reknit beside its peers, and prints the tables of docs/performance.md."""

import argparse
import shutil
import statistics
from pathlib import Path

import cluster
import editor
import frontend
import incremental
import planning
import prism
import simulation
import spin
import symbolic
import tchecker
from measure import best_of, print_header, print_row, run_once

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PLAIN_NETS = ["Kanban-PT-00005", "FMS-PT-00005", "MAPK-PT-00008",
              "SmallOperatingSystem-PT-MT0064DC0032"]


def explicit(options: argparse.Namespace) -> None:
    nets = {name: options.corpus / "mcc" / name / "model.pnml" for name in PLAIN_NETS}
    if not options.corpus.is_dir():
        print(f"There is no corpus at {options.corpus}; give one with --corpus.")
        nets = {}
    nets["cells.rkn"] = HERE / "cells.rkn"
    print_header("net", "states", "edges", "1 thread", "2 threads", "gain", "edges/s",
                 "bytes/state", "Spin", "Spin ÷ Reknit")
    for name, net in nets.items():
        one, two = (best_of(options.repeats, [options.reknit, "explore", net, "--json", "--engine",
                                              "explicit", "--threads", threads])
                    for threads in "12")
        states, edges = (int(one.json()["statistics"][key]) for key in ("states", "edges"))
        peer = ["", ""]
        if net.suffix == ".pnml" and not options.alone and shutil.which("spin"):
            seconds = spin.explore(net, states).seconds
            peer = [f"{seconds:.1f} s", f"{seconds / one.seconds:.1f}"]
        print_row(name, f"{states:,}", f"{edges:,}", f"{one.seconds:.2f} s", f"{two.seconds:.2f} s",
                  f"{one.seconds / two.seconds:.2f}", f"{edges / one.seconds / 1e6:.0f} M",
                  f"{max(one.peak_bytes, two.peak_bytes) / states:.0f}", *peer)


def latency(options: argparse.Namespace) -> None:
    print_header("model", "median of 20 checks")
    for model in ["test/Conformance/rules-components.rkn", "test/Conformance/ring-retimed.rkn",
                  "docs/examples/festo.rkn"]:
        runs = [run_once([options.reknit, "check", ROOT / model]) for _ in range(20)]
        print_row(model, f"{statistics.median(run.seconds for run in runs) * 1000:.0f} ms")


def main() -> None:
    suites = {"explicit": explicit, "latency": latency, "markov": prism.suite,
              "zones": tchecker.suite, "editor": editor.suite, "simulation": simulation.suite,
              "symbolic": symbolic.counting, "formulas": symbolic.formulas,
              "incremental": incremental.suite, "optimize": planning.suite,
              "frontend": frontend.suite, "cluster": cluster.suite,
              "digital": prism.digital_clocks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(suites)} (default: all)")
    parser.add_argument("--reknit", type=Path, default=ROOT / "build" / "bin" / "reknit")
    parser.add_argument("--corpus", type=Path, default=ROOT.parent / "shared" / "corpus")
    parser.add_argument("--repeats", type=int, default=5, help="runs of Reknit; the best counts")
    parser.add_argument("--alone", action="store_true", help="do not run the peers")
    options = parser.parse_args()
    for name in options.suites or suites:
        if name not in suites:
            parser.error(f"there is no suite named {name}")
        suites[name](options)


if __name__ == "__main__":
    main()
