"""`bloomkit net --rules` against Suricata, on rules and traffic of our own."""

import gzip
import json
import os
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "bench"))
from harness import suricata, wire

KIT = Path(os.environ.get("BLOOMGREP", ROOT / "target/debug/bloomgrep")).with_name("bloomkit")
OK = (1, b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")
GET = (0, b"GET / HTTP/1.1\r\nHost: a\r\n\r\n")
CERTIFICATE = wire.certificate(b"C=US, O=Shop, CN=a.example", b"CN=Issuer", b"\x0a\xbc")


def get(target, headers=b"Host: a\r\n"):
    return [(0, b"GET %s HTTP/1.1\r\n%s\r\n" % (target, headers)), OK]


def told(body, headers=b""):
    return [
        GET,
        (1, b"HTTP/1.1 200 OK\r\n%sContent-Length: %d\r\n\r\n%s" % (headers, len(body), body)),
    ]


def posted(body, headers=b""):
    return [
        (
            0,
            b"POST / HTTP/1.1\r\nHost: a\r\n%sContent-Length: %d\r\n\r\n%s"
            % (headers, len(body), body),
        ),
        OK,
    ]


def exactly(buffer, text):
    return f'{buffer}; content:"|{text.hex(" ")}|"; bsize:{len(text)};'


MANY = b"Host: A.Example:81\r\nCookie: c=1\r\nX-A: 1\r\nUser-Agent:  ua \r\nx-a: 2\r\n"
FORM = b'--b\r\nContent-Disposition: form-data; name="a"; filename="f"\r\n\r\nMZfile\r\n--b--\r\n'
CHUNKS = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n3;x\r\nsec\r\n3\r\nret\r\n0\r\n\r\n"
# A rule's options, its traffic, and how many alerts each of its two flows must give.
CASES = [
    (exactly("http.uri", b"/a/b c?q=A+/"), get(b"/a//x/../b%20c?q=%41+%2f"), 1),
    (exactly("http.uri", b"/a/b/A"), get(b"/a\\./b%2f%u0041"), 1),
    (exactly("http.uri", b"/%zz/%41"), get(b"/%zz/%2541"), 1),
    (exactly("http.uri", b"/a") + exactly("http.protocol", b"b HTTP/1.1"), get(b"/a b"), 1),
    (
        exactly("http.uri", b"/p") + exactly("http.host", b"b.example"),
        get(b"http://B.example:8/p"),
        1,
    ),
    (exactly("http.uri.raw", b"/%41") + "urilen:2;", get(b"/%41"), 1),
    (
        exactly("http.host", b"a.example") + exactly("http.host.raw", b"A.Example"),
        get(b"/", b"Host: A.Example\r\n"),
        1,
    ),
    (
        exactly("http.header", b"Host: A.Example:81\r\nX-A: 1, 2\r\nUser-Agent: ua\r\n"),
        get(b"/", MANY),
        1,
    ),
    ("flow:to_server;" + exactly("http.header.raw", MANY + b"\r\n"), get(b"/", MANY), 1),
    (
        exactly("http.header_names", b"\r\nHost\r\nCookie\r\nX-A\r\nUser-Agent\r\n\r\n"),
        get(b"/", MANY),
        1,
    ),
    (exactly("http.start", GET[1]), [GET, OK], 1),
    (
        exactly("http.request_header", b"X-A: 1, 2") + exactly("http.cookie", b"c=1"),
        get(b"/", MANY),
        1,
    ),
    (
        'content:"GET"; http_method; content:"ua"; http_user_agent; pcre:"/^.$/U";',
        get(b"/", MANY),
        1,
    ),
    ('http.method; content:"GET"; http.referer; content:!"x";', [GET, OK], 0),
    ('http.method; content:"GET";', [(0, GET[1] * 3), (1, OK[1] * 3)], 3),
    (
        exactly("http.stat_msg", b"OK") + exactly("http.server", b"s"),
        told(b"a", b"Server: s\r\n"),
        1,
    ),
    (exactly("file.data", b"secret"), [GET, (1, CHUNKS)], 1),
    (
        exactly("file.data", b"secret"),
        told(gzip.compress(b"secret"), b"Content-Encoding: gzip\r\n"),
        1,
    ),
    (
        exactly("http.response_body", b"secret"),
        told(zlib.compress(b"secret")[2:-4], b"Content-Encoding: deflate\r\n"),
        1,
    ),
    (exactly("file.data", b"to the end"), [GET, (1, b"HTTP/1.0 200 OK\r\n\r\nto the end")], 1),
    (exactly("http.request_body", b"a=%41") + exactly("http.method", b"POST"), posted(b"a=%41"), 1),
    (
        exactly("file.data", b"MZfile"),
        posted(FORM, b"Content-Type: multipart/form-data; boundary=b\r\n"),
        1,
    ),
    (
        'http.stat_code; content:"404";',
        [
            (0, b"HEAD / HTTP/1.1\r\n\r\n"),
            (1, b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n"),
            GET,
            (1, OK[1].replace(b"200", b"404")),
        ],
        1,
    ),
    (
        'tls.sni; dotprefix; content:".a.example"; endswith;',
        wire.tls(b"a.example", [CERTIFICATE]),
        1,
    ),
    (
        'tls.sni; dotprefix; content:".a.example"; endswith;',
        wire.tls(b"ba.example", [CERTIFICATE]),
        0,
    ),
    (
        exactly("tls.cert_subject", b"C=US, O=Shop, CN=a.example")
        + exactly("tls.cert_serial", b"0A:BC")
        + "tls.version:1.2;",
        wire.tls(b"a", [CERTIFICATE]),
        1,
    ),
    ('flow:to_server; content:"MARKER"; content:!"ALLOWED";', [(0, b"MARKER and then ALLOWED")], 0),
    ('flow:to_server; content:"MARKER"; content:!"ALLOWED";', [(0, b"MARKER and nothing else")], 1),
    (
        'flow:to_server; content:"POST "; content:"/admin"; distance:0;',
        posted(b"a") + get(b"/admin"),
        0,
    ),
    (
        'content:"len"; byte_jump:1,0,relative; byte_extract:1,0,n,relative; content:"end"; distance:n; within:3;',
        [(0, b"len\2..\1.end")],
        1,
    ),
    (
        'http.uri; content:"/"; threshold:type both, track by_src, count 2, seconds 9;',
        [GET, OK] * 5,
        1,
    ),
    (
        'http.uri; content:"/"; threshold:type threshold, track by_src, count 2, seconds 9;',
        [GET, OK] * 5,
        2,
    ),
    ('http.uri; content:"/"; detection_filter:track by_src, count 2, seconds 9;', [GET, OK] * 5, 3),
    ('http.uri; content:"/set"; flowbits:isnotset,own; flowbits:set,own;', get(b"/set") * 2, 1),
    (exactly("file.data", b"ab"), told(gzip.compress(b"ab"), b"Content-Encoding: x-gzip\r\n"), 1),
    # A content that lies in an earlier segment, after windows that held none.
    (
        'flow:to_server; content:"the awaited one"; content:"z"; distance:0;',
        [(0, b"." * 1440 + b"the awaited one" + b"." * 9 + b"z")],
        1,
    ),
    ('content:"ab"; offset:62; depth:2; content:"|0d,0a|";', [(0, b"." * 62), (0, b"ab\r\n")], 1),
    ('http.uri; content:"/odd";', [(0, b"\r\n" + get(b"/odd")[0][1]), OK], 1),
    (
        'http.host; content:"odd";',
        [(0, b"PROXY TCP4 a\r\n" + get(b"/", b"Host: odd\r\n")[0][1]), OK],
        1,
    ),
    (exactly("http.user_agent", b"odd"), get(b"/", b"User-Agent:\r\n odd\r\n"), 1),
    *(
        ('flow:to_client; file.data; content:"odd";', [GET, (1, start + b"odd")], 1)
        for start in [b"\r\nhttp/1.1 200 OK\r\n\r\n", b"ICY 200 OK\r\n\r\n", b"no status\r\n"]
    ),
    ("flags:S;", [], 1),
    ("", [GET, OK], 2),
]


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    """Each case has a port of its own, and is sent whole and in small segments."""
    folder, frames, rules = tmp_path_factory.mktemp("rules"), [], []
    for sid, (options, turns, _) in enumerate(CASES, 1):
        rules.append(
            f'alert tcp any any <> any {2000 + sid} (msg:"\\"{sid}\\""; {options} classtype:bad-unknown; sid:{sid}; rev:2;)\n'
        )
        for size in (1460, 7):
            frames += wire.tcp(
                wire.Route(size << 8 | sid, 50_000, 1 << 30, 2000 + sid), turns, size
            )
    rules.append('alert dns any any -> any any (dns.query; content:"a.example"; sid:100;)\n')
    rules.append('pass udp any any -> any 514 (content:"good"; sid:101;)\n')
    rules.append('alert udp any any -> any 514 (content:"evil"; sid:102;)\n')
    frames += wire.udp(wire.Route(1, 9, 2, 53), wire.dns(b"www.a.example"))
    frames += wire.udp(wire.Route(1, 9, 2, 514), [(0, b"good evil"), (0, b"evil")])
    paths = folder / "own.rules", folder / "own.pcap"
    paths[0].write_text("".join(rules))
    wire.write_frames(paths[1], frames)
    return suricata.our_records(KIT, folder, paths[1:]), suricata.their_records(*paths)


@pytest.mark.parametrize("sid", [*range(1, len(CASES) + 1), 100, 102])
def test_counts_are_suricatas(records, sid):
    expected = 2 * CASES[sid - 1][2] if sid < 100 else 1
    assert [suricata.count(own)[sid] for own in records] == [expected] * 2


def test_records_have_suricatas_fields(records):
    ours, theirs = (
        next(json.loads(line) for line in own.splitlines() if '"signature_id":7,' in line)
        for own in records
    )
    for key in ours.keys() - {"timestamp", "flow_id", "pcap_cnt"}:
        assert ours[key] == theirs[key]


def test_a_feed_matches_ends_and_names(tmp_path):
    (tmp_path / "feed").write_text("bad[.]example\n0.0.0.9/32\nhttp://ok.example/x.exe\n")
    frames = [*wire.udp(wire.Route(1, 9, 9, 5300), wire.dns(b"a.bad.example"))]
    talks = [wire.tls(b"BAD.example", []), get(b"/", b"Host: bad.example\r\n")]
    talks += [get(target, b"Host: ok.example\r\n") for target in (b"/x.exe", b"/bad.example")]
    for port, turns in enumerate(talks, 1):
        frames += wire.tcp(wire.Route(1, 9, 2, port), turns, 5)
    wire.write_frames(tmp_path / "in", frames)
    command = [KIT, "net", "--indicators", "-f", "feed", "--json", "in"]
    lines = subprocess.check_output(command, cwd=tmp_path).splitlines()
    found = [(own["dest_port"], own["pattern_id"]) for own in map(json.loads, lines)]
    assert found == [(5300, 2), (5300, 1), (9, 2), (1, 1), (2, 1), (3, 3)]


def matches(folder, *arguments):
    command = [KIT, "net", "-f", "list", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout.count(b"\n")


def test_every_fragment_of_a_datagram_is_written(tmp_path):
    (tmp_path / "list").write_text("needle\n")
    whole = next(wire.udp(wire.Route(1, 9, 2, 9), [(0, b"needle" + b"." * 42)]))
    parts = [(0x2000, whole[34:66]), (4, whole[66:])]
    ends = (struct.pack(">HHH", 20 + len(data), 7, place) for place, data in parts)
    frames = [
        whole[:16] + own + whole[22:34] + part[1] for own, part in zip(ends, parts, strict=True)
    ]
    wire.write_frames(tmp_path / "in", frames)
    assert matches(tmp_path, "in", "-w", "hit") == matches(tmp_path, "hit") == 1
    matches(tmp_path, "in", "-v", "-w", "rest")
    assert (tmp_path / "rest").stat().st_size == 24


def test_a_packet_that_a_mirror_cut_short_is_searched(tmp_path):
    (tmp_path / "list").write_text("needle\n")
    inner = next(wire.udp(wire.Route(1, 9, 2, 9), [(0, b"needle" + b"." * 99)]))[:60]
    erspan = bytes.fromhex("00000001 10000400 00000000")
    wire.write_frames(
        tmp_path / "in", [wire.Route(3, 0x1000, 4, 0x88BE).frame(0, 47, erspan + inner)]
    )
    assert matches(tmp_path, "in") == 1


def test_odd_bodies_are_read_or_counted_and_a_late_match_is_named(tmp_path):
    rule = 'alert http any any -> any any ({}; content:"{}"; sid:{};)\n'
    rules = rule.format("file.data", "secret", 1) + rule.format("http.uri", "/evil", 2)
    (tmp_path / "rules").write_text(rules)
    packed = gzip.compress(b"secret" * 9)
    coded = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n"
    for turns, frames, message in [
        ([GET, (1, coded % (len(packed), packed))], None, "1 match"),
        ([(0, b"POST / HTTP/1.1\r\n\r\nsecret"), OK], None, "belong to no message"),
        ([(0, b"POST / HTTP/1.1\r\n\r\na secret\n"), OK], None, "belong to no message"),
        ([(0, b"GET /evil HTTP/1.1\r\nHost: a")], 4, "passed as clean"),
    ]:
        traffic = [*wire.tcp(wire.Route(1, 4000, 2, 80), turns, 1400)][:frames]
        wire.write_frames(tmp_path / "in", traffic)
        command = [KIT, "net", "--rules", "rules", "in", "-w", "out"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert message in run.stderr
