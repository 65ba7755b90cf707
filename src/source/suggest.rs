//! Spelling suggestions for a name that is not defined.

use super::Diagnostic;
use super::report::MAX_SHOWN;

/// Longer names are not typed by hand, and comparing them would take quadratic time.
const MAX_NAME: usize = 100;
const MAX_CANDIDATES: usize = 20_000;

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_of(name, &mut candidates.into_iter())
}

/// Not generic, so that its many callers share one copy.
fn nearest_of<'a>(name: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_NAME {
        return None;
    }
    let folded = name.to_lowercase();
    let allowed = name.len().div_ceil(3);
    let (distance, best) = candidates
        .take(MAX_CANDIDATES)
        .filter(|other| *other != name && other.len().abs_diff(name.len()) <= allowed)
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .min()?;
    (distance <= allowed && distance < name.len()).then_some(best)
}

pub fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(name, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}

/// A search goes through all the names, so none is made once too many diagnostics are `reported` to
/// show another.
pub fn did_you_mean_if_shown<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
    reported: &[Diagnostic],
) -> Option<String> {
    (reported.len() < MAX_SHOWN).then(|| did_you_mean(name, candidates))?
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_close_names_are_suggested() {
        let labels = ["endwhile1", "endif1", "x"];
        assert_eq!(nearest("endWhile2", labels), Some("endwhile1"));
        assert_eq!(nearest("edif1", labels), Some("endif1"));
        assert_eq!(nearest("loop", labels), None);
        assert_eq!(nearest("y", labels), None);
    }
}
