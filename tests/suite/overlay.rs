use cachescape::Error;
use cachescape::input::{read_links, read_nodes};
use cachescape::repair::overlay::*;
use rand::{RngExt, SeedableRng};

use crate::common::*;

fn network(instance: &str) -> Network {
    let file = |kind: &str| root().join(format!("tests/reference/overlay/{instance}.{kind}.csv"));
    Network::new(
        read_nodes(file("nodes")).unwrap(),
        &read_links(file("links")).unwrap(),
    )
    .unwrap()
}

fn sets(text: &str) -> Vec<Vec<usize>> {
    let set = |text: &str| {
        let mut nodes: Vec<usize> = text
            .split(' ')
            .map(|node| node.parse::<usize>().unwrap() - 1)
            .collect();
        nodes.sort();
        nodes
    };
    text.split(';').map(set).collect()
}

#[test]
fn designs_frontiers_and_the_baseline_meet_the_reference() {
    for row in reference("overlay/expected.csv") {
        let (network, mut needs, [failures, degree, k, w]) = (
            network(row.text("instance")),
            Requirements::default(),
            ["rho", "d", "k", "w"].map(|column| row.int(column) as usize),
        );
        (needs.failures, needs.degree, needs.k, needs.sets) = (failures, degree, k, Some(w));
        (needs.packets, needs.storage_budget) = (row.int("packets"), row.get("storage_budget"));
        let near = |value: f64, expected: f64| {
            assert!(
                (value - expected).abs() < 1e-5,
                "{value} is not {expected}: {row:?}"
            )
        };
        let columns = [
            ("relaxed_repair_cost", Method::Exact, true),
            ("heuristic_repair_cost", Method::Heuristic, true),
            ("optimal_repair_cost", Method::Exact, false),
            ("heuristic_integer_repair_cost", Method::Heuristic, false),
        ];
        for (column, method, relaxed) in columns {
            needs.relaxed = relaxed;
            match (design(&network, &needs, method), row.get(column), method) {
                (Ok(design), Some(expected), _) => near(design.repair_cost(), expected),
                (Err(Error::Infeasible(_)), None, Method::Exact)
                | (Err(Error::NothingFound(_)), None, Method::Heuristic) => {}
                (other, ..) => panic!("{column}: {other:?} for {row:?}"),
            }
        }
        let improved =
            design(&network, &needs, Method::Improved).map(|design| design.repair_cost());
        assert_eq!(
            improved.is_ok(),
            row.get("optimal_repair_cost").is_some(),
            "{row:?}"
        );
        assert!(
            improved.unwrap_or(0.0)
                <= row
                    .get("heuristic_integer_repair_cost")
                    .unwrap_or(f64::INFINITY)
                    + 1e-5
        );
        near(
            regenerating_baseline(&network, &needs).unwrap()[0].repair_cost,
            row.num("regenerating_repair_cost"),
        );
        assert_eq!(
            heuristic_overlay(&network, &needs).unwrap(),
            sets(row.text("heuristic_overlay"))
        );
        assert_eq!(
            heuristic_retrieval_sets(&network, &needs).unwrap(),
            sets(row.text("heuristic_retrieval_sets"))
        );
        let (points, expected) = (
            frontier(&network, &needs, Method::Exact).unwrap_or_default(),
            row.text("pareto_points")
                .split_terminator(';')
                .collect::<Vec<_>>(),
        );
        assert_eq!(points.len(), expected.len(), "{row:?}");
        for (point, (repair, storage)) in points
            .iter()
            .zip(expected.iter().map(|point| point.split_once(':').unwrap()))
        {
            near(point.repair_cost(), repair.parse().unwrap());
            near(point.storage_cost(), storage.parse().unwrap());
        }
    }
}

fn random_network(nodes: usize, seed: u64) -> Network {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
    let mut cost = || f64::from(rng.random_range(0..=50));
    let links: Vec<_> = (0..nodes)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .map(|(a, b)| (a.to_string(), b.to_string(), cost()))
        .collect();
    Network::new(
        (0..nodes).map(|node| (node.to_string(), cost())).collect(),
        &links,
    )
    .unwrap()
}

#[test]
fn improved_lies_between_the_optimum_and_the_published_heuristic() {
    for seed in 0..12 {
        let (network, mut needs) = (random_network(7, seed), Requirements::default());
        (needs.relaxed, needs.packets, needs.sets) =
            (seed % 2 == 0, 4, (seed % 3 == 0).then_some(30));
        let [exact, improved, heuristic] = [Method::Exact, Method::Improved, Method::Heuristic]
            .map(|method| design(&network, &needs, method).unwrap().repair_cost());
        assert!(
            exact <= improved * (1.0 + 1e-7) && improved <= heuristic * (1.0 + 1e-7),
            "{seed}: {exact} {improved} {heuristic}"
        );
    }
}

#[test]
fn fixed_sets_are_served_by_every_method() {
    let (network, mut needs) = (random_network(8, 1), Requirements::default());
    (needs.sets, needs.fixed_sets, needs.packets) =
        (Some(3), vec![vec![7, 6, 5], vec![0, 1, 2]], 4);
    for method in [Method::Exact, Method::Improved, Method::Heuristic] {
        let design = design(&network, &needs, method).unwrap();
        for set in [vec![5, 6, 7], vec![0, 1, 2]] {
            let reached = design
                .blocks()
                .iter()
                .filter(|block| block.nodes.iter().any(|node| set.contains(node)));
            assert!(
                design.retrieval_sets().contains(&set)
                    && reached.map(|block| block.packets).sum::<f64>() >= 4.0
            );
        }
    }
}

#[test]
fn a_rebuilt_node_helps_the_next() {
    let order = network("ring5").repair_order(&[0, 2, 3], &[2, 3]).unwrap();
    assert_eq!(
        order
            .iter()
            .map(|step| (step.from, step.to, step.cost))
            .collect::<Vec<_>>(),
        [(0, 2, 5.0), (2, 3, 2.0)]
    );
}

#[test]
fn links_between_sites_cost_their_distance_to_the_power_and_may_be_relayed() {
    let folder = Folder::new();
    folder.write("line.csv", "x,y\n1300,0\n1000,0\n1100,0\n");
    // Sites 1 and 2 are 300 m apart, but two hops cost 100² + 200². Each of the three failures must
    // be served.
    let row =
        &folder.rows("repair overlay --sites line.csv --failures 2 --k 1 --packets 1 --out out")[0];
    close(
        row.num("repair_cost"),
        (1e4 + 1e4 + 4e4 + 3.0 * 5e4) / 6.0,
        1e-12,
        "repair",
    );
    assert!(folder.read("out/blocks.csv").contains("1,1,1,1,1300,0\n"));
}

#[test]
fn each_kind_of_failure_has_its_own_message() {
    let folder = Folder::new();
    let on = |instance: &str, flags: &str| {
        let path = root().join("tests/reference/overlay").join(instance);
        let _ = ["nodes", "links"].map(|kind| {
            std::fs::copy(
                path.with_extension(format!("{kind}.csv")),
                folder.path(kind),
            )
            .unwrap()
        });
        format!("repair overlay --nodes nodes --links links {flags}")
    };
    folder.fails(
        &on("ring5", "--degree 3 --packets 6 --storage-budget 5"),
        1,
        &["infeasible"],
    );
    folder.fails(
        &on("mesh7", "--degree 3 --k 2 --packets 2 --method heuristic"),
        1,
        &["heuristic found nothing"],
    );
    folder.fails(&on("ring5", "--failures 5"), 2, &["--failures"]);
    folder.fails(&on("ring5", "--fixed-set 1,2,9"), 2, &["--fixed-set", "9"]);
    let output = folder
        .command(&on("mesh7", "--packets 60 --pareto --time-limit 0.3"))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("time limit reached"));
    folder.write("links", "from,to,cost\n1,2,1\n");
    folder.fails(
        "repair overlay --nodes nodes --links links",
        2,
        &["disconnected"],
    );
    folder.fails(
        "repair overlay --sites city.csv --where area=1 --sets 10",
        2,
        &["--method improved"],
    );
}
