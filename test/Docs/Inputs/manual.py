import re
import subprocess
import sys
from pathlib import Path

root, scratch = Path(sys.argv[1]), Path(sys.argv[2])

listed = (root / "docs" / "diagnostics.md").read_text()
tested = "".join(path.read_text() for pattern in ("*.rkn", "*.test")
                 for path in (root / "test").rglob(pattern))
for code in re.findall(r', "(.+)"\)', (root / "lib" / "Support" / "Codes.def").read_text()):
    assert f"`{code}`" in listed, f"{code} is not in docs/diagnostics.md"
    assert f"[{code}]" in tested, f"{code} has no test"

examples = 0
for page in [root / "README.md", *sorted((root / "docs").glob("*.md"))]:
    for text in re.findall(r"^```rkn\n(.*?)^```", page.read_text(), re.S | re.M):
        scratch.write_text(text)
        run = subprocess.run(["reknit", "check", "-q", scratch], capture_output=True, text=True)
        allowed = 1 if "// fails" in text else 0
        assert run.returncode == allowed, f"{page}:\n{text}\n{run.stdout}{run.stderr}"
        examples += 1
print(examples, "examples compile")
