//! The imports of the source against the floors of docs/architecture.md.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

fn code_under(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| code_under(&entry.unwrap().path()))
            .collect(),
        Err(_) => {
            let text = fs::read_to_string(path).unwrap();
            text.split_inclusive('\n')
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect()
        }
    }
}

fn is_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The first name of each path that starts at `crate::`, and every name of a group.
fn imported(code: &str) -> impl Iterator<Item = &str> {
    code.split("crate::").skip(1).flat_map(|rest| {
        let end = if rest.starts_with('{') {
            rest.find(';')
        } else {
            rest.find(|c| !is_name(c))
        };
        rest[..end.unwrap()].split(|c| !is_name(c))
    })
}

#[test]
fn every_module_imports_only_from_the_floors_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let floors: BTreeMap<&str, u32> = page
        .lines()
        .filter_map(|line| {
            let mut cells = line
                .split('|')
                .skip(1)
                .map(|cell| cell.trim_matches([' ', '`']));
            let floor = cells.next()?.parse().ok()?;
            Some((cells.next()?, floor))
        })
        .collect();
    // A name at the crate's root stands for the module that it is exported from.
    let lib = code_under(&root.join("src/lib.rs"));
    let exports = lib
        .lines()
        .filter_map(|line| line.strip_prefix("pub use ")?.split_once("::"));
    let homes: BTreeMap<&str, &str> = exports
        .flat_map(|(module, names)| {
            names
                .split(|c| !is_name(c))
                .filter(|n| !n.is_empty())
                .map(move |n| (n, module))
        })
        .collect();

    let mut seen = 0;
    for entry in fs::read_dir(root.join("src")).unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let floor = floors
            .get(module)
            .unwrap_or_else(|| panic!("{module} has no floor"));
        for name in imported(&code_under(&path)) {
            let other = homes.get(name).unwrap_or(&name);
            if let Some(below) = floors.get(other).filter(|_| *other != module) {
                assert!(below < floor, "{module} imports {other}");
                seen += 1;
            }
        }
    }
    assert!(seen > floors.len());
}
