//! The best of several starts, each polished by best responses.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::anneal::anneal;
use super::bound::Relaxation;
use super::budget::Budget;
use super::stock::{Problem, Shelves, Stock};
use crate::Result;
use crate::catalogue::instance::{Instance, Setting};
use crate::estimate::stream;

/// A small problem is shaken until so many members of classes have been visited for each piece of a
/// cache, if that allows the fewest shakes that are of use.
const SHAKING_WORK: f64 = 2e7;
const MIN_SHAKES: f64 = 200.0;
const MAX_SHAKES: f64 = 20_000.0;
/// The most pieces that one shake replaces.
const MAX_REPLACED: usize = 4;
/// A shake that loses up to this share of what a cache is worth may be kept.
const TOLERATED_LOSS: f64 = 0.05;
/// A share must be larger by this much to count as better, or rounding would decide.
const CLEARLY_MORE: f64 = 1e-12;

/// Replaces a few pieces at random, lets the other caches respond first, and keeps what is not much
/// worse. Returns the best that it has passed.
fn shaken(stock: &mut Stock, bound: f64, budget: &Budget) -> Result<Shelves> {
    let (problem, mut rng) = (stock.problem, stream(budget.seed, &[2]));
    let mut caches: Vec<u32> = problem.useful().collect();
    let size = problem.classes.members() as f64 * f64::from(problem.room());
    let shakes = (budget.work * SHAKING_WORK / size).min(MAX_SHAKES);
    let mut best = (stock.share(), stock.shelves());
    if shakes < MIN_SHAKES || size == 0.0 {
        return Ok(best.1);
    }
    let mut current = best.clone();
    for _ in 0..shakes as usize {
        if best.0 + CLEARLY_MORE >= bound || !budget.has_time()? {
            break;
        }
        caches.shuffle(&mut rng);
        for &cache in caches.iter().rev().take(rng.random_range(1..=MAX_REPLACED)) {
            let held: Vec<(u32, u32)> = stock.shelf(cache).collect();
            let files = current
                .1
                .iter()
                .flatten()
                .map(|held| held.0 + 2)
                .max()
                .unwrap_or(1);
            let other = rng.random_range(0..files.min(problem.shares.len() as u32));
            if let Some(&(file, pieces)) = held.choose(&mut rng) {
                for _ in 0..rng
                    .random_range(1..=pieces)
                    .min(problem.k - stock.pieces(cache, other))
                {
                    stock.remove(cache, file);
                    stock.add(cache, other);
                }
            }
        }
        caches.iter().for_each(|&cache| _ = stock.respond_at(cache));
        stock.respond(budget)?;
        let tolerated = rng.random::<f64>() * TOLERATED_LOSS * best.0 / caches.len() as f64;
        if stock.share() + tolerated < current.0 {
            stock.restock(&current.1);
            continue;
        }
        current = (stock.share(), stock.shelves());
        if current.0 > best.0 + CLEARLY_MORE {
            best = current.clone();
        }
    }
    Ok(best.1)
}

/// The shelves with the best share that was found, and a share that none can pass.
pub(super) fn search(
    problem: &Problem,
    setting: &Setting,
    instance: &Instance,
    budget: &Budget,
) -> Result<(Shelves, f64)> {
    let quiet = budget.quietly();
    let polished = |stock: &mut Stock, start: Option<Shelves>| {
        start.inspect(|start| stock.restock(start));
        stock
            .respond(&quiet)
            .map(|()| (stock.share(), stock.shelves()))
    };
    let mut stock = Stock::new(problem);
    let of_whole_files = || {
        let annealed = anneal(problem, setting, instance, budget)?;
        stock.fill_greedily(&quiet)?;
        Ok(vec![
            polished(&mut stock, None)?,
            polished(&mut stock, Some(annealed))?,
        ])
    };
    let (found, relaxation): (Result<Vec<_>>, _) =
        rayon::join(of_whole_files, || Relaxation::solve(problem, &quiet));
    let (mut found, relaxation) = (found?, relaxation?);
    if problem.k > 1 {
        found.push(polished(&mut stock, Some(relaxation.rounded(problem)))?);
    }
    let (_, best) = found
        .into_iter()
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default();
    stock.restock(&best);
    Ok((
        shaken(&mut stock, relaxation.bound, &quiet)?,
        relaxation.bound,
    ))
}
