"""Runs Spin's breadth-first search, without reduction, on a PNML net."""

import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from measure import Run, run_once


def promela(net: Path) -> str:
    """One process with an indivisible step for each transition, so that the states are the same."""
    root = ElementTree.parse(net).getroot()
    places = {place.attrib["id"]: int(place.findtext("{*}initialMarking/{*}text", "0"))
              for place in root.findall(".//{*}place")}
    names = {place: f"p{number}" for number, place in enumerate(places)}
    lines = [f"byte {names[place]} = {tokens};" for place, tokens in places.items()]
    lines.append("active proctype net() { do")
    for transition in root.findall(".//{*}transition"):
        needs = ["true"]
        changes: Counter[str] = Counter()
        for arc in root.findall(".//{*}arc"):
            weight = int(arc.findtext("{*}inscription/{*}text", "1"))
            if arc.attrib["target"] == transition.attrib["id"]:
                needs.append(f"{names[arc.attrib['source']]} >= {weight}")
                changes[names[arc.attrib["source"]]] -= weight
            elif arc.attrib["source"] == transition.attrib["id"]:
                changes[names[arc.attrib["target"]]] += weight
        updates = "; ".join(f"{name} = {name} + ({change})" for name, change in changes.items())
        lines.append(f":: d_step {{ {' && '.join(needs)} -> {updates} }}")
    return "\n".join([*lines, "od }", ""])


def explore(net: Path, states: int) -> Run:
    """Only the search is timed. Its hash table is sized for the known number of states."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "net.pml").write_text(promela(net))
        # Without -o2, Spin leaves out of the state what is never read.
        subprocess.run(["spin", "-o2", "-a", "net.pml"], cwd=folder, check=True,
                       stdout=subprocess.DEVNULL)
        subprocess.run(["gcc", "-O2", "-w", "-DBFS", "-DNOREDUCE", "-DSAFETY", "-DNOFAIR",
                        "-DMEMLIM=16000", "-o", "pan", "pan.c"], cwd=folder, check=True)
        run = run_once(["./pan", "-E", "-n", f"-w{states.bit_length() + 1}"], folder)
    stored = re.search(r"(\S+) states, stored", run.output)
    if not stored or float(stored[1]) != states:
        raise RuntimeError(f"Spin did not find {states} states:\n{run.output}")
    return run
