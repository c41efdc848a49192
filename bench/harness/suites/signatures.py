"""Lists of regexes, wildcard signatures, and one ordinary regex."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .. import titles
from ..context import NAIVE_LIMIT, Context
from ..markdown import NOTHING, number
from ..measure import Command, Run, best_in_turns, best_of, summary
from ..report import MEGABYTE, Report, megabytes, seconds
from ..tools import Peer


@dataclass(frozen=True)
class Job:
    patterns: str
    corpus: str
    # bloomgrep's flag, or `bloomkit scan`'s pattern format.
    syntax: str
    # Only those that finish.
    peers: str
    # The fastest peer's time divided by ours.
    goal: float | None
    most_megabytes: int = 100
    is_sample: bool = True


JOBS = {
    "secrets": Job("secrets.re", "linux.txt", "-P", "hyperscan_regex", 3),
    "typos": Job("typos.re", "english.txt", "-P", "hyperscan_regex ripgrep_regex", 6),
    "user-agents": Job("user-agents.re", "user-agents.txt", "-P", "regex_filtered", 3),
    "adblock": Job("adblock.re", "urls.log", "-P", "regex_filtered", 60),
    "generated-10k": Job(
        "generated-10k.re", "urls.log", "-E", "regex_filtered", 25, is_sample=False
    ),
    "generated-1m": Job("generated-1m.re", "urls.log", "-E", "", None, 200, is_sample=False),
    "packers": Job("packers.hex", "programs.bin", "hex", "yara", 3),
    "clamav": Job("signatures.ndb", "programs.bin", "clamav", "clamscan", 2, is_sample=False),
}
# The corpus, the flags that ripgrep takes too, and a regex that both read alike.
SINGLES = {
    "regex-rare": ("english.txt", "-c", r"Shakespeare.{0,40}(play|poem)s?"),
    "regex-rare-inside": ("linux.txt", "-c", r"[a-z_]+_trylock\(&[a-z_]+->"),
    "regex-choice": ("urls.log", "-c", r"\.(php|aspx?|cgi)[ ?]"),
    "regex-frequent": ("english.txt", "-c", r"the [a-z]+ing of"),
    "regex-any-case": ("linux.txt", "-ci", r"copyright \(c\) (19|20)[0-9]{2}"),
    "regex-no-literal": ("urls.log", "-c", r"[g-z]{4}[aeiou]{3}[g-z]{4}"),
}
ROWS = [*JOBS, *SINGLES]
# generated-1m's time over generated-10k's.
MOST_GROWTH = 20
# Our time over ripgrep's.
MOST_SINGLE_SLOWDOWN = 1.5
# The name under which make-workloads writes a file. It copies the others from the samples.
GROUPS = {
    "english.txt": "words",
    "linux.txt": "code",
    "urls.log": "regexes",
    "generated-10k.re": "regexes",
    "generated-1m.re": "regexes",
    "programs.bin": "programs",
    "signatures.ndb": "programs",
}

# The offset of each match, and its signature's line in the list.
Starts = Iterator[tuple[int, int]]


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    if context.samples:
        context.make(f"--samples={context.samples}", "samples")
    if table := [_measure(context, row, report) for row in rows if row in JOBS]:
        header = ["list", "bloomgrep s", "MB", "limit", "peers", "ratio", "goal", "count", "check"]
        report.table("Regexes and signatures", header, table)
    if table := [_single(context, row, report) for row in rows if row in SINGLES]:
        header = ["row", "regex", "corpus", "bloomgrep s", "ripgrep s", "ours / theirs"]
        goal = f"at most {MOST_SINGLE_SLOWDOWN}"
        report.table("One ordinary regex", [*header, goal, "lines", "check"], table)


def _files(context: Context, job: Job) -> tuple[Path, Path]:
    patterns, corpus = (context.file(name, GROUPS.get(name)) for name in (job.patterns, job.corpus))
    return patterns, corpus


def _measure(context: Context, row: str, report: Report) -> list[str]:
    job = JOBS[row]
    if job.is_sample and not (context.data / job.patterns).exists():
        return [job.patterns, *[NOTHING] * 7, "skipped: needs `--samples`"]
    measure = _lines if job.syntax.startswith("-") else _scan
    ours, peers, references, count = measure(context, job)
    check = report.check(row, ours, references)
    title = titles.of_search(*_files(context, job))
    if job.syntax == "clamav":
        peers = {"clamscan, only loading them": peers["clamscan"]}
    if peers:
        report.compare("signatures", row, title, ours, peers)
    fits = ours.finished and ours.peak_bytes < job.most_megabytes * MEGABYTE
    limit = f"{job.most_megabytes} {report.target(f'{row}: {megabytes(ours)} MB', fits)}"
    if job.goal is None:
        speed = _growth(context, row, ours, report)
    else:
        speed = _lead(row, job.goal, ours, peers, report)
    count = count if ours.finished else NOTHING
    return [job.patterns, seconds(ours), megabytes(ours), limit, *speed, count, check]


def _lead(row: str, goal: float, ours: Run, peers: dict[str, Run], report: Report) -> list[str]:
    cell = "; ".join(f"{who} {seconds(run)} s, {megabytes(run)} MB" for who, run in peers.items())
    rivals = [run for run in peers.values() if run.outcome != "failed"]
    if not rivals or not ours.finished:
        return [cell, NOTHING, f"{goal} {report.target(f'{row}: no ratio', False)}"]
    fastest = min(rivals, key=lambda run: run.seconds)
    ratio = fastest.seconds / ours.seconds
    shown = ">" * (not fastest.finished) + number(ratio)
    return [cell, shown, f"{goal} {report.target(f'{row}: ratio {shown} < {goal}', ratio >= goal)}"]


def _growth(context: Context, row: str, ours: Run, report: Report) -> list[str]:
    job = JOBS["generated-10k"]
    base = context.bloomgrep(*_files(context, job), ["-c", job.syntax])
    ratio = ours.seconds / base.seconds if ours.finished and base.finished else None
    met = ratio is not None and ratio <= MOST_GROWTH
    verdict = report.target(f"{row}: {number(ratio)} times as long as {job.patterns}", met)
    title = titles.of_search(*_files(context, JOBS[row]))
    report.compare("options", row, title, ours, {titles.of_list(_files(context, job)[0]): base})
    cell = f"bloomgrep on {job.patterns} {seconds(base)} s"
    return [cell, f"{number(ratio)} times as long", f"at most {MOST_GROWTH} {verdict}"]


def _lines(context: Context, job: Job) -> tuple[Run, dict[str, Run], dict[str, Run], str]:
    """Our run, the peers' runs, the runs that check ours, and our count."""
    patterns, corpus = _files(context, job)
    peers = context.race_among(job.peers.split(), patterns, corpus, context.cap)
    references = peers or _reference(context, "lines", patterns, corpus)
    ours = context.bloomgrep(patterns, corpus, ["-c", job.syntax])
    return ours, peers, references, ours.output


def _scan(context: Context, job: Job) -> tuple[Run, dict[str, Run], dict[str, Run], str]:
    """As `_lines`, but what is checked is every match's offset and signature."""
    patterns, corpus = _files(context, job)
    peer: Peer = getattr(context.peers, job.peers)
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        if job.syntax == "hex":
            rules = Path(folder, f"{patterns.stem}.yar")
            rules.write_text("".join(_yara_rules(patterns)))
            theirs = context.peer(peer, rules, corpus, context.cap, context.cap)
            listed, _ = _listed(theirs, [*peer.command, rules, corpus], _yara_starts)
            references = {peer.name: listed}
        else:
            # clamscan would scan for many minutes, so it only loads the list.
            empty = Path(folder, "empty")
            empty.touch()
            theirs = context.peer(peer, patterns, empty, context.cap, context.cap)
            references = _reference(context, "starts", patterns, corpus)
    kit = Path(context.program[0]).with_name("bloomkit")
    command: Command = [kit, "scan", "-j1", "--pattern-format", job.syntax, "-f", patterns, corpus]
    ours, count = _listed(best_of(command, context.cap, context.runs), command, _our_starts)
    return ours, {peer.name: theirs}, references, str(count)


def _reference(context: Context, job: str, patterns: Path, corpus: Path) -> dict[str, Run]:
    peer = context.peers.reference
    peer = replace(peer, command=[*peer.command, job])
    return {peer.name: context.peer(peer, patterns, corpus, NAIVE_LIMIT, NAIVE_LIMIT)}


def _listed(run: Run, command: Command, parse: Callable[[bytes], Starts]) -> tuple[Run, int]:
    """The run with its matches as peers/reference.py would print them, and their number."""
    if not run.finished:
        return run, 0
    output = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
    try:
        starts = sorted(parse(output))
    except ValueError as error:
        return replace(run, outcome="failed", error=f"unreadable output: {error}"), 0
    return replace(run, output=summary(b"".join(b"%d\t%d\n" % s for s in starts))), len(starts)


def _our_starts(output: bytes) -> Starts:
    for line in output.splitlines():
        _, offset, signature, _ = line.split(b"\t", 3)
        yield int(offset), int(signature)


def _yara_rules(patterns: Path) -> Iterator[str]:
    for line, body in enumerate(patterns.read_text().splitlines(), 1):
        yield f"rule line{line} {{ strings: $a = {{ {body} }} condition: $a }}\n"


def _yara_starts(output: bytes) -> Starts:
    signature = 0
    for line in output.splitlines():
        if line.startswith(b"line"):
            signature = int(line.split()[0].removeprefix(b"line"))
        else:
            yield int(line.partition(b":")[0], 16), signature


def _single(context: Context, row: str, report: Report) -> list[str]:
    name, flags, regex = SINGLES[row]
    corpus, ripgrep = context.file(name, GROUPS[name]), context.peers.ripgrep_regex
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        patterns = Path(folder, "one.re")
        patterns.write_text(f"{regex}\n")
        commands: list[Command] = [
            [*context.program, "-a", flags, "-E", "-f", patterns, corpus],
            [*ripgrep.command, patterns, flags, corpus],
        ]
        ours, theirs = best_in_turns(commands, context.cap, context.runs)
    ratio = ours.seconds / theirs.seconds if ours.finished and theirs.finished else None
    met = ratio is not None and ratio <= MOST_SINGLE_SLOWDOWN
    shown = "`" + regex.replace("|", r"\|") + "`"
    title = f"{shown}{' with `-i`' * ('i' in flags)} in {titles.of_corpus(corpus)}"
    report.compare("one-regex", row, title, ours, {ripgrep.name: theirs})
    return [
        row,
        shown,
        name,
        seconds(ours),
        seconds(theirs),
        number(ratio),
        report.target(f"{row}: {number(ratio)} times ripgrep's time", met),
        ours.output if ours.finished else NOTHING,
        report.check(row, ours, {ripgrep.name: theirs}),
    ]
