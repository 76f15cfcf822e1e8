"""Runs lit on this folder and closes with one line of totals."""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

with tempfile.NamedTemporaryFile(suffix=".json") as log:
    lit = subprocess.run([sys.executable, "-B", *sys.argv[1:], "-sv", "--no-progress-bar",
                          "-o", log.name, str(Path(__file__).parent)])
    tests = json.loads(Path(log.name).read_text() or '{"tests": []}')["tests"]
codes = Counter(test["code"] for test in tests)
skipped = codes["UNSUPPORTED"] + codes["SKIPPED"]
failed = len(tests) - codes["PASS"] - skipped - codes["EXCLUDED"]
print(f"{codes['PASS']} passed, {failed} failed, {skipped} skipped")
sys.exit(lit.returncode)
