//! What must hold of a reader, whatever bytes it is given.

use optc::formats::{Format, ReadOptions, Source};

/// Reads `bytes` as `format`. The result must be an error that can be shown, or a valid module.
pub fn read(bytes: &[u8], format: Format) {
    let Ok(source) = Source::from_bytes("input", bytes) else { return };
    Format::detect(source.text());
    let mut options = ReadOptions::default();
    options.format = Some(format);
    match optc::formats::read(&source, &options) {
        Ok(parsed) => {
            parsed.warnings.iter().for_each(|warning| drop(warning.render(&source, false)));
            parsed.module.verify().expect("a reader gives a valid module");
            drop(optc::formats::write(&parsed.module));
        }
        Err(error) => drop(error.render(&source, false)),
    }
}
