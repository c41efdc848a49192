//! Writes a core's folder, and reads it back.

mod manifest;
mod parameters;

use std::fs;
use std::io::ErrorKind;
use std::iter;
use std::path::{Path, PathBuf};

use bloomgrep::Result;
use bloomgrep::internal::{io_error, limit, malformed};

use crate::{Design, Signature};

macro_rules! sources {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../verilog/", $name)))),*] };
}

/// The name and text of each Verilog file.
pub(crate) const VERILOG: [(&str, &str); 7] = sources![
    "bloomgrep_core.v",
    "bloomgrep_tier.v",
    "bloomgrep_stage.v",
    "bloomgrep_hash.v",
    "bloomgrep_ram.v",
    "bloomgrep_queue.v",
    "bloomgrep_delay.v"
];
const PARAMETER_FILE: &str = "parameters.vh";
const DESIGN_FILE: &str = "design.txt";
const SIGNATURE_FILE: &str = "signatures.txt";
const HIGHEST_ID_FILE: &str = "highest_id.txt";

/// Writes the core for `signatures` to `dir`, which is new, empty, or an earlier core's. Verilog
/// that was edited there is kept, and its files are returned.
pub fn generate(design: &Design, signatures: &[Signature], dir: &Path) -> Result<Vec<PathBuf>> {
    let highest_id = signatures.iter().map(|signature| signature.id).max();
    let mut files = contents(design, signatures, highest_id.unwrap_or(0))?;
    let earlier = earlier_design(dir)?;
    let mut kept = Vec::new();
    let header = parameters::header(design);
    let earlier_header = earlier.as_ref().map(parameters::header);
    let sources = VERILOG.map(|(name, text)| (name, text, text));
    let parameters = (
        PARAMETER_FILE,
        &*header,
        earlier_header.as_deref().unwrap_or(&header),
    );
    for (name, text, earlier_text) in sources.into_iter().chain([parameters]) {
        let path = dir.join(name);
        if !is_edited(&path, earlier_text)? {
            files.push((name.into(), text.into()));
        } else if text == earlier_text {
            kept.push(path);
        } else {
            // Old constants with new memory images would miss matches.
            let cause = "has been edited, and the new core needs other constants; \
                         move it away, or generate into another folder";
            return Err(malformed(&path, cause));
        }
    }
    let tiers = earlier
        .iter()
        .flat_map(|design| design.tiers.iter().enumerate());
    let earlier_images =
        tiers.flat_map(|(index, tier)| (0..tier.hashes).map(move |hash| image_name(index, hash)));
    replace(dir, earlier_images, &files)?;
    Ok(kept)
}

/// Gives the core in `dir` other signatures. It has given out ids up to `highest_id`.
pub(crate) fn update(
    design: &Design,
    signatures: &[Signature],
    highest_id: u32,
    dir: &Path,
) -> Result<()> {
    replace(
        dir,
        iter::empty(),
        &contents(design, signatures, highest_id)?,
    )
}

/// The name and text of each file that is not Verilog.
fn contents(
    design: &Design,
    signatures: &[Signature],
    highest_id: u32,
) -> Result<Vec<(String, String)>> {
    design.check(signatures).map_err(limit)?;
    let mut files = vec![
        (DESIGN_FILE.into(), manifest::write_design(design)),
        (
            SIGNATURE_FILE.into(),
            manifest::write_signatures(signatures),
        ),
        (HIGHEST_ID_FILE.into(), format!("{highest_id}\n")),
    ];
    files.extend(images(design, signatures));
    Ok(files)
}

/// A file whose line ends alone were changed, as Git may do, is not edited.
fn is_edited(path: &Path, generated: &str) -> Result<bool> {
    match fs::read(path) {
        Ok(found) => Ok(!String::from_utf8_lossy(&found)
            .lines()
            .eq(generated.lines())),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(false),
        Err(cause) => Err(io_error(Some(path), cause)),
    }
}

fn replace(
    dir: &Path,
    outdated: impl Iterator<Item = String>,
    files: &[(String, String)],
) -> Result<()> {
    let failed = |cause| io_error(Some(dir), cause);
    // Nothing is replaced until everything is written. Other files in the folder are kept.
    fs::create_dir_all(dir).map_err(failed)?;
    let staging = tempfile::tempdir_in(dir).map_err(failed)?;
    for (name, text) in files {
        fs::write(staging.path().join(name), text).map_err(failed)?;
    }
    for name in outdated {
        // An image that is gone already needs no removing.
        let _ = fs::remove_file(dir.join(name));
    }
    for (name, _) in files {
        fs::rename(staging.path().join(name), dir.join(name)).map_err(failed)?;
    }
    Ok(())
}

/// The design and the signatures that [`generate`] wrote to `dir`.
pub fn load(dir: &Path) -> Result<(Design, Vec<Signature>)> {
    let design = load_design(dir)?;
    let signatures = parse(&dir.join(SIGNATURE_FILE), manifest::read_signatures)?;
    design
        .check(&signatures)
        .map_err(|cause| malformed(dir, cause))?;
    Ok((design, signatures))
}

pub(crate) fn load_highest_id(dir: &Path) -> Result<u32> {
    let read = |text: &str| text.trim().parse().map_err(|_| "expected an id".into());
    parse(&dir.join(HIGHEST_ID_FILE), read)
}

/// Refuses memory images that are not those of `signatures`: the core would miss matches.
pub(crate) fn check_images(design: &Design, signatures: &[Signature], dir: &Path) -> Result<()> {
    for (name, expected) in images(design, signatures) {
        let path = dir.join(name);
        let found = fs::read_to_string(&path).map_err(|cause| io_error(Some(&path), cause))?;
        if !found.split_whitespace().eq(expected.split_whitespace()) {
            let cause = format!("does not fit {SIGNATURE_FILE}; generate the core again");
            return Err(malformed(&path, cause));
        }
    }
    Ok(())
}

pub(crate) fn load_design(dir: &Path) -> Result<Design> {
    let path = dir.join(DESIGN_FILE);
    if dir.exists() && !path.exists() {
        return Err(malformed(
            dir,
            "not a folder that `bloomkit rtl generate` wrote",
        ));
    }
    parse(&path, manifest::read_design)
}

fn parse<T>(path: &Path, read: fn(&str) -> std::result::Result<T, String>) -> Result<T> {
    let text = fs::read_to_string(path).map_err(|cause| io_error(Some(path), cause))?;
    read(&text).map_err(|cause| malformed(path, cause))
}

/// The design of the core now in `dir`, if it is not empty. Refuses a folder that holds no core.
fn earlier_design(dir: &Path) -> Result<Option<Design>> {
    match fs::read_dir(dir).map(|mut entries| entries.next()) {
        Ok(Some(_)) => load_design(dir)
            .map(Some)
            .map_err(|_| malformed(dir, "the folder is not empty, and holds no generated core")),
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(io_error(Some(dir), cause)),
        _ => Ok(None),
    }
}

/// The name that bloomgrep_hash.v reads.
fn image_name(tier: usize, hash: usize) -> String {
    format!("tier{tier:02}_hash{hash:02}.hex")
}

/// The name and text of each memory image.
fn images(design: &Design, signatures: &[Signature]) -> Vec<(String, String)> {
    let mut images = Vec::new();
    for (tier, grams) in design.distinct_grams(signatures).iter().enumerate() {
        for hash in 0..design.tiers[tier].hashes {
            images.push((image_name(tier, hash), image(design, tier, hash, grams)));
        }
    }
    images
}

/// One line for each bit of the RAM.
fn image(design: &Design, tier: usize, hash: usize, grams: &[&[u8]]) -> String {
    let mut lines = vec!["0\n"; 1 << design.tiers[tier].address_bits];
    for gram in grams {
        lines[design.address(tier, hash, gram) as usize] = "1\n";
    }
    lines.concat()
}
