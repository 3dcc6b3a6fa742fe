//! OpenStreetMap elements, from XML or from Overpass JSON.
//!
//! A node, a way or a relation is a site at its centre, unless it is an untagged part of another.
//! A closed way is a polygon, and so are the joined ways of a boundary or a multipolygon.

pub(crate) mod element;
mod records;
mod rings;
mod store;

use std::collections::HashSet;

use self::element::{Element, Kind};
use self::records::{BareNode, emit_bare_nodes, emit_node, emit_polygons, emit_sites};
use self::store::Store;
use crate::geometry::Sites;
use crate::input::problem::{Fallible, quoted, stop};
use crate::input::records::sink::{Sink, Target};

/// Gathers the elements of one file, and emits each as soon as it is known to be a record.
#[derive(Debug, Default)]
pub(crate) struct Osm {
    store: Store,
    /// The ids of the nodes with tags.
    tagged: HashSet<i64>,
    /// Those nodes, if the file is read for a region and may yet have a relation.
    waiting: Vec<Element>,
    /// The nodes without tags.
    bare: Vec<BareNode>,
}

impl Osm {
    /// Overpass reports a query that ran out of time or memory in a remark below the elements that
    /// it did find.
    pub(crate) fn check_remark(remark: &str) -> Fallible {
        if remark.contains("error") {
            stop!(
                "the Overpass query did not finish, so sites are missing: {}",
                quoted(remark.trim())
            );
        }
        Ok(())
    }

    pub(crate) fn add(&mut self, element: Element, sink: &mut dyn Sink) -> Fallible {
        let nodes = self.store.positions.len() + self.bare.len();
        if nodes + self.store.elements.len() > Sites::MAX {
            stop!(
                "it has more than the limit of {} OpenStreetMap elements; export the masts alone",
                Sites::MAX
            );
        }
        if element.kind == Kind::Node {
            return self.add_node(element, sink);
        }
        let is_relation = element.kind == Kind::Relation;
        let is_repeated = !self.store.add(element);
        if is_relation || is_repeated {
            sink.report().mark_corrected();
        }
        Ok(())
    }

    fn add_node(&mut self, node: Element, sink: &mut dyn Sink) -> Fallible {
        self.store
            .positions
            .extend(node.position.map(|position| (node.id, position)));
        if node.tags.is_empty() {
            self.bare.push(BareNode {
                number: node.number,
                id: node.id,
            });
        } else if self.tagged.insert(node.id) {
            match sink.target() {
                Target::Polygons => self.waiting.push(node),
                _ => emit_node(&node, sink)?,
            }
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, sink: &mut dyn Sink) -> Fallible {
        let is_region = sink.target() == Target::Polygons;
        // A boundary comes with its town hall and its boundary stones, which are no lost polygons.
        if !(is_region && self.store.elements.iter().any(Element::is_area)) {
            self.waiting
                .iter()
                .try_for_each(|node| emit_node(node, sink))?;
            self.bare.retain(|node| !self.tagged.contains(&node.id));
            emit_bare_nodes(&self.bare, &self.store, sink)?;
        }
        let emit = if is_region { emit_polygons } else { emit_sites };
        emit(&self.store, sink)
    }
}
