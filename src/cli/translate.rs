//! `tdbg translate`

use std::fs;
use std::path::{Path, PathBuf};

use super::args::{Common, TranslateArgs};
use super::{Error, Verdict, console};
use crate::machines::LoadError;
use crate::machines::hack_asm;
use crate::machines::hack_asm::translate::{Translation, Unit, translate as to_assembly};
use crate::source::write;

pub fn translate(args: &TranslateArgs, common: Common) -> Result<Verdict, Error> {
    let sources = crate::machines::read_sources(&args.path)?;
    let unit = if args.path.is_dir() {
        Unit::Folder
    } else {
        Unit::File
    };
    let target = args
        .output
        .clone()
        .unwrap_or_else(|| default_target(&args.path, unit));
    let real = |path: &Path| fs::canonicalize(path).ok();
    if sources.iter().any(|(_, source)| {
        real(&target).is_some_and(|target| real(source.name().as_ref()) == Some(target))
    }) {
        return Err(Error::OwnSource(target));
    }

    let Translation {
        assembly,
        diagnostics,
    } = to_assembly(&sources, unit);
    if let Some(foreign) = assembly
        .is_none()
        .then(|| crate::machines::foreign(&sources))
        .flatten()
    {
        return Err(LoadError::Foreign(args.path.clone(), foreign).into());
    }
    console::err(console::reporter(common.format).render_all(&diagnostics, &sources));
    let Some(assembly) = assembly else {
        return Ok(Verdict::Wrong);
    };
    write::carefully(&target, assembly).map_err(|error| Error::Write(target, error))?;
    Ok(Verdict::Right)
}

/// `X.asm` beside a file `X.vm`, and `X/X.asm` for a folder, even one given as `.`.
fn default_target(path: &Path, unit: Unit) -> PathBuf {
    if unit == Unit::File {
        return path.with_extension(hack_asm::EXTENSION);
    }
    let real = fs::canonicalize(path).unwrap_or_default();
    let name = path
        .file_name()
        .or(real.file_name())
        .unwrap_or("program".as_ref());
    path.join(name).with_added_extension(hack_asm::EXTENSION)
}
