//! `--interface` and `--inline`, with the kernel's own TCP at both ends.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use rustix::process::Signal;

use crate::namespace::{Host, ip, isolated};
use crate::running::{PATIENCE, Running};
use crate::{BLOOMKIT, Folder};

/// Two hosts, which reach each other only if something forwards between `left` and `right`.
struct Network {
    client: Host,
    _server: Host,
    listener: TcpListener,
}

struct Connection(TcpStream, TcpStream);

impl Network {
    fn new() -> Self {
        let server = Host::new("right", "192.0.2.2");
        Self {
            client: Host::new("left", "192.0.2.1"),
            listener: server.run(|| TcpListener::bind("192.0.2.2:80").unwrap()),
            _server: server,
        }
    }

    fn connect(&self) -> Connection {
        let address = self.listener.local_addr().unwrap();
        let client = (self.client).run(|| TcpStream::connect_timeout(&address, PATIENCE).unwrap());
        client.set_nodelay(true).unwrap();
        Connection(client, self.listener.accept().unwrap().0)
    }
}

impl Connection {
    fn reversed(self) -> Self {
        Self(self.1, self.0)
    }

    fn passes(&mut self, bytes: &[u8]) {
        let mut received = vec![0; bytes.len()];
        self.0.set_write_timeout(Some(PATIENCE)).unwrap();
        self.1.set_read_timeout(Some(PATIENCE)).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| self.0.write_all(bytes).unwrap());
            self.1.read_exact(&mut received).unwrap();
        });
        assert!(received == bytes);
    }

    /// Waits long enough for the sender to try again.
    fn stops(mut self, bytes: &[u8]) {
        self.0.write_all(bytes).unwrap();
        (self.1.set_read_timeout(Some(Duration::from_millis(600)))).unwrap();
        assert!(self.1.read(&mut [0]).is_err());
    }
}

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

#[test]
fn inline_passes_clean_flows_stops_others_and_reloads() {
    isolated(|| {
        let (network, folder, clean) = (Network::new(), Folder::new(), noise(4 << 20));
        folder.write("list", "first-signature\n");
        let mut net = Running::start(&folder, "-f list --inline left:right --json");
        net.wait_for("listening on left and right");

        let mut long = network.connect();
        long.passes(&clean);
        long.passes(b"second-signature");
        let mut split = network.connect();
        split.passes(b"..first-sig");
        split.stops(b"nature..");

        folder.write("list", "second-signature\n");
        thread::scope(|scope| {
            let reload = scope.spawn(|| net.reload(": reloaded: 1 pattern"));
            while !reload.is_finished() {
                long.passes(&clean);
            }
        });
        long.passes(b"first-signature");
        let mut long = long.reversed();
        long.passes(&clean);
        long.stops(b"second-signature");

        folder.write("list", "");
        net.reload("not reloaded");
        fs::remove_file(folder.0.path().join("list")).unwrap();
        net.reload("not reloaded");
        network.connect().stops(b"second-signature");
        network.connect().passes(&clean);

        net.signal(Signal::TERM);
        let outcome = net.finish().expect(0, "; 0 could not be forwarded");
        let found: Vec<_> = (outcome.objects().iter())
            .map(|o| format!("{} {} {}", o["src_ip"], o["pattern"], o["offset"]).replace('"', ""))
            .collect();
        let expected = [
            "192.0.2.1 first-signature 2",
            "192.0.2.2 second-signature 4194304",
            "192.0.2.1 second-signature 0",
        ];
        assert_eq!(found, expected);
    });
}

#[test]
fn inline_obeys_the_action_of_each_rule() {
    isolated(|| {
        let (network, folder) = (Network::new(), Folder::new());
        let rules = "alert tcp any any -> any 80 (content:\"noted\"; sid:1;)\n\
            drop tcp any any -> any 80 (content:\"barred\"; sid:2;)\n";
        folder.write("rules", rules);
        let mut net = Running::start(&folder, "--rules rules --inline left:right --json");
        net.wait_for("listening");
        let mut connection = network.connect();
        connection.passes(b"noted");
        connection.stops(b"barred");
        ip("link delete left");
        let outcome = net.finish().expect(2, "left: the interface was removed");
        let actions: Vec<_> = (outcome.objects().iter().map(|o| o["action"].clone())).collect();
        assert_eq!(actions, ["log", "drop"]);
    });
}

#[test]
fn a_watched_packet_is_seen_once_and_written() {
    isolated(|| {
        ip("link set lo up");
        for (interface, signal) in [("lo", Signal::INT), ("any", Signal::TERM)] {
            let folder = Folder::with_examples();
            let args = format!("-f list --json -w out.pcap.gz --interface {interface}");
            let mut net = Running::start(&folder, &args);
            net.wait_for("listening");
            let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
            for payload in ["clean", "see malware.example"] {
                (socket.send_to(payload.as_bytes(), socket.local_addr().unwrap())).unwrap();
                socket.recv(&mut [0; 64]).unwrap();
            }
            net.signal(signal);
            let live = (net.finish().expect(0, "1 match in 1 of 2 packets"))
                .expect(0, "0 packets dropped by the kernel");
            let saved = (folder.net("-f list --json out.pcap.gz")).expect(0, "1 of 1 packet");
            assert_eq!(live.objects()[0]["offset"], 4);
            assert_eq!(
                live.objects()[0]["timestamp"],
                saved.objects()[0]["timestamp"]
            );
        }
    });
}

#[test]
fn an_interface_that_cannot_be_opened_is_explained() {
    isolated(|| {
        let folder = Folder::with_examples();
        (folder.net("-f list --interface nope0")).expect(2, "nope0: no such interface");
        (folder.net("-f list --interface lo")).expect(2, "lo: Network is down");
        (folder.net("-f list --inline lo:nope0")).expect(2, "lo: forwarding needs an Ethernet");
        let output = (Command::new("setpriv").arg("--bounding-set=-net_raw"))
            .args([BLOOMKIT, "net", "-f", "/dev/null", "--interface", "lo"])
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("CAP_NET_RAW"));
    });
}
