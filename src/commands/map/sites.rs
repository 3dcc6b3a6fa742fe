//! The map of the sites and the clients.

use super::layers::{self, CLIENT_GREY};
use crate::Result;
use crate::geometry::Sites;
use crate::report::figures::{
    CELL_EDGE, Class, ColourScale, Dots, GREY, Key, Layer, Map, Panel, REGION_FILL, Raster, voronoi,
};
use crate::scenario::Scenario;

/// The cells along the longer side of a map of people: about one a pixel.
const POPULATION_CELLS: usize = 600;

pub(in crate::commands) fn sites_map(scenario: &Scenario, with_cells: bool) -> Result<Map> {
    let (sites, view) = (layers::sites(scenario)?, layers::view(scenario)?);
    let (mut drawn, mut legend) = (vec![], vec![]);
    let people = layers::people(scenario, &Raster::new(view, POPULATION_CELLS));
    let scale = people.as_ref().map(ColourScale::of_people);
    drawn.extend(people.map(Layer::People));
    if let Some(region) = layers::region(scenario) {
        drawn.push(Layer::Region(region.rings().to_vec()));
        let outline = Key::Line {
            colour: GREY,
            dashed: false,
        };
        legend.push((
            if scale.is_some() {
                outline
            } else {
                Key::Patch(REGION_FILL)
            },
            "client region".into(),
        ));
    }
    if with_cells {
        drawn.push(Layer::Cells(voronoi::edges(sites.points(), view)?));
        legend.push((
            Key::Line {
                colour: CELL_EDGE,
                dashed: false,
            },
            "Voronoi cell".into(),
        ));
    }
    let dots = dots(scenario, sites, scale.is_some());
    legend.extend(layers::legend_of(dots.iter().map(|dots| &dots.class)));
    drawn.extend(dots.into_iter().map(Layer::Dots));
    let noun = if scenario.placement().is_some() {
        "Placement"
    } else {
        "Sites"
    };
    Ok(Map {
        title: format!("{noun}: {}", scenario.name()),
        frame: *sites.frame(),
        is_to_scale: true,
        view,
        panels: vec![Panel {
            title: String::new(),
            layers: drawn,
        }],
        legend,
        scale,
    })
}

/// The clients, if they are points, and over them the sites, by label if they have a placement.
pub(super) fn dots(scenario: &Scenario, sites: &Sites, is_over_people: bool) -> Vec<Dots> {
    let mut dots = vec![];
    if let Some(clients) = layers::client_points(scenario) {
        let class = Class::square("client", CLIENT_GREY);
        dots.push(Dots {
            kind: "client",
            class,
            points: clients.points().to_vec(),
        });
    }
    match scenario.placement() {
        Some(placement) => dots.extend(layers::sites_by_label(sites, placement)),
        None => {
            let class = if is_over_people {
                Class::plain("site", layers::SITE_OVER_HEAT)
            } else {
                Class::numbered("site".into(), 0)
            };
            dots.push(Dots {
                kind: "site",
                class,
                points: sites.points().to_vec(),
            });
        }
    }
    dots
}
