"""Counts the words of a file."""
import sys
from collections import Counter


def commonest(path, /, count=3, *, key=str.lower):
    with open(path) as lines:
        words = Counter(key(word) for line in lines
                        for word in line.split() if word)
    return words.most_common(count)


if (path := sys.argv[-1]).endswith(".txt"):
    for rank, (word, times) in enumerate(commonest(path), 1):
        print(f"{rank}. {word!r:>{12}} {times}")
