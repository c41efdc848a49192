"""A slow, plain search, and seeded cases to compare with it."""

import random

ALPHABETS = ["ab", "ab \n", "aAb_.\n-1", "sSſıIσςΣⱥȺ €😀\n"]
BOUNDARIES = [None, "word", "line", "indicator"]


def _allowed(text, start, end, boundary):
    before, after = text[:start][-1:], text[end : end + 1]

    def is_alnum(char):
        return char.isascii() and char.isalnum()

    if boundary == "word":
        return not any(char.isalnum() or char == "_" for char in (before, after))
    if boundary == "line":
        return before in ("", "\n") and after in ("", "\n")
    if boundary == "indicator":
        if after == "." and is_alnum(text[end + 1 : end + 2]):
            return False
        return not any(is_alnum(char) or char in ("-", "_") for char in (before, after))
    return True


def find_all(patterns, text, overlapping=False, ignore_case=False, boundary=None):
    fold = str.upper if ignore_case else str
    first = {}
    for index, pattern in enumerate(patterns):
        if pattern is not None:
            first.setdefault(fold(pattern), index)
    folded, lengths = fold(text), sorted({len(pattern) for pattern in first})
    found = [
        (first[folded[start : start + length]], start, start + length)
        for start in range(len(text) + 1)
        for length in lengths
        if start + length <= len(text)
        and folded[start : start + length] in first
        and _allowed(folded, start, start + length, boundary)
    ]
    if overlapping:
        return found
    kept = []
    for index, start, end in sorted(found, key=lambda match: (match[1], -match[2])):
        if not kept or (start >= kept[-1][2] and end > kept[-1][2]):
            kept.append((index, start, end))
    return kept


def case(seed):
    """Patterns, rows and options."""
    rng = random.Random(seed)
    alphabet = rng.choice(ALPHABETS)

    def word(least, most):
        return "".join(rng.choices(alphabet, k=rng.randint(least, most)))

    patterns = [word(1, rng.choice([2, 5, 20])) for _ in range(rng.randint(1, 20))]
    rows = [word(0, 9) + rng.choice(["", *patterns]) + word(0, 2) for _ in range(30)]
    rows += [None, "", rng.choice(patterns)]
    rng.shuffle(rows)
    patterns.insert(rng.randrange(len(patterns)), None)
    if alphabet.isascii() and rng.random() < 0.15:
        patterns.append("")
    options = {"ignore_case": rng.random() < 0.5, "boundary": rng.choice(BOUNDARIES)}
    return patterns, rows, options
