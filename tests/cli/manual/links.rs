//! Links between the pages.

use std::path::{Path, PathBuf};

use super::{pages, prose, root};

/// The file and the anchor of each relative link. The anchor may be empty.
fn links(page: &Path) -> Vec<(PathBuf, String)> {
    let text = prose(page);
    let targets = text.split("](").skip(1);
    targets
        .map(|rest| rest.split(')').next().unwrap())
        .filter(|target| !target.starts_with("http"))
        .map(|target| match target.split_once('#') {
            Some(("", anchor)) => (page.to_owned(), anchor.to_owned()),
            Some((file, anchor)) => (page.with_file_name(file), anchor.to_owned()),
            None => (page.with_file_name(target), String::new()),
        })
        .collect()
}

/// The anchors that GitHub gives to a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let text = prose(page);
    let headings = text.lines().filter(|line| line.starts_with('#'));
    headings
        .map(|heading| {
            let mut words = heading.trim_start_matches(['#', ' ']).to_lowercase();
            words.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
            words.replace(' ', "-")
        })
        .collect()
}

#[test]
fn links_lead_to_files_and_headings() {
    for page in pages() {
        for (file, anchor) in links(&page) {
            assert!(
                file.exists() && (anchor.is_empty() || anchors(&file).contains(&anchor)),
                "{}: {}#{anchor}",
                page.display(),
                file.display()
            );
        }
    }
}

#[test]
fn the_readme_leads_to_every_page() {
    let readme = root().join("README.md");
    let links = links(&readme);
    for page in pages() {
        let is_linked = links.iter().any(|(file, _)| *file == page);
        assert!(is_linked || page == readme, "{}", page.display());
    }
}
