"""Formats models as they are and with other white space. Usage: scramble.py SCRATCH MODEL..."""

import random
import re
import subprocess
import sys
from pathlib import Path

scratch = Path(sys.argv[1])
TOKEN = re.compile(r'//.*\n|/\*(?s:.*?)\*/|`.*?`|".*?"|(\s+)')
SPACES = [" ", " ", " ", " ", "   ", "\t", "\n", "\n\n\n ", " /* c */ ", " // c\n", "\n/* c */\n"]
random.seed(1)


def reknit(*arguments):
    run = subprocess.run(["reknit", *arguments, scratch], capture_output=True, text=True)
    assert run.returncode == 0, (scratch.read_text(), run.stdout, run.stderr)
    return run.stdout


texts = 0
for model in sys.argv[2:]:
    written = Path(model).read_text()
    scratch.write_text(written)
    meaning = reknit("dump", "--stage", "model")
    for spaces in [None, [" "], SPACES, SPACES]:
        text = TOKEN.sub(lambda it: random.choice(spaces) if it[1] and spaces else it[0], written)
        scratch.write_text(text)
        reknit("fmt")
        assert "".join(scratch.read_text().split()) == "".join(text.split()), model
        assert reknit("dump", "--stage", "model") == meaning, model
        reknit("fmt", "--check")
        texts += 1
print(texts, "texts")
