"""Find, install or build the programs that are measured."""

import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from .measure import GNU_TIME, BenchError, Command

BENCH = Path(__file__).resolve().parent.parent
ROOT = BENCH.parent
RIPGREP_MAJOR = 15
DEACON_VERSION = "0.20"
PIP_INSTALL = ["install", "--quiet", "--disable-pip-version-check"]
PYTHON_PEERS = [
    "ahocorasick-rs",
    "pyahocorasick",
    "polars",
    "pandas",
    "pyarrow",
    "pyspark",
    "duckdb",
]


@dataclass(frozen=True)
class Peer:
    name: str
    version: str
    # A line searcher takes the list and the corpus as its last two arguments.
    command: Command
    # A driver's sources: changing them voids its cached results.
    source_digest: str = ""


class Peers:
    """Each peer is installed into `folder` when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def versions(self) -> set[str]:
        """The names and versions of the peers that have been used."""
        used = {name: peer for name, peer in vars(self).items() if isinstance(peer, Peer)}
        drivers = ("Hyperscan-", "aho-corasick-")
        found = {
            f"{peer.name.rpartition('-')[0] if peer.name.startswith(drivers) else peer.name}"
            f" {peer.version}"
            for peer in used.values()
            if peer.version
        }
        if "python_peers" in used:
            installed = _output([self._folder / "venv/bin/pip", "freeze"]).splitlines()
            pins = (line.replace("_", "-").partition("==") for line in installed)
            found |= {f"{name} {version}" for name, _, version in pins if name in PYTHON_PEERS}
        return found

    @cached_property
    def suricata(self) -> Peer:
        return Peer("Suricata", _output(["suricata", "-V"]).split()[4], ["suricata"])

    @cached_property
    def grep(self) -> Peer:
        banner = _output(["grep", "--version"]).splitlines()[0]
        if "GNU grep" not in banner:
            raise BenchError(f"grep is not GNU grep: {banner}")
        return Peer("grep", banner.split()[-1], ["grep", "-aFc", "-f"])

    @cached_property
    def ripgrep(self) -> Peer:
        program = self._folder / "bin/rg"
        if not program.exists():
            crate = f"ripgrep@^{RIPGREP_MAJOR}"
            run_step(["cargo", "install", "--locked", "--root", self._folder, crate])
        version = _output([program, "--version"]).split()[1]
        options = ["--no-config", "--include-zero", "-j1", "-aFc", "-f"]
        return Peer("ripgrep", version, [program, *options])

    @cached_property
    def ripgrep_regex(self) -> Peer:
        # Bytes, as in the C locale. With the default limits a long list outgrows the lazy DFA.
        options = ["--no-config", "--include-zero", "--no-unicode", "--dfa-size-limit=1G"]
        return replace(
            self.ripgrep, command=[self.ripgrep.command[0], *options, "-j1", "-ac", "-f"]
        )

    @cached_property
    def hyperscan(self) -> Peer:
        query = ["pkg-config", "--modversion", "libhs"]
        if (
            not shutil.which("pkg-config")
            or subprocess.run(query, capture_output=True, check=False).returncode
        ):
            _apt_install("pkg-config", "libhyperscan-dev")
        return self._driver("Hyperscan", _output(query).strip())

    @cached_property
    def hyperscan_streams(self) -> Peer:
        return self._driver("Hyperscan-streams", self.hyperscan.version)

    @cached_property
    def hyperscan_regex(self) -> Peer:
        return self._driver("Hyperscan-regex", self.hyperscan.version)

    @cached_property
    def daachorse(self) -> Peer:
        return self._driver("daachorse", _locked_version("daachorse"))

    @cached_property
    def aho_corasick_replace(self) -> Peer:
        return self._driver("aho-corasick-replace", _locked_version("aho-corasick"))

    @cached_property
    def regex_filtered(self) -> Peer:
        return self._driver("regex-filtered", _locked_version("regex-filtered"))

    @cached_property
    def yara(self) -> Peer:
        if not shutil.which("yara"):
            _apt_install("yara")
        options = ["--no-warnings", "--print-strings"]
        return Peer("YARA", _output(["yara", "--version"]).strip(), ["yara", *options])

    @cached_property
    def clamscan(self) -> Peer:
        if not shutil.which("clamscan"):
            _apt_install("clamav")
        version = _output(["clamscan", "--version"]).split()[1].partition("/")[0]
        return Peer("clamscan", version, ["clamscan", "--quiet", "--database"])

    @cached_property
    def reference(self) -> Peer:
        script = BENCH / "peers/reference.py"
        return Peer("Python", platform.python_version(), [sys.executable, script], _digest(script))

    @cached_property
    def naive(self) -> Peer:
        return self._driver("naive", "")

    @cached_property
    def bound(self) -> Peer:
        return self._driver("bound", "")

    @cached_property
    def bbduk(self) -> Peer:
        if not shutil.which("bbduk.sh"):
            _apt_install("bbmap")
        banner = subprocess.run(["bbduk.sh", "--version"], capture_output=True, check=False)
        version = banner.stderr.decode().partition("BBMap version ")[2].partition("\n")[0]
        return Peer("BBDuk", version, ["bbduk.sh"])

    @cached_property
    def seqkit(self) -> Peer:
        if not shutil.which("seqkit"):
            _apt_install("seqkit")
        return Peer("seqkit", _output(["seqkit", "version"]).split()[1].lstrip("v"), ["seqkit"])

    @cached_property
    def deacon(self) -> Peer:
        program = self._folder / "bin/deacon"
        if not program.exists():
            crate = f"deacon@^{DEACON_VERSION}"
            # Its README asks for this: its vector code is chosen when it is compiled.
            native = ["env", "RUSTFLAGS=-C target-cpu=native"]
            run_step([*native, "cargo", "install", "--locked", "--root", self._folder, crate])
        return Peer("Deacon", _output([program, "--version"]).split()[1], [program])

    @cached_property
    def matchy(self) -> Peer:
        program = self._folder / "bin/matchy"
        if not program.exists():
            run_step(["cargo", "install", "--root", self._folder, "matchy@^2"])
        return Peer("matchy", _output([program, "--version"]).split()[1], [program])

    @cached_property
    def ugrep(self) -> Peer:
        if not shutil.which("ugrep"):
            _apt_install("ugrep")
        return Peer("ugrep", _output(["ugrep", "--version"]).split()[1], ["ugrep"])

    @cached_property
    def python_peers(self) -> Peer:
        """An environment with the libraries that we are timed beside."""
        venv = self._folder / "venv"
        if not (venv / "bin/python").exists():
            run_step([sys.executable, "-m", "venv", venv])
        run_step([venv / "bin/pip", *PIP_INSTALL, *PYTHON_PEERS, "maturin"])
        return Peer("Python", platform.python_version(), [venv / "bin/python"])

    @cached_property
    def python(self) -> Peer:
        """The same, with a release build of our package."""
        peers, venv = self.python_peers, self._folder / "venv"
        pip: Command = [venv / "bin/pip", *PIP_INSTALL]
        with tempfile.TemporaryDirectory() as wheels:
            build: Command = [venv / "bin/maturin", "build", "--quiet", "--release", "-o", wheels]
            run_step([*build, "--manifest-path", ROOT / "python/Cargo.toml"])
            run_step([*pip, "--force-reinstall", "--no-deps", *Path(wheels).iterdir()])
        return peers

    def _driver(self, name: str, version: str) -> Peer:
        crate, target, binary = BENCH / "peers", self._folder / "peers", name.lower()
        sources = [crate / "src/lib.rs", crate / f"src/bin/{binary}.rs"]
        build = ["cargo", "build", "--quiet", "--release", "--locked", "--bin", binary]
        run_step([*build, "--manifest-path", crate / "Cargo.toml", "--target-dir", target])
        return Peer(name, version, [target / "release" / binary], _digest(*sources))


def build_bloomgrep() -> Path:
    manifest: Command = ["--manifest-path", ROOT / "Cargo.toml"]
    run_step(["cargo", "build", "--release", "-p", "bloomgrep-cli", *manifest])
    metadata = _output(["cargo", "metadata", "--format-version=1", "--no-deps", *manifest])
    return Path(json.loads(metadata)["target_directory"], "release/bloomgrep")


def ensure_gnu_time() -> None:
    if not Path(GNU_TIME).exists():
        _apt_install("time")


def run_step(command: Command) -> None:
    """Run a set-up step, keeping what it prints out of the scoreboard."""
    if subprocess.call(command, stdout=2):
        raise BenchError(f"this step failed: {' '.join(map(str, command))}")


def _locked_version(crate: str) -> str:
    lock = (BENCH / "peers/Cargo.lock").read_text()
    return lock.split(f'name = "{crate}"\nversion = "')[1].split('"')[0]


def _digest(*sources: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def _apt_install(*packages: str) -> None:
    if not shutil.which("apt-get"):
        raise BenchError(f"install the equivalent of Debian's {' and '.join(packages)}")
    apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
    run_step([*apt, "update", "-qq"])
    run_step([*apt, "install", "-y", "-qq", *packages])


def _output(command: Command) -> str:
    return subprocess.check_output(command, text=True)
