"""Conversations as packets, and the messages of HTTP, DNS and TLS."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

FIN, SYN, PSH, ACK = 1, 2, 8, 16
TCP, UDP = 6, 17
_ETHERNET = bytes.fromhex("020000000002 020000000001 0800")
_NAMES = {b"CN": 3, b"C": 6, b"L": 7, b"ST": 8, b"O": 10, b"OU": 11}

# Whether the server sends it, and its bytes.
Turn = tuple[int, bytes]


@dataclass(frozen=True)
class Route:
    client: int
    client_port: int
    server: int
    server_port: int

    def frame(self, reply: int, protocol: int, rest: bytes) -> bytes:
        """`rest` follows the two ports."""
        addresses, ports = (self.client, self.server), (self.client_port, self.server_port)
        ip = (0x4500, 24 + len(rest), 0, 64, protocol, 0, addresses[reply], addresses[1 - reply])
        return _ETHERNET + struct.pack(">HHIBBHIIHH", *ip, ports[reply], ports[1 - reply]) + rest


def udp(route: Route, turns: Iterable[Turn]) -> Iterator[bytes]:
    for reply, data in turns:
        yield route.frame(reply, UDP, struct.pack(">HH", 8 + len(data), 0) + data)


def tcp(route: Route, turns: Iterable[Turn], size: int = 1460) -> Iterator[bytes]:
    """A whole connection, in segments of `size` bytes. Every second one is acknowledged."""
    sent = [1000, 9000]

    def segment(reply: int, flags: int, data: bytes = b"") -> bytes:
        numbers = sent[reply], sent[1 - reply] if flags & ACK else 0
        sent[reply] += len(data) + bool(flags & (SYN | FIN))
        return route.frame(reply, TCP, struct.pack(">IIBBHI", *numbers, 80, flags, 65535, 0) + data)

    yield from (segment(0, SYN), segment(1, SYN | ACK), segment(0, ACK))
    for reply, data in turns:
        for start in range(0, len(data), size):
            is_last = start + size >= len(data)
            yield segment(reply, ACK | PSH * is_last, data[start : start + size])
            if is_last or start // size % 2:
                yield segment(1 - reply, ACK)
    yield from (segment(0, FIN | ACK), segment(1, FIN | ACK), segment(0, ACK))


def write_frames(path: Path, frames: Iterable[bytes]) -> None:
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        file.write(struct.pack("<IHHQII", 0xA1B2C3D4, 2, 4, 0, 65535, 1))
        for count, frame in enumerate(frames, 1_700_000_000_000_000):
            file.write(struct.pack("<4I", *divmod(count, 10**6), len(frame), len(frame)) + frame)
    partial.replace(path)


def sized(width: int, data: bytes) -> bytes:
    return len(data).to_bytes(width, "big") + data


def http(line: bytes, headers: Iterable[tuple[bytes, bytes]], body: bytes = b"") -> bytes:
    return b"\r\n".join([line, *(b"%s: %s" % own for own in headers), b"", body])


def dns(name: bytes) -> list[Turn]:
    labels = b"".join(sized(1, label[:63]) for label in name.split(b".") if label)
    rest = bytes.fromhex("0001 0000 0000 0000") + labels + bytes.fromhex("00 0001 0001")
    return [(0, b"id\x01\x00" + rest), (1, b"id\x81\x83" + rest)]


def _der(tag: int, *parts: bytes) -> bytes:
    data = b"".join(parts)
    length = sized(1, data) if len(data) < 128 else b"\x82" + sized(2, data)
    return bytes([tag]) + (b"\x81" + sized(1, data) if 128 <= len(data) < 256 else length)


def certificate(subject: bytes, issuer: bytes, serial: bytes = b"\x01") -> bytes:
    """Names are written as `C=US, CN=a`. Its key and signature are not real."""

    def name(text: bytes) -> bytes:
        pairs = (own.partition(b"=")[::2] for own in text.split(b", "))
        known = ((_NAMES[k], v) if k in _NAMES else (3, k + b"=" * bool(v) + v) for k, v in pairs)
        parts = (_der(48, _der(6, bytes([85, 4, key])), _der(12, value)) for key, value in known)
        return _der(48, *(_der(49, part) for part in parts))

    method = _der(48, _der(6, bytes.fromhex("2b6570")))
    times = _der(48, _der(23, b"260101000000Z"), _der(23, b"360101000000Z"))
    key = _der(48, method, _der(3, bytes(33)))
    fields = [_der(160, _der(2, b"\x02")), _der(2, serial), method, name(issuer), times]
    return _der(48, _der(48, *fields, name(subject), key), method, _der(3, bytes(65)))


def tls(name: bytes, chain: Sequence[bytes], version: bytes = b"\3\3") -> list[Turn]:
    """A handshake, as far as both sides change to their cipher."""

    def handshake(kind: int, body: bytes) -> bytes:
        return tls_record(22, bytes([kind]) + sized(3, body), version)

    names = sized(2, b"\0\0" + sized(2, sized(2, b"\0" + sized(2, name))))
    hello = handshake(1, version + bytes(33) + sized(2, b"\xc0\x2f") + b"\1\0" + names)
    answer = handshake(2, version + bytes(33) + b"\xc0\x2f\0")
    answer += handshake(11, sized(3, b"".join(sized(3, own) for own in chain))) + handshake(14, b"")
    change = tls_record(20, b"\1", version) + tls_record(22, bytes(range(40)), version)
    return [(0, hello), (1, answer), (0, handshake(16, sized(1, bytes(32))) + change), (1, change)]


def tls_record(kind: int, data: bytes, version: bytes = b"\3\3") -> bytes:
    return bytes([kind]) + version + sized(2, data)
