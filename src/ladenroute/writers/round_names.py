"""What the outputs call the rounds of a week, and those with names of their own."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from ladenroute.model.plan import as_rounds
from ladenroute.model.solution import Solution
from ladenroute.writers.wording import round_title

_LONGEST_IN_A_FILE_NAME = 40


def has_own_names(solution: Solution) -> bool:
    """Whether the rounds go by their days and names. Those of other plans go by their numbers."""
    if solution.job.days or solution.baseline:
        return True
    unnamed = as_rounds(solution.round_tallies, replace(solution.route, names=()))
    return [one.name for one in unnamed] != [one.name for one in solution.rounds]


def titles_of(solution: Solution) -> list[str]:
    """Each round's day and name, as in "Mon North". They are empty if it goes by its number."""
    is_named = has_own_names(solution)
    return [round_title(one.name, one.day) if is_named else "" for one in solution.rounds]


def file_keys_of(solution: Solution) -> list[str]:
    """Each round's title as any disk takes it, as in "Mon-North_East". No two are alike."""
    keys = list[str]()
    for title, one in zip(titles_of(solution), solution.rounds, strict=True):
        words = _words_in(without_word_round(title))
        day = [one.day] if one.day else []
        name = "_".join(words[len(day) :])[:_LONGEST_IN_A_FILE_NAME] or str(len(keys) + 1)
        keys.append(_free("-".join([*day, name]), keys) if title else "")
    return keys


def without_word_round(title: str) -> str:
    """As "Mon 1" for "Mon Round 1", where room is short."""
    return re.sub(r"^(\w{3} )?Round (?=\d+$)", r"\1", title)


def _words_in(text: str) -> list[str]:
    letters = unicodedata.normalize("NFC", text)
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters).split()


def _free(key: str, taken: Sequence[str]) -> str:
    """Some disks do not tell capitals from small letters."""
    folded, free, number = {one.casefold() for one in taken}, key, 1
    while free.casefold() in folded:
        free = f"{key}_{(number := number + 1)}"
    return free
