use std::fs::File;
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::time::SystemTime;

use super::faults;
use super::view::Viewer;
use crate::input::chunk::{Buffers, Framing};
use crate::input::region::Region;

/// A file with lines of every size up to several jobs, and its region from byte 3.
fn file() -> (File, Region) {
    let (mut rng, mut text) = (fastrand::Rng::with_seed(1), Vec::new());
    while text.len() < 9 << 20 {
        let longest = if rng.u16(..5000) == 0 { 400_000 } else { 90 };
        text.extend((0..rng.usize(..longest)).map(|_| rng.alphabetic() as u8));
        text.push(if rng.u16(..20_000) == 0 { 0 } else { b'\n' });
    }
    text.extend(b"unterminated");
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&text).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    let region = Region::file(file.try_clone().unwrap(), 3..text.len() as u64);
    (file, region)
}

/// One test, because the first fault ends mapping for the whole process.
#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "files are mapped only on Linux")]
fn a_mapped_job_gives_what_reading_gives() {
    let buffers = Buffers::default();
    let mut framing = Framing::default();
    for (detect_binary, chunk_size) in [(false, 128 << 10), (true, 128 << 10), (false, 3001)] {
        (framing.detect_binary, framing.chunk_size) = (detect_binary, chunk_size);
        let (_, region) = file();
        let mut viewer = Viewer::new(&region).unwrap();
        let (mut jobs, mut mapped) = (0, 0);
        for start in (0..region.len()).step_by(chunk_size) {
            let job = region.job_at(start, &framing);
            let view = viewer.view(&region, &job).unwrap();
            jobs += 1;
            if let Some(chunk) = view.scan(&region, &job, &framing, &buffers, |_| true) {
                let mut read = region.read_lines(job, &framing, &buffers).unwrap();
                assert_eq!(read.split_at_nuls(&framing), None);
                assert!((chunk.offset, chunk.text()) == (read.offset, read.text()));
                mapped += 1;
            }
        }
        assert!(mapped > jobs / 4, "{mapped} of {jobs}");
    }

    let scan_while = |change: fn(&File)| {
        let (file, region) = file();
        let job = region.job_at(0, &framing);
        let view = Viewer::new(&region).unwrap().view(&region, &job).unwrap();
        let scan = |_: &[u8]| {
            change(&file);
            true
        };
        view.scan(&region, &job, &framing, &buffers, scan).is_some()
    };
    assert!(scan_while(|_| ()));
    assert!(!scan_while(|file| file.write_all_at(b"#", 3).unwrap()));
    assert!(!faults::have_happened());
    assert!(!scan_while(|file| file.set_len(0).unwrap()));
    assert!(faults::have_happened());
}
