//! OpenStreetMap elements, from XML or from Overpass JSON.
//!
//! A node is a site unless it is a bare corner of a way. A way is a site at its centre, and a closed one is a polygon.

use std::collections::{HashMap, HashSet};

use super::collector::Collector;
use super::shape::{Position, Shape};
use super::xml::{Handler, Tag};
use super::{Reading, quoted, stop};
use crate::geometry::Sites;

#[derive(Debug, Default)]
pub(super) struct Element {
    /// Its place in the file, from 1.
    pub number: u64,
    pub id: i64,
    pub is_node: bool,
    pub position: Option<Position>,
    pub nodes: Vec<i64>,
    /// The corners of a way, where the file gives them in place.
    pub outline: Vec<Position>,
    pub tags: Vec<(String, String)>,
}

#[derive(Debug, Default)]
pub(super) struct Osm {
    positions: HashMap<i64, Position>,
    tagged: HashSet<i64>,
    /// The number and id of each node without tags.
    bare: Vec<(u64, i64)>,
    /// Ways and relations. Overpass writes them before their nodes.
    others: Vec<Element>,
    /// The element that the XML parser is in.
    open: Option<Element>,
    count: u64,
}

impl Osm {
    /// Overpass reports a query that ran out of time or memory in a remark below the elements that it did find.
    pub(super) fn check_remark(remark: &str) -> Reading {
        if remark.contains("error") {
            stop!("the Overpass query did not finish, so sites are missing: {}", quoted(remark.trim()));
        }
        Ok(())
    }

    pub(super) fn add(&mut self, mut element: Element, collector: &mut Collector) -> Reading {
        if self.positions.len() + self.bare.len() + self.others.len() > Sites::MAX {
            stop!("it has more than the limit of {} OpenStreetMap elements; export the masts alone", Sites::MAX);
        }
        let is_bare = element.tags.is_empty();
        element.tags.push(("id".into(), element.id.to_string()));
        if !element.is_node {
            self.others.push(element);
            return Ok(());
        }
        self.positions.extend(element.position.map(|position| (element.id, position)));
        if is_bare {
            self.bare.push((element.number, element.id));
        } else if self.tagged.insert(element.id) {
            collector.feature(
                element.number,
                &element.tags,
                Ok(element.position.map_or(Shape::EMPTY, Shape::Point)),
            )?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self, collector: &mut Collector) -> Reading {
        self.tagged.extend(self.others.iter().flat_map(|way| &way.nodes));
        for (number, id) in self.bare.into_iter().filter(|(_, id)| self.tagged.insert(*id)) {
            let shape = self.positions.get(&id).copied().map_or(Shape::EMPTY, Shape::Point);
            collector.feature(number, &[("id".into(), id.to_string())], Ok(shape))?;
        }
        for Element { number, position, nodes, mut outline, tags, .. } in self.others {
            if outline.is_empty() {
                outline =
                    nodes.iter().map(|id| self.positions.get(id).copied()).collect::<Option<_>>().unwrap_or_default();
            }
            let is_closed = outline.len() > 3 && outline.first() == outline.last();
            let corners = &outline[usize::from(is_closed)..];
            let mean = |axis: usize| corners.iter().map(|corner| corner[axis]).sum::<f64>() / corners.len() as f64;
            let points = position.or((!corners.is_empty()).then(|| [mean(0), mean(1)])).into_iter().collect();
            let polygons = if is_closed { vec![vec![outline]] } else { vec![] };
            collector.feature(number, &tags, Ok(Shape::Many { points, polygons }))?;
        }
        Ok(())
    }
}

impl Handler for Osm {
    fn open(&mut self, tag: &Tag) {
        let position = || Some([tag.get("lon")?.parse().ok()?, tag.get("lat")?.parse().ok()?]);
        let number = |key: &str| tag.get(key).and_then(|text| text.parse::<i64>().ok());
        match (tag.name.as_str(), &mut self.open) {
            (kind @ ("node" | "way" | "relation"), None) => {
                self.count += 1;
                let (id, is_node) = (number("id").unwrap_or(i64::MIN + self.count as i64), kind == "node");
                // JOSM keeps what the user deleted until it is uploaded.
                let is_deleted = tag.get("action") == Some("delete") || tag.get("visible") == Some("false");
                let element = Element { number: self.count, id, is_node, position: position(), ..Element::default() };
                self.open = (!is_deleted).then_some(element);
            }
            ("tag", Some(element)) => {
                element.tags.extend(tag.get("k").zip(tag.get("v")).map(|(k, v)| (k.into(), v.into())))
            }
            ("nd", Some(element)) => {
                element.nodes.extend(number("ref"));
                element.outline.extend(position());
            }
            ("center", Some(element)) => element.position = position(),
            _ => {}
        }
    }

    fn close(&mut self, path: &[Tag], text: &str, collector: &mut Collector) -> Reading<bool> {
        match path.last().map(|tag| tag.name.as_str()) {
            Some("node" | "way" | "relation") => {
                self.open.take().map_or(Ok(()), |element| self.add(element, collector))?
            }
            Some("remark") => Self::check_remark(text)?,
            _ => {}
        }
        Ok(self.open.is_none())
    }

    fn end(self: Box<Self>, collector: &mut Collector) -> Reading {
        collector.describe("OpenStreetMap XML");
        self.finish(collector)
    }
}
