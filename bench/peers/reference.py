"""Slow, plain answers for the generated lists that no peer finishes.

    reference.py lines LIST CORPUS    how many lines match a regex
    reference.py starts LIST CORPUS   OFFSET and ID of each match of a ClamAV signature, in order

Each pattern is filed under eight bytes that its matches must hold, and `re` does the rest.
"""

import re
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

KEY_BYTES = 8
WORD = re.compile(rb"[a-z]{%d,}" % KEY_BYTES)
# Only in these openings is the first long word sure to be part of every match.
OPENING = re.compile(rb"(?:/|\(www\|cdn\)\\\.)?([a-z]{%d})(?![?*{])" % KEY_BYTES)
TOKEN = re.compile(r"([0-9a-f]{2})|\{(\d+)-(\d+)\}|\?\?|[(|)]")


def count_lines(regexes: list[bytes], corpus: bytes) -> int:
    filed = defaultdict(list)
    for regex in regexes:
        opening = OPENING.match(regex)
        if not opening or b"|" in re.sub(rb"\(.*?\)", b"", regex):
            raise SystemExit(f"not a generated regex: {regex!r}")
        filed[opening[1]].append(regex)

    @cache
    def candidates(word: bytes) -> list[re.Pattern[bytes]]:
        keys = (word[at : at + KEY_BYTES] for at in range(len(word) - KEY_BYTES + 1))
        return [re.compile(regex) for key in keys for regex in filed.get(key, ())]

    return sum(
        any(regex.search(line) for word in WORD.findall(line) for regex in candidates(word))
        for line in corpus.split(b"\n")
    )


def find_starts(signatures: list[bytes], corpus: bytes) -> list[tuple[int, int]]:
    filed = defaultdict(list)
    for number, signature in enumerate(signatures, 1):
        body = signature.decode().split(":")[3]
        filed[int.from_bytes(bytes.fromhex(body[: 2 * KEY_BYTES]), sys.byteorder)].append(
            (number, body)
        )
    keys, starts = set(filed), []
    present: set[int] = set()
    # Reading the corpus as integers, once for each alignment, keeps the loop out of Python.
    for shift in range(KEY_BYTES):
        end = len(corpus) - (len(corpus) - shift) % KEY_BYTES
        present |= keys.intersection(memoryview(corpus)[shift:end].cast("Q"))
    for key in present:
        head = key.to_bytes(KEY_BYTES, sys.byteorder)
        regexes = [(number, _compile(body)) for number, body in filed[key]]
        at = -1
        while (at := corpus.find(head, at + 1)) >= 0:
            starts += [(at, number) for number, regex in regexes if regex.match(corpus, at)]
    return sorted(starts)


def _compile(body: str) -> re.Pattern[bytes]:
    def translate(token: re.Match[str]) -> str:
        if token[1]:
            return rf"\x{token[1]}"
        return f".{{{token[2]},{token[3]}}}" if token[2] else token[0].replace("??", ".")

    if TOKEN.sub("", body):
        raise SystemExit(f"not a generated signature: {body}")
    return re.compile(TOKEN.sub(translate, body).encode(), re.DOTALL)


if __name__ == "__main__":
    job, *paths = sys.argv[1:]
    listed, text = (Path(path).read_bytes() for path in paths)
    if job == "lines":
        print(count_lines(listed.splitlines(), text))
    else:
        for offset, line in find_starts(listed.splitlines(), text):
            print(offset, line, sep="\t")
