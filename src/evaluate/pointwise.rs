//! Wait and miss at single points, for maps.

use fearless_simd::Level;

use super::average::{Average, TAIL_TOLERANCE};
use super::literal::Literal;
use super::profile::Profile;
use super::radio::{Radio, Visits};
use super::scene::check_placement;
use super::sums::{Measure, Sums, Totals};
use super::weighting::Weighting;
use super::{Case, Question};
use crate::coding::{Placement, Scheme};
use crate::effort::in_order;
use crate::estimate::{Stream, stream};
use crate::geometry::{Group, InstructionSet, LANES, Point, Rect, Sites, hilbert_order};
use crate::process::Process;
use crate::theory::Expectation;
use crate::{Density, Progress, Result, Stop};

/// Draws of the absent caches at each point, for a given placement.
const DRAWS: usize = 64;
/// Draws of the gains at each point, for a radio link that has no exact law.
pub(crate) const DRAWS_OF_GAINS: usize = 256;
/// Points in one unit of work.
const BLOCK: usize = 4096;

/// For each case of the question, the wait and miss of a client at each point, averaged exactly
/// over the random placements.
///
/// For [`Scheme::Placement`], `placement` says what the sites hold. If its caches may be absent,
/// each point is the mean of 64 draws from `seed`. A miss under [`TAIL_TOLERANCE`] is given as 0.
/// Under a radio link with no exact law, each point is the mean of 256 draws of the gains.
///
/// # Errors
/// Fails where [`Question::cases`] does, if a point is not finite, if a placement that is needed is
/// absent or does not suit the sites and `k`, or if the distances are too long for the projection.
pub fn at_points(
    sites: &Sites,
    placement: Option<&Placement>,
    points: &[Point],
    question: &Question,
    seed: u64,
) -> Result<Vec<Vec<Expectation>>> {
    let points = AtPoints {
        sites,
        placement,
        points,
        process: None,
        needs_wait: true,
        seed,
        progress: &Progress::default(),
    };
    points.answer(question)
}

/// Clients at single points among sites.
pub(crate) struct AtPoints<'a> {
    pub sites: &'a Sites,
    pub placement: Option<&'a Placement>,
    pub points: &'a [Point],
    /// What the sites are a draw of. The rest of it interferes too.
    pub process: Option<(Process, Density)>,
    pub needs_wait: bool,
    pub seed: u64,
    pub progress: &'a Progress,
}

/// The sums over so many draws at each point of a group, divided by their number.
fn mean_of<M: Measure>(
    measure: &M,
    sites: &Sites,
    mut group: Group,
    draws: usize,
    rng: &mut Stream,
) -> Sums<M::Entry> {
    group.weight.0 = group.weight.0.map(|weight| weight / draws as f64);
    measure.sum(sites, &mut std::iter::repeat_n(group, draws), rng)
}

/// A group's totals from its profile. The weighting grows as deep as the profiles need.
fn weighted(profile: &Profile, case: &Case, weighting: &mut Weighting) -> Totals {
    if weighting.depth() < profile.depth() {
        *weighting = Weighting::new(case, 2 * profile.depth());
    }
    weighting.dot(profile)
}

/// Each group's totals, averaged over the random placements.
fn average_each(
    sites: &Sites,
    groups: impl Iterator<Item = Group>,
    case: &Case,
    level: Level,
) -> Vec<Totals> {
    let average = Average::new(&[*case], TAIL_TOLERANCE, level);
    let mut weighting = Weighting::new(case, 0);
    let mut totals = vec![];
    average.kernel(sites).run(groups, &mut |group, slots| {
        let mut sums = average.empty();
        average.add(group, slots, &mut sums);
        totals.push(weighted(&sums.entries[0], case, &mut weighting));
    });
    totals
}

fn radio_for(case: &Case, process: Option<(Process, Density)>, level: Level) -> Option<Radio> {
    let visits = if case.scheme == Scheme::Placement {
        Visits::Literal
    } else {
        Visits::Few
    };
    Radio::new(&[*case], process, visits, Stop::default(), level)
}

impl AtPoints<'_> {
    /// Whether some case is a mean over draws of the gains.
    pub fn draws_gains(question: &Question) -> Result<bool> {
        let mut radios = question
            .cases()?
            .into_iter()
            .filter_map(|case| radio_for(&case, None, Level::new()));
        Ok(radios.any(|radio| !radio.is_exact()))
    }

    pub fn answer(&self, question: &Question) -> Result<Vec<Vec<Expectation>>> {
        let (cases, points) = (question.cases()?, self.points);
        check_placement(self.placement, self.sites, &cases)?;
        points
            .iter()
            .try_for_each(|point| point.checked().map(drop))?;
        if !points.is_empty() {
            self.sites
                .check_accuracy(Rect::around(points.iter().copied()), question.reach().get())?;
        }
        let order = hilbert_order(points);
        let of_case =
            |(index, case)| self.of_case(&order, case, &self.progress.of_step(index, cases.len()));
        cases.iter().enumerate().map(of_case).collect()
    }

    /// Each group's totals.
    fn of_groups(
        &self,
        groups: impl Iterator<Item = Group>,
        case: &Case,
        radio: Option<&Radio>,
        level: Level,
        rng: &mut Stream,
    ) -> Result<Vec<Totals>> {
        let draws = match radio {
            Some(radio) if !radio.is_exact() => DRAWS_OF_GAINS,
            _ if case.scheme == Scheme::Placement && case.lowest_availability() < 1.0 => DRAWS,
            _ => 1,
        };
        if case.scheme == Scheme::Placement {
            let literal = Literal::new(&[*case], self.placement, radio.cloned(), level)?;
            return Ok(groups
                .map(|group| mean_of(&literal, self.sites, group, draws, rng).entries[0])
                .collect());
        }
        if radio.is_none() {
            return Ok(average_each(self.sites, groups, case, level));
        }
        let average = Average::new(&[*case], TAIL_TOLERANCE, level).with_radio(radio.cloned());
        let mut weighting = Weighting::new(case, 0);
        let totals = |group| {
            weighted(
                &mean_of(&average, self.sites, group, draws, rng).entries[0],
                case,
                &mut weighting,
            )
        };
        Ok(groups.map(totals).collect())
    }

    /// One case at every point. `order` lists the points along a space-filling curve.
    fn of_case(&self, order: &[u32], case: &Case, progress: &Progress) -> Result<Vec<Expectation>> {
        let (level, points) = (InstructionSet::Best.level()?, self.points);
        let radio = radio_for(case, self.process, level);
        let radio = radio.map(|own| Radio {
            needs_wait: own.needs_wait && self.needs_wait,
            ..own
        });
        let work = |index: u64, block: &[u32]| {
            let group = |run: &[u32]| {
                Group::of(self.sites.frame(), run.len(), |lane| {
                    (points[run[lane] as usize], 1.0)
                })
            };
            self.of_groups(
                block.chunks(LANES).map(group),
                case,
                radio.as_ref(),
                level,
                &mut stream(self.seed, &[index]),
            )
        };
        let (blocks, mut totals) = (order.chunks(BLOCK), vec![]);
        in_order(blocks.clone(), blocks.len(), progress, work, |_, more| {
            totals.extend(more)
        })?;
        let mut results = vec![Expectation::default(); points.len()];
        for (run, totals) in order.chunks(LANES).zip(totals) {
            for (lane, &point) in run.iter().enumerate() {
                let miss = totals.miss.0[lane].min(1.0);
                let miss = if miss < TAIL_TOLERANCE { 0.0 } else { miss };
                results[point as usize] = Expectation {
                    wait: if case.min_sinr.is_some() {
                        f64::NAN
                    } else {
                        totals.wait.0[lane]
                    },
                    miss,
                };
            }
        }
        Ok(results)
    }
}
