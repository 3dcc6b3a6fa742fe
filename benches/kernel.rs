//! The nearest-neighbour kernel against kiddo and plain rstar queries: one thread, paired runs, the same input.
//!
//! `cargo bench --bench kernel -- WORD` runs only the comparisons whose name has the word.
//!
//! Every contender turns the same clients into sorted distances and adds them up, and the sums must agree. Building
//! the trees is not timed. The kernel's time includes its own spatial sort of the clients.
//!
//! The whole `eval` command also reads the sites, builds its tree and draws its own clients. It is set against kiddo with
//! the building of its tree.

use std::hint::black_box;
use std::num::NonZero;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use cachescape::Density;
use cachescape::geometry::{Frame, InstructionSet, Point, Rect, Sites, nearest_distances};
use cachescape::process::Process;
use kiddo::{ImmutableKdTree, SquaredEuclidean};

const PAIRS: usize = 5;
/// 100,000 sites at 20 per km².
const AREA_KM2: f64 = 5000.0;

/// How far the sums may differ for the same clients, and for two samples of a million.
const ROUNDING: f64 = 1e-9;
const SAMPLING: f64 = 3e-3;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn timed(work: &dyn Fn() -> f64) -> (f64, f64) {
    let start = Instant::now();
    let sum = black_box(work());
    (start.elapsed().as_secs_f64(), sum)
}

fn compare(name: &str, goal: f64, tolerance: f64, ours: &dyn Fn() -> f64, peer: &dyn Fn() -> f64) {
    if std::env::args()
        .skip(1)
        .any(|word| !word.starts_with('-') && !name.contains(&word))
    {
        return;
    }
    let (mut own_times, mut peer_times, mut ratios) = (vec![], vec![], vec![]);
    for _ in 0..PAIRS {
        let ((own_time, own_sum), (peer_time, peer_sum)) = (timed(ours), timed(peer));
        assert!(
            (own_sum / peer_sum - 1.0).abs() < tolerance,
            "{name}: the sums differ, {own_sum} and {peer_sum}"
        );
        own_times.push(own_time);
        peer_times.push(peer_time);
        ratios.push(peer_time / own_time);
    }
    let (own, peer, ratio) = (median(own_times), median(peer_times), median(ratios));
    let verdict = if ratio >= goal { "met" } else { "MISSED" };
    println!("{name:<52} {ratio:>7.2} x  (goal {goal}: {verdict}; {own:.4} s against {peer:.4} s)");
}

/// The mean sum of the distances to the `k` nearest sites, from the command.
fn by_command(sites: &Path, side: f64, clients: usize, k: usize) -> Outcome<f64> {
    let flags = format!(
        "eval --window 0,0,{side},{side} --samples {clients} --k {k} --scheme ideal --exponent 1 --range {side} --threads 1 --format json --sites"
    );
    let output = Command::new(env!("CARGO_BIN_EXE_cachescape"))
        .args(flags.split(' '))
        .arg(sites)
        .output()?;
    let rows: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    Ok(rows[0]["wait"].as_f64().ok_or("no wait")?)
}

fn main() -> Outcome {
    let side = (AREA_KM2 * 1e6).sqrt();
    let window = Rect::new(Point::new(0.0, 0.0), Point::new(side, side))?;
    let draw = |process: &str, count: f64, seed: u64| -> Outcome<Vec<Point>> {
        Ok(process
            .parse::<Process>()?
            .draw(Density::per_km2(count / AREA_KM2)?, window, seed)?)
    };
    let sites = Sites::new(Frame::PLANAR, draw("thomas:size=10,spread=200", 1e5, 1)?)?;
    let pairs: Vec<[f64; 2]> = sites.points().iter().map(|site| [site.x, site.y]).collect();
    let kiddo =
        ImmutableKdTree::<f64, 2>::new_from_slice(&pairs).map_err(|error| format!("{error:?}"))?;
    let rstar = rstar::RTree::bulk_load(pairs.clone());

    let kernel = |clients: &[Point], k: usize| {
        let mut sum = 0.0;
        let add = |_: usize, distances: &[f64]| sum += distances.iter().sum::<f64>();
        nearest_distances(&sites, clients, k, InstructionSet::Best, add).map_or(f64::NAN, |()| sum)
    };
    let by_kiddo = |clients: &[Point], k: usize| -> f64 {
        let one = |client: &Point| match NonZero::new(k).filter(|k| k.get() > 1) {
            None => kiddo
                .query(&[client.x, client.y])
                .nearest_one::<SquaredEuclidean<f64>>()
                .execute()
                .distance
                .sqrt(),
            Some(k) => {
                let found = kiddo
                    .query(&[client.x, client.y])
                    .nearest_n::<SquaredEuclidean<f64>>(k)
                    .execute();
                found.iter().map(|site| site.distance.sqrt()).sum()
            }
        };
        clients.iter().map(one).sum()
    };
    let by_rstar = |clients: &[Point], k: usize| -> f64 {
        let walks = clients.iter().flat_map(|client| {
            rstar
                .nearest_neighbor_iter_with_distance_2([client.x, client.y])
                .take(k)
        });
        walks.map(|(_, squared)| squared.sqrt()).sum()
    };

    let scattered = draw("binomial", 1e6, 2)?;
    // A k-d tree is fastest when each query follows one nearby, so kiddo also gets its clients sorted for free.
    let mut sorted = vec![];
    nearest_distances(&sites, &scattered, 1, InstructionSet::Best, |client, _| {
        sorted.push(scattered[client])
    })?;
    for (order, clients) in [("random", &scattered), ("spatial", &sorted)] {
        for (k, goal) in [(1, 2.0), (16, 10.0), (32, 10.0), (128, 2.0)] {
            let name = format!("kernel / kiddo, k = {k}, clients in {order} order");
            compare(&name, goal, ROUNDING, &|| kernel(clients, k), &|| {
                by_kiddo(clients, k)
            });
        }
    }
    let file = tempfile::NamedTempFile::new()?;
    let lines: Vec<_> = pairs
        .iter()
        .map(|[x, y]| format!("{x:.2},{y:.2}"))
        .collect();
    std::fs::write(&file, format!("x,y\n{}", lines.join("\n")))?;
    for k in [16, 32] {
        let ours = || by_command(file.path(), side, scattered.len(), k).unwrap_or(f64::NAN);
        let peer = || {
            black_box(ImmutableKdTree::<f64, 2>::new_from_slice(&pairs).is_ok());
            by_kiddo(&scattered, k) / scattered.len() as f64
        };
        compare(
            &format!("the whole eval command / kiddo, k = {k}"),
            10.0,
            SAMPLING,
            &ours,
            &peer,
        );
    }
    let sparse = draw("binomial", 1e4, 3)?;
    for k in [1, 16, 32, 128] {
        compare(
            &format!("kernel / rstar, k = {k}, 10,000 clients"),
            1.0,
            ROUNDING,
            &|| kernel(&sparse, k),
            &|| by_rstar(&sparse, k),
        );
    }
    Ok(())
}
