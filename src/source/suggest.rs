//! "Did you mean …?"

/// Longer names are not typed by hand, and comparing them would take quadratic time.
const MAX_NAME: usize = 100;
const MAX_CANDIDATES: usize = 20_000;

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_NAME {
        return None;
    }
    let (folded, allowed) = (name.to_lowercase(), name.len().div_ceil(3));
    candidates
        .into_iter()
        .take(MAX_CANDIDATES)
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&folded, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= allowed && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}

pub fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(name, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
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
