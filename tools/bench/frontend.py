"""Times the readers and the lowering on generated models of two sizes, to show that they scale."""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Callable

from measure import best_of, print_header, print_row


def lines(count: int, line: Callable[[int, int], str]) -> str:
    """One for each member of a ring, from its number and that of the next."""
    return "".join(line(own, (own + 1) % count) + "\n" for own in range(count))


def flat_net(size: int) -> str:
    return lines(size // 2, lambda i, j: f"place p{i} = 1; transition t{i}: p{i} -> p{j};")


def instances(size: int) -> str:
    return ("net Cell { place idle = 1, busy; transition start: idle -> busy on any;\n"
            "transition finish: busy @ [1, 2] -> idle; }\n"
            + lines(size // 5, lambda i, j: f"instance c{i} = Cell(); "
                                            f"event c{i}.finish -> c{j}.start;"))


def rules(size: int) -> str:
    return lines(size // 3, lambda i, j: f"place p{i} = 1; transition t{i}: p{i} -> p{j}; "
                                         f"optional rule r{i} when p{i} > 1 {{ remove t{i}; }}")


def pnml(size: int) -> str:
    return ('<pnml><net id="ring"><page id="page">\n' + lines(
        size // 4, lambda i, j: f'<place id="p{i}"/><transition id="t{i}"/>'
        f'<arc id="a{i}" source="p{i}" target="t{i}"/><arc id="b{i}" source="t{i}" target="p{j}"/>')
        + "</page></net></pnml>\n")


def prism(size: int) -> str:
    return "mdp\n" + lines(size // 4, lambda i, j: f"module m{i} x{i}: [0..1]; [a{i}] x{i}=0 -> "
                           f"(x{i}'=1); [a{j}] x{i}=1 -> (x{i}'=0); endmodule")


def uppaal(size: int) -> str:
    count = size // 3
    return ("<nta><declaration>\n" + lines(count, lambda i, _: f"int v{i};")
            + "</declaration><template><name>T</name>\n"
            + lines(count, lambda i, _: f'<location id="l{i}"><name>l{i}</name></location>')
            + '<init ref="l0"/>\n'
            + lines(count, lambda i, j: f'<transition><source ref="l{i}"/><target ref="l{j}"/>'
                    f'<label kind="assignment">v{i} = 1</label></transition>')
            + "</template><system>system T;</system></nta>\n")


MODELS = {".rkn, a flat net": flat_net, ".rkn, instances and signals": instances,
          ".rkn, rules": rules, "PNML": pnml, "PRISM": prism, "UPPAAL": uppaal}


def save(write: Callable[[int], str], size: int, path: Path) -> None:
    path.write_text(write(size))


def suite(options: argparse.Namespace) -> None:
    print_header("model", "10,000 elements", "memory", "100,000 elements", "memory", "time ×",
                 "memory ×")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model"
        for name, write in MODELS.items():
            runs = []
            for size in (10_000, 100_000):
                # A child inherits the peak memory of this process, so that must stay small.
                with ProcessPoolExecutor(1) as pool:
                    pool.submit(save, write, size, path).result()
                runs.append(best_of(options.repeats, [
                    "sh", "-c", 'exec "$0" dump --stage machine "$1" >/dev/null', options.reknit,
                    path]))
            small, large = runs
            print_row(name, *(cell for run in runs for cell in
                              (f"{run.cpu_seconds:.2f} s", f"{run.peak_bytes >> 20} MiB")),
                      f"{large.cpu_seconds / small.cpu_seconds:.1f}",
                      f"{large.peak_bytes / small.peak_bytes:.1f}")
