//! The elements of a file by their ids, and the geometry that they give each other.

use std::collections::{HashMap, HashSet};

use super::element::{Element, Kind, Member, Outline};
use super::rings::join_rings;
use crate::geometry::Sites;
use crate::input::bounds::Bounds;
use crate::input::records::shape::{Polygon, Position, Shape};

/// How to get a file in which nothing is missing.
const EXPORT: &str = "export it whole, as Overpass does with 'out geom'";

#[derive(Debug, Default)]
pub(crate) struct Store {
    /// The position of each node.
    pub positions: HashMap<i64, Position>,
    /// Ways and relations, in the file's order. Overpass writes them before their nodes.
    pub elements: Vec<Element>,
    index_of: HashMap<(Kind, i64), usize>,
}

impl Store {
    /// Adds a way or a relation, and says whether it is new.
    pub(crate) fn add(&mut self, element: Element) -> bool {
        let next = self.elements.len();
        let index = *self
            .index_of
            .entry((element.kind, element.id))
            .or_insert(next);
        match self.elements.get_mut(index) {
            Some(known) => known.absorb(element),
            None => self.elements.push(element),
        }
        index == next
    }

    /// The way or relation that a member refers to, if the file has it.
    pub(crate) fn find(&self, member: &Member) -> Option<&Element> {
        Some(&self.elements[*self.index_of.get(&(member.kind, member.id?))?])
    }

    fn corners(&self, way: &Element) -> Outline {
        if way.outline.iter().any(Option::is_some) {
            return way.outline.clone();
        }
        way.nodes
            .iter()
            .map(|id| self.positions.get(id).copied())
            .collect()
    }

    fn member_corners(&self, member: &Member) -> Outline {
        match member.kind {
            _ if member.outline.iter().any(Option::is_some) => member.outline.clone(),
            Kind::Node => vec![member.id.and_then(|id| self.positions.get(&id).copied())],
            _ => self.find(member).map_or(vec![], |way| self.corners(way)),
        }
    }

    /// A way as a site at the mean of its corners and, if it is closed, as a polygon.
    pub(crate) fn way_shape(&self, way: &Element) -> Shape {
        let mut outline: Vec<Position> = way.outline.iter().flatten().copied().collect();
        if outline.is_empty() {
            outline = self
                .corners(way)
                .into_iter()
                .collect::<Option<_>>()
                .unwrap_or_default();
        }
        let is_closed = outline.len() > 3 && outline.first() == outline.last();
        let corners = &outline[usize::from(is_closed)..];
        let sum = |axis: usize| corners.iter().map(|corner| corner[axis]).sum::<f64>();
        let mean = [0, 1].map(|axis| sum(axis) / corners.len() as f64);
        let centre = way.position.or((!corners.is_empty()).then_some(mean));
        let polygons = if is_closed {
            vec![vec![outline]]
        } else {
            vec![]
        };
        Shape::many(centre.into_iter().collect(), polygons)
    }

    /// Fails if a way is closed but the file lacks some of its corners.
    pub(crate) fn check_closed_way(&self, way: &Element) -> Result<(), String> {
        let is_closed = way.nodes.len() > 3 && way.nodes.first() == way.nodes.last();
        if is_closed && self.corners(way).contains(&None) {
            return Err(format!("nodes of way {} are missing; {EXPORT}", way.id));
        }
        Ok(())
    }

    /// The middle of the box around a relation's members, which is what Overpass calls its centre.
    pub(crate) fn centre(&self, relation: &Element) -> Option<Position> {
        if relation.position.is_some() {
            return relation.position;
        }
        let is_area = relation.is_area();
        let members = relation
            .members
            .iter()
            .filter(|member| !is_area || member.is_border());
        let corners = members
            .flat_map(|member| self.member_corners(member))
            .flatten();
        let [west, south, east, north] = Bounds::around(corners, true)?.edges();
        let middle = 0.5 * (west + east);
        let lon = if west > east {
            middle - 180_f64.copysign(middle)
        } else {
            middle
        };
        Some([lon, 0.5 * (south + north)])
    }

    /// The rings of a relation that outlines an area.
    pub(crate) fn polygon(&self, relation: &Element) -> Result<Polygon, String> {
        let border = self.border(relation)?;
        if border.iter().all(|member| member.is_inner()) {
            return Err(format!("it has no outer way; {EXPORT}"));
        }
        let lines = self.lines(&border)?;
        let listed: Vec<&[Position]> = lines.iter().map(Vec::as_slice).collect();
        let mut seen = HashSet::new();
        let is_new = |index: &usize| border[*index].id.is_none_or(|id| seen.insert(id));
        let distinct: Vec<_> = (0..lines.len())
            .filter(is_new)
            .map(|index| listed[index])
            .collect();
        // A way that is listed twice is a slip, unless two rings share it.
        let rings = join_rings(&distinct).or_else(|end| join_rings(&listed).or(Err(end)));
        rings.map_err(|[lon, lat]| {
            format!("its ring does not close: no way goes on from longitude {lon}, latitude {lat}")
        })
    }

    /// The ways of a relation's border. Long borders are kept in relations of their own.
    fn border<'a>(&'a self, relation: &'a Element) -> Result<Vec<&'a Member>, String> {
        let (mut ways, mut pending) = (vec![], vec![relation]);
        let mut seen = HashSet::from([relation.id]);
        while let Some(relation) = pending.pop() {
            for member in &relation.members {
                let is_ring = member.is_outer() || member.is_inner();
                if member.is_border() {
                    ways.push(member);
                } else if member.kind == Kind::Relation && is_ring {
                    let part = self
                        .find(member)
                        .ok_or_else(|| missing("relation", member))?;
                    pending.extend(seen.insert(part.id).then_some(part));
                }
            }
        }
        Ok(ways)
    }

    fn lines(&self, ways: &[&Member]) -> Result<Vec<Vec<Position>>, String> {
        let (mut lines, mut count) = (vec![], 0);
        for way in ways {
            let corners = self.member_corners(way);
            count += corners.len();
            if count > Sites::MAX {
                return Err(format!(
                    "it has more than the limit of {} corners",
                    Sites::MAX
                ));
            }
            if corners.is_empty() {
                return Err(missing("way", way));
            }
            let line = corners.into_iter().collect::<Option<_>>();
            lines.push(line.ok_or_else(|| missing("a node of way", way))?);
        }
        Ok(lines)
    }
}

fn missing(what: &str, member: &Member) -> String {
    let id = member
        .id
        .map_or("without an id".into(), |id| id.to_string());
    format!("{what} {id} is missing; {EXPORT}")
}
