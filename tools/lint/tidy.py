"""Runs clang-tidy on every source of a build, and skips those that passed with the same input."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = "clang-tidy-19"
ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "reknit" / "tidy"


def fingerprint(entry: dict[str, str], settings: bytes) -> str:
    """A hash of the flags, and of the source with everything that it includes."""
    words = shlex.split(entry["command"])
    output = words.index("-o")
    del words[output:output + 2]
    text = subprocess.run([*words, "-E", "-fdirectives-only", "-P", "-C"], cwd=entry["directory"],
                          stdout=subprocess.PIPE, check=True).stdout
    flags = " ".join(words).replace(str(ROOT), "").encode()
    return hashlib.sha256(settings + flags + text).hexdigest()


def passes(entry: dict[str, str], build: Path, settings: bytes) -> bool:
    stamp = CACHE / fingerprint(entry, settings)
    if stamp.exists():
        return True
    # The build has already held the code to GCC's warnings; Clang's would include libstdc++'s.
    run = subprocess.run([TIDY, "--quiet", "--extra-arg=-w", "-p", str(build), entry["file"]],
                         capture_output=True, text=True)
    if run.returncode != 0:
        print(run.stdout or run.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    entries = [entry for entry in json.loads((build / "compile_commands.json").read_text())
               if not Path(entry["file"]).is_relative_to(build)]
    version = subprocess.check_output([TIDY, "--version"]).splitlines()[0]
    settings = version + (ROOT / ".clang-tidy").read_bytes()
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda entry: passes(entry, build, settings), entries))
    print(f"clang-tidy: {results.count(True)} of {len(results)} files are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
