//! The places where every client misses, as a table and a map.

use super::layers;
use crate::coverage::{Discs, Gap, gaps};
use crate::geometry::{Frame, Point, Region, inner_point};
use crate::number::{count, length, percent, short};
use crate::report::figures::{Key, Layer, Map, Panel, ZONE_FILL, Zone};
use crate::report::{Record, Table, position, position_columns};
use crate::scenario::Scenario;
use crate::{Metres, Progress, Result};

/// The largest gaps, whose numbers are written on the map.
const NUMBERED: usize = 10;
/// Around client points or people, gaps are sought up to this many ranges beyond them.
const MARGIN_RANGES: f64 = 0.25;

struct Found {
    gap: Gap,
    centre: Point,
    /// Of all clients.
    share: f64,
}

/// Those that have any clients, by their share of them.
pub(in crate::commands) struct Gaps {
    found: Vec<Found>,
    frame: Frame,
    people: Option<f64>,
    k: u32,
    range: Metres,
    has_placement: bool,
}

impl Gaps {
    /// A gap has fewer than `k` sites in range, or fewer than `k` labels of the scenario's
    /// placement.
    pub fn find(scenario: &Scenario, k: u32, range: Metres, progress: &Progress) -> Result<Self> {
        let own = scenario.on_own_sites();
        let scenario = own.as_ref().unwrap_or(scenario);
        let ((sites, clients), placement) = (scenario.sites_and_clients()?, scenario.placement());
        placement.map_or(Ok(()), |placement| placement.check(sites.len(), k))?;
        let around = Region::rectangle(
            *sites.frame(),
            clients.bounds().grown(MARGIN_RANGES * range.get()),
        )?;
        let region = layers::region(scenario).unwrap_or(&around);
        let gaps = gaps(
            &Discs::new(sites, region, range.get())?,
            placement,
            k,
            range.get(),
            progress,
        )?;
        let by_area = || {
            gaps.iter()
                .map(|gap| 1e-6 * gap.area / region.area_km2())
                .collect()
        };
        let outlines: Vec<&[Vec<Point>]> = gaps.iter().map(|gap| &gap.rings[..]).collect();
        let shares: Vec<f64> = clients.shares_in(&outlines).unwrap_or_else(by_area);
        let with_clients = gaps
            .into_iter()
            .zip(shares)
            .filter(|(_, share)| *share > 0.0);
        let mut found: Vec<Found> = with_clients
            .map(|(gap, share)| Found {
                centre: inner_point(&gap.rings),
                gap,
                share: share.min(1.0),
            })
            .collect();
        found.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(Self {
            found,
            frame: *sites.frame(),
            people: scenario.people(),
            k,
            range,
            has_placement: placement.is_some(),
        })
    }

    fn records(&self) -> impl Iterator<Item = Record> {
        self.found
            .iter()
            .zip(1_usize..)
            .map(|(Found { gap, centre, share }, number)| {
                let ([x_name, y_name], [x, y]) = (
                    position_columns(&self.frame),
                    position(&self.frame, *centre),
                );
                Record::default()
                    .with("gap", number)
                    .with("area", 1e-6 * gap.area)
                    .with("share", *share)
                    .with("people", self.people.map(|people| people * share))
                    .with(x_name, x)
                    .with(y_name, y)
            })
    }

    pub fn table(&self) -> Table {
        let mut table: Table = self.records().collect();
        if table.rows.is_empty() {
            let [x, y] = position_columns(&self.frame);
            table.columns = ["gap", "area", "share", "people", x, y]
                .map(String::from)
                .into();
        }
        table
    }

    /// What a gap lacks.
    fn lack(&self) -> String {
        let range = length(self.range.get());
        match (self.k, self.has_placement) {
            (1, _) => format!("no cache within {range}"),
            (k, true) => format!("fewer than {k} distinct parts within {range}"),
            (k, false) => format!("fewer than {k} sites within {range}"),
        }
    }

    /// Such as "3 gaps with no cache within 700 m, on 2 km² and with 4% of the clients".
    pub fn summary(&self) -> String {
        let share: f64 = self.found.iter().map(|it| it.share).sum();
        let area = short(self.found.iter().map(|it| 1e-6 * it.gap.area).sum(), 3);
        let clients = match self.people {
            Some(people) => format!("{} people ({})", count(people * share), percent(share)),
            None => format!("{} of the clients", percent(share)),
        };
        match self.found.len() {
            0 => format!("no gaps: no client has {}", self.lack()),
            1 => format!(
                "1 gap with {}, on {area} km² and with {clients}",
                self.lack()
            ),
            gaps => format!(
                "{gaps} gaps with {}, on {area} km² and with {clients}",
                self.lack()
            ),
        }
    }

    pub fn map(&self, scenario: &Scenario) -> Result<Map> {
        let (sites, view) = (layers::sites(scenario)?, layers::view(scenario)?);
        let zone = |(found, facts): (&Found, Record)| Zone {
            rings: found.gap.rings.clone(),
            shade: None,
            facts,
        };
        let mut drawn =
            Vec::from_iter(layers::region(scenario).map(|it| Layer::Region(it.rings().to_vec())));
        drawn.push(Layer::Zones(
            "gap",
            self.found.iter().zip(self.records()).map(zone).collect(),
        ));
        let mut dots = super::sites::dots(scenario, sites, false);
        dots.retain(|dots| dots.class.name != layers::NO_CACHE);
        let mut legend = vec![(Key::Patch(ZONE_FILL), self.lack())];
        legend.extend(layers::legend_of(dots.iter().map(|dots| &dots.class)));
        drawn.extend(dots.into_iter().map(Layer::Dots));
        let numbers = self.found.iter().zip(1..=NUMBERED);
        drawn.extend(numbers.map(|(found, number)| Layer::Name(found.centre, number.to_string())));
        Ok(Map {
            title: format!("Gaps at k = {}: {}", self.k, scenario.name()),
            frame: self.frame,
            is_to_scale: true,
            view,
            panels: vec![Panel {
                title: String::new(),
                layers: drawn,
            }],
            legend,
            scale: None,
        })
    }
}
