//! One client's way and the caches that it meets, for a map.

use rand::RngExt;
use rand_distr::UnitCircle;

use super::answer::checked_cases;
use super::case::Case;
use super::contacts::Contact;
use super::literal::{Literal, Request};
use super::movement::Movement;
use super::path::Path;
use super::row::Means;
use super::settings::Encounters;
use crate::Result;
use crate::coding::Scheme;
use crate::estimate::stream;
use crate::evaluate::{Question, Scene};
use crate::geometry::{Point, Sites};

/// A cache that the client meets while it still lacks a part.
pub(crate) struct Visit {
    pub contact: Contact,
    /// Where the client is then.
    pub from: Point,
    /// The parts that it gives; 0 if it is of no use.
    pub parts: u32,
}

/// What becomes of one client under one scheme.
pub(crate) struct Journey {
    pub scheme: Scheme,
    /// The corners of its way until the deadline.
    pub path: Vec<Point>,
    pub visits: Vec<Visit>,
    pub outcome: Means,
}

/// One journey for each case, which must differ only in their scheme. All share the way and the
/// devices. The client sets out from `start` in a random direction, or at a random moment of the
/// tracks. `sites` are those of the scene.
pub(crate) fn journeys(
    scene: &Scene,
    sites: &Sites,
    start: Point,
    (question, encounters): (&Question, &Encounters),
    seed: u64,
) -> Result<Vec<Journey>> {
    let cases = checked_cases(scene, question, encounters)?;
    let (trip, rng, mut path) = (cases[0].trip, &mut stream(seed, &[]), Path::default());
    if let Some(starts) = encounters.starts(scene, trip.deadline)? {
        let mut paths = starts.probes()?;
        path = paths.swap_remove(rng.random_range(0..paths.len()));
    } else {
        let [east, north] = rng.sample(UnitCircle);
        path.go_straight(
            sites.frame(),
            start,
            Point::new(east, north),
            trip.length(),
            trip.deadline,
        );
    }
    let literal = Literal::new(&cases, encounters, Movement::Straight, scene.placement)?;
    let mut request = Request::default();
    literal.draw(sites, &path, &mut request, rng);
    let journey = |case: &Case| {
        let mut visits = vec![];
        let visit = |&contact: &Contact, parts| {
            visits.push(Visit {
                contact,
                from: path.position(contact.time),
                parts,
            });
        };
        let outcome = literal.walk(case, &request, &mut literal.collected(case), rng, visit);
        let path = path.0.iter().map(|&(_, at)| at).collect();
        Journey {
            scheme: case.retrieval.scheme,
            path,
            visits,
            outcome,
        }
    };
    Ok(cases.iter().map(journey).collect())
}
