"""`bloomkit seq` on a host genome, on gzip and with mismatches."""

import gzip
import hashlib
import random
import tempfile
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from .. import host
from ..context import Context
from ..markdown import NOTHING, number
from ..measure import Command, Run, best_in_turns, run_once
from ..report import Report, megabytes, seconds
from .seq import BBDUK_OPTIONS, FEW_READS, GENOME, Bench

ROWS = ["seq-bacteria", "seq-gzip", "seq-barcodes", "seq-kmer-list", "seq-hdist", "seq-host"]
HEADER = ["job", "s", "MB", "peer", "its s", "its MB", "target", "output"]
BACTERIA = {"E. coli": b"K-12-MG1655", "H. pylori": GENOME}
HOST_BASES, HOST_READS, HOST_CAP_GIB, HOST_SECONDS = 3_000_000_000, 10_000_000, 8, 3600
GZIP_READS, BARCODES, LIST_MB = 500_000, 100_000, 80


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        jobs = Jobs(context, Path(folder), report)
        steps = [jobs.bacteria, jobs.gzip, jobs.barcodes, jobs.list_size, jobs.hdist, jobs.host]
        for row, step in zip(ROWS, steps, strict=True):
            if row in rows:
                step()
    report.table("Jobs on reads", HEADER, jobs.table)


class Jobs(Bench):
    def seq(self, threads: int, *arguments: str | Path) -> Command:
        return [self.kit, "seq", f"-j{threads}", *arguments]

    def deacon(self, step: str, threads: int, output: Path, *inputs: Path) -> Command:
        options = ["--quiet", "--threads", str(threads), "--output"]
        return [*self.context.peers.deacon.command, *step.split(), *options, output, *inputs]

    def race(self, *commands: Command) -> list[Run]:
        return best_in_turns(commands, self.context.cap, self.context.runs)

    def bacterium(self, name: str) -> tuple[Path, Path]:
        """Its genome, and Deacon's index of that."""
        reference, index = self.folder / "genome.fa", self.folder / "genome.idx"
        records = self.genomes.read_bytes().split(b">")
        reference.write_bytes(b">" + next(own for own in records if BACTERIA[name] in own[:200]))
        run_once(self.deacon("index build", 2, index, reference), 60)
        return reference, index

    def row(
        self, job: str, ours: Run, peer: tuple[str, Run], least: float, output: str = NOTHING
    ) -> None:
        table = "options" if peer[0] == "no mismatch" else "reads"
        self.report.compare(table, job, job, ours, dict([peer]))
        ratio = peer[1].seconds / ours.seconds
        met = self.report.target(job, ours.finished and peer[1].finished and ratio >= least)
        target = f"{number(ratio)}× as fast, at least {number(least)}: {met}"
        times = [seconds(ours), megabytes(ours), peer[0], seconds(peer[1]), megabytes(peer[1])]
        self.table.append([job, *times, target, output])

    def bacteria(self) -> None:
        for name in BACTERIA:
            reference, index = self.bacterium(name)
            ours, theirs = self.race(
                self.seq(1, "--reference", reference, self.reads, "-o", self.out),
                self.deacon("filter", 1, self.folder / "peer.fq", index, self.reads),
            )
            self.row(f"the 31-mers of *{name}*, `-j1`", ours, ("Deacon's filter", theirs), 8)

    def gzip(self) -> None:
        reads, (reference, index) = self.folder / "reads.fq.gz", self.bacterium("E. coli")
        with self.reads.open("rb") as file:
            text = b"".join(islice(file, 4 * GZIP_READS))
        reads.write_bytes(gzip.compress(text, compresslevel=4))
        outs = [self.folder / f"{who}.fq.gz" for who in ("ours", "deacon", "bbduk")]
        files = [f"in={reads}", f"ref={reference}", f"outm={outs[2]}"]
        bbduk = [*self.context.peers.bbduk.command, "-Xmx2g", "threads=2", "k=31", *BBDUK_OPTIONS]
        ours, deacon = self.race(
            self.seq(2, "--reference", reference, reads, "-o", outs[0]),
            self.deacon("filter", 2, outs[1], index, reads),
        )
        exact = run_once([*bbduk, *files], 300)
        for done, out in ((ours, outs[0]), (exact, outs[2])):
            if done.finished:
                done.output = hashlib.sha256(gzip.decompress(out.read_bytes())).hexdigest()
        best = min(("Deacon's filter", deacon), ("BBDuk", exact), key=lambda own: own[1].seconds)
        output = self.report.check("seq, gzip", ours, {"BBDuk": exact})
        job = f"the 31-mers of *E. coli* in {GZIP_READS:,} reads, gzip to gzip, `-j2`"
        self.row(job, ours, best, 2, output)

    def barcodes(self) -> None:
        rng, barcodes = random.Random(20), self.folder / "barcodes"
        with self.few_reads.open("rb") as file:
            planted = [line[:20] for line in islice(file, 1, 40_000, 4) if b"N" not in line]
        others = [host.bases(rng, 20) for _ in range(BARCODES - len(planted))]
        barcodes.write_bytes(b"\n".join(planted + others) + b"\n")
        exact = self.seq(1, "-f", barcodes, self.reads, "-o", self.out)
        near, none = self.race([*exact, "--mismatches=1"], exact)
        job = f"`bloomkit seq --mismatches 1` with {BARCODES:,} barcodes"
        self.row(job, near, ("no mismatch", none), 1 / 4)

    def list_size(self) -> None:
        done = self.ours(2, "-f", self.kmers, self.reads).run
        met = self.report.target("31-mers", done.finished and done.peak_bytes < LIST_MB * 1e6)
        cells = [seconds(done), megabytes(done), *[NOTHING] * 3, f"under {LIST_MB} MB: {met}"]
        self.table.append([self.kmers.name, *cells, done.output])

    def hdist(self) -> None:
        reference = self.folder / "part.fa"
        reference.write_bytes(b"\n".join(self.genomes.read_bytes()[:100_000].splitlines()[:-1]))
        ours = self.ours(2, "--mismatches=1", "--reference", reference, self.few_reads).run
        options = ["-Xmx2g", "threads=2", "k=31", "hdist=1", *BBDUK_OPTIONS]
        theirs = self.run_bbduk(options, reference, self.few_reads, 300)
        output = self.report.check("seq, one mismatch", ours, {"BBDuk": theirs})
        job = f"100 KB of a genome in {FEW_READS:,} reads, `--mismatches 1 -j2`"
        self.row(job, ours, ("BBDuk", theirs), 1, output)

    def host(self) -> None:
        reference, reads, index = (self.folder / name for name in ("host.fa", "host.fq", "host"))
        wanted = host.generate(reference, reads, HOST_BASES, HOST_READS)
        arguments: Command = ["--reference", reference, reads, "-o", self.out]
        ours = run_once(self.seq(2, f"--memory={HOST_CAP_GIB}G", *arguments), HOST_SECONDS)
        is_right = ours.finished and ours.peak_bytes <= HOST_CAP_GIB << 30
        if is_right:
            with self.out.open("rb") as file:
                names = list(islice(file, 0, None, 4))
            is_right = names == [b"@h%d\n" % own for own in range(wanted)]
        if not is_right:
            self.report.wrong.append(f"seq-host: other reads, or over the cap. {ours.error}")
        build = run_once(self.deacon("index build", 2, index, reference), HOST_SECONDS)
        both = run_once(self.deacon("filter", 2, self.out, index, reads), HOST_SECONDS)
        both.seconds += build.seconds
        both.peak_bytes = max(both.peak_bytes, build.peak_bytes)
        output = "= planted" if is_right else "**wrong**"
        job = f"a host of {HOST_BASES:,} bases in {HOST_READS:,} reads, `--memory {HOST_CAP_GIB}G -j2`"
        self.row(job, ours, ("Deacon, index and filter", both), 1 / 3, output)
