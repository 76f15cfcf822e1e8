"""Writes the man page and the shell completions from the program's own help.

Usage: describe.py PROGRAM FOLDER
"""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

PURPOSE_COLUMN = 30
EXIT_CODES = ["All properties passed, or the command did its job.",
              "A property, a golden file or fmt --check failed.",
              "The input or the call is wrong, or the model has an error.",
              "Nothing failed, but something is unknown or conditional."]


@dataclass
class Option:
    names: list[str]
    argument: str
    purpose: str

    def choices(self) -> list[str]:
        return self.argument.split("|") if "|" in self.argument else []

    def takes_path(self) -> bool:
        return bool(re.match("OUT|FILE|FOLDER|CSV|TRACE", self.argument))


@dataclass
class Command:
    name: str
    purpose: str
    operand: str
    options: list[Option]


def rows_under(heading: str, text: str) -> list[tuple[str, str]]:
    """A row's purpose stands on the next line if its name is long."""
    section = text.partition(f"{heading}:\n")[2].partition("\n\n")[0]
    rows = []
    for row in re.findall(r"^  \S.*(?:\n {4,}.*)?", section, re.M):
        usage, wraps, purpose = row.partition("\n")
        rows.append((usage.strip(), purpose.strip()) if wraps else
                    (row[:PURPOSE_COLUMN].strip(), row[PURPOSE_COLUMN:]))
    return rows


def option_of(usage: str, purpose: str) -> Option:
    names, _, rest = re.sub(r" (Excludes|Needs):.*| REQUIRED| \.\.\.", "", usage).partition(" ")
    members = re.search(r"\{(.*)\}", rest)
    return Option(names.split(","), members[1].replace(",", "|") if members else rest.strip(),
                  purpose)


def commands_of(program: str) -> list[Command]:
    commands = []
    for name, purpose in rows_under("Subcommands", output_of(program, "--help")):
        text = output_of(program, name, "--help")
        operand = "".join(usage.split()[0] for usage, _ in rows_under("Positionals", text))
        commands.append(Command(name, purpose, operand,
                                [option_of(*row) for row in rows_under("Options", text)]))
    return commands


def output_of(*command: str) -> str:
    return subprocess.check_output(command, text=True)


def man_page(commands: list[Command], version: str) -> str:
    lines = [f'.TH REKNIT 1 "" "{version}"', ".SH NAME",
             "reknit - check and compile systems that reconfigure themselves",
             ".SH SYNOPSIS", ".B reknit", ".I COMMAND", "[OPTIONS] FILE", ".SH COMMANDS"]
    for command in commands:
        lines += [f".SS reknit {command.name} {command.operand}", command.purpose + "."]
        for option in command.options:
            lines += [".TP", rf"\fB{', '.join(option.names)}\fR {option.argument}", option.purpose]
    lines.append(".SH EXIT STATUS")
    for code, meaning in enumerate(EXIT_CODES):
        lines += [".TP", str(code), meaning]
    lines += [".SH ENVIRONMENT", ".TP", "NO_COLOR", "If it is not empty, there is no colour.",
              ".TP", "REKNIT_CLUSTER",
              "Under mpirun, the ranks share their work unless this is set to off."]
    lines += [".SH SEE ALSO", "The manual and the examples are in share/doc/reknit."]
    return "\n".join(lines).replace("-", r"\-") + "\n"


def bash(commands: list[Command]) -> str:
    cases = ""
    for command in commands:
        cases += "".join(f"    '{command.name} {name} '*) words='{' '.join(option.choices())}' ;;\n"
                         for option in command.options if option.choices() for name in option.names)
        names = " ".join(name for option in command.options for name in option.names)
        cases += f"    '{command.name} '*' -'*) words='{names}' ;;\n"
    return f"""_reknit() {{
  local words=
  case "${{COMP_WORDS[1]}} $3 $2" in
{cases}  esac
  ((COMP_CWORD > 1)) || words='{' '.join(command.name for command in commands)} --help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _reknit reknit
"""


def plain(text: str) -> str:
    """Without what a shell's quoting or a completion's syntax would take for its own."""
    return re.sub(r"[`\[\]:]", "", text).replace("'", "'\\''")


def zsh(commands: list[Command]) -> str:
    def specification(name: str, option: Option) -> str:
        values = (f"({' '.join(option.choices())})" if option.choices() else
                  "_files" if option.takes_path() else " ")
        name += "=" if option.argument and name.startswith("--") else ""
        return f"'*{name}[{plain(option.purpose)}]{f':value:{values}' if option.argument else ''}'"

    cases = "".join(
        f"  {command.name}) _arguments '*:file:_files' " +
        " ".join(specification(name, option)
                 for option in command.options for name in option.names) + " ;;\n"
        for command in commands)
    names = " ".join(f"'{command.name}[{plain(command.purpose)}]'" for command in commands)
    return (f"#compdef reknit\nif ((CURRENT == 2)); then\n  _values command {names}\n"
            "  compadd -- --help --version\n  return\nfi\n"
            f"shift words\n((CURRENT--))\ncase $words[1] in\n{cases}esac\n")


def fish(commands: list[Command]) -> str:
    text = ""
    for command in commands:
        text += (f"complete -c reknit -f -n __fish_use_subcommand -a {command.name}"
                 f" -d '{plain(command.purpose)}'\n")
        for option in command.options:
            names = " ".join(f"-l {name[2:]}" if name.startswith("--") else f"-s {name[1:]}"
                             for name in option.names)
            values = (f" -x -a '{' '.join(option.choices())}'" if option.choices() else
                      " -r" if option.takes_path() else " -x" if option.argument else "")
            text += (f"complete -c reknit -n '__fish_seen_subcommand_from {command.name}'"
                     f" {names}{values} -d '{plain(option.purpose)}'\n")
    return text


def main() -> None:
    program, folder = sys.argv[1], Path(sys.argv[2])
    commands = commands_of(program)
    (folder / "reknit.1").write_text(man_page(commands, output_of(program, "--version").strip()))
    for name, write in (("reknit.bash", bash), ("_reknit", zsh), ("reknit.fish", fish)):
        (folder / name).write_text(write(commands))


if __name__ == "__main__":
    main()
