//! OpenStreetMap elements, from XML or from Overpass JSON.
//!
//! A node, a way or a relation is a site at its centre, unless it is an untagged part of another.
//! A closed way is a polygon, and so are the joined ways of a boundary or a multipolygon.

mod element;
mod rings;
mod rows;
mod store;

pub(super) use element::{Element, Kind, Member};

use std::collections::HashSet;

use super::collector::{Collector, Want};
use super::xml::{Handler, Tag};
use super::{Reading, quoted, stop};
use crate::geometry::Sites;
use rows::BareNode;
use store::Store;

#[derive(Debug, Default)]
pub(super) struct Osm {
    store: Store,
    /// The ids of the nodes with tags.
    tagged: HashSet<i64>,
    /// Those nodes, if the file is read for a region and may yet have a relation.
    waiting: Vec<Element>,
    bare: Vec<BareNode>,
    /// The element that the XML parser is in.
    open: Option<Element>,
    count: u64,
}

impl Osm {
    /// Overpass reports a query that ran out of time or memory in a remark below the elements that it did find.
    pub(super) fn check_remark(remark: &str) -> Reading {
        if remark.contains("error") {
            stop!(
                "the Overpass query did not finish, so sites are missing: {}",
                quoted(remark.trim())
            );
        }
        Ok(())
    }

    pub(super) fn add(&mut self, element: Element, collector: &mut Collector) -> Reading {
        let nodes = self.store.positions.len() + self.bare.len();
        if nodes + self.store.elements.len() > Sites::MAX {
            stop!(
                "it has more than the limit of {} OpenStreetMap elements; export the masts alone",
                Sites::MAX
            );
        }
        if element.kind == Kind::Node {
            return self.add_node(element, collector);
        }
        let is_relation = element.kind == Kind::Relation;
        let is_repeated = !self.store.add(element);
        if is_relation || is_repeated {
            collector.report.mark_corrected();
        }
        Ok(())
    }

    fn add_node(&mut self, node: Element, collector: &mut Collector) -> Reading {
        self.store
            .positions
            .extend(node.position.map(|position| (node.id, position)));
        if node.tags.is_empty() {
            self.bare.push(BareNode {
                number: node.number,
                id: node.id,
            });
        } else if self.tagged.insert(node.id) {
            match collector.want {
                Want::Polygons => self.waiting.push(node),
                _ => rows::add_node(&node, collector)?,
            }
        }
        Ok(())
    }

    pub(super) fn finish(mut self, collector: &mut Collector) -> Reading {
        let is_region = collector.want == Want::Polygons;
        // A boundary comes with its town hall and its boundary stones, which are no lost polygons.
        if !(is_region && self.store.elements.iter().any(Element::is_area)) {
            self.waiting
                .iter()
                .try_for_each(|node| rows::add_node(node, collector))?;
            self.bare.retain(|node| !self.tagged.contains(&node.id));
            rows::add_bare(&self.bare, &self.store, collector)?;
        }
        let add = if is_region {
            rows::add_polygons
        } else {
            rows::add_sites
        };
        add(&self.store, collector)
    }
}

impl Handler for Osm {
    fn open(&mut self, tag: &Tag) {
        let position = || Some([tag.get("lon")?.parse().ok()?, tag.get("lat")?.parse().ok()?]);
        let number = |key: &str| tag.get(key).and_then(|text| text.parse::<i64>().ok());
        match (tag.name.as_str(), &mut self.open) {
            (name, None) => {
                let Some(kind) = Kind::named(name) else {
                    return;
                };
                self.count += 1;
                let id = number("id").unwrap_or(i64::MIN + self.count as i64);
                // JOSM keeps what the user deleted until it is uploaded.
                let is_deleted =
                    tag.get("action") == Some("delete") || tag.get("visible") == Some("false");
                let element = Element {
                    number: self.count,
                    id,
                    kind,
                    position: position(),
                    ..Element::default()
                };
                self.open = (!is_deleted).then_some(element);
            }
            ("tag", Some(element)) => element.tags.extend(
                tag.get("k")
                    .zip(tag.get("v"))
                    .map(|(k, v)| (k.into(), v.into())),
            ),
            ("member", Some(element)) => element.members.push(Member {
                kind: tag.get("type").and_then(Kind::named).unwrap_or_default(),
                id: number("ref"),
                role: tag.get("role").unwrap_or_default().trim().to_lowercase(),
                outline: position().into_iter().map(Some).collect(),
            }),
            ("nd", Some(element)) => match element.members.last_mut() {
                Some(member) => member.outline.push(position()),
                None => {
                    element.nodes.extend(number("ref"));
                    element.outline.push(position());
                }
            },
            ("center", Some(element)) => element.position = position(),
            _ => {}
        }
    }

    fn close(&mut self, path: &[Tag], text: &str, collector: &mut Collector) -> Reading<bool> {
        match path.last().map(|tag| tag.name.as_str()) {
            Some("node" | "way" | "relation") => self
                .open
                .take()
                .map_or(Ok(()), |element| self.add(element, collector))?,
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
