//! The picture of one client and the caches that it uses.

use cachescape::coding::{Placement, Scheme};
use cachescape::evaluate::Case;
use cachescape::geometry::{Point, Rect};
use cachescape::retrieval::{Fetch, from_random_placement, label_nearest};

use super::Subject;
use super::subject::{CLIENT, legend_of};
use crate::cli::job::Context;
use crate::report::map::{Class, Layer, Map, Panel};
use crate::report::number::{length, short, wait_unit};
use crate::report::svg::{INK, Key};
use crate::report::table::{Record, Table};
use crate::shell::Result;

const CODED: &str = "#9a9a9a";

/// The map, and a table of what is fetched.
pub fn map(
    subject: &Subject,
    client: Point,
    cases: &[Case],
    context: &Context,
) -> Result<(Map, Table)> {
    let (sites, first) = (subject.sites(), cases[0]);
    let (mut panels, mut records, mut classes, mut radius) =
        (vec![], vec![], Vec::<Class>::new(), first.range.get());
    for case in cases {
        let (placement, noun) = match case.scheme {
            Scheme::Placement => (subject.placement.clone(), "part"),
            Scheme::Uncoded => (
                Some(Placement::random(sites.len(), case.k, context.seed)?),
                "part",
            ),
            Scheme::Mds(pieces) => (
                Some(Placement::random(sites.len(), pieces, context.seed)?),
                "part",
            ),
            _ => (None, "coded piece"),
        };
        let used: Vec<Fetch> = match &placement {
            Some(placement) => label_nearest(sites, placement, client, case.k)?,
            None => from_random_placement(sites, case.scheme, context.seed, client, case.k)?,
        };
        let dots = match &placement {
            Some(placement) => subject.by_label(placement, noun),
            None => vec![(Class::plain(noun, CODED), sites.points().to_vec())],
        };
        let (mut layers, mut on_top) = (vec![], vec![]);
        for (order, fetch) in used.iter().enumerate() {
            let (at, distance) = (sites.points()[fetch.site], fetch.distance.get());
            let part = placement
                .as_ref()
                .zip(fetch.label)
                .map(|(placement, label)| placement.names()[label as usize].clone());
            // Every coded piece brings a little of every part, so none has a part's colour.
            let class = match part.as_ref().zip(fetch.label) {
                Some((name, label)) => Class::numbered(format!("{noun} {name}"), label as usize),
                None => Class::plain("coded piece, used", INK),
            };
            radius = radius.max(distance.min(3.0 * first.range.get()));
            layers.push(Layer::Link {
                class: class.clone(),
                ends: [client, at],
                length: distance,
            });
            on_top.extend(part.is_none().then(|| Layer::Dots {
                kind: "used",
                class,
                points: vec![at],
            }));
            let place = sites
                .frame()
                .unproject(at)
                .map_or([("x", at.x), ("y", at.y)], |at| {
                    [("lon", at.lon()), ("lat", at.lat())]
                });
            let record = Record::default()
                .with("scheme", case.scheme.to_string())
                .with("order", order + 1)
                .with("part", part);
            records.push(
                record
                    .with(place[0].0, place[0].1)
                    .with(place[1].0, place[1].1)
                    .with("distance", distance),
            );
        }
        let others = subject.client_dots(CLIENT);
        layers.extend(others.map(|(class, points)| Layer::Dots {
            kind: "client",
            class,
            points,
        }));
        layers.extend(
            dots.into_iter()
                .map(|(class, points)| Layer::Dots {
                    kind: "site",
                    class,
                    points,
                })
                .chain(on_top),
        );
        for layer in &layers {
            if let Layer::Dots { class, .. } = layer {
                classes.extend((!classes.contains(class)).then(|| class.clone()));
            }
        }
        layers.push(Layer::Client(client, case.range.get()));
        let distances = used
            .iter()
            .map(|fetch| fetch.distance.get())
            .chain(std::iter::repeat(f64::INFINITY))
            .take(case.k as usize);
        let wait: f64 = distances
            .clone()
            .map(|distance| distance.min(case.cap.get()).powf(case.exponent))
            .sum();
        let verdict = if distances.fold(0.0, f64::max) > case.range.get() {
            "a miss"
        } else {
            "a hit"
        };
        panels.push(Panel {
            title: format!(
                "{}: {verdict}, wait {} {}",
                case.scheme,
                short(wait, 4),
                wait_unit(case.exponent)
            ),
            layers,
        });
    }
    if sites
        .outwards(client)?
        .next()
        .is_none_or(|nearest| nearest.distance > first.range)
    {
        context.console.warn(
            "no site lies within range of the client; --at is lon,lat for georeferenced sites, and x,y for planar ones",
        );
    }
    // A range far beyond the caches that are used would shrink them to a dot.
    let farthest = panels
        .iter()
        .flat_map(|panel| &panel.layers)
        .map(|layer| {
            if let Layer::Link { length, .. } = layer {
                *length
            } else {
                0.0
            }
        })
        .fold(0.0, f64::max);
    let half = 1.08
        * sites.frame().scale(client)
        * if farthest > 0.0 {
            radius.min(8.0 * farthest)
        } else {
            radius
        };
    let view = Rect::new(
        Point::new(client.x - half, client.y - half),
        Point::new(client.x + half, client.y + half),
    )?;
    let mut legend = vec![
        (
            Key::Mark {
                shape: 2,
                colour: INK.into(),
            },
            "client".into(),
        ),
        (
            Key::Line {
                colour: INK,
                dashed: true,
            },
            format!("range, {}", length(first.range.get())),
        ),
    ];
    legend.extend(legend_of(classes.iter()));
    let title = format!("One client fetches k = {} parts: {}", first.k, subject.name);
    Ok((
        Map {
            title,
            frame: *sites.frame(),
            is_to_scale: true,
            view,
            panels,
            legend,
            scale: None,
        },
        records.into_iter().collect(),
    ))
}
