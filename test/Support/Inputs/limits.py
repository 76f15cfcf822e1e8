"""Tries each input limit in each format, under caps on memory and on processor time.

Usage: limits.py FOLDER NAME...  It runs the cases whose names start so.
"""

import resource
import subprocess
import sys
from pathlib import Path

NESTING = "nested deeper than the limit of 256 levels"
ELEMENTS = "limit of 10 million elements"
WRITTEN_OUT = "limit of 4,000 levels or 20 million operators"
OPERATIONS = "100 million operations"
MODULE = "mdp module m x: [0..1]; [] true -> true; endmodule\n"
LOCATION = '<location id="a"/><init ref="a"/>'
DEEP = 100_000


def each(count, line):
    return "".join(line(i) + "\n" for i in range(count))


BOMB = ('<!DOCTYPE d [<!ENTITY e0 "1">' +
        each(30, lambda i: f'<!ENTITY e{i + 1} "&e{i};&e{i};">') + "]>")


def uppaal(declarations="", body=LOCATION, query="A[] true"):
    return (f"<nta><declaration>{declarations}</declaration><template><name>T</name>{body}"
            f"</template><system>system T;</system><queries><query><formula>{query}</formula>"
            "</query></queries></nta>")


def pnml(body):
    return f'<pnml><net id="n"><page id="g">{body}</page></net></pnml>'


def marked(text):
    return pnml(f'<place id="p"><initialMarking><text>{text}</text></initialMarking></place>')


# A text, or the start and the size of a file with a hole; then what the error must say.
REFUSED = {
    "rkn size": (("place p;", 17 << 20), "limit of 16 MiB of text"),
    "rkn brackets": (f"const x = {'(' * DEEP}1{')' * DEEP};", NESTING),
    "rkn prefixes": (f"const x = {'-' * DEEP}1;", NESTING),
    "rkn blocks": (f"fn f() {{ {'if true { ' * DEEP}{'}' * DEEP} }}", NESTING),
    "rkn elements": ("place p[100000][100000];", ELEMENTS),
    "rkn definitions": ("place p; def d0 = p;" + each(99, lambda i: f"def d{i + 1} = d{i} * d{i};")
                        + "property x: d99 > 0;", WRITTEN_OUT),
    "rkn operations": ("fn f(): int { while true { } return 0; } const c = f();", OPERATIONS),
    "rkn import cycle": ('import "input";', "[import-cycle]"),
    "prism size": ((MODULE, 17 << 20), "limit of 16 MiB of text"),
    "prism brackets": (f"{MODULE}const c = {'(' * DEEP}1{')' * DEEP};", NESTING),
    "prism choices": (f"{MODULE}const c = {'true ? ' * DEEP}1{':0' * DEEP};", NESTING),
    "prism elements": ("mdp module m x: [0..1];" + "[] true -> true;" * 4000 + "endmodule\n" +
                       each(4000, lambda i: f"module m{i} = m[x=x{i}] endmodule"), ELEMENTS),
    "prism formulas": (MODULE + "formula f0 = x;" +
                       each(99, lambda i: f"formula f{i + 1} = f{i} * f{i};") +
                       'label "l" = f99 > 0;', WRITTEN_OUT),
    "prism chain of formulas": (MODULE + each(20_000, lambda i: f"formula f{i} = f{i + 1};") +
                                'formula f20000 = x; label "l" = f0 > 0;', "[input-limit]"),
    "uppaal size": (("<nta>", (1 << 30) + 1), "limit of 1 GiB of XML"),
    "uppaal tags": (f"<nta>{'<a>' * DEEP}{'</a>' * DEEP}</nta>", NESTING),
    "uppaal brackets": (uppaal(f"int x = {'(' * DEEP}1{')' * DEEP};"), NESTING),
    "uppaal prefixes": (uppaal(f"bool x = {'!' * DEEP}true;"), NESTING),
    "uppaal statements": (uppaal(f"void f() {{ {'if (true) ' * DEEP}; }}"), NESTING),
    "uppaal query": (uppaal(query=f"A[] {'(' * DEEP}true{')' * DEEP}"), NESTING),
    "uppaal elements": (uppaal("int x[30000][30000];"), ELEMENTS),
    "uppaal selections": (uppaal(body=LOCATION + '<transition><source ref="a"/><target ref="a"/>'
                                 '<label kind="select">i: int[0,30000], j: int[0,30000]</label>'
                                 '</transition>'), ELEMENTS),
    "uppaal operations": (uppaal("int f() { int i; while (true) i = 1 - i; return i; }"
                                 "const int c = f();"), OPERATIONS),
    "uppaal entities": (BOMB + uppaal("int x = &e30;"), "[syntax]"),
    "pnml size": (("<pnml>", (1 << 30) + 1), "limit of 1 GiB of XML"),
    "pnml pages": (pnml("<page>" * DEEP + "</page>" * DEEP), NESTING),
    "pnml elements": (pnml("<arc/>" * 10_000_002), ELEMENTS),
    "pnml entities": (BOMB + marked("&e30;"), "&e30;"),
    "pnml outside entity": ('<!DOCTYPE d [<!ENTITY e SYSTEM "number">]>' + marked("&e;"), "&e;"),
    "pnml reference cycle": (pnml('<referencePlace id="a" ref="b"/><referencePlace id="b" ref="a"/>'
                                  '<transition id="t"/><arc id="c" source="a" target="t"/>'),
                             "is no place or transition"),
}

# Each would take minutes if its reader were quadratic.
MANY = 30_000
ACCEPTED = {
    "rkn flat chain": f"place p; property x: 0 {'+ p' * MANY} expect 0;",
    "rkn configurations": "initial configuration I {}" + each(
        MANY, lambda i: f"transition t{i}: none -> none; configuration C{i} {{ remove t{i}; }}"),
    "prism flat chain": f"{MODULE}const c = 0 {'+ 1' * MANY};",
    "prism flat prefixes": f"{MODULE}const bool c = {'!' * DEEP}true;",
    "prism copies": "pta module m x: clock; invariant x <= 2 endinvariant endmodule\n" + each(
        2 * MANY, lambda i: f"module m{i} = m[x=x{i}] endmodule"),
    "uppaal flat chain": uppaal(f"const int c = 0 {'+ 1' * MANY};"),
    "uppaal edges": uppaal(body=LOCATION + each(
        2 * MANY, lambda i: '<transition><source ref="a"/><target ref="a"/></transition>')),
    "pnml references": pnml(f'<place id="r{MANY}"/>' + each(
        MANY, lambda i: f'<referencePlace id="r{i}" ref="r{i + 1}"/><transition id="t{i}"/>'
        f'<arc id="a{i}" source="r{i}" target="t{i}"/>')),
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
(folder / "number").write_text("1")
cases = {**REFUSED, **{name: (text, "") for name, text in ACCEPTED.items()}}
chosen = [name for name in cases if name.startswith(tuple(sys.argv[2:]))]
assert chosen
failures = 0
for name in chosen:
    text, message = cases[name]
    with open(folder / "input", "w") as file:
        file.write(text if isinstance(text, str) else text[0])
        if not isinstance(text, str):
            file.truncate(text[1])
    run = subprocess.run(["reknit", "dump", "--stage", "machine", "input"], cwd=folder, text=True,
                         stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, preexec_fn=cap)
    (folder / "input").unlink()
    if run.returncode != (2 if message else 0) or message not in run.stderr:
        failures += 1
        print(f"{name}: exit code {run.returncode}: {run.stderr[:300]}")
sys.exit(failures > 0)
