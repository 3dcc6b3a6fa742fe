//! Nodes, ways and relations, as a file gives them.

use crate::input::records::shape::Position;
use crate::input::records::sink::Property;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    #[default]
    Node,
    Way,
    Relation,
}

impl Kind {
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "node" => Some(Self::Node),
            "way" => Some(Self::Way),
            "relation" => Some(Self::Relation),
            _ => None,
        }
    }
}

/// The corners of a way where the file gives them in place. Those that a query cut off are `None`.
pub(crate) type Outline = Vec<Option<Position>>;

#[derive(Debug, Default)]
pub(crate) struct Member {
    pub kind: Kind,
    pub id: Option<i64>,
    pub role: String,
    /// For a node, its one position.
    pub outline: Outline,
}

impl Member {
    /// Whether it is a piece of an area's border. Old data has the roles `exclave` and `enclave`.
    pub(crate) fn is_border(&self) -> bool {
        self.kind == Kind::Way && (self.role.is_empty() || self.is_outer() || self.is_inner())
    }

    pub(crate) fn is_outer(&self) -> bool {
        self.role == "outer" || self.role == "exclave"
    }

    pub(crate) fn is_inner(&self) -> bool {
        self.role == "inner" || self.role == "enclave"
    }
}

#[derive(Debug, Default)]
pub(crate) struct Element {
    /// Its place in the file, from 1.
    pub number: u64,
    pub id: i64,
    pub kind: Kind,
    /// That of a node, or the centre that Overpass gives for a way or a relation.
    pub position: Option<Position>,
    pub nodes: Vec<i64>,
    pub outline: Outline,
    pub members: Vec<Member>,
    pub tags: Vec<Property>,
}

impl Element {
    fn tag(&self, key: &str) -> Option<&str> {
        self.tags
            .iter()
            .find(|tag| tag.name == key)
            .map(|tag| tag.value.as_str())
    }

    /// Its tags and its id, as the columns of a row.
    pub(crate) fn properties(&self) -> Vec<Property> {
        let id = Property::new("id", self.id.to_string());
        self.tags.iter().cloned().chain([id]).collect()
    }

    /// Whether it is a relation that outlines an area. `out skel` leaves out the tag that says so.
    pub(crate) fn is_area(&self) -> bool {
        let has_border = || self.members.iter().any(Member::is_border);
        self.kind == Kind::Relation
            && match self.tag("type") {
                Some(kind) => kind == "multipolygon" || kind == "boundary",
                None => self.tag("boundary").is_some() || has_border(),
            }
    }

    /// Whether a tag says what it is, and not only that it is a relation of some type.
    pub(crate) fn is_described(&self) -> bool {
        self.tags.iter().any(|tag| tag.name != "type")
    }

    /// Adds what another copy of the element has. Overpass writes one for each `out` that finds it.
    pub(crate) fn absorb(&mut self, copy: Self) {
        fn fill<T>(own: &mut Vec<T>, other: Vec<T>) {
            if own.is_empty() {
                *own = other;
            }
        }
        self.position = self.position.or(copy.position);
        fill(&mut self.nodes, copy.nodes);
        fill(&mut self.tags, copy.tags);
        if self.outline.iter().all(Option::is_none) {
            self.outline = copy.outline;
        }
        let has_no_outlines = self.members.iter().all(|member| member.outline.is_empty());
        if has_no_outlines && !copy.members.is_empty() {
            self.members = copy.members;
        }
    }
}
