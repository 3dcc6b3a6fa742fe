use cachescape::coding::Scheme;
use cachescape::geometry::{Clients, Point, Region};
use cachescape::placement::{Objective, Search};
use cachescape::{Effort, Stop};

use crate::common::*;
use crate::geometry::distance;

/// The least wait or miss over every labelling with so many caches. Label `labels` is no cache.
fn exhaustive(sites: &[Point], clients: &[Point], search: &Search, labels: usize) -> f64 {
    let by_distance = |&client: &Point| {
        let mut list: Vec<(f64, usize)> = sites
            .iter()
            .map(|&site| distance(site, client))
            .zip(0..)
            .filter(|(distance, _)| *distance <= search.range.get())
            .collect();
        list.sort_by(|a, b| a.0.total_cmp(&b.0));
        list
    };
    let (lists, base): (Vec<_>, _) = (
        clients.iter().map(by_distance).collect(),
        labels + usize::from(search.caches.is_some()),
    );
    let cost = |code: usize| {
        let held: Vec<usize> = (0..sites.len() as u32)
            .map(|site| code / base.pow(site) % base)
            .collect();
        let of_client = |list: &Vec<(f64, usize)>| {
            let (mut seen, mut lacking, mut wait) = (1 << labels, search.k, 0.0);
            for &(distance, site) in list {
                if seen >> held[site] & 1 == 0 && lacking > 0 {
                    (seen, lacking, wait) = (
                        seen | 1 << held[site],
                        lacking - 1,
                        wait + distance * distance,
                    );
                }
            }
            if search.objective == Objective::Wait {
                wait + f64::from(lacking) * search.range.get().powi(2)
            } else {
                f64::from(lacking > 0)
            }
        };
        let caches = held.iter().filter(|&&label| label < labels).count();
        (search.caches.is_none_or(|wanted| wanted == caches))
            .then(|| lists.iter().map(of_client).sum::<f64>() / clients.len() as f64)
    };
    (0..base.pow(sites.len() as u32))
        .filter_map(cost)
        .fold(f64::INFINITY, f64::min)
}

#[test]
fn on_up_to_ten_sites_the_search_finds_the_optimum() {
    let kinds = [
        (10, 2, 2, None),
        (10, 3, 3, None),
        (8, 4, 4, None),
        (8, 2, 3, None),
        (7, 3, 4, None),
        (9, 2, 2, Some(4)),
        (8, 3, 3, Some(5)),
        (10, 1, 1, Some(3)),
    ];
    for (seed, (count, k, labels, caches)) in (0..).zip(kinds.repeat(3)) {
        let (sites, points) = (
            drawn("binomial", count as f64, 1000.0, seed),
            drawn("binomial", 60.0, 1000.0, 100 + seed),
        );
        let clients = clients_at(points.points());
        for objective in [Objective::Wait, Objective::Miss] {
            let mut search = Search::default();
            (
                search.scheme,
                search.k,
                search.caches,
                search.objective,
                search.range,
            ) = (Scheme::Mds(labels), k, caches, objective, m(450.0));
            let plan = search.run(&sites, &clients, &Effort::default()).unwrap();
            let found = search
                .score(&sites, &clients, &plan.placement, &Effort::default())
                .unwrap()
                .optimized;
            let found = if objective == Objective::Wait {
                found.wait.mean()
            } else {
                found.miss.mean()
            };
            close(
                found,
                exhaustive(sites.points(), points.points(), &search, labels as usize),
                1e-6,
                (seed, &search),
            );
            assert_eq!(
                (0..count)
                    .filter(|&site| !plan.placement.held_by(site).is_empty())
                    .count(),
                caches.unwrap_or(count)
            );
        }
    }
}

#[test]
fn on_500_poisson_sites_the_search_closes_85_percent_of_the_gap() {
    let sites = drawn("binomial", 20.0, 5000.0, 1);
    let clients = Clients::from(Region::inside_hull(&sites).unwrap());
    for k in [4, 8] {
        let (mut search, effort) = (Search::default(), effort(Stop::Samples(100_000), 1));
        search.k = k;
        let scores = search
            .score(
                &sites,
                &clients,
                &search.run(&sites, &clients, &effort).unwrap().placement,
                &effort,
            )
            .unwrap();
        let closed = (scores.random.wait.mean() - scores.optimized.wait.mean())
            / (scores.random.wait.mean() - scores.ideal.wait.mean());
        assert!((0.85..1.0).contains(&closed), "k = {k}: {closed}");
    }
}

/// No client is served until four caches stand together, so the miss alone gives the search no
/// slope.
#[test]
fn a_few_caches_among_many_sites_gather_to_serve_someone() {
    let (sites, clients) = (
        drawn("thomas", 5.0, 15_000.0, 1),
        Clients::from(region(square(15_000.0))),
    );
    let (mut search, effort) = (Search::default(), effort(Stop::Samples(400_000), 1));
    (search.caches, search.objective) = (Some(12), Objective::Miss);
    let scores = search
        .score(
            &sites,
            &clients,
            &search.run(&sites, &clients, &effort).unwrap().placement,
            &effort,
        )
        .unwrap();
    let attainable = best_three_groups(sites.points(), 700.0) / 225e6;
    assert!(
        scores.optimized.miss.estimate().standard_error() < 0.01 * attainable,
        "{scores:?}"
    );
    assert!(
        1.0 - scores.optimized.miss.mean() > 0.95 * attainable,
        "{scores:?} against {attainable}"
    );
}

/// The area that three far-apart groups serve, each a site with its three nearest, by counting
/// squares of 20 m.
fn best_three_groups(sites: &[Point], range: f64) -> f64 {
    let served = |&site: &Point| {
        let mut group = sites.to_vec();
        group.sort_by(|a, b| distance(*a, site).total_cmp(&distance(*b, site)));
        let squares = (0..71 * 71).map(|at| {
            Point::new(
                site.x + 20.0 * f64::from(at % 71 - 35),
                site.y + 20.0 * f64::from(at / 71 - 35),
            )
        });
        let is_served = |&at: &Point| {
            square(15_000.0).contains(at)
                && group[..4].iter().all(|&cache| distance(cache, at) <= range)
        };
        (400.0 * squares.filter(is_served).count() as f64, site)
    };
    let mut groups: Vec<(f64, Point)> = sites.iter().map(served).collect();
    groups.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut take = || {
        let (area, site) = groups[0];
        groups.retain(|group| distance(group.1, site) > 2.0 * range);
        area
    };
    take() + take() + take()
}

/// Two caches on four sites are six choices. With one part, each client pays for the nearer of the
/// two.
#[test]
fn the_random_row_of_a_few_caches_reaches_the_precision() {
    let folder = Folder::new();
    folder.write("sites.csv", "x,y\n1000,0\n1100,0\n1300,0\n1900,0\n");
    folder.write("clients.csv", "x,y\n1000,0\n");
    let rows = folder.rows(
        "place --sites sites.csv --clients clients.csv --k 1 --caches 2 --range 200 \
         --precision 0.01",
    );
    within_errors(
        (rows[0].num("wait"), rows[0].num("wait_se")),
        (2.0 * 1e4 + 4e4) / 6.0,
        0.0105 * 1e4,
        "wait",
    );
    within_errors(
        (rows[0].num("miss"), rows[0].num("miss_se")),
        1.0 / 6.0,
        0.01,
        "miss",
    );
    let row = &folder
        .rows("place --sites city.csv --region city.geojson --k 2 --caches 60 --precision 0.001")
        [0];
    assert!(
        row.num("wait_se") <= 0.001 * row.num("wait") && row.num("miss_se") <= 0.001,
        "{row:?}"
    );
}

#[test]
fn a_plan_keeps_the_columns_and_reads_back_with_the_same_score() {
    let folder = Folder::new();
    let flags = "--region city.geojson --samples 50000";
    let scores = folder.rows(&format!(
        "place --sites city.csv --k 3 --caches 300 {flags} --out plan.csv"
    ));
    assert_eq!(
        scores
            .iter()
            .map(|row| row.text("placement"))
            .collect::<Vec<_>>(),
        ["random", "optimized", "ideal"]
    );
    assert!(
        scores[0].num("wait") > scores[1].num("wait")
            && scores[1].num("wait") > scores[2].num("wait")
    );
    let (before, after) = (folder.read("city.csv"), folder.read("plan.csv"));
    assert!(
        after
            .lines()
            .map(|line| line.rsplit_once(',').unwrap().0)
            .eq(before.lines())
    );
    let read_back =
        folder.rows("eval --sites plan.csv --placement part --region city.geojson --method exact");
    assert_eq!(
        read_back
            .iter()
            .map(|row| (row.text("scheme"), row.int("k")))
            .collect::<Vec<_>>(),
        [("placement", 3), ("uncoded", 3), ("ideal", 3)]
    );
    assert_eq!(read_back[0].text("wait"), scores[1].text("wait"));
}

#[test]
fn a_plan_for_a_file_of_features_gets_positions_and_loses_no_property() {
    let folder = Folder::new();
    let feature = |index: u32| {
        format!(
            concat!(
                r#"{{"type":"Feature","properties":{{"part":"old","lon":0}},"#,
                r#""geometry":{{"type":"Point","coordinates":[8.00{},50.00{}]}}}}"#
            ),
            index,
            index * index % 7
        )
    };
    folder.write(
        "masts.json",
        (1..8).map(feature).collect::<Vec<_>>().join("\n"),
    );
    let score =
        folder.rows("place --sites masts.json --k 2 --samples 5000 --out plan.csv")[1].num("wait");
    assert!(
        folder
            .read("plan.csv")
            .starts_with("part_previous,lon_previous,lon,lat,part\nold,0,8.001,50.001,")
    );
    close(
        folder.rows("eval --sites plan.csv --placement part --samples 5000")[0].num("wait"),
        score,
        1e-6,
        "wait",
    );
}

#[test]
fn rows_of_one_site_pool_their_labels() {
    let folder = Folder::new();
    folder.write(
        "sites.csv",
        "x,y,holds\n1000,0,a; 1\n1000,0,b|1.0\n1100,0,\n1300,0,c\n",
    );
    folder.write("clients.csv", "x,y,weight\n1000,0,1\n1100,0,1\n1100,0,2\n");
    let rows = folder
        .rows("eval --sites sites.csv --clients clients.csv --placement holds --k 3,4 --range 250");
    assert_eq!(
        (rows[0].num("wait"), rows[0].num("miss")),
        (0.75 * 3e4, 0.0)
    );
    assert_eq!(
        (rows[1].num("wait"), rows[1].num("miss")),
        (0.25 * 62_500.0 + 0.75 * 7e4, 0.25)
    );
}

#[test]
fn a_time_limit_still_gives_a_whole_plan() {
    let folder = Folder::new();
    let (_, notes) =
        folder.run("place --sites city.csv --time-limit 1ms --samples 5000 --out plan.csv");
    assert!(notes.contains("time limit"));
    assert!(
        rows(folder.read("plan.csv").as_bytes())
            .iter()
            .all(|row| (1..=4).contains(&row.int("part")))
    );
}
