//! The commands of the README and the tutorial, and the links of all pages.

use std::fs;
use std::path::{Path, PathBuf};

use crate::common::{Folder, root};

fn squeezed(line: &str) -> String {
    line.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Runs each `sh` block. Every line of a `text` block must be in the output of the command before it, and every file in
/// `out/` that the page names must then exist. Returns the numbers of commands, lines and files.
fn follow(page: &str) -> [usize; 3] {
    let (page, folder) = (
        fs::read_to_string(root().join(page)).unwrap(),
        Folder::new(),
    );
    for name in ["data/synthetic-city.csv", "data/synthetic-city.geojson"] {
        folder.write(name, fs::read(root().join(name)).unwrap());
    }
    let ([mut commands, mut shown], mut printed) = ([0; 2], vec![]);
    for block in page.split("```").skip(1).step_by(2) {
        let kind = block.lines().next().unwrap();
        for line in block.lines().skip(1) {
            match (kind, line) {
                ("python", _) | ("sh", "cargo test") | ("text", "...") => {}
                ("sh", _) => {
                    let starts = ["cachescape ", "cargo run --release -- "];
                    let words = starts.iter().find_map(|start| line.strip_prefix(start));
                    let (stdout, stderr) = folder.run(words.expect(line));
                    assert!(!stderr.contains("warning"), "{line}: {stderr}");
                    printed = stdout.lines().chain(stderr.lines()).map(squeezed).collect();
                    commands += 1;
                }
                _ => {
                    assert!(
                        printed.contains(&squeezed(line)),
                        "{line} is not in {printed:#?}"
                    );
                    shown += 1;
                }
            }
        }
    }
    let files: Vec<_> = page
        .split('`')
        .filter(|code| code.starts_with("out/"))
        .collect();
    for file in &files {
        assert!(folder.path(file).exists(), "{file}");
    }
    [commands, shown, files.len()]
}

#[test]
fn the_readme_can_be_followed() {
    assert_eq!(follow("README.md"), [1, 0, 1]);
}

#[test]
fn the_tutorial_prints_what_it_shows() {
    let counts = follow("docs/tutorial.md");
    assert!(counts.iter().all(|&count| count >= 4), "{counts:?}");
}

/// The anchors that GitHub gives the headings of a page.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let title = heading.trim_start_matches('#').trim().to_lowercase();
        title
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    let text = fs::read_to_string(page).unwrap();
    text.lines()
        .filter(|line| line.starts_with('#'))
        .map(anchor)
        .collect()
}

#[test]
fn every_link_leads_somewhere_and_every_page_is_in_the_index() {
    let docs = fs::read_dir(root().join("docs")).unwrap();
    let mut pages: Vec<PathBuf> = docs
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    let index = fs::read_to_string(root().join("docs/README.md")).unwrap();
    for name in pages
        .iter()
        .map(|page| page.file_name().unwrap().to_str().unwrap())
    {
        assert!(
            name == "README.md" || index.contains(&format!("({name})")),
            "{name}"
        );
    }
    pages.extend(["README.md", "CHANGELOG.md", "examples/README.md"].map(|name| root().join(name)));
    for page in pages {
        for rest in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let is_there =
                target.exists() && (anchor.is_empty() || anchors(&target).contains(&anchor.into()));
            assert!(is_there || link.starts_with("https:"), "{link} in {page:?}");
        }
    }
}
