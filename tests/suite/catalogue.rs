//! The hit rate over a catalogue, against reference values and literal models.

use cachescape::catalogue::{self, Contents, Holding, Policy, Popularity, Question, Requests};
use cachescape::coding::Scheme;
use cachescape::evaluate::Scene;
use cachescape::geometry::{ClientPoints, Clients, Frame, Point};
use cachescape::process::Process;
use cachescape::{Effort, Stop};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::common::*;

fn ask(policies: &str, files: usize, zipf: f64, capacity: usize) -> Question {
    Question::default()
        .with_policies(policies.split(',').map(|name| name.parse().unwrap()))
        .with_demands([Popularity::zipf(files, zipf).unwrap().into()])
        .with_capacities([capacity])
}

fn answer(scene: &Scene, question: &Question, effort: &Effort) -> Vec<catalogue::Row> {
    catalogue::evaluate(scene, question, effort).unwrap().rows
}

/// The question of a reference row, some of which name a column of a policy's row.
fn question_of(row: &Row) -> Question {
    let policy = match row.text("policy") {
        "che-lru" => "lru",
        "che-one" => "lru-one",
        "profile-bound" => "popular",
        "exact" | "lp-bound" => "search",
        other => other,
    };
    ask(
        policy,
        row.int("files") as usize,
        row.num("zipf"),
        row.int("capacity") as usize,
    )
    .with_k([row.get("k").unwrap_or(1.0) as u32])
    .with_ranges([m(row.num("range"))])
}

#[track_caller]
fn equals(found: f64, row: &Row, column: &str) {
    if let Some(expected) = row.get(column) {
        assert!(
            (found - expected).abs() <= 1e-9 * expected.max(1.0),
            "{column} {found}: {row:?}"
        );
    }
}

fn bound(found: &catalogue::Row, row: &Row) -> f64 {
    if row.text("policy") == "profile-bound" {
        found.profile_bound
    } else {
        found.bound
    }
    .unwrap_or(f64::NAN)
}

#[test]
fn poisson_layouts_meet_the_reference() {
    for row in &reference("catalogue-poisson.csv") {
        let scene = Scene::process(Process::Poisson, density(row.num("density")), None);
        let scheme = row.text("scheme").parse().unwrap();
        let question = question_of(row).with_schemes([scheme]).with_warm_up(0);
        let found = &answer(&scene, &question, &effort(Stop::Samples(1), 1))[0];
        if let Some(che) = found.che_hit {
            equals(che, row, "hit");
            continue;
        }
        equals(found.hit.mean(), row, "hit");
        equals(found.poisson_hit.unwrap(), row, "hit");
        equals(found.share.mean(), row, "share");
        equals(found.wait.mean(), row, "wait");
        equals(bound(found, row), row, "bound");
    }
}

fn small_layout(name: &str) -> (cachescape::geometry::Sites, Clients) {
    let at = |row: &Row| Point::new(row.num("x"), row.num("y"));
    let sites = reference(&format!("catalogue/{name}-sites.csv"));
    let clients = reference(&format!("catalogue/{name}-clients.csv"));
    let clients = ClientPoints::new(
        Frame::PLANAR,
        clients.iter().map(|row| (at(row), row.num("weight"))),
    );
    (
        planar(sites.iter().map(at).collect()),
        clients.unwrap().into(),
    )
}

#[test]
fn small_layouts_meet_the_reference() {
    for row in &reference("catalogue-small.csv") {
        let (sites, clients) = small_layout(row.text("layout"));
        let found = &answer(
            &Scene::sites(&sites, &clients),
            &question_of(row),
            &Effort::default(),
        )[0];
        if found.simulation.is_some() {
            within_errors(
                (found.hit.mean(), found.hit.standard_error()),
                row.num("hit"),
                0.001,
                row,
            );
            continue;
        }
        equals(found.hit.mean(), row, "hit");
        equals(found.share.mean(), row, "share");
        equals(bound(found, row), row, "bound");
    }
}

#[test]
fn error_bars_of_caches_that_learn_hold_over_200_seeds() {
    let (sites, clients) = small_layout("five");
    let question = ask("lru-one", 4, 1.0, 1).with_warm_up(500);
    let hit = |seed| {
        answer(
            &Scene::sites(&sites, &clients),
            &question,
            &effort(Stop::Samples(20_000), seed),
        )[0]
        .hit
    };
    covers_95_percent((0..200).map(hit), 0.459685952603, "lru-one");
}

#[test]
fn on_a_process_one_lru_slot_hits_when_a_request_repeats_the_last() {
    let question = ask("lru", 2, 1.0, 1)
        .with_ranges([m(300.0)])
        .with_warm_up(20_000);
    let repeats = 5.0 / 9.0;
    let covered = 1.0 - (-5.0 * std::f64::consts::PI * 0.09_f64).exp();
    let hit = |process: &str| {
        let scene = Scene::process(process.parse().unwrap(), density(5.0), None);
        let one_file = cachescape::evaluate::evaluate(
            &scene,
            &crate::common::question("ideal", &[1], 300.0),
            cachescape::evaluate::Method::Average,
            &Effort::default(),
        );
        (
            answer(&scene, &question, &effort(Stop::Precision(0.002), 1))[0].hit,
            1.0 - one_file.unwrap()[0].miss.mean(),
        )
    };
    agrees(hit("poisson").0, repeats * covered, "poisson");
    let (clustered, covered) = hit("thomas:size=4,spread=150");
    agrees(clustered, repeats * covered, "thomas");
}

/// The hits of caches that learn, by the table in the docs and with plain lists.
fn literal_hits(policy: Policy, capacity: usize, requests: &[(usize, Vec<usize>)]) -> usize {
    let (mut lists, mut counts, mut hits) = (vec![vec![]; 5], vec![vec![0; 200]; 5], 0);
    for (file, near) in requests.iter().filter(|(_, near)| !near.is_empty()) {
        let asked = if matches!(policy, Policy::Lru | Policy::Lfu) {
            &near[..1]
        } else {
            near
        };
        let holders: Vec<usize> = asked
            .iter()
            .copied()
            .filter(|&site| lists[site].contains(file))
            .collect();
        hits += usize::from(!holders.is_empty());
        let touched = if holders.is_empty() { asked } else { &holders };
        for &site in if policy == Policy::LruAll {
            touched
        } else {
            &touched[..1]
        } {
            let (list, counts): (&mut Vec<usize>, _) = (&mut lists[site], &mut counts[site]);
            counts[*file] += 1;
            list.retain(|other| other != file);
            if policy == Policy::Lfu && list.len() == capacity {
                let least = (0..capacity)
                    .rev()
                    .min_by_key(|&place| counts[list[place]])
                    .unwrap();
                if counts[list[least]] >= counts[*file] {
                    continue;
                }
                list.remove(least);
            }
            list.insert(0, *file);
            list.truncate(capacity);
        }
    }
    hits
}

#[test]
fn a_trace_with_positions_gives_the_hits_of_plain_lists() {
    let ((sites, clients), mut rng) = (small_layout("five"), Pcg64Mcg::seed_from_u64(1));
    let mut request = || {
        let at = Point::new(
            rng.random_range(-300.0..1800.0),
            rng.random_range(-300.0..1800.0),
        );
        ((200.0 * rng.random::<f64>().powi(3)) as usize, at)
    };
    let trace: Vec<(usize, Point)> = (0..5000).map(|_| request()).collect();
    let near = |at| {
        sites
            .within_distance(at, m(700.0))
            .unwrap()
            .iter()
            .map(|it| it.site)
            .collect()
    };
    let literal: Vec<(usize, Vec<usize>)> =
        trace.iter().map(|&(file, at)| (file, near(at))).collect();
    let requests = Requests::new(trace.iter().map(|&(file, at)| (file, Some(at)))).unwrap();
    let question = ask("lru,lru-one,lru-all,lfu", 1, 0.0, 1)
        .with_demands([requests.into()])
        .with_capacities([1, 2, 7, 33, 90, 500]);
    for row in answer(
        &Scene::sites(&sites, &clients),
        &question,
        &Effort::default(),
    ) {
        assert_eq!(
            (row.hit.mean() * 5000.0).round() as usize,
            literal_hits(row.case.policy, row.case.capacity, &literal),
            "{row:?}"
        );
        assert_eq!((row.hit.standard_error(), row.profile_bound), (0.0, None));
    }
}

#[test]
fn given_contents_score_as_worked_by_hand() {
    let sites = planar(vec![
        Point::new(100.0, 0.0),
        Point::new(0.0, 300.0),
        Point::new(0.0, -800.0),
    ]);
    let clients = clients_at(&[Point::new(0.0, 0.0)]);
    let held = [(0, 0, 1), (0, 1, 1), (1, 0, 2), (2, 1, 2)];
    let contents: Contents = held
        .into_iter()
        .map(|(site, file, pieces)| Holding { site, file, pieces })
        .collect();
    let question = ask("contents", 2, 1.0, 1)
        .with_k([2])
        .with_cap(m(1000.0))
        .with_exponent(1.0)
        .with_contents(contents);
    let row = answer(
        &Scene::sites(&sites, &clients),
        &question,
        &Effort::default(),
    )[0];
    close(row.hit.mean(), 2.0 / 3.0, 1e-12, row);
    close(row.share.mean(), 2.0 / 3.0 + 1.0 / 6.0, 1e-12, row);
    close(row.wait.mean(), 2.0 / 3.0 * 400.0 + 900.0 / 3.0, 1e-12, row);
}

#[test]
fn exact_scores_in_a_region_hold_for_a_lattice_of_clients_and_stay_under_the_bound() {
    let (sites, area) = (
        drawn("thomas:size=3,spread=150", 15.0, 1500.0, 1),
        Clients::from(region(square(1500.0))),
    );
    let question = ask("optimal,greedy,best-response,search", 30, 0.7, 2)
        .with_ranges([m(350.0)])
        .with_k([2]);
    let outcome =
        catalogue::evaluate(&Scene::sites(&sites, &area), &question, &Effort::default()).unwrap();
    let [_, greedy, response, search] = outcome.rows[..] else {
        panic!()
    };
    assert!(
        greedy.share.mean() <= response.share.mean() && response.share.mean() < search.share.mean()
    );
    for row in [greedy, response, search] {
        assert!(
            search.share.mean() <= row.bound.unwrap()
                && row.bound.unwrap() <= row.profile_bound.unwrap() + 1e-9,
            "{row:?}"
        );
    }
    let lattice = (0..90_000).map(|index| {
        (
            Point::new(
                f64::from(index % 300) * 5.0 + 2.5,
                f64::from(index / 300) * 5.0 + 2.5,
            ),
            1.0,
        )
    });
    let lattice = ClientPoints::new(Frame::PLANAR, lattice).unwrap().into();
    let judged = question
        .with_policies([Policy::Contents])
        .with_contents(outcome.contents);
    let row = answer(&Scene::sites(&sites, &lattice), &judged, &Effort::default())[0];
    close(row.hit.mean(), search.hit.mean(), 1e-3, row);
    close(row.share.mean(), search.share.mean(), 1e-3, row);
    agrees(search.wait, row.wait.mean(), row);
}

#[test]
fn one_piece_of_one_file_everywhere_is_the_model_of_one_file() {
    let ((sites, clients), scheme) = (small_layout("twelve"), Scheme::Mds(5));
    let scene = Scene::sites(&sites, &clients);
    let one_file = crate::common::question("mds:5", &[3], 700.0);
    let expected = cachescape::evaluate::evaluate(
        &scene,
        &one_file,
        cachescape::evaluate::Method::Average,
        &Effort::default(),
    )
    .unwrap()[0];
    let row = answer(
        &scene,
        &ask("spread", 3, 1.0, 1).with_k([3]).with_schemes([scheme]),
        &Effort::default(),
    )[0];
    close(row.hit.mean(), 1.0 - expected.miss.mean(), 1e-12, row);
    close(row.wait.mean(), expected.wait.mean(), 1e-12, row);
}

#[test]
fn no_room_hits_nothing_and_room_for_all_hits_whoever_is_covered() {
    let (sites, clients) = small_layout("pair");
    let all = "popular,spread,uniform,proportional,even,optimal,optimal-share,greedy,best-response,search,lru,lru-one,lru-all,lazy:0.5,lfu";
    let question = ask(all, 6, 0.8, 0).with_capacities([0, 6, 4_000_000_000]);
    for row in answer(
        &Scene::sites(&sites, &clients),
        &question,
        &effort(Stop::Samples(10_000), 1),
    ) {
        close(
            row.hit.mean(),
            if row.case.capacity == 0 {
                0.0
            } else {
                11.0 / 12.0
            },
            1e-12,
            row,
        );
        assert!(
            row.simulation
                .is_none_or(|simulation| simulation.has_settled),
            "{row:?}"
        );
    }
}
