//! What a map is of, and its maps of sites and of heat.

use std::borrow::Cow;

use cachescape::Metres;
use cachescape::coding::Placement;
use cachescape::evaluate::{Case, Question, TAIL_TOLERANCE, at_points};
use cachescape::geometry::{ClientPoints, Clients, Frame, Point, Rect, Region, Sites};
use cachescape::theory::Expectation;

use crate::cli::load::{Loaded, short_name};
use crate::cli::options::ProcessArgs;
use crate::report::heat::{ColourScale, Raster};
use crate::report::map::{CELL_EDGE, Class, Layer, Map, Panel, REGION_FILL, view_of};
use crate::report::number::{length, wait_unit};
use crate::report::svg::{GREY, Key};
use crate::report::voronoi;
use crate::shell::{Failure, Result};

/// Sites in the default window of a process.
const USUAL_SITES: f64 = 500.0;
/// More sites than this would hide a heat map.
const MAX_DOTS_ON_HEAT: usize = 4000;
/// The most labels that a legend lists.
const MAX_LEGEND: usize = 32;
pub const CLIENT: &str = "#999999";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    Miss,
    Wait,
}

impl Quantity {
    fn of(self, at: &Expectation) -> f64 {
        if self == Self::Miss { at.miss } else { at.wait }
    }
}

pub struct Subject<'a> {
    pub name: String,
    sites: Cow<'a, Sites>,
    clients: Option<Cow<'a, Clients>>,
    pub placement: Option<Placement>,
    /// Whether the map is of the clients' area and not of all sites.
    follows_clients: bool,
}

/// The legend's entries for some classes of dots.
pub fn legend_of<'a>(classes: impl ExactSizeIterator<Item = &'a Class>) -> Vec<(Key, String)> {
    let more = classes
        .len()
        .checked_sub(MAX_LEGEND + 1)
        .map(|more| (Key::Patch("#ffffff"), format!("and {} more", more + 1)));
    classes
        .take(MAX_LEGEND)
        .map(|class| {
            (
                Key::Mark {
                    shape: class.shape,
                    colour: class.colour.clone(),
                },
                class.name.clone(),
            )
        })
        .chain(more)
        .collect()
}

impl<'a> Subject<'a> {
    pub fn of_file(
        loaded: &'a Loaded,
        placement: Option<Placement>,
        follows_clients: bool,
    ) -> Self {
        let clients = loaded.clients().ok().map(Cow::Borrowed);
        Self {
            name: short_name(loaded.file.report()),
            sites: Cow::Borrowed(loaded.sites()),
            clients,
            placement,
            follows_clients,
        }
    }

    /// A square of a few hundred sites, around `centre` or from the origin.
    pub fn usual_window(random: &ProcessArgs, centre: Option<Point>) -> Result<Clients> {
        let half = 500.0 * (USUAL_SITES / random.density().as_per_km2()).sqrt();
        let Point { x, y } = centre.unwrap_or(Point::new(half, half));
        Ok(Region::rectangle(
            Frame::PLANAR,
            Rect::new(
                Point::new(x - half, y - half),
                Point::new(x + half, y + half),
            )?,
        )?
        .into())
    }

    /// One realisation, drawn `margin` beyond the map.
    pub fn of_process(
        random: &ProcessArgs,
        clients: Option<Clients>,
        margin: Metres,
        seed: u64,
    ) -> Result<Self> {
        let clients = clients.map_or_else(|| Self::usual_window(random, None), Ok)?;
        // With a very long range, a client's caches are still the nearest tens of thousands.
        let view = view_of(clients.bounds())?;
        let window = view.grown(margin.get().min(10.0 * view.width()));
        let sites = Sites::new(
            *clients.frame(),
            random.process.draw(random.density(), window, seed)?,
        )?;
        let name = format!("one draw of {}", random.describe());
        Ok(Self {
            name,
            sites: Cow::Owned(sites),
            clients: Some(Cow::Owned(clients)),
            placement: None,
            follows_clients: true,
        })
    }

    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    pub fn view(&self) -> Result<Rect> {
        let of_clients = self
            .clients
            .as_ref()
            .filter(|_| self.follows_clients)
            .map(|clients| clients.bounds());
        Ok(view_of(of_clients.or(self.sites.bounds()).ok_or_else(
            || Failure::Usage("there is no site to draw".into()),
        )?)?)
    }

    fn region(&self) -> Option<&Region> {
        if let Some(Clients::Region(region)) = self.clients.as_deref() {
            Some(region)
        } else {
            None
        }
    }

    fn client_points(&self) -> Option<&ClientPoints> {
        if let Some(Clients::Points(points)) = self.clients.as_deref() {
            Some(points)
        } else {
            None
        }
    }

    /// The given clients as dots that leave the rest of a map visible.
    pub fn client_dots(&self, colour: &str) -> Option<(Class, Vec<Point>)> {
        let all = self.client_points()?;
        let shown: Vec<Point> = all
            .thinned(MAX_DOTS_ON_HEAT)
            .into_iter()
            .map(|(point, _)| point)
            .collect();
        let name = match (shown.len(), all.points().len()) {
            (shown, all) if shown < all => format!("clients: {shown} of {all}, picked by weight"),
            _ => "clients".into(),
        };
        Some((
            Class {
                shape: 1,
                ..Class::plain(&name, colour)
            },
            shown,
        ))
    }

    /// For each case, the values at the given clients; `None` if the clients are a region.
    pub fn at_clients(
        &self,
        quantity: Quantity,
        question: &Question,
        seed: u64,
    ) -> Result<Option<Vec<Vec<f64>>>> {
        let Some(clients) = self.client_points() else {
            return Ok(None);
        };
        let cases = at_points(
            &self.sites,
            self.placement.as_ref(),
            clients.points(),
            question,
            seed,
        )?;
        Ok(Some(
            cases
                .iter()
                .map(|values| values.iter().map(|at| quantity.of(at)).collect())
                .collect(),
        ))
    }

    /// The sites by what they hold: a class for each label, one for several labels, and one for none.
    pub fn by_label(&self, placement: &Placement, noun: &str) -> Vec<(Class, Vec<Point>)> {
        let labels = placement
            .names()
            .iter()
            .enumerate()
            .map(|(index, name)| Class::numbered(format!("{noun} {name}"), index));
        let others = [
            Class::plain("no cache", "#c4c4c4"),
            Class {
                shape: 3,
                ..Class::plain("several parts", "#555555")
            },
        ];
        let mut classes: Vec<(Class, Vec<Point>)> = others
            .into_iter()
            .chain(labels)
            .map(|class| (class, vec![]))
            .collect();
        for (site, &point) in self.sites.points().iter().enumerate() {
            let class = match placement.held_by(site) {
                [] => 0,
                [label] => 2 + *label as usize,
                _ => 1,
            };
            classes[class].1.push(point);
        }
        classes.retain(|(_, points)| !points.is_empty());
        classes
    }

    pub fn sites_map(&self, with_cells: bool) -> Result<Map> {
        let (view, mut layers, mut legend) = (self.view()?, vec![], vec![]);
        if let Some(region) = self.region() {
            layers.push(Layer::Region(region.rings().to_vec()));
            legend.push((Key::Patch(REGION_FILL), "client region".into()));
        }
        if with_cells {
            layers.push(Layer::Cells(voronoi::edges(self.sites.points(), view)?));
            legend.push((
                Key::Line {
                    colour: CELL_EDGE,
                    dashed: false,
                },
                "Voronoi cell".into(),
            ));
        }
        let mut classes = match &self.placement {
            Some(placement) => self.by_label(placement, "part"),
            None => vec![(
                Class::numbered("site".into(), 0),
                self.sites.points().to_vec(),
            )],
        };
        let site_classes = classes.len();
        if let Some(Clients::Points(points)) = self.clients.as_deref() {
            classes.insert(
                0,
                (
                    Class {
                        shape: 1,
                        ..Class::plain("client", CLIENT)
                    },
                    points.points().to_vec(),
                ),
            );
        }
        legend.extend(legend_of(classes.iter().map(|(class, _)| class)));
        let kinds = std::iter::repeat_n("client", classes.len() - site_classes)
            .chain(std::iter::repeat("site"));
        layers.extend(
            classes
                .into_iter()
                .zip(kinds)
                .map(|((class, points), kind)| Layer::Dots {
                    kind,
                    class,
                    points,
                }),
        );
        let title = format!(
            "{}: {}",
            if self.placement.is_some() {
                "Placement"
            } else {
                "Sites"
            },
            self.name
        );
        Ok(Map {
            title,
            frame: *self.sites.frame(),
            is_to_scale: true,
            view,
            panels: vec![Panel {
                title: String::new(),
                layers,
            }],
            legend,
            scale: None,
        })
    }

    /// One panel for each case, with `side` cells along the longer side.
    pub fn heat_map(
        &self,
        quantity: Quantity,
        question: &Question,
        side: usize,
        seed: u64,
    ) -> Result<Map> {
        let cases = question.cases()?;
        let view = if let (Some(clients), false) = (&self.clients, self.follows_clients) {
            view_of(clients.bounds())?
        } else {
            self.view()?
        };
        let (blank, case) = (Raster::new(view, side), cases[0]);
        // A cell that is wide beside the range is the mean of several points, or the map would be noise.
        let across = (4.0 * view.width() / blank.columns as f64 / case.range.get())
            .ceil()
            .min((1600 / side).min(8) as f64) as usize;
        let is_wanted = |cell: &usize| {
            self.region()
                .is_none_or(|region| region.contains(blank.point(*cell, 0.5, 0.5)))
        };
        let cells: Vec<usize> = (0..blank.values.len()).filter(is_wanted).collect();
        let share = |step: usize| (step as f64 + 0.5) / across as f64;
        let within = |cell: usize| {
            (0..across * across).map(move |step| (cell, share(step % across), share(step / across)))
        };
        let points: Vec<Point> = cells
            .iter()
            .copied()
            .flat_map(within)
            .map(|(cell, u, v)| blank.point(cell, u, v))
            .collect();
        let mut rasters = vec![];
        for values in at_points(
            &self.sites,
            self.placement.as_ref(),
            &points,
            question,
            seed,
        )? {
            let mut raster = blank.clone();
            for (&cell, values) in cells.iter().zip(values.chunks(across * across)) {
                let mean =
                    values.iter().map(|at| quantity.of(at)).sum::<f64>() / values.len() as f64;
                raster.values[cell] = if quantity == Quantity::Miss && mean < TAIL_TOLERANCE {
                    0.0
                } else {
                    mean
                };
            }
            rasters.push(raster);
        }
        let (name, noun, label) = match quantity {
            Quantity::Miss => ("miss", "Miss", "miss probability".into()),
            Quantity::Wait => (
                "wait",
                "Wait",
                format!("mean wait ({})", wait_unit(case.exponent)),
            ),
        };
        let scale = Some(ColourScale::covering(label, rasters.iter()));
        let (mut over, mut legend) = (vec![], vec![]);
        if let Some(region) = self.region() {
            over.push(Layer::Region(region.rings().to_vec()));
            legend.push((
                Key::Line {
                    colour: GREY,
                    dashed: false,
                },
                "client region".into(),
            ));
        }
        // Magenta, like the sites' red, is in no part of the palette.
        if let Some((class, points)) = self.client_dots("#e020e0") {
            legend.extend(legend_of([&class].into_iter()));
            over.push(Layer::Dots {
                kind: "client",
                class,
                points,
            });
        }
        let shown = self
            .sites
            .points()
            .iter()
            .copied()
            .filter(|&site| view.contains(site));
        let points: Vec<Point> = shown.take(MAX_DOTS_ON_HEAT + 1).collect();
        if points.len() <= MAX_DOTS_ON_HEAT {
            // Red is in no part of the palette.
            let class = Class::plain("site", "#ff5a4f");
            legend.extend(legend_of([&class].into_iter()));
            over.push(Layer::Dots {
                kind: "site",
                class,
                points,
            });
        }
        let panel = |(case, raster): (&Case, Raster)| Panel {
            title: case.scheme.to_string(),
            layers: [vec![Layer::Heat(name, raster)], over.clone()].concat(),
        };
        let mut title = format!(
            "{noun} at k = {}, range {}",
            case.k,
            length(case.range.get())
        );
        title.extend(
            (case.availability < 1.0).then(|| format!(", availability {}", case.availability)),
        );
        title.extend(
            case.interval
                .map(|interval| format!(", repair interval {interval}")),
        );
        Ok(Map {
            title: format!("{title}: {}", self.name),
            frame: *self.sites.frame(),
            is_to_scale: true,
            view,
            panels: cases.iter().zip(rasters).map(panel).collect(),
            legend,
            scale,
        })
    }
}
