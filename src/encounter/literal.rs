//! The method `simulate`, and given placements: a client goes through its contacts and takes what
//! helps. Nothing here uses the chain or a profile.

use rand::RngExt;

use super::case::Case;
use super::contacts::{Cache, Contact, Contacts, devices_drawn};
use super::movement::{Movement, Paths};
use super::path::Path;
use super::row::{Means, MeansMeasure};
use super::settings::Encounters;
use crate::coding::Placement;
use crate::error::require;
use crate::estimate::Stream;
use crate::evaluate::{Measure, Sums};
use crate::geometry::{Group, LANES, Lanes, Sites};
use crate::retrieval::Collected;
use crate::{Density, Result};

/// The most devices that are drawn for one client, on average.
const MAX_DEVICES: f64 = 1e6;

/// For cases that share their trip. They share each client's contacts too.
pub(super) struct Literal<'a> {
    cases: Vec<Case>,
    settings: &'a Encounters,
    movement: Movement<'a>,
    placement: Option<&'a Placement>,
    /// Devices are drawn at the highest density of any case, and each case keeps its share.
    drawn_density: Density,
}

/// The luck of one client.
#[derive(Default)]
pub(super) struct Request {
    contacts: Contacts,
    /// For each contact a uniform number. The cache is there if this is below its chance to be.
    marks: Vec<f64>,
    /// The share of the repair interval that has passed.
    age: f64,
}

impl<'a> Literal<'a> {
    pub fn new(
        cases: &[Case],
        settings: &'a Encounters,
        movement: Movement<'a>,
        placement: Option<&'a Placement>,
    ) -> Result<Self> {
        let mut drawn_density = Density::ZERO;
        for case in cases {
            Collected::check(case.retrieval.scheme, case.retrieval.k)?;
            if case.supply.device_density > drawn_density {
                drawn_density = case.supply.device_density;
            }
        }
        let trip = cases[0].trip;
        require!(
            devices_drawn(drawn_density, trip.length(), trip.deadline, settings) <= MAX_DEVICES,
            "each client would need over {MAX_DEVICES:e} devices drawn around its path; \
             lower `device_density` or `deadline`, or use `method` average"
        );
        Ok(Self {
            cases: cases.to_vec(),
            settings,
            movement,
            placement,
            drawn_density,
        })
    }

    pub fn collected(&self, case: &Case) -> Collected<'a> {
        Collected::new(case.retrieval.scheme, case.retrieval.k, self.placement)
    }

    /// Draws the devices along a path, and which caches are there.
    pub fn draw(&self, sites: &Sites, path: &Path, request: &mut Request, rng: &mut Stream) {
        let Request {
            contacts,
            marks,
            age,
        } = request;
        contacts.meet_sites(sites, path, self.cases[0].trip.range);
        if self.drawn_density > Density::ZERO {
            let scale = sites.frame().scale(path.start());
            contacts.meet_devices(self.drawn_density, path, scale, self.settings, rng);
        }
        contacts.sort();
        marks.clear();
        marks.extend(contacts.0.iter().map(|_| rng.random::<f64>()));
        *age = rng.random();
    }

    /// What becomes of a request in one case. `visit` is told of each cache that is there, with the
    /// number of parts that it gave.
    pub fn walk(
        &self,
        case: &Case,
        request: &Request,
        collected: &mut Collected,
        rng: &mut Stream,
        mut visit: impl FnMut(&Contact, u32),
    ) -> Means {
        let Case {
            trip,
            supply,
            retrieval,
        } = case;
        let (prices, k) = (self.settings.prices, f64::from(retrieval.k));
        let kept = supply.device_density.per_m2() / self.drawn_density.per_m2();
        let (device_chance, site_chance) = (
            kept * supply.device_presence(request.age),
            supply.site_presence(request.age),
        );
        let at_reference = prices.reference_distance.get().powf(trip.exponent);
        let (mut outcome, mut lacking) = (Means::default(), retrieval.k);
        collected.clear();
        for (contact, &mark) in request.contacts.0.iter().zip(&request.marks) {
            let (site, chance, price, share) = match contact.cache {
                Cache::Device => (0, device_chance, prices.d2d, &mut outcome.device_share),
                Cache::Site(site) => (site, site_chance, prices.site, &mut outcome.site_share),
            };
            if mark >= chance {
                continue;
            }
            let parts = collected.add(site, rng).min(lacking);
            visit(contact, parts);
            if parts > 0 {
                let wait = f64::from(parts) * contact.distance.powf(trip.exponent);
                *share += f64::from(parts) / k;
                outcome.wait += wait;
                outcome.cost += price * wait / at_reference / k;
                lacking -= parts;
            }
            if lacking == 0 {
                outcome.delay = contact.time;
                return outcome;
            }
        }
        (outcome.miss, outcome.delay) = (1.0, trip.deadline);
        outcome.origin_share = f64::from(lacking) / k;
        outcome.wait += f64::from(lacking) * trip.range.powf(trip.exponent);
        outcome.cost += prices.origin * outcome.origin_share;
        outcome
    }
}

impl Measure for Literal<'_> {
    type Entry = Means<Lanes>;

    fn sum(
        &self,
        sites: &Sites,
        groups: &mut dyn Iterator<Item = Group>,
        rng: &mut Stream,
    ) -> Sums<Means<Lanes>> {
        let mut sums = Sums::<Means<Lanes>>::with_entries(self.cases.len());
        let mut collected: Vec<_> = self.cases.iter().map(|case| self.collected(case)).collect();
        let (mut paths, mut requests) = (Paths::default(), <[Request; LANES]>::default());
        for mut group in groups {
            self.movement.set_out(
                &mut group,
                sites.frame(),
                &self.cases[0].trip,
                &mut paths,
                rng,
            );
            sums.count(&group);
            let lanes = (0..LANES).filter(|&lane| group.weight.0[lane] > 0.0);
            lanes
                .clone()
                .for_each(|lane| self.draw(sites, &paths[lane], &mut requests[lane], rng));
            let cases = self.cases.iter().zip(&mut collected).zip(&mut sums.entries);
            for ((case, collected), totals) in cases {
                let mut columns = totals.into_array();
                for lane in lanes.clone() {
                    let outcome = self.walk(case, &requests[lane], collected, rng, |_, _| ());
                    for (column, value) in columns.iter_mut().zip(outcome.into_array()) {
                        column.0[lane] += group.weight.0[lane] * value;
                    }
                }
                *totals = Means::from_array(columns);
            }
        }
        sums
    }
}

impl MeansMeasure for Literal<'_> {
    fn totals(&self, sums: &Sums<Means<Lanes>>) -> Vec<Means<Lanes>> {
        sums.entries.clone()
    }
}
