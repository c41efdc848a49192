"""Runs Suricata and bloomkit on one capture, and counts their alerts."""

import json
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path


def command(rules: Path, capture: Path, logs: Path) -> list[str | Path]:
    """On one thread. It logs only alerts, and like us it follows flows that it joins midway."""
    settings = ["unix-command.enabled=no", "stream.midstream=true", "stats.enabled=no"]
    config = logs / "alerts.yaml"
    outputs = "outputs: [{eve-log: {enabled: yes, filename: eve.json, types: [alert]}}]\n"
    options = [word for setting in settings for word in ("--set", setting)]
    usual = Path("/etc/suricata/suricata.yaml").read_text()
    config.write_text(usual.replace("\noutputs:", "\nunused-outputs:") + outputs)
    return [
        "suricata",
        "-k",
        "none",
        "--runmode",
        "single",
        "-c",
        config,
        *options,
        "-S",
        rules,
        "-r",
        capture,
        "-l",
        logs,
    ]


def count(eve: str) -> Counter[int]:
    return Counter(json.loads(line)["alert"]["signature_id"] for line in eve.splitlines())


def their_records(rules: Path, captures: Path) -> str:
    """`captures` may be a folder."""
    with tempfile.TemporaryDirectory() as logs:
        subprocess.run(command(rules, captures, Path(logs)), check=True, capture_output=True)
        return Path(logs, "eve.json").read_text()


def our_records(kit: Path, rules: Path, captures: Sequence[Path]) -> str:
    ours: list[str | Path] = [kit, "net", "--rules", rules, "--eve", "-", *captures]
    return subprocess.run(ours, check=False, capture_output=True, text=True).stdout
