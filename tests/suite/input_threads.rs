//! A large table is read alike on any number of threads.

use cachescape::geometry::{Frame, Point, Region};
use cachescape::input::{ReadOptions, read_sites};
use rand::{RngExt, SeedableRng};

use crate::common::*;

/// A table with odd rows among long runs of plain ones, its positions, and its broken lines.
fn untidy_table() -> (String, Vec<Point>, Vec<usize>) {
    let rng = &mut rand_pcg::Pcg64::seed_from_u64(1);
    let (mut text, mut points, mut broken) = ("Towers\nname,x,y\n".to_string(), vec![], vec![]);
    let mut line = 3;
    for index in 0..60_000 {
        let (x, y) = (
            1000.5 + f64::from(index),
            f64::from(rng.random_range(1000..9000)),
        );
        let (row, is_site) = match rng.random_range(0..2000) {
            0 => (format!("\"mast, north\",{x},{y}"), true),
            1 => (format!("\"two\nlines\",{x},{y}"), true),
            2 => (format!("mast, {x} ,{y},,"), true),
            3 => (format!("mast,'{x},{y}"), true),
            4 => (format!("\n,,\nmast,{x},{y}"), true),
            5 => (format!("Total,{x},{y}"), false),
            6 => (format!("7,8,{x},{y}"), false),
            7 => (format!("mast,{x}"), false),
            8 => (format!("mast,NaN,{y}"), false),
            _ => (format!("mast,{x},{y}"), true),
        };
        if is_site {
            points.push(Point::new(x, y));
        } else {
            broken.push(line);
        }
        line += row.lines().count();
        text += &(row + "\n");
    }
    (text, points, broken)
}

#[test]
fn odd_rows_among_plain_ones_keep_their_meaning_and_their_lines() {
    let (text, points, broken) = untidy_table();
    let folder = Folder::new();
    for form in [text.clone(), text.trim_end().replace('\n', "\r\n")] {
        let path = folder.write("sites.csv", form);
        let read = |threads| on_threads(threads, || read_sites(&path, &ReadOptions::default()));
        let (one, three) = (read(1).unwrap(), read(3).unwrap());
        assert_eq!(three.sites().points(), points);
        assert_eq!(three.report().skipped, broken.len() as u64);
        assert_eq!(
            format!("{:?}", one.report()),
            format!("{:?}", three.report())
        );
    }
}

#[test]
fn a_broken_row_far_down_is_named_by_its_line() {
    let plain = |from: u32| (from..from + 40_000).map(|x| format!("mast,{x},2000\n"));
    let rows: String = (plain(1000).chain(["\"two\nlines\",500,500\n".into()]))
        .chain(plain(50_000))
        .collect();
    let folder = Folder::new();
    let path = folder.write("sites.csv", format!("name,x,y\n{rows}mast,east,1\n"));
    let mut options = ReadOptions::default();
    options.strict = true;
    let error = on_threads(3, || read_sites(&path, &options)).unwrap_err();
    assert!(error.to_string().contains("line 80004:"), "{error}");
}

#[test]
fn the_hull_of_many_points_has_every_corner() {
    let rng = &mut rand_pcg::Pcg64::seed_from_u64(1);
    let mut inner = || {
        Point::new(
            rng.random_range(-400.0..400.0),
            rng.random_range(-400.0..400.0),
        )
    };
    // The last corner is alone in its part.
    let mut points: Vec<Point> = (0..=1 << 15).map(|_| inner()).collect();
    for (at, x, y) in [(0, 1, 0), (9000, 0, 1), (20_000, -1, 0), (1 << 15, 0, -1)] {
        points[at] = Point::new(1000.0 * f64::from(x), 1000.0 * f64::from(y));
    }
    let hull = on_threads(3, || Region::hull(Frame::PLANAR, &points)).unwrap();
    close(hull.area_km2(), 2.0, 1e-12, "the area of the diamond");
}
