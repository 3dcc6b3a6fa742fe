//! TopoJSON, whose polygons are made of shared arcs.

use serde_json::Value;

use super::values::{items, properties};
use crate::input::formats::shared::layers::choose_layer;
use crate::input::limits::MAX_ADDED_POINTS;
use crate::input::problem::{Fallible, Problem, quoted};
use crate::input::records::shape::{Polygon, Position, Shape};
use crate::input::records::sink::Sink;

struct Topology {
    scale: Position,
    translate: Position,
    arcs: Vec<Vec<Position>>,
    /// The corners that may still be copied out of the arcs.
    corners_left: usize,
}

fn pair(value: &Value) -> Option<Position> {
    Some([value[0].as_f64()?, value[1].as_f64()?])
}

/// An object itself, or the members of its collection.
fn geometries(object: &Value) -> Vec<&Value> {
    match object["geometries"].as_array() {
        Some(members) => members.iter().collect(),
        None => vec![object],
    }
}

impl Topology {
    fn new(document: &Value) -> Option<Self> {
        let transform = &document["transform"];
        let mut topology = Self {
            scale: pair(&transform["scale"]).unwrap_or([1.0; 2]),
            translate: pair(&transform["translate"]).unwrap_or([0.0; 2]),
            arcs: vec![],
            corners_left: MAX_ADDED_POINTS,
        };
        for arc in items(&document["arcs"]) {
            // With a transform, each corner is given as the step from the one before.
            let mut last = [0.0; 2];
            let corner = |value: &Value| {
                let [x, y] = pair(value)?;
                last = if transform.is_null() {
                    [x, y]
                } else {
                    [last[0] + x, last[1] + y]
                };
                Some(topology.placed(last))
            };
            let corners = items(arc).map(corner).collect::<Option<_>>()?;
            topology.arcs.push(corners);
        }
        Some(topology)
    }

    fn placed(&self, stored: Position) -> Position {
        [0, 1].map(|axis| stored[axis] * self.scale[axis] + self.translate[axis])
    }

    /// A negative index stands for its complement, run backwards.
    fn ring(&mut self, indices: &Value) -> Option<Vec<Position>> {
        let mut ring = vec![];
        for index in indices.as_array()? {
            let index = index.as_i64()?;
            let arc = self
                .arcs
                .get(usize::try_from(if index < 0 { !index } else { index }).ok()?)?;
            self.corners_left = self.corners_left.checked_sub(arc.len())?;
            ring.pop();
            if index < 0 {
                ring.extend(arc.iter().rev())
            } else {
                ring.extend(arc)
            }
        }
        Some(ring)
    }

    fn add(
        &mut self,
        geometry: &Value,
        points: &mut Vec<Position>,
        polygons: &mut Vec<Polygon>,
    ) -> Option<()> {
        let mut polygon = |rings: &Value| {
            items(rings)
                .map(|ring| self.ring(ring))
                .collect::<Option<Polygon>>()
        };
        let (arcs, coordinates) = (&geometry["arcs"], &geometry["coordinates"]);
        match geometry["type"].as_str().unwrap_or_default() {
            "Polygon" => polygons.push(polygon(arcs)?),
            "MultiPolygon" => {
                polygons.extend(items(arcs).map(polygon).collect::<Option<Vec<_>>>()?)
            }
            "Point" => points.push(self.placed(pair(coordinates)?)),
            "MultiPoint" => {
                for point in items(coordinates) {
                    points.push(self.placed(pair(point)?));
                }
            }
            _ => {
                items(&geometry["geometries"]).try_for_each(|it| self.add(it, points, polygons))?
            }
        }
        Some(())
    }
}

pub(super) fn emit(document: &Value, sink: &mut dyn Sink) -> Fallible {
    let objects = document["objects"].as_object().into_iter().flatten();
    let (layers, target) = (
        objects
            .map(|(name, it)| (name.clone(), geometries(it)))
            .collect(),
        sink.target(),
    );
    let suits = |members: &Vec<&Value>| {
        let has = |kind| {
            members
                .iter()
                .any(|it| it["type"].as_str().is_some_and(|it| it.ends_with(kind)))
        };
        target.suits(has("Point"), has("Polygon"))
    };
    let (name, members) = choose_layer(layers, suits, sink)?;
    sink.report()
        .describe(&format!("TopoJSON, layer {}", quoted(&name)));
    let mut topology = Topology::new(document).ok_or(Problem("its arcs are malformed".into()))?;
    for (member, number) in members.into_iter().zip(1..) {
        let (mut points, mut polygons, mut properties) =
            (vec![], vec![], properties(&member["properties"]));
        if member.get("id").is_some() && properties.iter().all(|it| it.name != "id") {
            properties.extend(self::properties(&serde_json::json!({ "id": member["id"] })));
        }
        let shape = topology
            .add(member, &mut points, &mut polygons)
            .map(|()| Shape::many(points, polygons));
        sink.feature(
            number,
            &properties,
            shape.ok_or_else(|| "its geometry is malformed".into()),
        )?;
    }
    Ok(())
}
