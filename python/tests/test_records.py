"""The program on generated files, against Python's csv, json and unicodedata."""

import csv
import io
import json
import os
import random
import re
import subprocess
import unicodedata
from pathlib import Path

import pytest

from bloomgrep import Matcher

ROOT = Path(__file__).parents[2]
PROGRAM = os.environ.get("BLOOMGREP", ROOT / "target/debug/bloomgrep")
PIECES = ["a", "b", "ab", '"', ",", ";", "\t", "|", "\n", "\r\n", "\r", " ", "\\", "é", "😀", "/"]
PATTERNS = ['a"b', "b,a", "é😀", "\\a", "aba"]
FOUND = re.compile("|".join(map(re.escape, PATTERNS)))
# A cap makes chunks small, so that their edges fall everywhere.
WAYS = [["-j1"], ["-j2", "--memory=16M"], ["-j7", "--memory=40M", "--simd=portable"]]


def value(rng):
    return "".join(rng.choices(PIECES, k=rng.choice([0, 1, 3, 8, 40])))


def run(folder, data, options, seed):
    (folder / "list").write_text("\n".join(PATTERNS), "utf-8")
    (folder / "data").write_bytes(data)
    name = "-" if seed % 4 == 3 else "data"
    command = [PROGRAM, "-Ff", "list", *WAYS[seed % 3], *options, name]
    done = subprocess.run(command, cwd=folder, input=data, capture_output=True, check=False)
    assert done.returncode == 0 and (not done.stderr or b"white space around" in done.stderr)
    return done.stdout.decode()


@pytest.mark.parametrize("seed", range(24))
def test_tables_however_they_were_saved(seed, tmp_path):
    rng = random.Random(seed)
    delimiter, end = rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"])
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    header = rng.sample(["id", "text", "note"], 3)
    rows, place = [[value(rng) for _ in header] for _ in range(12_000)], header.index("text")

    def written(row):
        cells = io.StringIO()
        csv.writer(cells, delimiter=delimiter, quoting=quoting).writerow(row)
        line = cells.getvalue().removesuffix("\r\n")
        # A quote inside a cell is text, even if the cell has none around it.
        if row[0] == 'a"b':
            line = 'a"b' + line[len('"a""b"') :]
        return line + end

    for row in rows[::50]:
        row[0] = 'a"b'
    lines = [written(row) for row in [header, *rows]]
    title = rng.choice(["", f"Export{end}{end}"])
    data = (title + "".join(lines)).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    assert list(csv.reader(lines, delimiter=delimiter)) == [header, *rows]

    kept = [line for line, row in zip(lines, [header, *rows]) if not FOUND.search(row[place])]
    assert len(kept) < len(rows)
    assert run(tmp_path, data, ["-v", "--column=text"], seed) == "".join(kept)
    count = sum(any(cell in PATTERNS for cell in row) for row in rows)
    assert run(tmp_path, data, ["-cx", "--format=csv"], seed) == f"{count}\n"

    by = value(rng)
    masked = run(tmp_path, data, [f"--replace={by}", "--column=text"], seed).removeprefix(title)
    for row in rows:
        row[place] = FOUND.sub(lambda _: by, row[place])
    assert list(csv.reader(io.StringIO(masked, ""), delimiter=delimiter)) == [header, *rows]


@pytest.mark.parametrize("seed", range(12))
def test_json_lines_however_they_were_saved(seed, tmp_path):
    rng = random.Random(seed)
    end = rng.choice(["\n", "\r\n", "\r"])
    records = [
        {"n": [1.5e30, None, {}], "a": {"text": [value(rng), value(rng)]}, "text": value(rng)}
        for _ in range(6000)
    ]

    def written(record):
        signs = rng.choice([(",", ":"), (", ", ": ")])
        text = json.dumps(record, ensure_ascii=rng.random() < 0.5, separators=signs)
        return text.replace("/", rng.choice(["/", "\\/"])) + end

    lines = list(map(written, records))
    data = "".join(lines).encode(rng.choice(["utf-8", "utf-16"]))
    chosen = [line for line, own in zip(lines, records) if any(map(FOUND.search, own["a"]["text"]))]
    assert chosen and run(tmp_path, data, ["--column=a.text"], seed) == "".join(chosen)

    by = value(rng)
    masked = run(tmp_path, data, [f"--replace={by}", "--column=text"], seed)
    for record in records:
        record["text"] = FOUND.sub(lambda _: by, record["text"])
    assert list(map(json.loads, masked.split(end)[:-1])) == records


def normal(text, forms):
    if forms != ["space"]:
        text = unicodedata.normalize("NFKD" if "nfkc" in forms else "NFD", text)
        if "accents" in forms:
            text = "".join(own for own in text if unicodedata.combining(own) < 200)
        text = unicodedata.normalize("NFC", text)
    return re.sub(r"\s+", " ", text) if "space" in forms else text


@pytest.mark.parametrize("forms", ["nfc", "nfkc", "accents", "space", "nfkc,accents,space"])
def test_normal_forms(forms):
    rng, forms = random.Random(forms), forms.split(",")
    letters = [*"ae  \t\n\x1fé\xa0\u3000ﬁＡ½Å\u212b¨か\uff76\uff9e가\u1100\u1161\u11a8\u0958😀"]
    letters += ["a\u0301", "e\u0323\u0302", "e\u0302\u0323", "か\u3099", "\u0b47\u0b3e", "=\u0338"]
    patterns = ["".join(rng.choices(letters, k=rng.randint(1, 3))) for _ in range(60)]
    matcher, wanted = Matcher(patterns, normalize=forms), [normal(own, forms) for own in patterns]
    for _ in range(600):
        text = "".join(rng.choices(letters, k=rng.choice([2, 9, 200])))
        found = matcher.find_all(text, overlapping=True)
        expected = {own for own in wanted if own in normal(text, forms)}
        assert {wanted[index] for index, _, _ in found} == expected
        assert all(wanted[index] in normal(text[start:end], forms) for index, start, end in found)
