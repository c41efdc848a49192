"""A generated host genome with repeats, and reads of which every other one comes from it."""

import random
from pathlib import Path

CHROMOSOMES, READ = 24, 150
LETTERS = b"ACGT" * 64
# The host never has this palindrome, and each 31-mer of a foreign read has it. So the right reads
# are known without a search.
MARK, PERIOD = b"CGCG", 28
SWAP = bytes.maketrans(b"ACGT", b"CATG")
COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")
RECORD = b"@%s%d\n%s\n+\n" + b"I" * READ + b"\n"


def bases(rng: random.Random, length: int) -> bytes:
    return rng.randbytes(length).translate(LETTERS)


def chromosome(rng: random.Random, length: int, families: list[list[bytes]]) -> bytes:
    """About a third of it is copies of repeats, and a satellite stands at its start."""
    parts = [bases(rng, 171) * (length // 17_100)]
    left = length - len(parts[0])
    while left > 0:
        parts += [rng.choice(rng.choice(families)), bases(rng, rng.randrange(4000))]
        left -= len(parts[-1]) + len(parts[-2])
    return b"".join(parts)[:length].replace(MARK, b"CGTG")


def family(rng: random.Random, length: int) -> list[bytes]:
    """Variants of one repeat, each of which differs from it in a twentieth of its bases."""
    first, variants = bases(rng, length), []
    for _ in range(1000):
        own = bytearray(first)
        for at in rng.sample(range(length), length // 20):
            own[at] = SWAP[own[at]]
        variants.append(bytes(own))
    return variants


def generate(reference: Path, reads: Path, length: int, count: int) -> int:
    """Returns the number of reads from the host, whose names begin with h. Each has one error."""
    rng, each = random.Random(21), -(-count // 2 // CHROMOSOMES)
    families = [family(rng, own) for own in [300] * 7 + [6000]]
    written = 0
    with reference.open("wb") as fasta, reads.open("wb") as fastq:
        for number in range(CHROMOSOMES):
            own = chromosome(rng, length // CHROMOSOMES, families)
            lines = [own[at : at + 80] for at in range(0, len(own), 80)]
            fasta.write(b">chr%d\n%s\n" % (number + 1, b"\n".join(lines)))
            foreign = bytearray(bases(rng, each * READ))
            for offset, letter in enumerate(MARK):
                foreign[offset::PERIOD] = bytes([letter]) * len(foreign[offset::PERIOD])
            for index in range(min(each, count // 2 - written)):
                start, error = rng.randrange(len(own) - READ), index % READ
                read = bytearray(own[start : start + READ])
                read[error] = SWAP[read[error]]
                read = read.translate(COMPLEMENT)[::-1] if index % 2 else read
                fastq.write(RECORD % (b"h", written, read))
                fastq.write(RECORD % (b"f", written, foreign[index * READ : (index + 1) * READ]))
                written += 1
    return written
