"""The library's messages in the page's words: with no flag, command or folder of the server's.

A field is named by its label in curly quotes, and the page makes that a link.
"""

import re
from pathlib import Path

from ladenroute.planner.labels import ALL_FIGURES, label_of
from ladenroute.planner.settings import OFFERED

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)(?: FILE| URL)?")
_FIGURE_BY_FLAG = re.compile(r"--vehicle [\w-]+((?::\w+=[\w.]*\w)+)")
_NAMES = (*OFFERED, *ALL_FIGURES)
_INNER_NAME = re.compile(rf'(?<![\w"])({"|".join(n for n in _NAMES if "_" in n)})(?![\w"]|\.\w)')
_SENTENCE_END = re.compile(r"(?<=[.?]) +(?=[A-Z`-])|(?=\n)")
_COMMAND = re.compile(r"`\w+`|\bladenroute (?:solve|info|check|convert|serve|score)\b")
_REWORDED = {
    r" \([\w=]+ in Python\)": "",
    r" that `info` lists": "",
    r"Install ladenroute with its .*": "That part of the program is not installed.",
    r"an \.xlsx or \.txt output": "the workbook",
    r", as in overtime_after=\S*\d": "",
    r"^The vehicle's (?=\w+_\w+ )": "",
    r"\b(fleet|sites|street_times), row (?=\d)": r"--\1, row ",
    r"--street_times": "--street-times",
    r"An \.xlsx or \.txt output": "The workbook",
    r"Set yours: --vehicle \S+": "Set yours under Prices, in the Job tab.",
}


def in_plain_words(message: str, folder: Path | None = None) -> str:
    """A sentence that is of use only in a terminal is left out, unless it is the only one."""
    if folder:
        roots = "|".join(re.escape(str(root)) for root in (folder.resolve(), folder))
        message = re.sub(rf"({roots})([/\\]\w+){{1,5}}[/\\]", "", message)
    for pattern, words in _REWORDED.items():
        message = re.sub(pattern, words, message)
    message = _FIGURE_BY_FLAG.sub(_figures, message)
    sentences = _SENTENCE_END.split(message)
    kept = [one for one in sentences if not _needs_terminal(one)] or sentences[:1]
    message = _FLAG.sub(lambda flag: _named(flag[1].replace("-", "_")), " ".join(kept))
    is_about_table = re.search(r", row \d|\bcolumns?\b", message)  # Its headings are those names.
    message = message if is_about_table else _INNER_NAME.sub(lambda n: _named(n[1]), message)
    return message.replace(" \n", "\n")


def names_a_field(message: str) -> bool:
    """Whether a setting might cure what this message, in plain words, tells of."""
    return any(_named(name) in message for name in _NAMES)


def _needs_terminal(sentence: str) -> bool:
    flags = {flag.replace("-", "_") for flag in _FLAG.findall(sentence)}
    return bool(_COMMAND.search(sentence) or (flags and flags.isdisjoint(OFFERED)))


def _figures(given: re.Match[str]) -> str:
    return " and ".join(map(_named, re.findall(r":(\w+)=", given[1])))


def _named(name: str) -> str:
    return f"“{label_of(name).words}”"
