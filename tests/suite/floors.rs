//! The imports of the source: down the floors of docs/architecture.md, and never in a circle.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::Path;

/// A path such as `crate::input::Report`, by its names.
type Names = Vec<String>;
/// The files that each file imports from.
type Graph = BTreeMap<String, BTreeSet<String>>;

const LIBRARY: &str = "cachescape";
/// More re-exports in a row than this mean that a name refers to itself, as `use my_macro;` does.
const MAX_REEXPORTS: usize = 16;

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The length of the comment, string or character that a text starts with, if any.
fn skipped_length(text: &str) -> Option<usize> {
    let through = |from: usize, end: &str| Some(from + text[from..].find(end)? + end.len());
    let raw = text.strip_prefix("br").or(text.strip_prefix('r'));
    if let Some((hashes, body)) = raw.and_then(|rest| rest.split_once('"'))
        && hashes.bytes().all(|byte| byte == b'#')
    {
        return through(text.len() - body.len(), &format!("\"{hashes}"));
    }
    let mut letters = text.char_indices();
    match (letters.next()?.1, text.chars().nth(1)?) {
        ('/', '/') => through(2, "\n"),
        ('/', '*') => through(2, "*/"),
        ('\'', '\\') => through(3, "'"),
        ('\'', _) => letters
            .nth(1)
            .filter(|(_, end)| *end == '\'')
            .map(|(at, _)| at + 1),
        ('"', _) => loop {
            match letters.next()? {
                (_, '\\') => drop(letters.next()),
                (at, '"') => return Some(at + 1),
                _ => {}
            }
        },
        _ => None,
    }
}

/// Names, `::` and single marks, without comments and literal text.
fn tokens(mut text: &str) -> VecDeque<&str> {
    let mut tokens = VecDeque::new();
    while let Some(first) = text.chars().next() {
        let skipped = skipped_length(text);
        let length = skipped.unwrap_or_else(|| match first {
            _ if is_in_name(first) => text.find(|c| !is_in_name(c)).unwrap_or(text.len()),
            _ if text.starts_with("::") => 2,
            _ => first.len_utf8(),
        });
        if skipped.is_none() && !first.is_whitespace() {
            tokens.push_back(&text[..length]);
        }
        text = &text[length..];
    }
    tokens
}

/// Takes these tokens from the front, if they are there.
fn eat(tokens: &mut VecDeque<&str>, wanted: &[&str]) -> bool {
    let is_there = tokens.iter().take(wanted.len()).eq(wanted);
    if is_there {
        tokens.drain(..wanted.len());
    }
    is_there
}

/// Drops tokens up to the next `;`, or to the end of the next block.
fn skip_item(tokens: &mut VecDeque<&str>) {
    let mut depth = 0;
    while let Some(token) = tokens.pop_front() {
        depth += i32::from(token == "{") - i32::from(token == "}");
        if depth == 0 && [";", "}"].contains(&token) {
            return;
        }
    }
}

/// One leaf of a `use` tree. The name of a glob is `*`.
struct Import {
    name: String,
    path: Names,
    is_exported: bool,
}

/// What one file imports, and the paths in the rest of its code.
#[derive(Default)]
struct Module {
    file: String,
    imports: Vec<Import>,
    paths: BTreeSet<Names>,
}

impl Module {
    fn parse(file: &str, text: &str) -> Self {
        let mut module = Self {
            file: file.into(),
            ..Self::default()
        };
        let tokens = &mut tokens(text);
        while !tokens.is_empty() {
            let is_exported = eat(tokens, &["pub"]);
            if is_exported && eat(tokens, &["("]) {
                while tokens.pop_front() != Some(")") {}
            }
            let is_declaration = tokens[0] == "mod" && tokens[2] == ";";
            if is_declaration || eat(tokens, &["#", "[", "cfg", "(", "test", ")", "]"]) {
                skip_item(tokens);
            } else if tokens[0] == "use" && tokens[1] != "<" {
                tokens.pop_front();
                module.parse_tree(tokens, vec![], is_exported);
            } else if eat(tokens, &["."]) {
                // A field or a method is no import, but a range or `..base` may go on with one.
                if !eat(tokens, &["."]) {
                    tokens.pop_front();
                }
            } else {
                let mut path = vec![tokens.pop_front().unwrap().to_string()];
                while path[0].starts_with(is_in_name) && eat(tokens, &["::"]) {
                    path.extend(tokens.pop_front().map(String::from));
                }
                module.paths.insert(path);
            }
        }
        module
    }

    fn parse_tree(&mut self, tokens: &mut VecDeque<&str>, mut path: Names, is_exported: bool) {
        if eat(tokens, &["{"]) {
            while !eat(tokens, &["}"]) {
                self.parse_tree(tokens, path.clone(), is_exported);
                eat(tokens, &[","]);
            }
            return;
        }
        let last = tokens.pop_front().unwrap();
        if last != "self" || path.is_empty() {
            path.push(last.into());
        }
        if eat(tokens, &["::"]) {
            return self.parse_tree(tokens, path, is_exported);
        }
        let name = match eat(tokens, &["as"]) {
            true => tokens.pop_front().unwrap().into(),
            false => path[path.len() - 1].clone(),
        };
        self.imports.push(Import {
            name,
            path,
            is_exported,
        });
    }
}

/// The files under `src`, by their module paths. Each path starts with the name of its crate.
struct Sources(BTreeMap<Names, Module>);

impl Sources {
    fn new<S: AsRef<str>>(files: &[(S, S)]) -> Self {
        let module = |(file, text): &(S, S)| {
            let file = file.as_ref();
            let rooted = match file.strip_prefix("bin/") {
                Some(rest) => format!("bin-{rest}"),
                None => format!("{LIBRARY}/{file}"),
            };
            let names = rooted.trim_end_matches(".rs").split('/');
            let names = names.filter(|name| !["mod", "lib", "main"].contains(name));
            (
                names.map(String::from).collect(),
                Module::parse(file, text.as_ref()),
            )
        };
        Self(files.iter().map(module).collect())
    }

    fn of_this_crate() -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let (mut files, mut pending) = (vec![], vec![root.clone()]);
        while let Some(path) = pending.pop() {
            if let Ok(entries) = fs::read_dir(&path) {
                pending.extend(entries.map(|entry| entry.unwrap().path()));
            } else if path.extension().is_some_and(|ending| ending == "rs") {
                let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
                files.push((name.replace('\\', "/"), fs::read_to_string(&path).unwrap()));
            }
        }
        Self::new(&files)
    }

    /// The module that defines what a path means in the module `at`; `None` if it means a module.
    /// Whatever cannot be followed further, such as a name from another crate, belongs to `at`.
    fn home(&self, at: &[String], path: &[String], hops: usize) -> Option<Names> {
        let (first, rest) = path.split_first()?;
        let child = [at, &path[..1]].concat();
        let imports = &self.0[at].imports;
        let import = imports.iter().find(|import| import.name == *first);
        match (first.as_str(), import) {
            _ if hops > MAX_REEXPORTS => Some(at.into()),
            ("crate", _) => self.home(&at[..1], rest, hops),
            (LIBRARY, _) => self.home(&path[..1], rest, hops),
            ("self", _) => self.home(at, rest, hops),
            ("super", _) => self.home(&at[..at.len() - 1], rest, hops),
            // A function may be re-exported under the name of its module.
            _ if self.0.contains_key(&child) && !(rest.is_empty() && import.is_some()) => {
                self.home(&child, rest, hops)
            }
            (_, Some(import)) => self.home(at, &[&import.path, rest].concat(), hops + 1),
            _ => Some(self.home_by_glob(at, path, hops).unwrap_or(at.into())),
        }
    }

    /// Follows a name into the first `use ...::*` whose module knows it.
    fn home_by_glob(&self, at: &[String], path: &[String], hops: usize) -> Option<Names> {
        let globs = self.0[at]
            .imports
            .iter()
            .filter(|import| import.name == "*" && path[0] != "*");
        let mut homes = globs.filter_map(|glob| {
            let stem = &glob.path[..glob.path.len() - 1];
            self.home(at, &[stem, path].concat(), hops + MAX_REEXPORTS / 4)
        });
        homes.find(|home| home != at && self.0[home].paths.contains(&path[..1]))
    }

    fn graph(&self) -> Graph {
        let edges = |(at, module): (&Names, &Module)| {
            // A re-export counts only where the file's own code names it.
            let imports = module.imports.iter().filter(|import| !import.is_exported);
            let paths = imports.map(|import| &import.path).chain(&module.paths);
            let homes = paths.filter_map(|path| self.home(at, path, 0));
            let files = homes
                .filter(|home| home != at)
                .map(|home| self.0[&home].file.clone());
            (module.file.clone(), files.collect())
        };
        self.0.iter().map(edges).collect()
    }
}

/// The shortest circle through a file, starting at its least name.
fn circle_through<'a>(graph: &'a Graph, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut routes, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(mut route) = routes.pop_front() {
        let next = &graph[route[route.len() - 1]];
        if next.contains(start) {
            let least = (0..route.len()).min_by_key(|&index| route[index])?;
            route.rotate_left(least);
            return Some(route);
        }
        let unseen = next.iter().filter(|file| seen.insert(*file));
        routes.extend(unseen.map(|file| [&route[..], &[file]].concat()));
    }
    None
}

/// One circle for every file that lies on any.
fn circles(graph: &Graph) -> Vec<String> {
    let found: BTreeSet<_> = graph
        .keys()
        .filter_map(|file| circle_through(graph, file))
        .collect();
    found
        .iter()
        .map(|files| format!("{} -> {}", files.join(" -> "), files[0]))
        .collect()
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
    let module_of = |file: &str| file.split(['/', '.']).next().unwrap().to_string();
    let floor_of = |file: &str| {
        let floor = floors.get(module_of(file).as_str());
        *floor.unwrap_or_else(|| panic!("{file} has no floor"))
    };
    let mut importers = BTreeSet::new();
    let graph = Sources::of_this_crate().graph();
    for (file, imported) in graph.iter().filter(|(file, _)| *file != "lib.rs") {
        let floor = floor_of(file);
        for other in imported
            .iter()
            .filter(|other| module_of(other) != module_of(file))
        {
            assert!(floor_of(other) < floor, "{file} imports {other}");
            importers.insert((module_of(file), module_of(other)));
        }
    }
    assert!(importers.len() > floors.len());
    assert!(importers.contains(&("cli".into(), "commands".into())));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = circles(&Sources::of_this_crate().graph());
    assert!(circles.is_empty(), "circles:\n{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_through_reexports_macros_and_inline_paths() {
    let circles_with = |last: &str| {
        let files = [
            ("lib.rs", "mod a; mod d; pub use a::Thing as Renamed;"),
            (
                "a/mod.rs",
                "mod b; mod c; pub use b::Thing; pub(crate) use self::c::shout;",
            ),
            ("a/b.rs", "use super::{shout}; pub struct Thing;"),
            (
                "a/c.rs",
                "macro_rules! shout { () => { $crate::d::f() } } pub(crate) use shout;",
            ),
            ("d.rs", last),
        ];
        circles(&Sources::new(&files).graph())
    };
    for closing in [
        "use crate::{Renamed};",
        "fn f() { crate::a::Thing::new('\"'); }",
        "use crate::a::{self as other}; fn f(_: other::Thing) {}",
        "use crate::a::*; fn f(_: Thing) {}",
        "pub use super::Renamed; fn f(_: Renamed) {}",
    ] {
        assert_eq!(
            circles_with(closing),
            ["a/b.rs -> a/c.rs -> d.rs -> a/b.rs"],
            "{closing}"
        );
    }
    for harmless in [
        "pub use crate::Renamed;",
        "// crate::Renamed\nconst TEXT: &str = \"crate::Renamed\";",
        "#[cfg(test)] mod tests { use crate::Renamed; }",
    ] {
        assert!(circles_with(harmless).is_empty(), "{harmless}");
    }
}
