//! Output files, written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::Result;
use crate::error::invalid;

/// Whether to wait until the bytes are on the disk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Synced,
    /// For files that are checked when they are read, and made again if a power cut has damaged
    /// them.
    Cached,
}

/// The ending of a file's name, in lower case. Digits after a point, as in `run-0.5`, are none.
pub fn ending(path: &Path) -> String {
    let ending = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    if ending.starts_with(|first: char| first.is_ascii_digit()) && ending != "7z" {
        String::new()
    } else {
        ending
    }
}

/// Whether writing `output` would destroy `input`, under whatever name. The input `-` is standard
/// input.
pub fn would_overwrite(output: &Path, input: &Path) -> bool {
    // Opening a pipe would wait for its other end.
    let open = |path: &Path| {
        path.is_file()
            .then(|| Handle::from_path(path).ok())
            .flatten()
    };
    open(output).is_some_and(|output| {
        Some(output)
            == if input.as_os_str() == "-" {
                Handle::stdin().ok()
            } else {
                open(input)
            }
    })
}

/// The most symbolic links that are followed, as on Linux.
const MAX_LINKS: usize = 40;

/// What a path stands for, at the end of its links.
enum Target {
    StandardOutput,
    StandardError,
    /// A device, a pipe or a file that the shell has opened. It is added to, never replaced.
    Stream,
    /// A file, with its owner and permissions if it exists.
    File(PathBuf, Option<fs::Metadata>),
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn is_open_descriptor(path: &Path) -> bool {
    let lists_descriptors = |folder: PathBuf| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    };
    folder_of(path).canonicalize().is_ok_and(lists_descriptors)
}

fn target_of(path: &Path) -> io::Result<Target> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_LINKS {
        let Ok(existing) = fs::symlink_metadata(&path) else {
            return Ok(Target::File(path, None));
        };
        if is_open_descriptor(&path) {
            return Ok(match path.file_name().and_then(|name| name.to_str()) {
                Some("1") => Target::StandardOutput,
                Some("2") => Target::StandardError,
                _ => Target::Stream,
            });
        }
        if !existing.is_symlink() {
            return Ok(if existing.is_file() {
                Target::File(path, Some(existing))
            } else {
                Target::Stream
            });
        }
        path = folder_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("its links run in a circle"))
}

/// An empty file beside `target`, with the owner and permissions of the file that it will replace.
fn temporary_for(
    target: &Path,
    existing: Option<fs::Metadata>,
) -> io::Result<tempfile::NamedTempFile> {
    let folder = folder_of(target);
    // Opened as any new file is, so that it gets the usual permissions and not a temporary file's.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let make = || {
        tempfile::Builder::new()
            .prefix(".cachescape-")
            .make_in(folder, create)
    };
    let temporary = make().or_else(|_| fs::create_dir_all(folder).and_then(|()| make()))?;
    if let Some(existing) = existing {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, and only a member may give it to a group.
            let _ = fchown(temporary.as_file(), None, Some(existing.gid()));
            let _ = fchown(temporary.as_file(), Some(existing.uid()), None);
        }
        temporary
            .as_file()
            .set_permissions(existing.permissions())?;
    }
    Ok(temporary)
}

/// Writes beside `path` and renames, so that a reader, a crash or a full disk never meets half a
/// file.
pub fn write_atomically(
    path: &Path,
    durability: Durability,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let write = |file: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 14, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let outcome = || match target_of(path)? {
        Target::StandardOutput => write(&mut io::stdout().lock()),
        Target::StandardError => write(&mut io::stderr().lock()),
        Target::Stream => write(&mut File::options().append(true).open(path)?),
        Target::File(target, existing) => {
            let mut temporary = temporary_for(&target, existing)?;
            write(temporary.as_file_mut())?;
            if durability == Durability::Synced {
                temporary.as_file().sync_all()?;
            }
            temporary
                .persist(&target)
                .map(drop)
                .map_err(|error| error.error)
        }
    };
    outcome().map_err(|error| {
        io::Error::new(
            error.kind(),
            format!("cannot write {}: {error}", path.display()),
        )
    })
}

/// Refuses a folder for results that is a file, or a new one whose name promises a file.
pub fn check_folder(folder: &Path) -> Result<()> {
    const FILE_ENDINGS: &str = "csv tsv json geojson svg png pdf html xlsx kml zip gz parquet";
    let (name, ending) = (folder.display(), ending(folder));
    let cause = match (folder.exists(), folder.is_dir()) {
        (true, false) => format!("{name} is a file"),
        (false, _) if FILE_ENDINGS.split(' ').any(|known| known == ending) => {
            format!(
                "{name} would be no .{ending} file; \
                 for the table alone, give --format and redirect the output"
            )
        }
        _ => return Ok(()),
    };
    Err(invalid!(
        "`out` must name a folder for this command, and {cause}"
    ))
}
