import json
import re
import sys
from pathlib import Path

root = Path(sys.argv[1])
editors = root / "tools" / "editors"
rules = re.sub(r"(?m)^\s*//.*", "", (root / "grammar" / "Rkn.g4").read_text()).split("NUMBER :")[0]
words = {word for word in re.findall(r"'([^']+)'", rules) if word[0].isalpha()}
words |= set(re.findall(r'\{"(\w+)", \{Op::', (root / "lib" / "Sema" / "Calls.cpp").read_text()))

patterns = json.loads((editors / "vscode/syntaxes/rkn.tmLanguage.json").read_text())["patterns"]
lists = {
    "VS Code": [re.findall(r"\(\?:([\w|]+)\)", one.get("match", "")) for one in patterns],
    "Vim": [re.findall(r"keyword \w+ (.*)", (editors / "vim/syntax/rkn.vim").read_text())]}
for editor, groups in lists.items():
    known = set(re.findall(r"\w+", " ".join(sum(groups, []))))
    assert known == words, f"{editor} lacks {words - known} and has too many: {known - words}"
print(len(words), "words agree")
