//! Output files, written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::curves::Figure;

/// Writes a file's content once the table has been printed.
pub type Content = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()>>;

pub fn bytes(content: impl AsRef<[u8]> + 'static) -> Content {
    Box::new(move |out| out.write_all(content.as_ref()))
}

/// Each figure as SVG, and as PNG too if that is wanted.
pub fn figure_files(figures: &[Figure], png: bool) -> io::Result<Vec<(String, Content)>> {
    let mut files = vec![];
    for figure in figures {
        let drawing = figure.drawing();
        files.push((format!("{}.svg", figure.name), bytes(drawing.document())));
        if png {
            files.push((format!("{}.png", figure.name), bytes(drawing.png()?)));
        }
    }
    Ok(files)
}

/// Whether to wait until the bytes are on the disk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Synced,
    /// For files that are checked when they are read, and made again if a power cut has damaged them.
    Cached,
}

/// Writes beside `path` and renames, so that a reader, a crash or a full disk never meets half a file.
pub fn write_atomically(
    path: &Path,
    durability: Durability,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let write = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 14, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let outcome = || {
        let target = match fs::metadata(path) {
            // A device or a pipe is written to, never replaced.
            Ok(existing) if !existing.is_file() => return write(&File::options().write(true).open(path)?),
            Ok(_) => fs::canonicalize(path)?,
            Err(_) => path.to_path_buf(),
        };
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));

        // Opened as any new file is, so that it gets the usual permissions and not a temporary file's.
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let make = || tempfile::Builder::new().prefix(".cachescape-").make_in(folder, create);
        let temporary = make().or_else(|_| fs::create_dir_all(folder).and_then(|()| make()))?;
        write(temporary.as_file())?;
        if durability == Durability::Synced {
            temporary.as_file().sync_all()?;
        }
        temporary.persist(&target).map(drop).map_err(|error| error.error)
    };
    outcome().map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display())))
}
