//! The commands as a Rust program uses them.

use std::ops::ControlFlow;

use cachescape::coding::Placement;
use cachescape::commands::{
    self, Command, Context, DrawMap, Eval, Place, QuestionSettings, StopSettings,
};
use cachescape::geometry::{ClientPoints, Frame, LonLat, Point};
use cachescape::scenario::{LoadOptions, Scenario, ScenarioSettings, Warning};
use cachescape::study::{RunOptions, Study};
use cachescape::{Error, Progress, Wording};

use crate::common::*;

fn city_files(folder: &Folder) -> ScenarioSettings {
    ScenarioSettings::default()
        .sites(folder.path("city.csv"))
        .region(folder.path("city.geojson"))
}

fn from_text(line: &str) -> Box<dyn Command> {
    let (name, flags) = line.split_once(" --").unwrap();
    let mut command = commands::named(name).unwrap();
    for flag in flags.split(" --") {
        let (name, value) = flag.split_once(' ').unwrap_or((flag, "true"));
        command
            .set(&name.replace('-', "_"), value.as_ref())
            .unwrap();
    }
    command
}

#[test]
fn a_program_writes_the_same_files_as_the_command() {
    let folder = Folder::new();
    let city = Scenario::load(&city_files(&folder)).unwrap();
    let eval = Eval::default()
        .scenario(&city)
        .k([1, 4])
        .question(QuestionSettings::default().range(m(3000.0)))
        .stop(StopSettings::default().samples(5000));
    let output = eval.run(&Context::default()).unwrap();
    assert!(matches!(output.warnings()[..], [Warning::PastEdge { .. }]));
    let written = output.save(folder.path("program")).unwrap();
    let mut command = folder.command("eval --k 1,4 --range 3000 --samples 5000 --out command");
    command
        .arg("--sites")
        .arg(folder.path("city.csv"))
        .arg("--region")
        .arg(folder.path("city.geojson"));
    assert!(command.output().unwrap().status.success());
    assert_eq!(
        written.len(),
        folder.path("command").read_dir().unwrap().count()
    );
    for name in written
        .iter()
        .map(|path| path.file_name().unwrap().display())
    {
        assert!(
            folder.read(&format!("program/{name}")) == folder.read(&format!("command/{name}")),
            "{name}"
        );
    }
    assert_eq!(
        output.report().unwrap().unwrap(),
        folder.read("command/report.html")
    );
}

#[test]
fn arrays_are_a_scenario_with_clients_and_a_placement() {
    let sites = planar([0.0, 100.0, 300.0].map(|x| Point::new(x, 0.0)).into());
    let clients = ClientPoints::new(Frame::PLANAR, [(Point::new(0.0, 0.0), 1.0)]).unwrap();
    let scenario = Scenario::from_sites(sites);
    assert!(scenario.clients().is_err());
    let placement = Placement::from_names(&[vec!["a"], vec!["a"], vec!["b"]]);
    let scenario = scenario
        .with_clients(clients)
        .unwrap()
        .with_placement(placement)
        .unwrap();
    let output = Eval::default()
        .scenario(&scenario)
        .run(&Context::default())
        .unwrap();
    let waits = output.table().numbers("wait").unwrap();
    assert_eq!((waits[0], waits[2]), (Some(90_000.0), Some(10_000.0)));
    assert!(
        output
            .report()
            .unwrap()
            .unwrap()
            .contains("no command line repeats")
    );
    let folder = Folder::new();
    let plan = Place::default()
        .scenario(&scenario)
        .k(2)
        .run(&Context::default())
        .unwrap();
    plan.save(folder.path("plan.csv")).unwrap();
    assert_eq!(rows(folder.read("plan.csv").as_bytes()).len(), 3);
    let map = DrawMap::default()
        .scenario(&scenario)
        .run(&Context::default())
        .unwrap();
    assert!(map.figures().unwrap()[0].svg().contains("part b"));
}

/// A hundredth of a degree on the equator is 1113.2 m, also across the antimeridian.
#[test]
fn positions_in_degrees_get_a_frame_and_the_warnings_of_a_file() {
    let at = |lon: f64, lat: f64| LonLat::new(lon, lat).unwrap();
    let pair = Scenario::from_lon_lat(&[at(179.995, 0.0), at(-179.995, 0.0)]).unwrap();
    close(
        pair.sites().unwrap().bounds().unwrap().width(),
        1113.195,
        1e-5,
        "width",
    );
    let city = (0..400).map(|site| {
        at(
            10.0 + 0.005 * f64::from(site % 20),
            50.0 + 0.003 * f64::from(site / 20),
        )
    });
    let scenario =
        Scenario::from_lon_lat(&city.chain([at(20.0, 40.0)]).collect::<Vec<_>>()).unwrap();
    assert!(matches!(
        scenario.warnings()[0],
        Warning::Strays { count: 1, .. }
    ));
}

#[test]
fn a_scenario_refuses_a_reach_beyond_the_sites_that_it_kept() {
    let folder = Folder::new();
    let far = Eval::default()
        .k(1)
        .question(QuestionSettings::default().range(m(40_000.0)));
    let run = |options: LoadOptions| {
        let city = Scenario::load_with(&city_files(&folder), &options).unwrap();
        far.clone()
            .scenario(&city)
            .stop(StopSettings::default().samples(999))
            .run(&Context::default())
    };
    assert!(
        run(LoadOptions::default())
            .unwrap_err()
            .to_string()
            .contains("load them with that reach")
    );
    assert!(run(LoadOptions::default().reach(m(40_000.0))).is_ok());
}

#[test]
fn errors_are_typed_and_name_parameters() {
    let refusal = |line: &str| from_text(line).check().unwrap_err();
    assert!(matches!(
        refusal("eval --region-crs 4326"),
        Error::NoEffect {
            parameter: "region_crs",
            ..
        }
    ));
    assert!(matches!(
        refusal("eval --samples 9 --precision 0.1"),
        Error::Conflict {
            other: "precision",
            ..
        }
    ));
    assert!(matches!(
        refusal("churn --interval 1"),
        Error::Missing {
            parameter: "code",
            ..
        }
    ));
    assert!(matches!(
        Eval::default().k(Vec::<u32>::new()).check(),
        Err(Error::Missing { parameter: "k", .. })
    ));
    let mut eval = commands::named("eval").unwrap();
    assert!(matches!(
        eval.set("k", "x".as_ref()),
        Err(Error::BadValue { parameter: "k", .. })
    ));
    assert!(matches!(
        eval.set("rnage", "1".as_ref()),
        Err(Error::UnknownParameter {
            nearest: Some("range"),
            ..
        })
    ));
    let error = refusal("eval --target-miss 2");
    assert!(error.parameters() == ["target_miss"] && !error.to_string().contains("--"));
    assert_eq!(
        Wording::Flags.apply("`max_n` and '`lon`' of a`b`"),
        "--max-n and '`lon`' of a`b`"
    );
}

#[test]
fn every_name_in_a_help_is_a_parameter_and_every_default_reads_back() {
    for mut command in commands::all() {
        let parameters: Vec<_> = command.parameters().into_iter().cloned().collect();
        for parameter in &parameters {
            for name in parameter.help.split('`').skip(1).step_by(2) {
                assert!(parameters.iter().any(|other| other.name == name), "{name}");
            }
            parameter
                .words
                .iter()
                .for_each(|word| command.set(parameter.name, word.as_ref()).unwrap());
        }
    }
}

#[test]
fn long_work_is_cancelled_through_the_progress_callback() {
    let context =
        || Context::default().with_progress(Progress::cancellable(|_| ControlFlow::Break(())));
    for line in [
        "eval --precision 1e-6",
        "place --k 4",
        "churn --code mds:10,2 --interval 1 --precision 1e-6",
        "repair node --code ldpc:184,138 --precision 1e-6",
        "sites --file data/synthetic-city.csv --pattern",
    ] {
        assert_eq!(
            from_text(line).run(&context()).unwrap_err(),
            Error::Cancelled,
            "{line}"
        );
    }
    let folder = Folder::new();
    let path = folder.write(
        "a.toml",
        "command = 'eval'\nfixed.precision = 1e-6\nsweep.k = [1, 2, 3]",
    );
    let outcome = Study::read(path, None).unwrap().run(
        folder.path("out"),
        &RunOptions::default(),
        &context(),
    );
    assert_eq!(outcome, Err(Error::Cancelled));
}
