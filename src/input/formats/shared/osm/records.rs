//! Which elements are records of their own, and which are only parts of others.

use std::collections::HashSet;

use super::element::{Element, Kind};
use super::store::Store;
use crate::input::problem::Fallible;
use crate::input::records::shape::Shape;
use crate::input::records::sink::Sink;

/// The kinds and ids of some elements.
type Ids = HashSet<(Kind, i64)>;

/// The corners of the ways among some elements, and the members of the relations.
fn parts_of<'a>(elements: impl IntoIterator<Item = &'a Element>) -> Ids {
    let mut parts = Ids::new();
    for element in elements {
        parts.extend(element.nodes.iter().map(|&id| (Kind::Node, id)));
        let members = element
            .members
            .iter()
            .filter_map(|member| Some((member.kind, member.id?)));
        parts.extend(members.filter(|&member| member != (element.kind, element.id)));
    }
    parts
}

pub(crate) fn emit_node(node: &Element, sink: &mut dyn Sink) -> Fallible {
    let shape = node.position.map_or(Shape::EMPTY, Shape::Point);
    sink.feature(node.number, &node.properties(), Ok(shape))
}

/// A node without tags, which is a record only if nothing turns out to be made of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BareNode {
    pub number: u64,
    pub id: i64,
}

pub(crate) fn emit_bare_nodes(nodes: &[BareNode], store: &Store, sink: &mut dyn Sink) -> Fallible {
    let mut taken = parts_of(&store.elements);
    let free = nodes
        .iter()
        .filter(|node| taken.insert((Kind::Node, node.id)));
    for &BareNode { number, id } in free {
        let position = store.positions.get(&id).copied();
        emit_node(
            &Element {
                number,
                id,
                position,
                ..Element::default()
            },
            sink,
        )?;
    }
    Ok(())
}

/// Each way and relation as one site, except the untagged members of a relation.
pub(crate) fn emit_sites(store: &Store, sink: &mut dyn Sink) -> Fallible {
    let members = parts_of(
        store
            .elements
            .iter()
            .filter(|element| element.kind == Kind::Relation),
    );
    for element in &store.elements {
        let is_part = element.tags.is_empty() && members.contains(&(element.kind, element.id));
        let shape = match element.kind {
            _ if is_part || has_tags_on_outer_way(element, store) => continue,
            Kind::Relation => store.centre(element).map_or(Shape::EMPTY, Shape::Point),
            _ => store.way_shape(element),
        };
        sink.feature(element.number, &element.properties(), Ok(shape))?;
    }
    Ok(())
}

/// In old data an area is described on its outer way, which then is the site.
fn has_tags_on_outer_way(element: &Element, store: &Store) -> bool {
    let outer = element
        .members
        .iter()
        .filter(|member| member.is_border() && !member.is_inner());
    let mut ways = outer.filter_map(|member| store.find(member));
    element.is_area() && !element.is_described() && ways.any(Element::is_described)
}

/// Each closed way and each relation that outlines an area as one polygon, except their members.
pub(crate) fn emit_polygons(store: &Store, sink: &mut dyn Sink) -> Fallible {
    let members = members_of_areas(store, sink)?;
    for element in &store.elements {
        let shape = match element.kind {
            _ if members.contains(&(element.kind, element.id)) || is_mere_group(element, store) => {
                continue;
            }
            Kind::Relation if element.is_area() => match store.polygon(element) {
                Ok(rings) if rings.is_empty() => Ok(Shape::EMPTY),
                Ok(rings) => Ok(Shape::many(vec![], vec![rings])),
                Err(cause) => Err(format!("relation {}: {cause}", element.id)),
            },
            Kind::Relation => Ok(Shape::EMPTY),
            _ => store
                .check_closed_way(element)
                .map(|()| store.way_shape(element)),
        };
        sink.feature(element.number, &element.properties(), shape)?;
    }
    Ok(())
}

/// Whether a relation has no border of its own, and only gathers areas that the file has.
fn is_mere_group(element: &Element, store: &Store) -> bool {
    let mut parts = element
        .members
        .iter()
        .filter(|member| member.kind != Kind::Node)
        .peekable();
    parts.peek().is_some() && parts.all(|part| store.find(part).is_some_and(Element::is_area))
}

/// The members of the areas that pass the filters, and their members in turn. They add nothing to
/// the area, whatever their tags: a lake would fill its own hole, and a subarea may be incomplete.
fn members_of_areas(store: &Store, sink: &mut dyn Sink) -> Fallible<Ids> {
    let mut pending = vec![];
    for area in store.elements.iter().filter(|element| element.is_area()) {
        if !is_mere_group(area, store) && sink.passes_filters(&area.properties())? {
            pending.push(area);
        }
    }
    let mut members = Ids::new();
    while let Some(relation) = pending.pop() {
        let found = relation
            .members
            .iter()
            .filter_map(|member| store.find(member));
        let others = found.filter(|other| !std::ptr::eq(*other, relation));
        pending.extend(others.filter(|other| members.insert((other.kind, other.id))));
    }
    Ok(members)
}
