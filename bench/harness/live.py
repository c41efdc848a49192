"""Sends TCP at a set rate between two new network namespaces, while a program watches the cable.

Run it under `unshare -n`. It prints the watcher's summary, and the seconds that sending took.
"""

import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

RECEIVER = """
import socket
server, room = socket.create_server(("0.0.0.0", 5001)), bytearray(1 << 20)
print(flush=True)
while True:
    with server.accept()[0] as peer:
        while peer.recv_into(room):
            pass
"""


def transfer(block: bytes, times: int, gbps: float) -> float:
    started = time.perf_counter()
    with socket.create_connection(("192.0.2.2", 5001)) as peer:
        for sent in range(1, times + 1):
            peer.sendall(block)
            time.sleep(max(0, started + sent * len(block) * 8e-9 / gbps - time.perf_counter()))
        peer.shutdown(socket.SHUT_WR)
        peer.recv(1)
    return time.perf_counter() - started


def main(block: bytes, times: int, gbps: float, watch: list[str]) -> None:
    start = ["unshare", "-n", sys.executable, "-c", RECEIVER]
    with subprocess.Popen(start, stdout=subprocess.PIPE) as receiver:
        try:
            assert receiver.stdout is not None
            receiver.stdout.readline()
            far = f"nsenter -t {receiver.pid} -n ip"
            for command in [
                f"ip link add near type veth peer name far netns {receiver.pid}",
                "ip address add 192.0.2.1/24 dev near",
                "ip link set near up",
                f"{far} address add 192.0.2.2/24 dev far",
                f"{far} link set far up",
            ]:
                subprocess.run(command.split(), check=True)
            watch += ["--interface", "near"]
            with subprocess.Popen(watch, stdout=subprocess.DEVNULL, stderr=sys.stdout) as watcher:
                time.sleep(1)
                seconds = transfer(block, times, gbps)
                time.sleep(0.5)
                watcher.send_signal(signal.SIGINT)
            print("seconds", seconds)
        finally:
            receiver.terminate()


if __name__ == "__main__":
    main(Path(sys.argv[1]).read_bytes(), int(sys.argv[2]), float(sys.argv[3]), sys.argv[4:])
