"""Estimates each chance and reward of these models on which all schedulers agree."""

import json
import re
import subprocess
import sys


def results(model, *arguments):
    run = subprocess.run(["reknit", "check", model, "--json", *arguments], stdout=subprocess.PIPE)
    return json.loads(run.stdout)["results"]


agreed = 0
for model in sys.argv[1:]:
    for own in results(model):
        query = re.fullmatch(r"(P|R)(?:min|max)?(\{\w+\})?=\? \[([FGC])(<=\w+)? ?(.*)\]",
                             own["formula"])
        if not query or (query[1] == "R" and query[3] != "C"):
            continue
        kind, reward, path, bound, goal = query.groups("")
        for limit in [bound] if bound else ["<=1", "<=3", "<=12"]:
            forms = [f"{word}{reward}=? [{path}{limit} {goal}]"
                     for word in [kind + "min", kind + "max", "Pr" if kind == "P" else "Er"]]
            found = results(
                model, "--confidence", "0.9999", *(word for one in forms for word in ("-p", one)))
            # A formula that names what only its own net can see does not compile here.
            least, greatest, estimate = found or [{"value": None}] * 3
            if least["value"] is not None and least["value"] == greatest["value"]:
                low, high = estimate["interval"]
                assert low - 1e-9 <= least["value"] <= high + 1e-9, (model, least, estimate)
                agreed += 1
print(agreed, "estimates agree")
