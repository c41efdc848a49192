"""The sample rules beside Suricata: the same alerts, and speed on mixed traffic."""

import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from random import Random

from .. import markdown, rule_traffic, suricata, wire
from ..context import Context
from ..markdown import number
from ..measure import BenchError, Command, best_in_turns, warm
from ..report import Report, megabytes, seconds
from ..workloads import WORKLOADS

ROWS = ["rules-agree", "rules-speed"]
LEAST_AGREEING, LEAST_TIMES_SCAN, LEAST_TIMES_MEMORY, LEAST_TIMES_LOAD = 0.99, 3, 3, 10
MOST_TIMES_FEED = 1.5


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    if context.samples is None:
        raise BenchError("the rules suite needs --samples")
    rules, kit = context.data / "samples.rules", Path(context.program[0]).with_name("bloomkit")
    files = sorted((context.samples / "rules").glob("*.rules"))
    rules.write_bytes(b"".join(path.read_bytes() for path in files))
    if "rules-agree" in rows:
        _agree(context, kit, rules, context.samples / "captures", report)
    if "rules-speed" in rows:
        _speed(context, kit, rules, report)


def _agree(context: Context, kit: Path, rules: Path, public: Path, report: Report) -> None:
    generated = context.data / "hits-and-misses.pcap"
    wire.write_frames(generated, rule_traffic.hits_and_misses(rule_traffic.read_rules([rules])))
    rows, published, readable = [], [], context.data / "public-captures"
    readable.mkdir(exist_ok=True)
    for capture in public.glob("*cap*"):
        # Suricata cannot read pcapng that mixes link types, so Ethernet alone is kept of those.
        is_mixed = (
            b"Per packet"
            in subprocess.run(["capinfos", "-E", capture], capture_output=True, check=False).stdout
        )
        only = ["-Y", "frame.encap_type == 1", "-w", "-"]
        if is_mixed:
            kept = subprocess.run(["tshark", "-r", capture, *only], capture_output=True, check=True)
            convert: Command = ["editcap", "-Fpcap", "-Tether", "-", readable / capture.name]
            subprocess.run(convert, input=kept.stdout, check=True)
        else:
            shutil.copyfile(capture, readable / capture.name)
    for name, given in {"generated": generated, "public": readable}.items():
        theirs, ours = suricata.count(suricata.their_records(rules, given)), Counter[int]()
        for capture in sorted(given.glob("*cap*")) if given.is_dir() else [given]:
            ours += suricata.count(suricata.our_records(kit, rules, [capture]))
        fired = theirs.keys() | ours.keys()
        differing = sorted(sid for sid in fired if theirs[sid] != ours[sid])
        share = 1 - len(differing) / max(len(fired), 1)
        verdict = report.target(f"rules-agree: {name}", share >= LEAST_AGREEING)
        published.append([name, f"{len(fired):,}", f"{len(fired) - len(differing):,}"])
        shown = ", ".join(f"{sid} ({ours[sid]}, {theirs[sid]})" for sid in differing[:12])
        rows.append([name, str(len(fired)), f"{share:.2%}, {verdict}", shown])
    command: Command = [kit, "net", "--list-skipped", "--rules", rules, generated]
    said = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    skipped = sum(line.startswith(f"bloomkit: {rules}:") for line in said.splitlines())
    agreement = markdown.table(["traffic", "rules that fire", "with equal counts"], published)
    counts = f"The set has {_count(rules):,} rules, and we skip {skipped:,} of them."
    report.results.blocks["rules-agree"] = f"{counts}\n\n{agreement}"
    header = ["traffic", "rules that fire", "equal counts", "others (ours, Suricata's)"]
    report.table("Alerts beside Suricata's", header, rows)


def _count(rules: Path) -> int:
    return len(re.findall(rb"(?m)^(?:alert|drop|pass|reject) ", rules.read_bytes()))


def _speed(context: Context, kit: Path, rules: Path, report: Report) -> None:
    feed, log = context.files(WORKLOADS["indicators"])
    capture, empty = context.data / f"mixed-{context.seed}.pcap", context.data / "empty.pcap"
    if not capture.exists():
        with log.open("rb") as lines:
            names = re.findall(rb"https?://([\w.-]+)", lines.read(20 << 20))
        text = context.files(WORKLOADS["words-10k"])[1].read_bytes()
        wire.write_frames(capture, rule_traffic.mixed_traffic(Random(context.seed), text, names))
    wire.write_frames(empty, wire.udp(wire.Route(1, 1, 2, 2), [(0, b"a")]))
    warm(capture)
    with tempfile.TemporaryDirectory() as logs:
        # Status 1 only says that nothing matched.
        clean: Command = ["sh", "-c", '"$@" || [ $? = 1 ]', "sh"]
        ours: Command = [*clean, kit, "net", "-j1", "--eve", Path(logs, "ours.json")]
        commands: list[Command] = [
            [*ours, "--rules", rules, capture],
            [*ours, "--rules", rules, empty],
            [*ours, "--indicators", "-f", feed, capture],
            *(suricata.command(rules, own, Path(logs)) for own in (capture, empty)),
        ]
        whole, load, fed, their_whole, their_load = best_in_turns(
            commands, context.cap, context.runs
        )
    name = context.peers.suricata.name
    title = f"{_count(rules):,} rules on {capture.stat().st_size / 1e9:.1f} GB of HTTP, DNS and TLS"
    report.compare("traffic", "rules-speed", title, whole, {name: their_whole})
    report.compare("traffic", "rules-load", "loading those rules", load, {name: their_load})
    ratios = [
        (
            "scan",
            (their_whole.seconds - their_load.seconds) / (whole.seconds - load.seconds),
            LEAST_TIMES_SCAN,
        ),
        ("load", their_load.seconds / load.seconds, LEAST_TIMES_LOAD),
        ("memory", their_whole.peak_bytes / whole.peak_bytes, LEAST_TIMES_MEMORY),
    ]
    is_run = whole.finished and their_whole.finished
    cost = fed.seconds / whole.seconds
    rows = [
        ["bloomkit", number(whole.seconds - load.seconds), seconds(load), megabytes(whole)],
        [
            "Suricata",
            number(their_whole.seconds - their_load.seconds),
            seconds(their_load),
            megabytes(their_whole),
        ],
        [
            "ratio",
            *(
                f"{number(own)} of {least}, {report.target(f'rules-speed: {name}', is_run and own >= least)}"
                for name, own, least in ratios
            ),
        ],
        [
            "a million indicators",
            seconds(fed),
            f"{number(cost)} times the rules, {report.target('rules-speed: feed', fed.finished and cost <= MOST_TIMES_FEED)}",
            megabytes(fed),
        ],
    ]
    report.table("The sample rules on 1 GB", ["program", "scan s", "load s", "MB"], rows)
