//! The JSON of `--summary`.

use std::io::{self, BufWriter, Write};

use bloomgrep_seq::Screened;

use crate::json;

pub fn write(out: impl Write, screened: &Screened, unit: &str) -> io::Result<()> {
    let (out, totals) = (&mut BufWriter::new(out), screened.totals);
    write!(out, "{{\"unit\":\"{unit}\"")?;
    json::number(out, ",\"total\":", totals.reads)?;
    json::number(out, ",\"selected\":", totals.selected)?;
    json::number(out, ",\"bases\":", totals.bases)?;
    out.write_all(b",\"targets\":[")?;
    for (index, (name, count)) in screened.targets().enumerate() {
        out.write_all(if index == 0 { b"\n{" } else { b",\n{" })?;
        json::field(out, "name", name)?;
        json::number(out, ",\"count\":", count)?;
        out.write_all(b"}")?;
    }
    out.write_all(b"\n]}\n")?;
    out.flush()
}
