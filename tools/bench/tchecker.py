"""Runs three timed protocols in Reknit, and in TChecker if `tck-reach` is on PATH.

TChecker's models come from the generators in the `examples` folder of its checkout. Ours have the
same states, as the counts of zones show.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from measure import best_of, print_header, print_row

HERE = Path(__file__).resolve().parent
FISCHER = HERE.parents[1] / "test" / "Conformance" / "fischer.rkn"
CASES = [(FISCHER, "fischer.sh", 9), (FISCHER, "fischer.sh", 10),
         (HERE / "csmacd.rkn", "csmacd.sh", 10), (HERE / "train-gate.rkn", "train_gate.sh", 5)]


def find_generator(name: str) -> Path | None:
    program = shutil.which("tck-reach")
    folders = Path(program).resolve().parents if program else []
    return next((path for folder in folders if (path := folder / "examples" / name).exists()), None)


def suite(options: argparse.Namespace) -> None:
    print_header("model", "zones", "time", "memory", "TChecker's zones", "time", "memory",
                 "TChecker ÷ Reknit")
    for model, script, size in CASES:
        own = best_of(options.repeats, [options.reknit, "check", model, "-D", f"N={size}", "--only",
                                        "exclusive", "--threads", "1", "--json"])
        peer = ["", "", "", ""]
        if (generator := find_generator(script)) and not options.alone:
            with tempfile.NamedTemporaryFile("w") as text:
                subprocess.run(["bash", generator, str(size)], stdout=text, check=True)
                run = best_of(1, ["tck-reach", "-a", "covreach", "-s", "bfs", text.name])
            zones = int(re.findall(r"STORED_STATES (\d+)", run.output)[0])
            peer = [f"{zones:,}", f"{run.seconds:.1f} s", f"{run.peak_bytes >> 20} MiB",
                    f"{run.seconds / own.seconds:.1f}"]
        print_row(f"{model.stem}, N={size}", f"{int(own.json()['statistics']['states']):,}",
                  f"{own.seconds:.2f} s", f"{own.peak_bytes >> 20} MiB", *peer)
