"""What a reader is told of a workload. The sizes are those of its files."""

from pathlib import Path

LISTS = {
    "random": "random strings",
    "phrases-long": "phrases of 19 bytes or more",
    "phrases": "phrases",
    "words": "English words",
    "dna-15": "DNA 15-mers",
    "dna-31": "DNA 31-mers",
    "indicators": "domains, addresses and hashes",
    "identifiers": "identifiers of glibc",
    "code-lines": "lines of glibc",
    "ngrams": "eight-word phrases of glibc",
    "chinese": "Chinese words",
    "russian": "Russian words",
    "secrets": "secret-finding regexes of gitleaks",
    "typos": "spelling regexes of Wikipedia",
    "user-agents": "regexes of uap-core",
    "adblock": "ad-block regexes of EasyList",
    "generated": "generated regexes",
    "packers": "hex signatures of RetDec",
    "signatures": "generated ClamAV signatures",
}
CORPORA = {
    "random.txt": "random text",
    "english.txt": "English",
    "reads.txt": "reads",
    "proxy.log": "logs",
    "urls.log": "logs",
    "linux.txt": "Linux source",
    "chinese.txt": "Chinese",
    "russian.txt": "Russian",
    "user-agents.txt": "user agents",
    "programs.bin": "programs",
}


def of_list(patterns: Path) -> str:
    kind = LISTS.get(patterns.stem) or LISTS[patterns.stem.partition("-")[0]]
    with patterns.open("rb") as lines:
        return f"{sum(1 for _ in lines):,} {kind}"


def of_corpus(corpus: Path) -> str:
    return f"{corpus.stat().st_size / 1e6:,.0f} MB of {CORPORA[corpus.name]}"


def of_search(patterns: Path, corpus: Path) -> str:
    return f"{of_list(patterns)} in {of_corpus(corpus)}"
