//! Writing a result, so that a file is either replaced whole or left as it was.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;

/// How many symbolic links are followed. A longer chain is left for the system to refuse.
const MAX_LINKS: usize = 40;

/// Whether what is printed should be coloured.
pub fn has_colour() -> bool {
    crate::terminal::takes_colour(&io::stdout())
}

/// Makes the folder `path`, unless it exists.
pub fn make_folder(path: &Path) -> Result<(), Failure> {
    fs::create_dir_all(path).map_err(|error| Failure::writing(path.display(), &error))
}

/// Writes `text` to standard output.
pub fn print(text: &(impl AsRef<[u8]> + ?Sized)) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_ref()).and_then(|()| stdout.flush());
    written.map_err(|error| Failure::writing("the output", &error))
}

/// Writes `text` to `path`, or to standard output for `-`.
pub fn save(path: &Path, text: &(impl AsRef<[u8]> + ?Sized)) -> Result<(), Failure> {
    let text = text.as_ref();
    if path == Path::new("-") {
        return print(text);
    }
    let written = match replaceable(path) {
        Some(file) => replace(&file, text),
        None => File::options().append(true).open(path).and_then(|mut to| to.write_all(text)),
    };
    written.map_err(|error| Failure::writing(path.display(), &error))
}

/// The ordinary file, old or new, that `path` leads to. `None` for a device, a pipe or an open
/// descriptor such as `/dev/stdout`, which must be written in place.
fn replaceable(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return None;
        }
        match fs::read_link(&path) {
            Ok(target) => path = path.parent()?.join(target),
            Err(_) => return fs::metadata(&path).map_or(true, |old| old.is_file()).then_some(path),
        }
    }
    None
}

/// Writes a new file beside `path` and renames it, which is atomic.
fn replace(path: &Path, text: &[u8]) -> io::Result<()> {
    let directory = path.parent().unwrap_or(Path::new("."));
    // `create_new` gives the permissions of any new file, not a temporary's private ones.
    let mut new = tempfile::Builder::new().make_in(directory, |name| File::create_new(name))?;
    if let Ok(old) = fs::metadata(path) {
        if old.permissions().readonly() {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(text)?;
    new.persist(path)?;
    Ok(())
}
