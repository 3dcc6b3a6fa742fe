//! Samples in rounds until every row is precise enough.

use super::average::{Average, TAIL_TOLERANCE};
use super::literal::Literal;
use super::sampler::{Sampler, over_points};
use super::scene::Layout;
use super::sums::{Measure, Totals};
use super::{Case, Method, Row, Scene};
use crate::coding::Scheme;
use crate::error::require;
use crate::estimate::subseed;
use crate::geometry::{Clients, Lanes};
use crate::{Effort, Estimate, Probability, Result, Stop};

/// Up to this many given clients, the chain is followed as far as a double can hold its tail.
const FEW_POINTS: usize = 20_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Route {
    /// The placement is averaged by the chain.
    Chain,
    /// A given placement with every cache present: only clients are random.
    Given,
    /// Labels, vectors or absences are drawn.
    Drawn,
}

impl Route {
    fn of(case: &Case, method: Method) -> Self {
        match (case.scheme, method) {
            (Scheme::Placement, _) if case.lowest_availability() == 1.0 => Self::Given,
            (Scheme::Placement, _) | (_, Method::Simulate) => Self::Drawn,
            _ => Self::Chain,
        }
    }

    fn measure<'a>(
        self,
        cases: &'a [Case],
        scene: &Scene<'a>,
        effort: &Effort,
    ) -> Result<Box<dyn Measure + 'a>> {
        let level = effort.instructions.level()?;
        Ok(match self {
            Self::Chain => Box::new(Average::new(cases, self.tolerance(scene), level)),
            _ => Box::new(Literal::new(cases, scene.placement, level)?),
        })
    }

    /// The most by which a miss may be too high because the chain is cut short.
    fn tolerance(self, scene: &Scene) -> f64 {
        match (self, scene.layout) {
            (
                Self::Chain,
                Layout::Fixed {
                    clients: Clients::Points(few),
                    ..
                },
            ) if few.points().len() <= FEW_POINTS => 1e-300,
            (Self::Chain, _) => TAIL_TOLERANCE,
            _ => 0.0,
        }
    }
}

/// Fills in the wait, miss and number of clients of every row.
pub(super) fn fill(rows: &mut [Row], scene: &Scene, method: Method, effort: &Effort) -> Result<()> {
    for route in [Route::Chain, Route::Given, Route::Drawn] {
        let mut rows: Vec<&mut Row> = rows
            .iter_mut()
            .filter(|row| Route::of(&row.case, method) == route)
            .collect();
        if rows.is_empty() {
            continue;
        }
        let cases: Vec<Case> = rows.iter().map(|row| row.case).collect();
        match scene.layout {
            Layout::Fixed {
                sites,
                clients: Clients::Points(points),
            } if route != Route::Drawn => {
                let measure = route.measure(&cases, scene, effort)?;
                let sums = over_points(
                    measure.as_ref(),
                    sites,
                    points,
                    effort.seed,
                    &effort.progress,
                )?;
                for (row, totals) in rows.iter_mut().zip(measure.totals(&sums)) {
                    row.wait = Estimate::exact(totals.wait.sum() / sums.weight.sum());
                    row.miss = Probability::within(
                        totals.miss.sum() / sums.weight.sum(),
                        route.tolerance(scene),
                    );
                    row.clients = sums.clients;
                }
            }
            _ => sample(rows, &cases, route, scene, effort)?,
        }
    }
    for row in rows.iter_mut().filter(|row| is_hopeless(&row.case, scene)) {
        row.miss = Probability::exact(1.0);
    }
    Ok(())
}

/// Whether no client can get the file, wherever it is.
fn is_hopeless(case: &Case, scene: &Scene) -> bool {
    let too_few =
        matches!(scene.layout, Layout::Fixed { sites, .. } if sites.len() < case.k as usize);
    case.availability == 0.0 || (too_few && case.scheme != Scheme::Placement)
}

/// A row that is still being sampled, with its totals over all rounds so far.
struct Open<'a> {
    row: &'a mut Row,
    totals: Totals,
}

impl Open<'_> {
    fn update(&mut self, round: &Totals, weight: &Lanes, clients: u64, independence: f64) {
        self.totals.wait += &round.wait;
        self.totals.miss += &round.miss;
        let (trials, case) = (clients as f64 * independence, self.row.case);
        let (wait, ceiling) = (
            Estimate::of_ratio(&self.totals.wait.0, &weight.0),
            f64::from(case.k) * case.cap_cost(),
        );
        // Where nearly every client pays the cap for every part, the few who do not may have gone unseen.
        let unseen = case.availability > 0.0 && (1.0 - wait.mean() / ceiling) * trials < 1.0;
        self.row.wait = if unseen {
            wait.with_error_of_at_least(ceiling / trials)
        } else {
            wait
        };
        self.row.miss =
            Probability::sampled(Estimate::of_ratio(&self.totals.miss.0, &weight.0), trials);
        self.row.clients = clients;
    }
}

fn sample(
    rows: Vec<&mut Row>,
    cases: &[Case],
    route: Route,
    scene: &Scene,
    effort: &Effort,
) -> Result<()> {
    let is_stratified = route != Route::Drawn && matches!(scene.layout, Layout::Fixed { .. });
    let (mut next, precision) = match effort.stop {
        Stop::Samples(clients) => ((clients as f64).max(256.0), f64::INFINITY),
        Stop::Precision(p) => (
            p.powi(-2)
                .clamp(4096.0, if is_stratified { 1_048_576.0 } else { 65_536.0 }),
            p,
        ),
    };
    let most = effort.stop.sample_limit();
    let sampler = Sampler::new(scene.layout, cases, next)?;
    let mut open: Vec<Open> = rows
        .into_iter()
        .map(|row| Open {
            row,
            totals: Totals::default(),
        })
        .collect();
    let (mut weight, mut clients) = (Lanes::ZERO, 0);
    for round in 0.. {
        let cases: Vec<Case> = open.iter().map(|open| open.row.case).collect();
        let measure = route.measure(&cases, scene, effort)?;
        let seed = subseed(effort.seed, &[u64::from(route == Route::Drawn), round]);
        let sums = sampler.draw(measure.as_ref(), next, seed, &effort.progress)?;
        weight += &sums.weight;
        clients += sums.clients;
        require!(
            clients > 0,
            "no client fell inside the region, which is too thin; raise `samples`"
        );
        for (open, totals) in open.iter_mut().zip(measure.totals(&sums)) {
            open.update(
                &totals,
                &weight,
                clients,
                sampler.independence(&open.row.case),
            );
        }
        let worst = open
            .iter()
            .map(|open| open.row.largest_error())
            .fold(0.0, f64::max);
        if worst <= precision || clients as f64 >= most {
            break;
        }
        // Averaged rows all come from one pass, but every other row costs its own walks.
        open.retain(|open| route == Route::Chain || open.row.largest_error() > precision);
        // Aiming past the goal makes it rare to stop merely because an error bar came out short.
        let growth = 1.25 * (worst / precision).powf(if is_stratified { 1.6 } else { 2.0 });
        next = clients as f64
            * (growth.clamp(1.25, if route == Route::Chain { 16.0 } else { 4.0 }) - 1.0);
    }
    Ok(())
}
