"""`bloomkit seq` beside BBDuk and seqkit, whose reads it must select, and Deacon."""

import hashlib
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from ..context import Context, progress
from ..measure import BenchError, Command, Run, best_of, run_once, warm
from ..report import NOTHING, Report, megabytes, number, seconds
from ..workloads import WORKLOADS

ROWS = ["seq-genome", "seq-dna-15", "seq-dna-31", "seq-all-genomes", "seq-seqkit"]
GENOME = b"Helicobacter pylori G27"
TIMES_BBDUK = 5
SHARE_OF_BBDUK_MEMORY = 0.25
TIMES_SEQKIT = 10
GOAL_BASES_PER_SECOND = 2e9
MEMORY_CAP_MIB = 512
# Java fills the heap it is given, so BBDuk gets the first of these, in MiB, that is enough.
SMALL_HEAPS = [64, 96, 128, 192, 256, 512]
LARGE_HEAPS = [768, 1024, 2048]
SEQKIT_PATTERNS, SEQKIT_READS = 1000, 100_000
HEADER = ["job", "threads", "program", "s", "Mbases/s", "MB", "reads", "target", "output"]


@dataclass
class Screen:
    """A run whose `output` is a digest of the records that it wrote."""

    program: str
    run: Run
    names: set[bytes]


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        bench = Bench(context, Path(folder), report)
        if "seq-genome" in rows:
            bench.genome()
        for k in (15, 31):
            if f"seq-dna-{k}" in rows:
                bench.kmer_list(k)
        if "seq-all-genomes" in rows:
            bench.all_genomes()
        if "seq-seqkit" in rows:
            bench.seqkit()
    report.table("Screening reads", HEADER, bench.table)
    print("\n" + "; ".join(sorted(bench.versions)) + ".")


class Bench:
    def __init__(self, context: Context, folder: Path, report: Report) -> None:
        self.context, self.folder, self.report = context, folder, report
        self.kit = Path(context.program[0]).with_name("bloomkit")
        if not shutil.which(self.kit):
            raise BenchError(f"{self.kit}: not an executable file")
        self.kmers, lines = context.files(WORKLOADS["dna-31"])
        self.reads, self.genomes = context.data / "reads.fq", context.data / "genomes.fa"
        warm(self.reads, self.genomes)
        with lines.open("rb") as file:
            self.bases = sum(len(line) - 1 for line in file)
        self.out = folder / "out.fq"
        self.table: list[list[str]] = []
        self.versions: set[str] = set()

    def genome(self) -> None:
        reference, index = self.folder / "genome.fa", self.folder / "genome.idx"
        records = self.genomes.read_bytes().split(b">")
        reference.write_bytes(b">" + next(each for each in records if GENOME in each[:200]))
        deacon = self.context.peers.deacon
        self.versions.add(f"{deacon.name} {deacon.version}")
        for threads in (1, 2):
            job = ["one genome", str(threads)]
            ours = self.ours(threads, "--reference", reference, self.reads)
            bbduk = self.bbduk(threads, reference, 31, SMALL_HEAPS)
            targets = [self.speedup(f"seq -j{threads}", ours, bbduk, TIMES_BBDUK)]
            if ours.run.finished and bbduk.run.finished:
                share = ours.run.peak_bytes / bbduk.run.peak_bytes
                name = f"seq -j{threads}: a quarter of BBDuk's memory"
                met = self.report.target(name, share <= SHARE_OF_BBDUK_MEMORY)
                targets.append(f"{share:.2f} of its memory, at most {SHARE_OF_BBDUK_MEMORY}: {met}")
            if threads == 1:
                reached = self.bases / ours.run.seconds >= GOAL_BASES_PER_SECOND
                goal = number(GOAL_BASES_PER_SECOND / 1e6)
                targets.append(f"goal of {goal} Mbases/s: {'met' if reached else 'not met'}")
            self.compare(job, ours, bbduk, "; ".join(targets))

            common: Command = ["--quiet", "--threads", str(threads), "--output"]
            build = run_once([*deacon.command, "index", "build", *common, index, reference], 60)
            cells = [seconds(build), NOTHING, megabytes(build), NOTHING, NOTHING, NOTHING]
            self.table.append([*job, "Deacon, building its index", *cells])
            sampled = self.screen(
                "Deacon", [*deacon.command, "filter", *common, self.out, index, self.reads]
            )
            lost, extra = len(ours.names - sampled.names), len(sampled.names - ours.names)
            self.add(job, sampled, output=f"{lost:,} fewer, {extra:,} more")

    def kmer_list(self, k: int) -> None:
        patterns, reference = self.context.data / f"dna-{k}.pat", self.folder / "list.fa"
        with patterns.open("rb") as lines, reference.open("wb") as fasta:
            fasta.writelines(b">%d\n%s" % each for each in enumerate(lines))
        ours = self.ours(2, "-f", patterns, self.reads)
        # BBDuk keeps a name for each pattern, which takes a large heap.
        self.compare([patterns.name, "2"], ours, self.bbduk(2, reference, k, LARGE_HEAPS))

    def all_genomes(self) -> None:
        cap = f"--memory={MEMORY_CAP_MIB}M"
        ours = self.ours(2, cap, "--reference", self.genomes, self.reads)
        fits = ours.run.finished and ours.run.peak_bytes <= MEMORY_CAP_MIB << 20
        met = self.report.target(f"seq: all genomes under {cap}", fits)
        bbduk = self.bbduk(2, self.genomes, 31, LARGE_HEAPS)
        self.compare(["all genomes", "2"], ours, bbduk, f"under `{cap}`: {met}")

    def seqkit(self) -> None:
        patterns, reads = self.folder / "few.pat", self.folder / "few.fq"
        kmers = self.kmers.read_bytes().splitlines(keepends=True)
        patterns.write_bytes(b"".join(kmers[:: len(kmers) // SEQKIT_PATTERNS][:SEQKIT_PATTERNS]))
        with self.reads.open("rb") as file:
            lines = list(islice(file, 4 * SEQKIT_READS))
        reads.write_bytes(b"".join(lines))
        peer = self.context.peers.seqkit
        self.versions.add(f"{peer.name} {peer.version}")
        ours = self.ours(1, "-f", patterns, reads)
        options: Command = ["grep", "-s", "-j1", "-f", patterns, "-o", self.out]
        theirs = self.screen(peer.name, [*peer.command, *options, reads])
        job = [f"{SEQKIT_PATTERNS:,} patterns, {SEQKIT_READS:,} reads", "1"]
        target = self.speedup("seq", ours, theirs, TIMES_SEQKIT)
        self.compare(job, ours, theirs, target, sum(len(line) - 1 for line in lines[1::4]))

    def ours(self, threads: int, *arguments: str | Path) -> Screen:
        return self.screen(
            "bloomkit", [self.kit, "seq", f"-j{threads}", "-o", self.out, *arguments]
        )

    def bbduk(self, threads: int, reference: Path, k: int, heaps: Sequence[int]) -> Screen:
        peer = self.context.peers.bbduk
        self.versions.add(f"{peer.name} {peer.version}")
        options = [f"in={self.reads}", f"ref={reference}", f"outm={self.out}", f"k={k}"]
        options += [f"threads={threads}", "maskmiddle=f", "ordered=t", "overwrite=t"]
        for heap in heaps:
            command = [*peer.command, f"-Xmx{heap}m", "-eoom", *options]
            screen = self.screen(f"BBDuk -Xmx{heap}m", command)
            if screen.run.finished:
                break
        return screen

    def screen(self, program: str, command: Command) -> Screen:
        self.out.unlink(missing_ok=True)
        done = best_of(command, self.context.cap, self.context.runs)
        progress(f"seq: {program} {done.outcome} at {done.seconds:.2f} s")
        if not done.finished:
            return Screen(program, done, set())
        with self.out.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
            file.seek(0)
            names = set(islice(file, 0, None, 4))
        return Screen(program, replace(done, output=f"{len(names)} reads, {digest}"), names)

    def speedup(self, name: str, ours: Screen, peer: Screen, least: int) -> str:
        ratio = peer.run.seconds / ours.run.seconds
        shown = ours.run.finished and peer.run.outcome != "failed" and ratio >= least
        met = self.report.target(f"{name}: {least} times as fast as {peer.program}", shown)
        return f"{number(ratio)}× as fast, at least {least}: {met}"

    def compare(
        self, job: list[str], ours: Screen, peer: Screen, target: str = NOTHING, bases: int = 0
    ) -> None:
        output = self.report.check(f"seq, {job[0]}", ours.run, {peer.program.split()[0]: peer.run})
        self.add(job, ours, target, output, bases)
        self.add(job, peer, bases=bases)

    def add(
        self,
        job: list[str],
        screen: Screen,
        target: str = NOTHING,
        output: str = NOTHING,
        bases: int = 0,
    ) -> None:
        done = screen.run
        speed = number((bases or self.bases) / done.seconds / 1e6 if done.finished else None)
        cells = [seconds(done), speed, megabytes(done), f"{len(screen.names):,}", target, output]
        self.table.append([*job, screen.program, *cells])
