use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use cachescape::coding::Scheme;
use cachescape::evaluate::Question;
use cachescape::geometry::{ClientPoints, Clients, Frame, Point, Rect, Region, Sites};
use cachescape::process::Process;
use cachescape::{Density, Effort, Estimate, Metres, Probability, Stop};
use proptest::test_runner::{Config, RngSeed};

pub const BINARY: &str = env!("CARGO_BIN_EXE_cachescape");

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_time: 10_000,
        ..Config::default()
    }
}

#[derive(Debug, Clone)]
pub struct Row(pub HashMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        self.0
            .get(column)
            .unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    pub fn get(&self, column: &str) -> Option<f64> {
        self.text(column).parse().ok()
    }

    pub fn num(&self, column: &str) -> f64 {
        self.get(column)
            .unwrap_or_else(|| panic!("{column} is no number in {self:?}"))
    }

    pub fn int(&self, column: &str) -> u32 {
        self.num(column) as u32
    }
}

pub fn rows(csv: &[u8]) -> Vec<Row> {
    let rows: Vec<Row> = csv::Reader::from_reader(csv)
        .deserialize()
        .map(|row| Row(row.unwrap()))
        .collect();
    assert!(!rows.is_empty());
    rows
}

pub fn reference(name: &str) -> Vec<Row> {
    rows(&std::fs::read(root().join("tests/reference").join(name)).unwrap())
}

#[track_caller]
pub fn close(actual: f64, expected: f64, relative: f64, what: impl std::fmt::Debug) {
    assert!(
        actual == expected || (actual - expected).abs() <= relative * expected.abs(),
        "{actual} is not {expected}: {what:?}"
    );
}

/// The largest standard error with which a comparison still shows anything: relative to a mean, and absolute for a share.
pub const MAX_RELATIVE_ERROR: f64 = 0.02;
pub const MAX_SHARE_ERROR: f64 = 0.005;

/// With 15 degrees of freedom, five standard errors are exceeded once in 6,000 comparisons. The error itself is capped,
/// or a worthless estimate would pass.
#[track_caller]
pub fn within_errors(
    (mean, error): (f64, f64),
    truth: f64,
    largest_error: f64,
    what: impl std::fmt::Debug,
) {
    assert!(
        error <= largest_error,
        "{mean} ± {error} is too rough to compare with {truth}: {what:?}"
    );
    assert!(
        (mean - truth).abs() <= 5.0 * error + 1e-12 * truth.abs(),
        "{mean} ± {error} is not {truth}: {what:?}"
    );
}

#[track_caller]
pub fn agrees(estimate: Estimate, truth: f64, what: impl std::fmt::Debug) {
    within_errors(
        (estimate.mean(), estimate.standard_error()),
        truth,
        MAX_RELATIVE_ERROR * truth.abs(),
        what,
    );
}

#[track_caller]
pub fn share_agrees(share: Probability, truth: f64, what: impl std::fmt::Debug) {
    within_errors(
        (share.mean(), share.estimate().standard_error()),
        truth,
        MAX_SHARE_ERROR,
        what,
    );
}

/// Of 200 true 95% intervals, fewer than 180 or more than 198 hold the truth once in 600 runs.
#[track_caller]
pub fn covers_95_percent(
    estimates: impl Iterator<Item = Estimate>,
    truth: f64,
    what: impl std::fmt::Debug,
) {
    let held: Vec<bool> = estimates
        .map(|estimate| (estimate.mean() - truth).abs() <= estimate.margin())
        .collect();
    let count = held.iter().filter(|&&held| held).count();
    println!("{what:?}: {count} of {}", held.len());
    assert!(
        held.len() == 200 && (180..=198).contains(&count),
        "{count} of {} intervals hold the truth: {what:?}",
        held.len()
    );
}

/// The flags for a row of the references of radio links, but for its sites, scheme and k.
pub fn link_flags(row: &Row) -> String {
    let columns =
        "link path_loss shadowing fading min_sinr noise_range load reuse range cap exponent";
    let given = columns
        .split(' ')
        .filter(|column| !row.text(column).is_empty());
    let flags = given.map(|column| format!("--{} {}", column.replace('_', "-"), row.text(column)));
    flags.collect::<Vec<_>>().join(" ")
}

/// Runs of rows with the same link and case, each with the flags that ask for all its schemes and k.
pub fn link_cases(rows: &[Row]) -> Vec<(String, &[Row])> {
    let runs =
        rows.chunk_by(|a, b| link_flags(a) == link_flags(b) && a.0.get("case") == b.0.get("case"));
    let list =
        |run: &[Row], column| Vec::from_iter(run.iter().map(|row| row.text(column))).join(",");
    runs.map(|run| {
        (
            format!(
                "{} --scheme {} --k {}",
                link_flags(&run[0]),
                list(run, "scheme"),
                list(run, "k")
            ),
            run,
        )
    })
    .collect()
}

pub fn same_case<'a>(rows: &'a [Row], like: &Row) -> &'a Row {
    let is_it = |row: &&Row| {
        ["scheme", "k"]
            .iter()
            .all(|column| row.text(column) == like.text(column))
    };
    rows.iter().find(is_it).unwrap()
}

/// The flags for a row of the references of encounters, but for its sites, scheme and k.
pub fn encounter_flags(row: &Row) -> String {
    let flag = |column: &&str| format!("--{} {}", column.replace('_', "-"), row.text(column));
    let columns = [
        "range",
        "speed",
        "deadline",
        "device_range",
        "device_speed",
        "exponent",
        "d2d_cost",
        "site_cost",
        "origin_cost",
    ];
    let flags: Vec<String> = columns.iter().map(flag).collect();
    format!(
        "{} --device-density {}",
        flags.join(" "),
        row.text("devices")
    )
}

pub fn m(metres: f64) -> Metres {
    Metres::new(metres).unwrap()
}

pub fn density(per_km2: f64) -> Density {
    Density::per_km2(per_km2).unwrap()
}

pub fn square(side: f64) -> Rect {
    Rect::new(Point::new(0.0, 0.0), Point::new(side, side)).unwrap()
}

pub fn region(rect: Rect) -> Region {
    Region::rectangle(Frame::PLANAR, rect).unwrap()
}

pub fn planar(points: Vec<Point>) -> Sites {
    Sites::new(Frame::PLANAR, points).unwrap()
}

pub fn clients_at(points: &[Point]) -> Clients {
    ClientPoints::new(Frame::PLANAR, points.iter().map(|&point| (point, 1.0)))
        .unwrap()
        .into()
}

pub fn drawn(process: &str, per_km2: f64, side: f64, seed: u64) -> Sites {
    planar(
        process
            .parse::<Process>()
            .unwrap()
            .draw(density(per_km2), square(side), seed)
            .unwrap(),
    )
}

pub fn effort(stop: Stop, seed: u64) -> Effort {
    let mut effort = Effort::default();
    (effort.stop, effort.seed) = (stop, seed);
    effort
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(work)
}

pub fn question(schemes: &str, k: &[u32], range: f64) -> Question {
    let mut question = Question::default();
    question.schemes = schemes
        .split(',')
        .map(|name| {
            if name == "placement" {
                Scheme::Placement
            } else {
                name.parse().unwrap()
            }
        })
        .collect();
    (question.k, question.ranges) = (k.to_vec(), vec![m(range)]);
    question
}

/// A scratch folder in which the binary runs. It starts with the synthetic city as city.csv and city.geojson.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for ending in ["csv", "geojson"] {
            std::fs::copy(
                root().join(format!("data/synthetic-city.{ending}")),
                folder.path(&format!("city.{ending}")),
            )
            .unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .current_dir(self.0.path())
            .args(line.split_whitespace());
        command
    }

    /// Standard output and standard error of a run that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> (String, String) {
        let Output {
            status,
            stdout,
            stderr,
        } = self.command(line).output().unwrap();
        let (stdout, stderr) = (
            String::from_utf8(stdout).unwrap(),
            String::from_utf8(stderr).unwrap(),
        );
        assert!(status.success(), "{line}: {stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub fn rows(&self, line: &str) -> Vec<Row> {
        rows(self.run(&format!("{line} --format csv")).0.as_bytes())
    }

    /// A run that must end with this status and one line that has all the words.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, words: &[&str]) {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{line}: {message}");
        assert!(
            message.lines().count() == 1 && words.iter().all(|word| message.contains(word)),
            "{line}: {message}"
        );
        assert!(output.stdout.is_empty(), "{line}");
    }
}
