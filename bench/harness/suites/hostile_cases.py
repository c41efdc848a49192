"""Lists and corpora made to defeat a filter. In the names, a^i is i times the letter a."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

MB = 1_000_000
LETTERS = bytes(97 + i % 26 for i in range(256))
URL_HEAD = b"https://downloads.example.com/releases/stable/packages/"
URL_TAIL = b"/artifacts/linux-x86_64/package.tar.gz?source=mirror"


@dataclass(frozen=True)
class Case:
    patterns: list[bytes]
    lines: list[bytes]
    options: tuple[str, ...] = ("-c",)


CASES: dict[str, Callable[[Random], Case]] = {}


def case(make: Callable[[Random], Case]) -> Callable[[Random], Case]:
    CASES[make.__name__.replace("_", "-")] = make
    return make


def _words(rng: Random, count: int, length: int) -> list[bytes]:
    blob = rng.randbytes(count * length).translate(LETTERS)
    return [blob[at : at + length] for at in range(0, len(blob), length)]


def _plant(rng: Random, patterns: list[bytes], lines: list[bytes]) -> Case:
    """Put patterns into a few lines, so that a search that finds nothing is caught."""
    for index in rng.sample(range(len(lines)), max(1, min(50, len(lines) // 10))):
        line = lines[index]
        at = rng.randrange(len(line))
        lines[index] = line[:at] + rng.choice(patterns) + line[at:]
    return Case(patterns, lines)


def _repeat(unit: bytes, line_bytes: int = 10_000, total: int = 20 * MB) -> list[bytes]:
    return [unit * (line_bytes // len(unit))] * (total // line_bytes)


def _spoil(text: bytes, at: int) -> bytes:
    return text[:at] + b"#" + text[at + 1 :]


@case
def run_then_b(rng: Random) -> Case:
    """a^i b in runs of a."""
    return _plant(rng, [b"a" * i + b"b" for i in range(1, 1001)], _repeat(b"a"))


@case
def b_then_run(rng: Random) -> Case:
    """b a^i in runs of a."""
    return _plant(rng, [b"b" + b"a" * i for i in range(1, 1001)], _repeat(b"a"))


@case
def b_inside_run(rng: Random) -> Case:
    """a^i b a^j in runs of a."""
    sides = range(20, 120)
    return _plant(rng, [b"a" * i + b"b" + b"a" * j for i in sides for j in sides], _repeat(b"a"))


@case
def nested_runs(rng: Random) -> Case:
    """a^1 to a^1000 with -o: a thousand patterns match at nearly every byte."""
    lines = [b"a" * rng.randrange(1, 10_000) for _ in range(2000)]
    return Case([b"a" * i for i in range(1, 1001)], lines, ("-o",))


@case
def runs_too_short(rng: Random) -> Case:
    """a^1000 to a^1999, in runs that end a byte too soon."""
    return _plant(rng, [b"a" * i for i in range(1000, 2000)], _repeat(b"a" * 999 + b"b"))


@case
def one_long_pattern(rng: Random) -> Case:
    """a^50000 b a^50000 in runs of a."""
    return _plant(rng, [b"a" * 50_000 + b"b" + b"a" * 50_000], _repeat(b"a", MB))


@case
def period_two(rng: Random) -> Case:
    """(ab)^i ba (ab)^j in ababab…"""
    sides = range(10, 80)
    patterns = [b"ab" * i + b"ba" + b"ab" * j for i in sides for j in sides]
    return _plant(rng, patterns, _repeat(b"ab"))


@case
def period_long(rng: Random) -> Case:
    """Text of period 97, and its every 200-byte piece with one byte changed."""
    (unit,) = _words(rng, 1, 97)
    pieces = [(unit * 4)[start : start + 200] for start in range(len(unit))]
    patterns = [_spoil(piece, at) for piece in pieces for at in range(0, 200, 2)]
    return _plant(rng, patterns, _repeat(unit))


@case
def period_matches(rng: Random) -> Case:
    """Pieces of periodic text with -o -b: matches overlap everywhere."""
    (unit,) = _words(rng, 1, 7)
    patterns = [(unit * 50)[start : start + n] for start in range(7) for n in range(20, 300)]
    return Case(patterns, _repeat(unit, total=10 * MB), ("-o", "-b"))


@case
def near_misses(rng: Random) -> Case:
    """Every line is a pattern with one byte changed."""
    patterns = _words(rng, 20_000, 64)
    lines = [_spoil(rng.choice(patterns), rng.randrange(64)) for _ in range(200_000)]
    return _plant(rng, patterns, lines)


def _urls(rng: Random, count: int) -> list[bytes]:
    return [URL_HEAD + name + URL_TAIL for name in _words(rng, count, 8)]


@case
def urls_unlisted(rng: Random) -> Case:
    """Half a million URLs with one head and one tail, in a log of others like them."""
    return _plant(rng, _urls(rng, 500_000), [b"GET %s 200" % url for url in _urls(rng, 200_000)])


@case
def urls_numbered(rng: Random) -> Case:
    """The same with serial numbers in the middle, half of the log's being listed."""
    urls = [b"%s%d%s" % (URL_HEAD, n, URL_TAIL) for n in range(1_000_000)]
    return Case(urls[::2], [b"GET %s 200" % url for url in rng.choices(urls, k=200_000)])


@case
def long_line(rng: Random) -> Case:
    """A random 50 MB line whose only match is at its end."""
    patterns = _words(rng, 1000, 19)
    return Case(patterns, [_words(rng, 1, 50 * MB)[0] + patterns[-1]])


@case
def long_line_matches(rng: Random) -> Case:
    """A 50 MB line with 50,000 matches, printed with -o -b."""
    patterns = _words(rng, 1000, 19)
    line = b"".join(filler + rng.choice(patterns) for filler in _words(rng, 50_000, 981))
    return Case(patterns, [line], ("-o", "-b"))


@case
def long_line_run(_: Random) -> Case:
    """a^i b in a 50 MB line of a that ends in b."""
    return Case([b"a" * i + b"b" for i in range(20, 1001)], [b"a" * (50 * MB) + b"b"])


@case
def one_short_pattern(rng: Random) -> Case:
    """A million long patterns and one of three bytes."""
    long = _plant(rng, _words(rng, 1_000_000, 19), _words(rng, 50_000, 118))
    return Case([*long.patterns, b"qzx"], long.lines)
