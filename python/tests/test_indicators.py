"""Indicators, against a plain oracle of `ipaddress` and of names split at dots."""

import ipaddress
import pickle
import random
import zipfile
from urllib.parse import quote

import pyarrow as pa
import pytest

import bloomgrep
from bloomgrep import Matcher

LABELS = ["a", "ab", "x-1", "_s", "bücher", "пример", "7z"]


def ascii_name(name):
    return name.encode("idna").decode()


def draw(rng, kind):
    """Values come from a small space, so that near misses are common."""
    if kind == "name":
        return ".".join([*rng.choices(LABELS, k=rng.randint(1, 3)), rng.choice(["com", "co"])])
    if kind == "hash":
        return "9f86d081884c7d659a2feaa0c55ad0" + "".join(rng.choices("01a", k=rng.choice([2, 3])))
    if rng.random() < 0.5:
        return ipaddress.IPv4Address(bytes(rng.choices([1, 11, 111, 255], k=4)))
    return ipaddress.IPv6Address("2001:" + ":".join(rng.choices(["0", "0", "1", "db8"], k=7)))


def listed(rng):
    """An entry's text, and a test of whether it covers a value."""
    kind = rng.choice(["name", "name", "hash", "address", "range", "span"])
    value = draw(rng, kind)
    if kind == "name":
        text = rng.choice([value, ascii_name(value), value.upper(), value.replace(".", "[.]")])
        text = rng.choice(["{}", "*.{}", ".{}", "{}.", "||{}^", "||{}^$image"]).format(text)
        labels = value.split(".")
        return text, lambda own: str(own).split(".")[-len(labels) :] == labels
    if kind == "range":
        prefix = value.max_prefixlen - rng.choice([0, 1, 4, 8, 9, 17])
        network = ipaddress.ip_network((value, prefix), strict=False)
        return str(network), lambda own: not isinstance(own, str) and own in network
    if kind == "span":
        first = value - rng.randint(0, 3000)
        return f"{first}-{value}", lambda own: type(own) is type(value) and first <= own <= value
    text = rng.choice([str(value), str(value).upper(), getattr(value, "exploded", value)])
    return text, lambda own: own == value


def logged(rng):
    """A value, and one of its spellings in a log."""
    kind = rng.choice(["name", "hash", "address", "address"])
    value = draw(rng, kind)
    if kind == "name":
        name = ascii_name(value)
        counted = "".join(f"({len(label)}){label}" for label in name.split(".")) + "(0)"
        forms = [value, name, name.upper(), f"{name}.", f"{name}:80", f"{name}.443", counted]
        forms.append(quote(f"//{value}/", safe=""))
    elif kind == "hash":
        forms = [value, value.upper(), f"s_{value}", f"{value}.exe"]
    elif value.version == 4:
        padded = ".".join(f"{byte:03}" for byte in value.packed)
        mapped = f"::ffff:{int(value) >> 16:x}:{int(value) & 0xFFFF:x}"
        forms = [value, padded, mapped, f"::ffff:{value}", f"{value}:80", f"{value}.443"]
    else:
        forms = [value, value.exploded, str(value).upper(), f"[{value}]:443", f"{value}.53"]
    before = rng.choice([" ", "=", '"', "/", "%2F", r"\n", r"\u003e", "%3D"])
    return value, f"w{before}{rng.choice(forms)}{rng.choice(['', ' x', ',', '%2F'])}"


@pytest.mark.parametrize("seed", range(12))
def test_entries_match_what_the_oracle_says(seed, tmp_path):
    rng = random.Random(seed)
    entries = dict(listed(rng) for _ in range(rng.choice([5, 60, 300])))
    lines = [logged(rng) for _ in range(1500)]
    (tmp_path / "feed").write_text("\n".join(entries), "utf-8")
    (tmp_path / "log").write_text("\n".join(text for _, text in lines), "utf-8")
    expected = {
        (text, entry) for value, text in lines for entry, covers in entries.items() if covers(value)
    }
    found = bloomgrep.search(tmp_path / "feed", tmp_path / "log", indicators=True, overlapping=True)
    assert expected and {(own.text, own.pattern) for own in found} == expected

    matcher = pickle.loads(pickle.dumps(Matcher(list(entries), indicators=True)))
    texts, selected = [text for _, text in lines], {text for text, _ in expected}
    assert matcher.contains(pa.array(texts)).to_pylist() == [text in selected for text in texts]


def test_an_entry_that_is_not_understood_gets_a_warning():
    with pytest.warns(UserWarning, match="1 not understood, first .10.0.0.0/33."):
        matcher = Matcher(["10.0.0.0/33", "", "bad[.]example"], indicators=True)
    assert matcher.find_all("é x.BAD.example") == [(2, 4, 15)]


def test_archives_and_other_forms(tmp_path):
    (tmp_path / "feed").write_text("kind,ioc\ndomain,bad.example\n")
    with zipfile.ZipFile(tmp_path / "logs", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", "x YmFkLmV4YW1wbGU=")
    feed, logs = tmp_path / "feed", tmp_path / "logs"
    [found] = bloomgrep.search(feed, logs, indicators=True, archives=True, also=["base64"])
    assert (found.path, found.offset, found.label) == (f"{logs}{{a}}", 2, str(feed))
    with pytest.warns(UserWarning, match="archives=True"):
        assert not list(bloomgrep.search(feed, logs, indicators=True))
