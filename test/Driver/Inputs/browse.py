"""Prints the text of a page once its scripts have run in headless Chromium."""

import html
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

with tempfile.TemporaryDirectory() as profile:
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
             "--disable-background-networking", "--disable-component-update", "--dump-dom",
             f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
    page = subprocess.run(["chromium", *flags, Path(sys.argv[1]).resolve().as_uri()], text=True,
                          capture_output=True, check=True, timeout=120).stdout
print(html.unescape(re.search("<body>(.*)</body>", page, re.S)[1]))
