"""Traffic for a rule set: a hit and a near miss for each rule, and a gigabyte of ordinary use.

A rule's contents are laid out in order. Regexes and byte tests are not solved, so a rule with one
may not fire. That does no harm, as both programs must then agree that it does not.
"""

import gzip
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from . import wire
from .wire import Route, Turn

HOME, OUTSIDE = 0x0A000000, 0x0B000000
MIXED_BYTES = 10**9
_OPTION = re.compile(r"\s*([\w.\-]+)\s*(?::\s*((?:[^;\\]|\\.)*))?;")
_HEADERS = {
    "http.user_agent": b"User-Agent",
    "http.host": b"Host",
    "http.host.raw": b"Host",
    "http.cookie": b"Cookie",
    "http.referer": b"Referer",
    "http.accept_enc": b"Accept-Encoding",
    "http.connection": b"Connection",
    "http.content_type": b"Content-Type",
    "http.server": b"Server",
    "http.location": b"Location",
}


@dataclass
class Rule:
    head: list[str]
    options: list[tuple[str, str]]
    buffers: dict[str, bytes] = field(default_factory=dict)

    def value(self, keyword: str) -> str:
        return next((value for name, value in self.options if name == keyword), "")

    def bits(self, verb: str) -> set[str]:
        uses = (own.replace(" ", "").split(",") for name, own in self.options if name == "flowbits")
        return {use[1] for use in uses if use[0] == verb}


def read_rules(paths: Iterable[Path]) -> list[Rule]:
    lines = (line for path in paths for line in path.read_text("latin-1").splitlines())
    parts = (line.partition("(") for line in lines if line.startswith("alert"))
    return [_laid_out(Rule(head.split(), _OPTION.findall(rest))) for head, _, rest in parts]


def _content(text: str) -> bytes:
    parts = re.sub(r"\\(.)", r"\1", text.strip()[1:-1]).split("|")
    return b"".join(
        bytes.fromhex(own) if n % 2 else own.encode("latin-1") for n, own in enumerate(parts)
    )


def _laid_out(rule: Rule) -> Rule:
    buffer, start, content = "payload", 0, b""
    for name, value in rule.options:
        text = rule.buffers.get(buffer, b"")
        if re.match(r"(http|dns|tls|file)[._]", name) and not value:
            buffer = re.sub(r"^([a-z]+)_", r"\1.", name)
        elif name == "content":
            start, content = len(text), b"" if value.startswith("!") else _content(value)
            rule.buffers[buffer] = text + content
        elif name in ("offset", "distance") and content and value.isdigit():
            gap = int(value) - (start if name == "offset" else 0)
            rule.buffers[buffer] = text[:start] + b"a" * gap + content
    size = re.search(r"\d+", rule.value("dsize"))
    if size and not rule.value("dsize").startswith("<"):
        length = int(size[0]) + (not rule.value("dsize").isdigit())
        rule.buffers["payload"] = rule.buffers.get("payload", b"").ljust(length, b"a")
    return rule


def _is_reply(rule: Rule) -> bool:
    if re.search("to_server|from_client", rule.value("flow")):
        return False
    late = ("file.data", "tls.cert", "http.stat", "http.resp", "http.server", "http.location")
    is_late = any(name.startswith(late) for name in rule.buffers)
    return is_late or bool(re.search("to_client|from_server", rule.value("flow")))


def _turns(rule: Rule, own: dict[str, bytes]) -> list[Turn]:
    def name(buffer: str) -> bytes:
        text = own.get(buffer, b"plain.example")
        return (
            (b"a" if text.startswith(b".") else b"") + text + (b"a" if text.endswith(b".") else b"")
        )

    kinds, reply = {rule.head[1], *(name.split(".")[0] for name in own)}, int(_is_reply(rule))
    if "dns" in kinds and "payload" not in own:
        return wire.dns(name("dns.query"))
    if "tls" in kinds:
        subject, issuer = (own.get(f"tls.cert_{who}", b"CN=a") for who in ("subject", "issuer"))
        serial = re.sub(rb"[^0-9A-F]", b"", own.get("tls.cert_serial", b"01"))
        leaf = wire.certificate(subject, issuer, bytes.fromhex(serial[: len(serial) & ~1].decode()))
        version = {"1.0": b"\3\1", "1.1": b"\3\2"}.get(rule.value("tls.version"), b"\3\3")
        return wire.tls(name("tls.sni"), [leaf], version)
    if not kinds & {"http", "file"}:
        return [(0, b"hello\n")] * reply + [(reply, own.get("payload", b"a"))]
    headers = {
        header: name(key) if header == b"Host" else own[key]
        for key, header in _HEADERS.items()
        if key in own
    }
    for line in (own.get("http.header", b"") + b"\r\n" + own.get("payload", b"")).split(b"\r\n"):
        if line:
            key, colon, value = line.partition(b":")
            headers[key if colon else b"X-Note"] = value.strip() if colon else line
    named = {
        key: headers.get(key, b"a") for key in own.get("http.header_names", b"").split() if key
    }
    body = b"".join(
        own.get(key, b"") for key in ("file.data", "http.request_body", "http.response_body")
    )
    headers = named | headers | ({b"Content-Length": b"%d" % len(body)} if body or reply else {})
    if reply:
        status = own.get(
            "http.response_line", b"HTTP/1.1 %s OK" % own.get("http.stat_code", b"200")
        )
        request = wire.http(b"GET / HTTP/1.1", [(b"Host", b"plain.example")])
        return [(0, request), (1, wire.http(status, headers.items(), body))]
    uri = b"/" + own.get("http.uri", b"").removeprefix(b"/").replace(b" ", b"%20")
    line = b"%s %s HTTP/1.1" % (own.get("http.method", b"POST" if body else b"GET"), uri)
    if b" /" in (given := own.get("http.request_line", b"")):
        line = given if b" HTTP/1." in given else given.rstrip() + b" HTTP/1.1"
    answer = wire.http(b"HTTP/1.1 200 OK", [(b"Content-Length", b"0")])
    return [(0, wire.http(line, headers.items(), body)), (1, answer)]


def _route(rule: Rule, number: int, is_dns: bool) -> Route:
    def end(address: str, ports: str, usual: int) -> tuple[int, int]:
        if literal := re.match(r"\[?(\d+)\.(\d+)\.(\d+)\.(\d+)", address):
            host = int.from_bytes(bytes(map(int, literal.groups())), "big")
        else:
            host = (OUTSIDE if "EXTERNAL" in address else HOME) + number
        port = re.match(r"\[?(\d+)", ports)
        return host, int(port[1]) if port else 80 if ports == "$HTTP_PORTS" else usual

    sender, receiver = rule.head[2:4], rule.head[5:7]
    client, server = (receiver, sender) if _is_reply(rule) else (sender, receiver)
    usual = 53 if is_dns else 443 if rule.head[1] == "tls" else 8000
    near, far = end(client[0], client[1], 1024 + number % 60_000), end(server[0], server[1], usual)
    return Route(*near, far[0] + (1 << 20) * (far[0] == near[0]), far[1])


def hits_and_misses(rules: list[Rule]) -> Iterator[bytes]:
    """Each of those whole, and in segments of 23 bytes. A rule's flowbits are set before it."""
    setters = {bit: rule for rule in rules for bit in rule.bits("set")}
    numbers = itertools.count(1)
    for rule, is_hit, size in itertools.product(rules, (True, False), (1460, 23)):
        own = dict(rule.buffers)
        if own and not is_hit:
            key = max(own, key=lambda key: len(own[key]))
            own[key] = own[key][: len(own[key]) // 2] + b"q" + own[key][len(own[key]) // 2 + 1 :]
        earlier = [setters[bit] for bit in sorted(rule.bits("isset")) if bit in setters]
        turns = [turn for other in earlier for turn in _turns(other, other.buffers)]
        turns += _turns(rule, own)
        is_dns = rule.head[1] == "dns" or "dns.query" in own
        route = _route(rule, next(numbers), is_dns)
        if rule.head[1] == "udp" or (is_dns and size > 23):
            yield from wire.udp(route, turns)
        else:
            framed = [(reply, wire.sized(2, data)) for reply, data in turns]
            yield from wire.tcp(route, framed if is_dns else turns, size)


def mixed_traffic(rng: Random, text: bytes, names: list[bytes]) -> Iterator[bytes]:
    """A thousand clients at a time. Each looks a name up, and fetches from it by HTTP or TLS.

    Responses have 20 kB on average. A third of HTTP's are text, a third gzip and a third binary.
    """
    noise = rng.randbytes(1 << 22)
    packed = [gzip.compress(text[at << 18 :][: 4000 * at + 500], mtime=0) for at in range(24)]

    def piece(pool: bytes) -> bytes:
        start = rng.randrange(len(pool) - (1 << 20))
        return pool[start : start + 1 + min(int(rng.expovariate(1 / 20_000)), 1 << 20)]

    def visit(number: int) -> Iterator[bytes]:
        name, client = rng.choice(names), (HOME + number % 5000, 1024 + number % 60_000)
        yield from wire.udp(Route(*client, OUTSIDE + 53, 53), wire.dns(name))
        is_tls, turns = number % 2, []
        if is_tls:
            turns = wire.tls(name, [wire.certificate(b"O=Shop, CN=" + name, b"C=US, CN=Issuer")])
        for _ in range(rng.randint(1, 4)):
            kind = rng.randrange(3)
            body = (
                piece(noise)
                if is_tls or kind == 0
                else piece(text)
                if kind == 1
                else rng.choice(packed)
            )
            if is_tls:
                records = (
                    wire.tls_record(23, body[at : at + 16384]) for at in range(0, len(body), 16384)
                )
                turns += [(0, wire.tls_record(23, body[:400])), (1, b"".join(records))]
                continue
            asked = [
                (b"Host", name),
                (b"User-Agent", b"Mozilla/5.0 (X11; Linux x86_64) Firefox/140.0"),
            ]
            asked += [
                (b"Accept", b"*/*"),
                (b"Accept-Encoding", b"gzip"),
                (b"Cookie", b"id=%d" % number),
            ]
            told = [(b"Server", b"nginx"), (b"Content-Length", b"%d" % len(body))]
            told += [(b"Content-Encoding", b"gzip")] * (kind == 2)
            turns.append((0, wire.http(b"GET /page/%d?q=a%%20b HTTP/1.1" % len(body), asked)))
            turns.append((1, wire.http(b"HTTP/1.1 200 OK", told, body)))
        yield from wire.tcp(
            Route(*client, OUTSIDE + rng.randrange(1 << 24), 443 if is_tls else 80), turns
        )

    numbers, written = itertools.count(), 0
    visits = [visit(next(numbers)) for _ in range(1000)]
    while visits:
        place = rng.randrange(len(visits))
        if frame := next(visits[place], b""):
            written += len(frame) + 16
            yield frame
        elif written < MIXED_BYTES:
            visits[place] = visit(next(numbers))
        else:
            del visits[place]
