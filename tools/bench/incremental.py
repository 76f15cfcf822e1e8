"""Times the three incremental methods, each beside the check that it replaces."""

import argparse
import tempfile
from pathlib import Path

from measure import best_of, print_header, print_row, run_once

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
CONFIGURATIONS = range(20)
RINGS = """semantics {{ steps: {steps}; }}
net Ring {{
  place at[i in 0..99] = i == 0 ? 1 : 0;
  transition move[i in 0..99]: at[i] -> at[(i + 1) % 100];
}}
instance ring[3] = Ring();
for k in 0..19 {{ absent transition skip[k]: ring[0].at[4 * k + 1] -> ring[0].at[4 * k + 3]; }}
def home = forall(i in 0..2) ring[i].at[0];
property apart: AG !(ring[0].at[1] && ring[0].at[3]);
property returns: AG EF home;
"""
CHAINS = """net Stage {
  in event go;
  out event done;
  place idle = 1, busy, task[7];
  transition start: idle -> busy on any(go);
  transition assign[i in 0..6]: none -> task[i] on start;
  transition work[i in 0..6]: task[i] @ [0, 7] -> none;
  transition finish: busy @ [8, 8] -> idle;
  event finish -> done;
  property tidy: AG idle => !task[0];
}
instance stage[3][100] = Stage();
place source[3] = 1;
transition feed[c in 0..2]: source[c] @ [1, 1] -> none;
for c in 0..2 {
  event feed[c] -> stage[c][0].go;
  for i in 1..99 { event stage[c][i - 1].done -> stage[c][i].go; }
  property arrives[c]: AF[0, 793] stage[c][99].busy;
}
"""


def family(options: argparse.Namespace, folder: Path) -> None:
    print_header("20 configurations", "states each", "redundancy", "each afresh",
                 "`--each-configuration`", "gain")
    for steps in ("any", "single"):
        model = folder / "family.rkn"
        afresh = 0.0
        for k in CONFIGURATIONS:
            model.write_text(RINGS.format(steps=steps) +
                             f"initial configuration C {{ add skip[{k}]; }}")
            afresh += run_once([options.reknit, "check", model, "--engine", "explicit"]).seconds
        model.write_text(RINGS.format(steps=steps) + "".join(
            f"{'initial' * (k == 0)} configuration C{k} {{ add skip[{k}]; }}\n"
            f"optional rule next{k}: C{k} -> C{(k + 1) % 20} when home;\n" for k in CONFIGURATIONS))
        run = run_once([options.reknit, "check", model, "--each-configuration", "--json"])
        counts = [one["statistics"] for one in run.json()["runs"]]
        states, common = (sum(int(one[key]) for one in counts) for key in ("states", "common"))
        print_row(f"`steps: {steps}`", f"{states // len(counts):,}", f"{common / states:.0%}",
                  f"{afresh:.1f} s", f"{run.seconds:.1f} s", f"{afresh / run.seconds:.1f}")


def chains(options: argparse.Namespace, folder: Path) -> None:
    model = folder / "chains.rkn"
    model.write_text(CHAINS)
    run = best_of(options.repeats, [options.reknit, "check", model, "--layered", "--json"])
    states = int(run.json()["runs"][0]["statistics"]["states"])
    print_header("model", "states for each of 300 stages", "`--layered`")
    print_row("three chains of 100 layers", f"{states // 300:,}", f"{run.seconds:.1f} s")


def candidate(options: argparse.Namespace, folder: Path) -> None:
    check = [options.reknit, "check", EXAMPLES / "metro.rkn", "-D", "TRAINS=7", "--json",
             "--only", "last_can_return"]
    saving = run_once([*check, "--save-constraints", folder / "saved.json"], codes=[3])
    part = best_of(options.repeats, [*check, "--constraints", folder / "saved.json", "--fill",
                                     f"planned[14]={EXAMPLES / 'metro-line.rkn'}"])
    print_header("metro with 7 trains", "states", "the whole", "a candidate", "gain",
                 "saving, once")
    for engine in ("explicit", "auto"):
        whole = best_of(options.repeats, [*check, "-D", "PLANNED=false", "--engine", engine])
        print_row(f"`--engine {engine}`", f"{int(whole.json()['statistics']['states']):,}",
                  f"{whole.seconds * 1000:.0f} ms", f"{part.seconds * 1000:.0f} ms",
                  f"{whole.seconds / part.seconds:.1f}", f"{saving.seconds:.0f} s")


def suite(options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for part in (family, chains, candidate):
            part(options, Path(folder))
