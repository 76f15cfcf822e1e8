"""Sorts the models of the tests and the examples into a folder of seeds for each fuzz target.

Usage: seeds.py FOLDER
"""

import hashlib
import re
import sys
from pathlib import Path

root = Path(__file__).resolve().parents[2]
for path in [*(root / "test").rglob("*"), *(root / "docs" / "examples").iterdir()]:
    if not path.is_file() or path.stat().st_size > 20_000:
        continue
    parts = re.split(r"^//--- (.*)\n", path.read_text(errors="replace"), flags=re.M)
    for name, text in zip([path.name, *parts[1::2]], parts[::2]):
        suffix = Path(name).suffix
        targets = (["rkn", "lsp"] if suffix == ".rkn" else
                   ["prism"] if suffix in (".prism", ".pm", ".nm") else
                   [] if suffix not in (".xml", ".pnml", ".uppaal") else
                   ["uppaal"] if "<nta" in text else ["pnml"])
        for target in targets:
            folder = Path(sys.argv[1]) / target
            folder.mkdir(parents=True, exist_ok=True)
            (folder / hashlib.sha1(text.encode()).hexdigest()).write_text(text)
