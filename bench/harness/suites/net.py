"""`bloomkit net` on generated captures, beside Hyperscan's stream mode."""

import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .. import live, traffic
from ..context import Context
from ..markdown import NOTHING, number
from ..measure import BenchError, Run, best_of, run_once, timing, warm
from ..report import Report, megabytes, seconds
from ..workloads import WORKLOADS

# The signatures, and the least Gbps on one thread.
LISTS = {"net-10k": (10_000, 9.6), "net-1m": (1_000_000, 2.4)}
FLOODS = {"net-half-open": traffic.half_open_flows, "net-hole": traffic.endless_hole}
ROWS = [*LISTS, *FLOODS, "net-live"]
LEAST_TIMES_HYPERSCAN = 2
HYPERSCAN_SECONDS = 60
LIVE_GBPS = [1, 2, 4, 8, 16]
CAP_MIB = 256


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    capture = _make(context)
    table = [line for row in rows if row in LISTS for line in _speed(context, row, capture, report)]
    table += [_flood(context, row, report) for row in rows if row in FLOODS]
    table += _live(context, report) if "net-live" in rows else []
    header = ["case", "program", "s", "Gbps", "MB", "matches", "target"]
    report.table("Network traffic", header, table)


def _make(context: Context) -> Path:
    capture = context.data / f"traffic-{context.seed}.pcap"
    if not capture.exists():
        rng = random.Random(context.seed)
        phrases, english = context.files(WORKLOADS["phrases-long"])
        signatures = traffic.signatures(rng, phrases, max(count for count, _ in LISTS.values()))
        for row, (count, _) in LISTS.items():
            lines = (f"{signature.hex()}\n" for signature in signatures[:count])
            _list(context, row).write_text("".join(lines))
        segments = traffic.mixed_traffic(rng, english.read_bytes(), signatures[:10_000])
        traffic.write_capture(capture, segments)
    warm(capture)
    return capture


def _list(context: Context, row: str) -> Path:
    return context.data / f"{row}-{context.seed}.hex"


def _inspect(context: Context, row: str, capture: Path, option: str) -> Run:
    kit = Path(context.program[0]).with_name("bloomkit")
    counted = ["bash", "-c", 'set -o pipefail; "$@" | wc -l', "bash", str(kit), "net", option]
    arguments = ["--pattern-format=hex", "-f", str(_list(context, row)), str(capture)]
    return best_of([*counted, *arguments], context.cap, context.runs)


def _speed(context: Context, row: str, capture: Path, report: Report) -> list[list[str]]:
    gigabits, least = capture.stat().st_size * 8 / 1e9, LISTS[row][1]
    runs = {f"bloomkit -j{n}": _inspect(context, row, capture, f"-j{n}") for n in (1, 2)}
    command = [*context.peers.hyperscan_streams.command, _list(context, row), capture]
    peer = run_once(command, min(context.cap, HYPERSCAN_SECONDS))
    report.agree(row, {**runs, "Hyperscan": peer})
    scan = peer.stats.get("scan seconds")
    title = f"{LISTS[row][0]:,} signatures in {gigabits / 8:.1f} GB of TCP"
    rival = {"Hyperscan, only scanning": timing(scan)} if scan else {"Hyperscan": peer}
    report.compare("traffic", row, title, runs["bloomkit -j1"], rival)
    if not peer.finished and (expected := _count_in_parts(context, row, capture)):
        wrong = [name for name, ours in runs.items() if ours.output != expected]
        report.wrong += [f"{row}: {name} differs from Hyperscan's {expected}" for name in wrong]
        peer.output = f"{expected}, in parts"
    if scan and row == "net-10k":
        least = min(least, LEAST_TIMES_HYPERSCAN * gigabits / scan)
    table = []
    for name, ours in runs.items():
        rate = gigabits / ours.seconds
        is_met = ours.finished and rate >= least
        target = f"{number(least)} {report.target(row, is_met)}" if name.endswith("1") else NOTHING
        table.append([row, name, seconds(ours), number(rate), megabytes(ours), ours.output, target])
    if scan:
        times = f"{number(scan)}, and {number(peer.stats['build seconds'])} to build"
        cells = [times, number(gigabits / scan), NOTHING, peer.output]
    else:
        cells = [seconds(peer), NOTHING, megabytes(peer), peer.output]
    return [*table, [row, "Hyperscan, scanning only", *cells, NOTHING]]


def _count_in_parts(context: Context, row: str, capture: Path) -> str:
    """Hyperscan cannot build a million signatures in time. They are distinct, so parts add up."""
    known = _list(context, row).with_suffix(".count")
    if not known.exists():
        lines, total = _list(context, row).read_text().splitlines(keepends=True), 0
        with tempfile.NamedTemporaryFile("w") as part:
            for start in range(0, len(lines), 50_000):
                Path(part.name).write_text("".join(lines[start : start + 50_000]))
                own = run_once([*context.peers.hyperscan_streams.command, part.name, capture], 600)
                if not own.finished:
                    raise BenchError(f"Hyperscan could not count a part of {row}: {own.error}")
                total += int(own.output)
        known.write_text(str(total))
    return known.read_text()


def _live(context: Context, report: Report) -> list[list[str]]:
    """Two seconds at each rate, until the kernel drops a packet. All three programs share the cores."""
    signatures = [bytes.fromhex(line) for line in _list(context, "net-10k").read_text().split()]
    text = context.files(WORKLOADS["phrases-long"])[1].read_bytes()[: 1 << 19]
    block = b"\0" * 64 + text + signatures[0] + random.Random(context.seed).randbytes(1 << 19)
    each, table = sum(block.count(own) for own in signatures), []
    kit = Path(context.program[0]).with_name("bloomkit")
    watch = [str(kit), "net", "--pattern-format=hex", "-f", str(_list(context, "net-10k"))]
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(block)
        for rate in LIVE_GBPS:
            times = round(rate * 2e9 / 8 / len(block))
            sender = [
                "unshare",
                "-n",
                sys.executable,
                live.__file__,
                file.name,
                str(times),
                str(rate),
            ]
            said = subprocess.check_output([*sender, *watch], text=True)
            took, found = float(said.split()[-1]), re.findall(r"([\d,]+) match", said)[0]
            has_lost = " 0 packets dropped" not in said
            if not has_lost and int(found.replace(",", "")) != each * times:
                report.wrong.append(f"net-live: {found} matches, where {each * times} were sent")
            cells = [number(took), number(times * len(block) * 8e-9 / took), NOTHING]
            outcome = f"{found} of {each * times:,}" + ", and told of the drops" * has_lost
            table.append(["net-live", "bloomkit --interface", *cells, outcome, NOTHING])
            if has_lost:
                break
    return table


def _flood(context: Context, row: str, report: Report) -> list[str]:
    signature = bytes.fromhex(_list(context, "net-10k").read_text().partition("\n")[0])
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        capture = Path(folder, "flood.pcap")
        traffic.write_capture(capture, FLOODS[row](signature))
        ours = _inspect(context, "net-10k", capture, f"--memory={CAP_MIB}M")
    if ours.output != "1":
        report.wrong.append(f"{row}: {ours.output} matches, where one was planted")
    is_met = ours.finished and ours.peak_bytes <= CAP_MIB << 20
    target = f"{CAP_MIB} MiB {report.target(row, is_met)}"
    return [row, "bloomkit", seconds(ours), NOTHING, megabytes(ours), ours.output, target]
