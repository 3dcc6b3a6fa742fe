//! Traces as they come.

use cachescape::geometry::Track;
use cachescape::input::{ReadOptions, read_trace};

use crate::common::*;
use crate::input_corrections::with_inputs;

#[track_caller]
fn read(text: &str, options: &ReadOptions) -> (Vec<Track>, String) {
    let (_, tracks, report) =
        read_trace(Folder::new().write("trace", text), options, None).unwrap();
    (tracks, report.warnings.join("\n"))
}

/// The times of each track.
#[track_caller]
fn times(text: &str) -> Vec<Vec<f64>> {
    let of_track = |track: &Track| track.fixes().iter().map(|fix| fix.0).collect();
    read(text, &ReadOptions::default())
        .0
        .iter()
        .map(of_track)
        .collect()
}

#[test]
fn every_form_of_one_trace_gives_the_same_result() {
    let folder = with_inputs();
    let run = |trace: &str| {
        folder.run(&format!("churn --code replication:2 --interval 10 --samples 2000 --format csv --mobility {trace}")).0
    };
    let expected = run("trace_ok.csv");
    close(
        rows(expected.as_bytes())[0].num("bs_only_cost"),
        6.0,
        1e-9,
        "cost",
    );
    for trace in [
        "trace_dates.csv",
        "trace_names.csv",
        "trace_newest_first.csv",
        "trace_repeat.csv",
        "trace_noheader.csv --trace-columns 1,2,3,4",
        "trace_names.csv --trace-columns 1,2,4,3 --strict",
    ] {
        assert_eq!(run(trace), expected, "{trace}");
    }
}

#[test]
fn dates_become_seconds_from_the_first() {
    for (header, first, second) in [
        (
            "time",
            "2024-03-31T01:59:30+01:00",
            "2024-03-31T03:00:30+02:00",
        ),
        (
            "BaseDateTime",
            "12/31/2023 11:59:30 PM",
            "1/1/2024 12:00:30 AM",
        ),
        ("recorded_at", "01/02/2024 08:00", "01/02/2024 08:01"),
        ("date,time", "2024-02-28,23:59:30", "2024-02-29,00:00:30"),
        ("ts", "20240228235930", "20240229000030"),
        ("time", "07:59:30", "08:00:30"),
    ] {
        let text = format!("id,{header},x,y\na,{second},500,900\na,{first},500,800\n");
        assert_eq!(times(&text), [[0.0, 60.0]], "{text}");
    }
}

#[test]
fn times_that_cannot_be_trusted_are_refused() {
    let folder = Folder::new();
    for (first, second, cause) in [
        (
            "01/02/2024 23:59",
            "02/02/2024 00:01",
            "the day or the month",
        ),
        (
            "2024-01-01T08:00:00Z",
            "2024-01-01T08:01:00",
            "line 3: only some of the times have a zone",
        ),
        ("2024-01-01 08:00", "soon", "line 3: 'soon' is not a time"),
    ] {
        folder.write(
            "trace.csv",
            format!("id,time,x,y\na,{first},500,900\na,{second},500,800\n"),
        );
        folder.fails("eval --deadline 1 --trace trace.csv", 2, &[cause]);
    }
}

#[test]
fn an_id_that_only_numbers_the_rows_is_no_device() {
    let rows = "1,7,0,500,800\n2,8,1,500,900\n3,7,2,510,800\n3,7,2,510,800\n4,8,3,510,900\n";
    assert_eq!(
        times(&format!("id,busId,time,x,y\n{rows}")),
        [[0.0, 2.0], [1.0, 3.0]]
    );
    let (tracks, warnings) = read(
        &format!("id,other,time,x,y\n{rows}"),
        &ReadOptions::default(),
    );
    assert!(
        tracks.len() == 1 && warnings.contains("all rows are of one"),
        "{warnings}"
    );
}

#[test]
fn a_long_gap_breaks_a_track_by_the_stated_rule() {
    let trace = |times: &[u32]| -> String {
        let rows = times.iter().map(|time| format!("a,{time},500,800\n"));
        format!("id,time,x,y\n{}", rows.collect::<String>())
    };
    for (fixes, tracks) in [
        ([0, 1, 2, 602, 603], 1),
        ([0, 1, 2, 603, 604], 2),
        ([0, 100, 200, 2200, 2300], 1),
        ([0, 100, 200, 2201, 2301], 2),
    ] {
        let (found, warnings) = read(&trace(&fixes), &ReadOptions::default());
        assert_eq!(
            (found.len(), warnings.contains("broken at 1 gap")),
            (tracks, tracks == 2),
            "{fixes:?}"
        );
    }
    let with_gap = |gap| {
        read(
            &trace(&[0, 1, 2, 9000, 9005]),
            &ReadOptions::default().with_longest_gap(gap),
        )
        .0
        .len()
    };
    assert_eq!(
        [with_gap(f64::INFINITY), with_gap(5.0), with_gap(4.0)],
        [1, 2, 3]
    );
}

#[test]
fn a_jump_gets_a_warning_and_a_fast_train_does_not() {
    let warnings = |x: u32| {
        let text = format!("id,time,x,y\na,1700000000,500,800\na,1700000010,{x},800\n");
        read(&text, &ReadOptions::default()).1
    };
    assert_eq!(warnings(1400), "");
    assert!(
        warnings(5500).contains("5 km in a time of 10 to line 3"),
        "{}",
        warnings(5500)
    );
}

#[test]
fn gpx_gives_a_track_for_each_segment() {
    let point = |minute: u32| {
        format!(
            "<trkpt lat='50.00{minute}' lon='10'><ele>3</ele><time>2024-05-01T08:0{minute}:00Z</time></trkpt>"
        )
    };
    let [a, b, c, d] = [0, 1, 2, 4].map(point);
    let gpx = format!(
        "<?xml version='1.0'?><gpx><metadata><time>2030-01-01T00:00:00Z</time></metadata><wpt lat='51' lon='11'/>\
         <trk><trkseg>{a}{b}</trkseg><trkseg>{c}{d}</trkseg></trk></gpx>"
    );
    assert_eq!(times(&gpx), [[0.0, 60.0], [120.0, 240.0]]);
    let folder = Folder::new();
    folder.write("walk.gpx", gpx);
    assert_eq!(folder.rows("sites walk.gpx")[0].num("west"), 11.0);
}

#[test]
fn sumo_is_read_in_metres_or_in_degrees() {
    // A thousandth of a degree of latitude is 111.23 m at 50°.
    for (x, y, next, metres) in [
        ("12.50", "40.25", "190.25", 150.0),
        ("10.000001", "50.000001", "50.001001", 111.23),
    ] {
        let step = |time, y| {
            format!(
                "<timestep time='{time}'><vehicle id='0' x='{x}' y='{y}'/><person id='0' x='{x}' y='{next}'/></timestep>"
            )
        };
        let text = format!(
            "<!-- generated --><fcd-export>{}{}</fcd-export>",
            step("0.00", y),
            step("10.00", next)
        );
        let (tracks, _) = read(&text, &ReadOptions::default());
        let way = |track: &Track| track.fixes()[1].1.y - track.fixes()[0].1.y;
        assert_eq!((tracks.len(), way(&tracks[0])), (2, 0.0));
        close(way(&tracks[1]), metres, 1e-4, text);
    }
}
