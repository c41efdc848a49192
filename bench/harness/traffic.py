"""Generated captures, and signatures for them."""

import random
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

FLOWS = 10_000
CAPTURE_BYTES = 1_050_000_000
# Payloads of the usual mix: seven small packets, four middling ones and a full one.
SIZES = [0, 0, 0, 6, 10, 24, 40] + [522] * 4 + [1460]
SYN, ACK = 2, 16
_HEADERS = struct.Struct(">14sHHIBBHIIHHIIBBHI")
_ETHERNET = bytes.fromhex("020000000002 020000000001 0800")

# The flow, whether the server sends, the sequence number, the flags and the payload.
Segment = tuple[int, int, int, int, bytes]


def write_capture(path: Path, segments: Iterable[Segment]) -> None:
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        file.write(struct.pack("<IHHQII", 0xA1B2C3D4, 2, 4, 0, 65535, 1))
        for count, (flow, reply, sequence, flags, payload) in enumerate(segments):
            ends = [(0x0A000000 + flow, 1024 + flow % 60_000), (0xC0000201, 80)]
            (source, source_port), (target, target_port) = ends[reply], ends[1 - reply]
            size = _HEADERS.size + len(payload)
            file.write(struct.pack("<4I", *divmod(count, 1_000_000), size, size))
            ip = (0x4500, size - 14, 0, 64, 6, 0, source, target)
            tcp = (source_port, target_port, sequence % (1 << 32), 0, 0x50, flags, 65535, 0)
            file.write(_HEADERS.pack(_ETHERNET, *ip, *tcp) + payload)
    partial.replace(path)


def signatures(rng: random.Random, phrases: Path, count: int) -> list[bytes]:
    """Distinct, of 4 to 64 bytes. Half of those over 18 bytes are text, and the rest binary."""
    texts = phrases.read_bytes().splitlines()
    chosen: dict[bytes, None] = {}
    while len(chosen) < count:
        size = rng.randint(4, 64)
        is_text = size > 18 and rng.random() < 0.5
        chosen[rng.choice(texts)[:size] if is_text else rng.randbytes(size)] = None
    return list(chosen)


def mixed_traffic(rng: random.Random, text: bytes, planted: list[bytes]) -> Iterator[Segment]:
    """Concurrent flows, half of them text and half binary. One payload in 1,000 has a signature
    that runs on into the next, and one in 100 comes after the segment that follows it."""
    pools = [text, rng.randbytes(len(text))]
    sequences = [rng.getrandbits(32) for _ in range(2 * FLOWS)]
    places = [rng.randrange(len(text) // 2) for _ in sequences]
    for stream, sequence in enumerate(sequences):
        yield stream // 2, stream % 2, sequence - 1, SYN | ACK * (stream % 2), b""
    owed: dict[int, bytes] = {}
    late: dict[int, Segment] = {}
    written = 0
    while written < CAPTURE_BYTES:
        stream, size, luck = rng.randrange(2 * FLOWS), rng.choice(SIZES), rng.random()
        payload = pools[stream // 2 % 2][places[stream] : places[stream] + size]
        if stream in owed and size > 64:
            payload = (owed.pop(stream) + payload)[:size]
        elif luck < 0.001 and size > 64:
            signature = rng.choice(planted)
            cut = rng.randint(1, len(signature))
            payload, owed[stream] = payload[:-cut] + signature[:cut], signature[cut:]
        segment = stream // 2, stream % 2, sequences[stream], ACK, payload
        places[stream] += size
        sequences[stream] += size
        written += _HEADERS.size + size
        if luck > 0.99 and stream not in late:
            late[stream] = segment
            continue
        yield segment
        if size and stream in late:
            yield late.pop(stream)
    yield from late.values()


def half_open_flows(signature: bytes) -> Iterator[Segment]:
    """A million SYNs, between the two halves of a signature."""
    yield 0, 0, 0, ACK, signature[:2]
    for flow in range(1, 1_000_001):
        yield flow, 0, flow, SYN, b""
    yield 0, 0, 2, ACK, signature[2:]


def endless_hole(signature: bytes) -> Iterator[Segment]:
    """400 MB after a segment that never comes, and then a signature."""
    yield 0, 0, 0, SYN, b""
    for index in range(1, 280_000):
        yield 0, 0, index * 1460, ACK, bytes(1460)
    yield 0, 0, 280_000 * 1460, ACK, signature
