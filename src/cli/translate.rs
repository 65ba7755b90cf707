//! `tdbg translate`: writes a program in another machine's code.

use std::fs;
use std::path::{Path, PathBuf};

use super::args::{Common, TranslateArgs};
use super::console;
use super::error::{Error, Verdict, check_output};
use crate::machines;
use crate::machines::extras::Unit;
use crate::session::{self, load};
use crate::source::write;

const STDOUT: &str = "-";

pub fn translate(args: &TranslateArgs, common: Common) -> Result<Verdict, Error> {
    let translator = machines::extra(|extras| &extras.translator)
        .next()
        .ok_or(Error::NoTranslator)?;
    let sources = load::sources(&args.path)?;
    let unit = if args.path.is_dir() || sources.iter().len() > 1 {
        Unit::Folder
    } else {
        Unit::File
    };
    let target = args.output.clone().unwrap_or_else(|| {
        if load::is_stream(&args.path) {
            return STDOUT.into();
        }
        default_name(&args.path, unit).with_added_extension(translator.extension)
    });
    if target.is_file()
        && sources
            .iter()
            .any(|(_, source)| write::is_same_file(source.name().as_ref(), &target))
    {
        return Err(Error::OwnSource(target, translator.overwrite_error));
    }

    let translation = (translator.translate)(&sources, unit);
    if translation.assembly.is_none()
        && let Some(foreign) = machines::foreign(&sources)
    {
        return Err(session::Error::Foreign(args.path.clone(), foreign).into());
    }
    console::err(console::reporter(common.format).render_all(&translation.diagnostics, &sources));
    let Some(assembly) = translation.assembly else {
        return Ok(Verdict::Wrong);
    };
    if target == *STDOUT {
        return check_output(
            console::write_out(assembly.as_bytes()).err(),
            Verdict::Right,
        );
    }
    write::carefully(&target, assembly).map_err(|error| Error::Write(target, error))?;
    Ok(Verdict::Right)
}

/// The output's path before its extension: beside a file, or `X/X` for a folder `X`, even one given as `.`.
fn default_name(path: &Path, unit: Unit) -> PathBuf {
    if unit == Unit::File {
        return path.with_extension("");
    }
    let real = fs::canonicalize(path).unwrap_or_default();
    let name = path
        .file_name()
        .or(real.file_name())
        .unwrap_or("program".as_ref());
    path.join(name)
}
