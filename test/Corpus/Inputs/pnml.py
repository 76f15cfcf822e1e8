"""Fires the PNML samples naively, and compares their markings and enabled transitions."""

import json
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

MOST_MARKINGS = 60
REFUSED = {"pipe-coloured-rw.xml": ":5:2: error: with this `<token>`",
           "reconnet-rule.pnml": ":2:2: error: this file holds a rewriting rule"}


def label(node, tag):
    found = node.find(f"{{*}}{tag}")
    if found is None:
        return ""
    return found.get("value") or found.findtext("{*}text") or found.findtext("{*}value") or ""


def number(text, otherwise):
    return int(text.split(",")[-1]) if text.strip() else otherwise


def explore(path):
    """The first markings, each with its enabled transitions, and whether those are all."""
    root = ElementTree.parse(path).getroot()
    places = {}
    for place in root.iterfind(".//{*}place[@id]"):
        places.setdefault(place.get("id"), number(label(place, "initialMarking"), 0))
    ranks = {one.get("id"): label(one, "timed") != "true"
             for one in root.iterfind(".//{*}transition")
             if one.find("{*}toolspecific/{*}subprocess") is None}
    arcs = [(arc.get("source"), arc.get("target"), label(arc, "type") or "normal",
             number(arc.findtext(".//{*}weight/{*}text") or label(arc, "inscription"), 1))
            for arc in root.iterfind(".//{*}arc")]

    def fire(marking, transition):
        before, after = dict(marking), dict(marking)
        for source, target, kind, weight in arcs:
            if target == transition:
                if kind != "reset" and (before[source] < weight) != (kind == "inhibitor"):
                    return None
                after[source] -= {"normal": weight, "reset": after[source]}.get(kind, 0)
        for source, target, kind, weight in arcs:
            if source == transition:
                after[target] += weight
        return tuple(after.items())

    found, enabled = [tuple(places.items())], []
    while len(enabled) < min(len(found), MOST_MARKINGS):
        moves = {name: fire(found[len(enabled)], name) for name in ranks}
        highest = max((ranks[name] for name in ranks if moves[name] is not None), default=0)
        enabled.append({name: moves[name] is not None and ranks[name] == highest for name in ranks})
        for name in ranks:
            if enabled[-1][name] and moves[name] not in found:
                found.append(moves[name])
    return list(zip(found, enabled)), len(found) == len(enabled)


def reknit(*arguments):
    return subprocess.run(["reknit", *arguments], capture_output=True, text=True)


samples = sorted(Path(sys.argv[1]).glob("*ml"))
for sample in samples:
    if sample.name in REFUSED:
        run = reknit("explore", sample)
        assert run.returncode == 2 and REFUSED[sample.name] in run.stderr, run.stderr
        continue
    states, is_whole = explore(sample)
    arguments = []
    for marking, enabled in states:
        tests = [f"`{place}` == {tokens}" for place, tokens in marking]
        tests += [f"{'' if holds else '!'}enabled(`{name}`)" for name, holds in enabled.items()]
        arguments += ["-p", "EF " + " && ".join(tests)]
    run = reknit("check", sample, "-q", *arguments)
    assert run.returncode == 0, (sample, run.stdout, run.stderr)
    if is_whole:
        counts = json.loads(reknit("explore", sample, "--json").stdout)["statistics"]
        edges = sum(sum(enabled.values()) for _, enabled in states)
        assert (counts["states"], counts["edges"]) == (str(len(states)), str(edges)), sample
print(len(samples), "samples agree")
