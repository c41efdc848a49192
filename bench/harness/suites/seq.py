"""`bloomkit seq` beside BBDuk and seqkit, whose reads it must select, and Deacon."""

import hashlib
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from .. import titles
from ..cache import CacheEntry
from ..context import Context, progress
from ..markdown import NOTHING, number
from ..measure import BenchError, Command, Run, best_of, run_once, warm
from ..report import Report, megabytes, seconds
from ..workloads import WORKLOADS

ROWS = ["seq-genome", "seq-dna-15", "seq-dna-31", "seq-all-genomes", "seq-seqkit"]
GENOME = b"Helicobacter pylori G27"
TIMES_BBDUK = 5
SHARE_OF_BBDUK_MEMORY = 0.25
TIMES_SEQKIT = 10
GOAL_BASES_PER_SECOND = 2e9
MEMORY_CAP_MIB = 512
# Java fills the heap it is given, and slows down in a tight one. So BBDuk is timed in an ample
# heap, and its memory is that of the first of the small ones that gets through a few reads. In MiB.
AMPLE_HEAP = 2048
SMALL_HEAPS = [48, 64, 96, 128, 256]
SMALL_HEAP_SECONDS, BBDUK_SECONDS = 10, 300
# Without changequality=f, it rewrites the quality of each N.
BBDUK_OPTIONS = ["-eoom", "maskmiddle=f", "changequality=f", "ordered=t", "overwrite=t"]
SEQKIT_PATTERNS, FEW_READS = 1000, 100_000
HEADER = ["job", "threads", "program", "s", "Mbases/s", "MB", "reads", "target", "output"]


@dataclass
class Screen:
    """A run whose `output` is the number and a digest of the records that it wrote."""

    program: str
    run: Run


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
        self.out, self.few_reads = folder / "out.fq", folder / "few.fq"
        with self.reads.open("rb") as file:
            few = list(islice(file, 4 * FEW_READS))
        self.few_reads.write_bytes(b"".join(few))
        self.few_bases = sum(len(line) - 1 for line in few[1::4])
        self.table: list[list[str]] = []
        self.versions: set[str] = set()

    def genome(self) -> None:
        reference, index = self.folder / "genome.fa", self.folder / "genome.idx"
        records = self.genomes.read_bytes().split(b">")
        reference.write_bytes(b">" + next(each for each in records if GENOME in each[:200]))
        deacon = self.context.peers.deacon
        self.versions.add(f"{deacon.name} {deacon.version}")
        lean = self.leanest_bbduk(reference)
        self.add([f"one genome, {FEW_READS:,} reads", "1"], lean, bases=self.few_bases)
        for threads in (1, 2):
            job = ["the 31-mers of *H. pylori*", str(threads)]
            ours = self.ours(threads, "--reference", reference, self.reads)
            exact = self.names()
            bbduk = self.bbduk(threads, reference, 31)
            targets = [self.speedup(f"seq -j{threads}", ours, bbduk, TIMES_BBDUK)]
            share = ours.run.peak_bytes / lean.run.peak_bytes
            name = f"seq -j{threads}: a quarter of BBDuk's memory"
            met = self.report.target(name, ours.run.finished and share <= SHARE_OF_BBDUK_MEMORY)
            targets.append(
                f"{share:.2f} of its least memory, at most {SHARE_OF_BBDUK_MEMORY}: {met}"
            )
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
            found = self.names()
            lost, extra = len(exact - found), len(found - exact)
            self.add(job, sampled, output=f"{lost:,} fewer, {extra:,} more")

    def kmer_list(self, k: int) -> None:
        patterns, reference = self.context.data / f"dna-{k}.pat", self.folder / "list.fa"
        with patterns.open("rb") as lines, reference.open("wb") as fasta:
            fasta.writelines(b">%d\n%s" % each for each in enumerate(lines))
        ours = self.ours(2, "-f", patterns, self.reads)
        self.compare([titles.of_list(patterns), "2"], ours, self.bbduk(2, reference, k))

    def all_genomes(self) -> None:
        cap = f"--memory={MEMORY_CAP_MIB}M"
        ours = self.ours(2, cap, "--reference", self.genomes, self.reads)
        fits = ours.run.finished and ours.run.peak_bytes <= MEMORY_CAP_MIB << 20
        met = self.report.target(f"seq: all genomes under {cap}", fits)
        bbduk = self.bbduk(2, self.genomes, 31)
        self.compare(
            [f"the 31-mers of all the genomes, `{cap}`", "2"], ours, bbduk, f"under `{cap}`: {met}"
        )

    def seqkit(self) -> None:
        patterns, reads = self.folder / "few.pat", self.few_reads
        kmers = self.kmers.read_bytes().splitlines(keepends=True)
        patterns.write_bytes(b"".join(kmers[:: len(kmers) // SEQKIT_PATTERNS][:SEQKIT_PATTERNS]))
        peer = self.context.peers.seqkit
        self.versions.add(f"{peer.name} {peer.version}")
        ours = self.ours(1, "-f", patterns, reads)
        options: Command = ["grep", "-s", "-j1", "-f", patterns, "-o", self.out]
        theirs = self.screen(peer.name, [*peer.command, *options, reads])
        job = [f"{SEQKIT_PATTERNS:,} sequences in {FEW_READS:,} reads", "1"]
        target = self.speedup("seq", ours, theirs, TIMES_SEQKIT)
        self.compare(job, ours, theirs, target, self.few_bases)

    def ours(self, threads: int, *arguments: str | Path) -> Screen:
        return self.screen(
            "bloomkit", [self.kit, "seq", f"-j{threads}", "-o", self.out, *arguments]
        )

    def bbduk(self, threads: int, reference: Path, k: int) -> Screen:
        """Its run on all the reads, which is slow enough to be cached."""
        peer = self.context.peers.bbduk
        self.versions.add(f"{peer.name} {peer.version}")
        options = [f"-Xmx{AMPLE_HEAP}m", f"threads={threads}", f"k={k}", *BBDUK_OPTIONS]
        key = replace(peer, command=[*peer.command, *options])
        entry = CacheEntry(self.context.data / "results", key, reference, self.reads)
        done = None if self.context.fresh else entry.load()
        if done is None:
            done = self.run_bbduk(options, reference, self.reads, BBDUK_SECONDS)
            if done.finished:
                entry.store(done)
        return Screen(peer.name, done)

    def leanest_bbduk(self, reference: Path) -> Screen:
        for heap in SMALL_HEAPS:
            options = [f"-Xmx{heap}m", "threads=1", "k=31", *BBDUK_OPTIONS]
            done = self.run_bbduk(options, reference, self.few_reads, SMALL_HEAP_SECONDS)
            if done.finished:
                return Screen(f"BBDuk -Xmx{heap}m", done)
        raise BenchError(f"BBDuk did not finish in a heap of {SMALL_HEAPS[-1]} MiB: {done.error}")

    def run_bbduk(self, options: list[str], reference: Path, reads: Path, limit: int) -> Run:
        files = [f"in={reads}", f"ref={reference}", f"outm={self.out}"]
        command = [*self.context.peers.bbduk.command, *options, *files]
        # This timeout also stops the Java process that the script starts.
        return self.screen("BBDuk", ["timeout", str(limit), *command], limit + 10).run

    def screen(self, program: str, command: Command, limit: float | None = None) -> Screen:
        self.out.unlink(missing_ok=True)
        done = best_of(command, limit or self.context.cap, self.context.runs)
        progress(f"seq: {program} {done.outcome} at {done.seconds:.2f} s")
        if done.finished:
            with self.out.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
                file.seek(0)
                done.output = f"{sum(1 for _ in file) // 4:,} reads, {digest}"
        return Screen(program, done)

    def names(self) -> set[bytes]:
        """The reads that the latest run wrote."""
        return set(self.out.read_bytes().splitlines()[::4]) if self.out.exists() else set()

    def speedup(self, name: str, ours: Screen, peer: Screen, least: int) -> str:
        ratio = peer.run.seconds / ours.run.seconds
        shown = ours.run.finished and peer.run.outcome != "failed" and ratio >= least
        met = self.report.target(f"{name}: {least} times as fast as {peer.program}", shown)
        return f"{number(ratio)}× as fast, at least {least}: {met}"

    def compare(
        self, job: list[str], ours: Screen, peer: Screen, target: str = NOTHING, bases: int = 0
    ) -> None:
        output = self.report.check(f"seq, {job[0]}", ours.run, {peer.program: peer.run})
        title = f"{job[0]}, `-j{job[1]}`"
        self.report.compare("reads", title, title, ours.run, {peer.program: peer.run})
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
        count = done.output.split()[0] if done.finished else NOTHING
        speed = number((bases or self.bases) / done.seconds / 1e6 if done.finished else None)
        cells = [seconds(done), speed, megabytes(done), count, target, output]
        self.table.append([*job, screen.program, *cells])
