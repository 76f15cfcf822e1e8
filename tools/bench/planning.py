"""Times `reknit optimize`, and compares its fronts with the exact one."""

import argparse
import random
import re
import tempfile
from pathlib import Path

from measure import best_of, print_header, print_row, run_once

EXAMPLE = Path(__file__).resolve().parents[2] / "docs" / "examples" / "rms.rkn"


def enlarged(count: int) -> str:
    """The example's machines, with parts of ten operations that are drawn from its own."""
    text = EXAMPLE.read_text()
    kinds = re.findall(r"tool: cutter\[\d\];\s*directions: \[.*?\];", text)
    chance = random.Random(1)
    return text[:text.index("// Part 1")] + "".join(
        f"operation o{at} {{ {chance.choice(kinds)} time: {chance.randint(5, 20)};"
        f" after: [{f'o{at - chance.randint(1, at % 10)}' if at % 10 else ''}]; }}\n"
        for at in range(count))


def suite(options: argparse.Namespace) -> None:
    command = [options.reknit, "optimize", "--json"]
    exact = best_of(options.repeats, [*command, EXAMPLE, "--exact"])
    front = [one["values"] for one in exact.json()["optimization"]["solutions"]]
    reference = f"{1.1 * front[-1]['time']},{1.1 * front[0]['cost']}"
    best, *found = (run_once([*command, EXAMPLE, "--reference", reference, how])
                    for how in ["--exact", *(f"--seed={seed}" for seed in range(1, 11))])
    shares = [run.json()["optimization"]["hypervolume"] / best.json()["optimization"]["hypervolume"]
              for run in found]
    print_header("problem", "time", "solutions", "of the exact hypervolume")
    print_row("`rms.rkn --exact`", f"{exact.seconds:.2f} s", len(front), "")
    print_row("`rms.rkn`, slowest of 10 seeds", f"{max(run.seconds for run in found):.2f} s",
              len(found[0].json()["optimization"]["solutions"]),
              f"{min(shares):.1%} to {max(shares):.1%}")
    with tempfile.NamedTemporaryFile("w", suffix=".rkn") as model:
        model.write(enlarged(200))
        model.flush()
        run = run_once([*command, model.name])
    print_row("200 operations", f"{run.seconds:.1f} s",
              len(run.json()["optimization"]["solutions"]), "")
