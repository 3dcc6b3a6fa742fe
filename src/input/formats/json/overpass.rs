//! The elements of Overpass JSON.

use serde_json::Value;

use super::values::{items, properties};
use crate::input::formats::shared::osm::element::{Element, Kind, Member};
use crate::input::records::shape::Position;

fn osm_position(value: &Value) -> Option<Position> {
    Some([value["lon"].as_f64()?, value["lat"].as_f64()?])
}

fn osm_member(value: &Value) -> Option<Member> {
    let corners = items(&value["geometry"]).map(osm_position);
    Some(Member {
        kind: Kind::named(value["type"].as_str()?)?,
        id: value["ref"].as_i64(),
        role: value["role"]
            .as_str()
            .unwrap_or_default()
            .trim()
            .to_lowercase(),
        outline: corners.chain(osm_position(value).map(Some)).collect(),
    })
}

/// An element of Overpass JSON; `None` for any other value.
pub(super) fn osm_element(value: &Value, number: u64) -> Option<Element> {
    Some(Element {
        number,
        kind: Kind::named(value["type"].as_str()?)?,
        id: value["id"].as_i64()?,
        position: osm_position(value).or(osm_position(&value["center"])),
        nodes: items(&value["nodes"]).filter_map(Value::as_i64).collect(),
        outline: items(&value["geometry"]).map(osm_position).collect(),
        members: items(&value["members"]).filter_map(osm_member).collect(),
        tags: properties(&value["tags"]),
    })
}
