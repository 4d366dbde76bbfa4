"""Writes tables.face from the Unicode data of the Python that runs it:

    python3 face-src/library/unicode/make_tables.py > face-src/library/unicode/tables.face

library/grammar/unicode.face reads the result, and describes its form.
"""
import sys
import unicodedata
from collections.abc import Iterable

POINTS = range(sys.maxunicode + 1)
WIDTH = 110


def letters(number: int) -> str:
    spelt = chr(ord("A") + number % 26)
    while number := number // 26:
        spelt = chr(ord("a") + number % 26) + spelt
    return spelt


def write_table(name: str, numbers: Iterable[int]) -> None:
    line = heading = f"-- {name} "
    for spelt in map(letters, numbers):
        if len(line + spelt) > WIDTH:
            print(line)
            line = heading
        line += spelt
    print(line)


def write_set(name: str, points: Iterable[int]) -> None:
    members = set(points)
    bounds = sorted(members ^ {point + 1 for point in members})
    write_table(name, [bound - before for before, bound in zip([0] + bounds, bounds)])


def is_white_space(character: str) -> bool:
    # Python also counts the four separators from U+001C on.
    return character.isspace() and not "\x1c" <= character <= "\x1f"


def simple_fold(character: str) -> str:
    return next(fold for fold in (character.casefold(), character.lower(), character) if len(fold) == 1)


def folding_runs() -> list[int]:
    runs: list[tuple[int, int, int, int]] = []
    for point in POINTS:
        fold = ord(simple_fold(chr(point)))
        if fold == point:
            continue
        if runs:
            first, count, spacing, first_fold = runs[-1]
            spacing = point - first if count == 1 else spacing
            if point == first + count * spacing and fold - point == first_fold - first:
                runs[-1] = (first, count + 1, spacing, first_fold)
                continue
        runs.append((point, 1, 1, fold))
    return [number for run in runs for number in run]


print(f"-- Made by make_tables.py from the Unicode Character Database {unicodedata.unidata_version},")
print("-- which is copyright Unicode, Inc., under the Unicode licence: https://www.unicode.org/license.txt")
print("--")
categories: dict[str, list[int]] = {}
for point in POINTS:
    categories.setdefault(unicodedata.category(chr(point)), []).append(point)
for category in sorted(categories):
    write_set(category, categories[category])
write_set("XID_Start", (point for point in POINTS if chr(point).isidentifier() and chr(point) != "_"))
write_set("XID_Continue", (point for point in POINTS if ("a" + chr(point)).isidentifier()))
write_set("White_Space", (point for point in POINTS if is_white_space(chr(point))))
write_table("Folding", folding_runs())
