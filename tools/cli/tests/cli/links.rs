//! Every link in the manual leads to a file, and to a heading in it.

use std::fs;

use crate::transcripts::pages;

const FOLDERS: &str = ". docs docs/capacity docs/datafill docs/embedding docs/lab docs/node";

/// The lines outside blocks of code.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    page.split("\n```").step_by(2).flat_map(str::lines)
}

/// As Markdown viewers make it.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase();
    let kept = |&c: &char| c.is_alphanumeric() || matches!(c, '-' | '_');
    words.replace(' ', "-").chars().filter(kept).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let (mut links, mut broken) = (0, Vec::new());
    for path in FOLDERS.split(' ').flat_map(pages) {
        let page = fs::read_to_string(&path).unwrap();
        let starts = prose(&page).flat_map(|line| line.split("](").skip(1));
        let targets = starts.filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let has_heading = |text: String| {
                prose(&text).any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            let found = match heading {
                "" => file.exists(),
                _ => fs::read_to_string(&file).is_ok_and(has_heading),
            };
            links += 1;
            broken.extend((!found).then(|| format!("{}: {target}", path.display())));
        }
    }
    assert!(links > 0 && broken.is_empty(), "\n{}", broken.join("\n"));
}
