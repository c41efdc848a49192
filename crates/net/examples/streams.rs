//! Prints a capture's TCP streams, for bench/compare-streams.
//!
//! A line has the sender, the receiver, and `OFFSET:HEX` for each stretch between holes.

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::net::SocketAddr;

use bloomgrep::Input;
use bloomgrep_net::{Direction, streams};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: streams CAPTURE")?;
    let mut out = BufWriter::new(io::stdout().lock());
    for Direction { ends, runs } in streams(Input::path(path)).map_err(|error| error.to_string())? {
        let sender = SocketAddr::new(ends.source, ends.source_port);
        let receiver = SocketAddr::new(ends.destination, ends.destination_port);
        write!(out, "{sender} {receiver}")?;
        for (offset, bytes) in runs {
            write!(out, " {offset}:")?;
            bytes
                .iter()
                .try_for_each(|byte| write!(out, "{byte:02x}"))?;
        }
        writeln!(out)?;
    }
    Ok(out.flush()?)
}
