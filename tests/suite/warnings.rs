//! What the user is told about the clients, and that things of different frames never meet.

use cachescape::evaluate::{Method, Question, Scene, evaluate};
use cachescape::geometry::{Clients, Frame, LonLat, Region, Sites};
use cachescape::input::{Keep, ReadOptions, read_sites};
use cachescape::placement::Search;
use cachescape::{Effort, process};
use rand::{RngExt, SeedableRng};

use crate::common::*;

/// A square city of 10 km with 400 sites, and strays from 8 km outwards, each a fifth farther than the last.
fn city_with_strays(strays: i32, seed: u64) -> String {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
    let mut text = String::from("x,y\n");
    for _ in 0..400 {
        text += &format!(
            "{},{}\n",
            rng.random_range(-5000..5000),
            rng.random_range(-5000..5000)
        );
    }
    for stray in 0..strays {
        let (distance, angle) = (8000.0 * 1.2_f64.powi(stray), 2.4 * f64::from(stray));
        text += &format!(
            "{:.0},{:.0}\n",
            distance * angle.cos(),
            distance * angle.sin()
        );
    }
    text
}

#[test]
fn strays_at_all_distances_get_a_box_that_gives_the_city() {
    let folder = Folder::new();
    for (strays, seed) in [(12, 1), (24, 2), (36, 3)] {
        folder.write("strays.csv", city_with_strays(strays, seed));
        folder.write("clean.csv", city_with_strays(0, seed));
        let line = "eval --k 1 --range 300 --quiet --samples 20000 --sites";
        let warnings = folder.run(&format!("{line} strays.csv")).1;
        assert!(warnings.contains("from every site"), "{warnings}");
        let bbox = warnings
            .split("--bbox ")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap();
        assert_eq!(
            folder.run(&format!("{line} strays.csv --bbox {bbox}")).1,
            ""
        );
        let miss = |file: &str| folder.rows(&format!("{line} {file}"))[0].num("miss");
        assert!((miss(&format!("strays.csv --bbox {bbox}")) - miss("clean.csv")).abs() < 0.01);
        assert!(folder.run("sites strays.csv --quiet").1.contains(bbox));
    }
    folder.write(
        "graded.csv",
        std::fs::read(root().join("tests/inputs/strays_graded.csv")).unwrap(),
    );
    assert!(
        folder
            .run("eval --sites graded.csv --k 1 --quiet")
            .1
            .contains("--bbox")
    );
}

#[test]
fn uniform_layouts_and_the_synthetic_city_stay_quiet() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .run("eval --sites city.csv --k 1 --samples 999 --quiet")
            .1,
        ""
    );
    for (seed, process) in (1..).zip(["poisson", "hex", "hard-core"].repeat(4)) {
        folder.run(&format!(
            "generate --process {process} --window 0,0,{0},{0} --seed {seed} --out a.csv",
            900 * seed
        ));
        assert_eq!(folder.run("sites a.csv --quiet").1, "", "{process} {seed}");
    }
}

/// One client in a thousand stands at the edge, and those have nine tenths of the weight.
#[test]
fn the_warning_about_the_edge_goes_by_weight_however_many_clients_there_are() {
    let folder = Folder::new();
    folder.run("generate --window 0,0,10km,10km --out sites.csv");
    let inner =
        (0..50_000).map(|at| format!("{},{},1\n", 3000 + 16 * (at % 250), 3000 + 20 * (at / 250)));
    let outer = (0..50).map(|at| format!("{},100,9000\n", 5000 + at));
    folder.write(
        "clients.csv",
        format!("x,y,weight\n{}", inner.chain(outer).collect::<String>()),
    );
    let warnings = folder
        .run("eval --sites sites.csv --clients clients.csv --k 1 --quiet")
        .1;
    assert!(warnings.contains("for 90% of the clients"), "{warnings}");
}

#[test]
fn sites_and_clients_in_different_frames_are_an_error_wherever_they_meet() {
    let frame = Frame::centred_on(LonLat::new(13.4, 52.5).unwrap());
    let sites = Sites::new(frame, drawn("poisson", 50.0, 1000.0, 1).points().to_vec()).unwrap();
    let (area, own) = (
        region(square(1000.0)),
        Region::rectangle(frame, square(1000.0)).unwrap(),
    );
    let (clients, effort) = (Clients::from(area.clone()), Effort::default());
    let errors = [
        clients.try_density_of(&sites).err(),
        clients.try_share_farther_than(&sites, m(100.0)).err(),
        clients.try_share_near_edge(&own, m(100.0)).err(),
        sites.try_density_in(&area).err(),
        evaluate(
            &Scene::sites(&sites, &clients),
            &Question::default(),
            Method::Average,
            &effort,
        )
        .err(),
        Search::default().run(&sites, &clients, &effort).err(),
        process::ripley_k(&sites, &area, m(100.0)).err(),
    ];
    assert!(
        errors
            .iter()
            .all(|error| error.as_ref().unwrap().to_string().contains("same frame"))
    );
    assert_eq!(
        [clients.density_of(&sites), sites.density_in(&area)],
        [None, None]
    );
    assert!(
        clients.share_farther_than(&sites, m(100.0)).is_nan()
            && clients.share_near_edge(&own, m(100.0)).is_nan()
    );
}

#[test]
fn a_column_that_was_not_kept_is_called_so() {
    let folder = Folder::new();
    let feature = r#"{"type":"Feature","properties":{"part":1},"geometry":{"type":"Point","coordinates":[8.1,50.1]}}"#;
    for path in [
        folder.write("a.csv", "x,y,part\n1000,0,1\n"),
        folder.write("a.json", feature),
    ] {
        for keep in [Keep::Nothing, Keep::Columns(vec!["x".into()])] {
            let mut options = ReadOptions::default();
            options.keep = keep;
            let error = read_sites(&path, &options)
                .unwrap()
                .placement("part")
                .unwrap_err();
            assert!(error.to_string().contains("was not kept"), "{error}");
        }
    }
}

#[test]
fn a_run_of_days_says_so_without_a_terminal() {
    use std::io::{BufRead, BufReader};
    let folder = Folder::new();
    let mut command = folder.command("eval --samples 1e12 --threads 1 --quiet");
    let mut child = command
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let stderr = BufReader::new(child.stderr.take().unwrap());
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(stderr.lines().next()));
    // Only so that silence fails.
    let line = receiver.recv_timeout(std::time::Duration::from_secs(300));
    child.kill().unwrap();
    child.wait().unwrap();
    let line = line.unwrap().unwrap().unwrap();
    assert!(
        line.starts_with("warning:") && line.contains(" days;") && line.contains("lower --samples"),
        "{line}"
    );
}
