//! The districts, shaded by their miss.

use super::districts::District;
use super::findings::Findings;
use super::headline::first_rows;
use crate::Result;
use crate::commands::shared::limit_in_words;
use crate::evaluate::Row;
use crate::geometry::Rect;
use crate::report::figures::{ColourScale, Layer, Map, Panel, Zone, geojson};
use crate::report::{Figure, Record};
use crate::scenario::view_of;

pub(super) const NAME: &str = "districts";
/// The most schemes that get a panel, and the most districts whose names are written in.
const MAX_PANELS: usize = 3;
const MAX_NAMES: usize = 20;

fn zone(district: &District, row: &Row) -> Zone {
    let facts = Record::default()
        .with("district", district.name.as_str())
        .with("k", row.case.k)
        .with(
            "range",
            row.case.min_sinr.is_none().then_some(row.case.range.get()),
        )
        .with_min_sinr(row.case.min_sinr)
        .with("miss", row.miss.mean())
        .with("miss_upper", row.miss.upper())
        .with("wait", row.wait.mean())
        .with("area", district.region.area_km2())
        .with("people", district.evaluation.scenario.people());
    Zone {
        rings: district.region.rings().to_vec(),
        shade: Some(row.miss.mean()),
        facts,
    }
}

/// `None` if there are no districts.
fn map(
    Findings {
        whole, districts, ..
    }: &Findings,
) -> Option<Map> {
    let bounds = districts
        .iter()
        .map(|district| district.region.bounds())
        .reduce(Rect::union)?;
    let (rows, mut highest) = (first_rows(whole), 0.0_f64);
    let mut panel = |(index, row): (usize, &&Row)| {
        let zones: Vec<Zone> = districts
            .iter()
            .map(|it| zone(it, first_rows(&it.evaluation)[index]))
            .collect();
        highest = zones
            .iter()
            .filter_map(|zone| zone.shade)
            .fold(highest, f64::max);
        let named = districts.iter().filter(|_| districts.len() <= MAX_NAMES);
        let names =
            named.filter_map(|it| Some(Layer::Name(it.region.inner_point()?, it.name.clone())));
        Panel {
            title: row.case.scheme.to_string(),
            layers: [Layer::Zones("district", zones)]
                .into_iter()
                .chain(names)
                .collect(),
        }
    };
    let panels = rows
        .iter()
        .take(MAX_PANELS)
        .enumerate()
        .map(&mut panel)
        .collect();
    let case = rows[0].case;
    Some(Map {
        title: format!(
            "Miss by district at k = {} and {}: {}",
            case.k,
            limit_in_words(case.range, case.min_sinr),
            whole.scenario.name()
        ),
        frame: *districts[0].region.frame(),
        is_to_scale: true,
        view: view_of(bounds).ok()?,
        panels,
        legend: vec![],
        scale: Some(ColourScale::reaching("miss probability".into(), highest)),
    })
}

pub(super) fn figure(findings: &Findings) -> Result<Option<Figure>> {
    let Some(map) = map(findings) else {
        return Ok(None);
    };
    Ok(Some(Figure {
        curves: None,
        name: NAME.into(),
        whole: map.draw()?,
        panels: map.draw_apart()?,
    }))
}

/// Each district once for each scheme.
pub(super) fn geojson(findings: &Findings) -> Option<String> {
    Some(geojson::document(&map(findings)?, None))
}
