//! Points and regions as the types of `geo`, and settings that chain.

use cachescape::Metres;
use cachescape::evaluate::Question;
use cachescape::geometry::geo::{self, Area, Contains, GeodesicArea, MultiPolygon, Polygon};
use cachescape::geometry::{Frame, LonLat, Point, Region};

/// A square with a hole of half its side, and a second square that lies inside the hole.
fn nested_squares(x: f64, y: f64, side: f64) -> MultiPolygon {
    let ring = |share: f64| {
        let half = 0.5 * share * side;
        let square = geo::Rect::new((x - half, y - half), (x + half, y + half));
        square.to_polygon().exterior().clone()
    };
    MultiPolygon(vec![
        Polygon::new(ring(1.0), vec![ring(0.5)]),
        Polygon::new(ring(0.25), vec![]),
    ])
}

fn holes(polygons: &MultiPolygon) -> Vec<usize> {
    let mut holes: Vec<_> = polygons.iter().map(|part| part.interiors().len()).collect();
    holes.sort();
    holes
}

#[test]
fn points_keep_the_order_of_their_coordinates() {
    let (point, theirs) = (Point::new(13.4, 52.5), geo::Point::new(13.4, 52.5));
    assert_eq!((Point::from(theirs), Point::from(theirs.0)), (point, point));
    assert_eq!((point.into(), point.into()), (theirs, theirs.0));
    let berlin = LonLat::new(13.4, 52.5).unwrap();
    assert_eq!(
        (theirs.try_into(), theirs.0.try_into()),
        (Ok(berlin), Ok(berlin))
    );
    assert_eq!((berlin.into(), berlin.into()), (theirs, theirs.0));
    assert!(LonLat::try_from(geo::Point::new(10.0, 91.0)).is_err());
}

#[test]
fn a_region_in_metres_keeps_its_holes_and_islands() {
    let region = Region::from_geo(Frame::PLANAR, nested_squares(0.0, 0.0, 4000.0)).unwrap();
    assert!((region.area_km2() - 13.0).abs() < 1e-4);
    let back = MultiPolygon::from(&region);
    assert_eq!(holes(&back), [0, 1]);
    assert!((back.unsigned_area() / 13e6 - 1.0).abs() < 1e-5);
    for (x, is_inside) in [(0.0, true), (700.0, false), (1500.0, true), (2500.0, false)] {
        assert_eq!(region.contains(Point::new(x, 0.0)), is_inside);
        assert_eq!(back.contains(&geo::Point::new(x, 0.0)), is_inside);
    }
    assert_eq!(region.to_geo_degrees(), None);
    assert!(Region::from_geo(Frame::PLANAR, MultiPolygon::empty()).is_err());
}

#[test]
fn a_region_in_degrees_has_its_geodesic_area_and_comes_back() {
    let frame = Frame::centred_on(LonLat::new(13.0, 52.0).unwrap());
    let given = nested_squares(13.4, 52.5, 0.1);
    let region = Region::from_geo_degrees(frame, given.clone()).unwrap();
    assert!((region.area_km2() * 1e6 / given.geodesic_area_signed() - 1.0).abs() < 1e-4);
    let back = region.to_geo_degrees().unwrap();
    assert_eq!(holes(&back), [0, 1]);
    assert!((back.unsigned_area() / given.unsigned_area() - 1.0).abs() < 1e-4);
    assert!(back.contains(&geo::Point::new(13.44, 52.5)));
    assert!(Region::from_geo_degrees(Frame::PLANAR, given).is_err());
    assert!(Region::from_geo_degrees(frame, nested_squares(0.0, 0.0, 4000.0)).is_err());
}

#[test]
fn chained_settings_equal_assigned_ones() {
    let cap = Metres::new(300.0).unwrap();
    let mut assigned = Question::default();
    (assigned.k, assigned.cap, assigned.exponent) = (vec![1, 2, 3], Some(cap), 4.0);
    let chained = Question::default()
        .with_k(1..=3)
        .with_cap(cap)
        .with_exponent(4.0);
    assert_eq!(chained, assigned);
    assert_eq!(chained.with_cap(None).cap, None);
}
