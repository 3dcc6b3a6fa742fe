//! OpenStreetMap relations, as regions and as sites.

use cachescape::input::{ReadOptions, read_region};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::common::*;
use crate::input_corrections::{assert_south_west, report_on};

/// A square ring of the sample boundary. Its area is from pyproj's geodesics.
struct Square {
    role: &'static str,
    west: f64,
    south: f64,
    side: f64,
    km2: f64,
}

/// The mainland, a lake, an island in the lake, and an exclave.
const SQUARES: [Square; 4] = [
    Square {
        role: "outer",
        west: 10.0,
        south: 50.0,
        side: 0.6,
        km2: 2853.105,
    },
    Square {
        role: "inner",
        west: 10.1,
        south: 50.1,
        side: 0.4,
        km2: -1268.050,
    },
    Square {
        role: "outer",
        west: 10.2,
        south: 50.2,
        side: 0.1,
        km2: 79.336,
    },
    Square {
        role: "outer",
        west: 11.0,
        south: 50.0,
        side: 0.1,
        km2: 79.664,
    },
];
/// Each side of each square is a way.
const WAYS: usize = 16;

fn corner(id: usize) -> Value {
    let Square {
        west, south, side, ..
    } = SQUARES[id / 4];
    let [east, north] = [[0.0, 0.0], [side, 0.0], [side, side], [0.0, side]][id % 4];
    json!({"type": "node", "id": id, "lon": west + east, "lat": south + north})
}

fn ends(way: usize, is_reversed: bool) -> [usize; 2] {
    let next = way / 4 * 4 + (way + 1) % 4;
    if is_reversed {
        [next, way]
    } else {
        [way, next]
    }
}

/// How a query writes the sample boundary.
#[derive(Debug, Clone, Default)]
struct Export {
    order: Vec<usize>,
    reversed: [bool; WAYS],
    is_inline: bool,
    has_blank_roles: bool,
}

impl Export {
    fn plain() -> Self {
        Self {
            order: (0..WAYS).collect(),
            ..Self::default()
        }
    }

    /// The relation comes first.
    fn elements(&self) -> Vec<Value> {
        let (mut members, mut parts) = (vec![], vec![]);
        for &way in &self.order {
            let nodes = ends(way, self.reversed[way]);
            let role = if self.has_blank_roles {
                ""
            } else {
                SQUARES[way / 4].role
            };
            let mut member = json!({"type": "way", "ref": way, "role": role});
            if self.is_inline {
                member["geometry"] = json!(nodes.map(corner));
            } else {
                parts.extend([
                    json!({"type": "way", "id": way, "nodes": nodes}),
                    corner(way),
                ]);
            }
            members.push(member);
        }
        let tags = json!({"type": "boundary", "name": "Town"});
        parts.insert(
            0,
            json!({"type": "relation", "id": 1, "members": members, "tags": tags}),
        );
        parts
    }
}

fn overpass(elements: &[Value]) -> String {
    json!({ "elements": elements }).to_string()
}

fn xml_element(name: &str, value: &Value) -> String {
    let (mut attributes, mut children) = (String::new(), String::new());
    for (key, field) in value.as_object().unwrap() {
        let items = field.as_array().into_iter().flatten();
        match key.as_str() {
            "members" => children.extend(items.map(|member| xml_element("member", member))),
            "geometry" => children.extend(items.map(|corner| xml_element("nd", corner))),
            "nodes" => children.extend(items.map(|id| format!(r#"<nd ref="{id}"/>"#))),
            "center" => children += &xml_element("center", field),
            "tags" => {
                let tags = field.as_object().unwrap().iter();
                children.extend(tags.map(|(key, text)| format!(r#"<tag k="{key}" v={text}/>"#)));
            }
            _ => attributes += &format!(r#" {key}="{}""#, field.to_string().trim_matches('"')),
        }
    }
    format!("<{name}{attributes}>{children}</{name}>")
}

fn both_formats(elements: &[Value]) -> [String; 2] {
    let element = |value: &Value| xml_element(value["type"].as_str().unwrap(), value);
    [
        overpass(elements),
        format!(
            "<osm>{}</osm>",
            elements.iter().map(element).collect::<String>()
        ),
    ]
}

#[track_caller]
fn assert_is_the_boundary(elements: &[Value]) {
    for text in both_formats(elements) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &text).unwrap();
        let (region, report) = read_region(&file, &ReadOptions::default(), None).unwrap();
        close(
            region.area_km2(),
            SQUARES.iter().map(|square| square.km2).sum(),
            1e-4,
            &text,
        );
        assert!(report.warnings.is_empty(), "{report:?}");
    }
}

fn add_member(elements: &mut [Value], kind: &str, id: usize, role: &str) {
    let member = json!({"type": kind, "ref": id, "role": role});
    elements[0]["members"].as_array_mut().unwrap().push(member);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn ways_join_in_any_order_and_direction(
        order in Just(Export::plain().order).prop_shuffle(),
        reversed: [bool; WAYS],
        is_inline: bool,
        has_blank_roles: bool,
    ) {
        assert_is_the_boundary(&Export { order, reversed, is_inline, has_blank_roles }.elements());
    }
}

#[test]
fn tagged_members_subareas_and_duplicates_add_nothing() {
    let mut elements = Export {
        order: (0..4).chain(8..WAYS).collect(),
        ..Export::plain()
    }
    .elements();
    let lake = json!({"type": "way", "id": 50, "nodes": [4, 5, 6, 7, 4], "tags": {"name": "Lake"}});
    let hall =
        json!({"type": "node", "id": 60, "lon": 10.05, "lat": 50.05, "tags": {"name": "Hall"}});
    let members = json!([{"type": "way", "ref": 99, "role": "outer"}]);
    let ward =
        json!({"type": "relation", "id": 2, "members": members, "tags": {"type": "boundary"}});
    elements.extend((4..8).map(corner).chain([lake, hall, ward]));
    add_member(&mut elements, "way", 50, "inner");
    add_member(&mut elements, "way", 0, "outer");
    add_member(&mut elements, "node", 60, "admin_centre");
    add_member(&mut elements, "node", 61, "label");
    add_member(&mut elements, "relation", 2, "subarea");
    add_member(&mut elements, "relation", 3, "subarea");
    elements.extend(elements.clone());
    assert_is_the_boundary(&elements);
}

#[test]
fn a_boundary_with_a_piece_missing_is_refused() {
    let whole = Export::plain().elements();
    let without = |kind: &str| {
        let is_kept = |element: &&Value| element["type"] != kind || element["id"] != 2;
        whole.iter().filter(is_kept).cloned().collect::<Vec<_>>()
    };
    let inline = |order: Vec<usize>| {
        Export {
            order,
            is_inline: true,
            ..Export::plain()
        }
        .elements()
    };
    let folder = Folder::new();
    for (elements, words) in [
        (without("way"), "way 2 is missing"),
        (without("node"), "a node of way 1 is missing"),
        (inline((1..WAYS).collect()), "does not close"),
        (inline((4..8).collect()), "no outer way"),
    ] {
        for text in both_formats(&elements) {
            folder.write("bad", text);
            folder.fails("sites city.csv --region bad", 2, &["relation 1", words]);
        }
    }
}

#[test]
fn a_relation_is_one_site_at_its_centre() {
    let mut centred = Export::plain().elements();
    centred.truncate(1);
    centred[0]["center"] = json!({"lon": 10.55, "lat": 50.3});
    let inline = Export {
        is_inline: true,
        ..Export::plain()
    }
    .elements();
    for elements in [Export::plain().elements(), inline, centred] {
        for text in both_formats(&elements) {
            let report = report_on(&text, "", "");
            assert_eq!((report.rows, report.skipped), (1, 0), "{text}");
            assert_south_west(&report, 10.55, 50.3);
        }
    }
}
