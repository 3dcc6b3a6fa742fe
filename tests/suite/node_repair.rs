use std::collections::BTreeSet;

use cachescape::Effort;
use cachescape::coding::{Code, Ldpc};
use cachescape::repair::Prices;
use cachescape::repair::node::{Algorithm, NodeRepair, Plan, Source, Weighting};
use proptest::prelude::*;

use crate::common::*;

fn numbers(text: &str) -> Vec<usize> {
    text.split(' ')
        .map(|number| number.parse().unwrap())
        .collect()
}

fn counts(plan: &Plan) -> (usize, usize) {
    (
        plan.fetched(Source::Device).count(),
        plan.fetched(Source::BaseStation).count(),
    )
}

#[test]
fn traffic_meets_the_reference() {
    for row in reference("node-repair.csv") {
        let (mut model, [n, k, d, t, z]) = (
            NodeRepair::default(),
            ["n", "k", "d", "t", "z"].map(|column| row.text(column)),
        );
        (model.holders, model.bs_helpers) = (Some(row.int("m")), row.text("bs_helpers") == "true");
        model.prices = Prices::new(
            row.get("rho_d2d").unwrap_or(1.0),
            row.get("rho_bs").unwrap_or(1.0),
        )
        .unwrap();
        let (code, algorithm) = match row.text("method") {
            "rs" => (format!("mds:{n},{k}"), Algorithm::Estimate),
            "mbr" => (format!("mbr:{n},{k},{d}"), Algorithm::Estimate),
            "msr_low" => (format!("msr:{n},{k},{d}"), Algorithm::Estimate),
            "msr_high" => (format!("msr-high:{t},{z}"), Algorithm::Estimate),
            "ldpc_bound" => (format!("ldpc:{n},{k}"), Algorithm::Estimate),
            "greepair" => (format!("ldpc:{n},{k}"), Algorithm::Greepair),
            "opt1" => (format!("ldpc:{n},{k}"), Algorithm::FewestBs),
            _ => (format!("ldpc:{n},{k}"), Algorithm::Cheapest),
        };
        model.algorithm = algorithm;
        let code = match row.text("checks") {
            "" => code.parse().unwrap(),
            checks => Code::Ldpc(
                Ldpc::new(
                    row.int("n") as usize,
                    checks.split(';').map(numbers).collect(),
                )
                .unwrap(),
            ),
        };
        let file = row.num("file_symbols");
        let (d2d, bs) = match (&code, row.get("node"), row.get("lost_nodes")) {
            (Code::Ldpc(code), Some(node), _) => {
                let lost: Vec<u32> = numbers(row.text("lost_node_ids"))
                    .into_iter()
                    .map(|node| node as u32)
                    .collect();
                let (d2d, bs) = counts(&model.plan(code, node as u32, &lost).unwrap());
                (d2d as f64, bs as f64)
            }
            (_, _, Some(lost)) => model
                .with_lost(&code, lost as u32)
                .map(|traffic| (file * traffic.d2d, file * traffic.bs))
                .unwrap(),
            _ => {
                let weightings = [
                    ("printed", Weighting::Printed),
                    ("zero", Weighting::Zero),
                    ("any_loss", Weighting::AnyLoss),
                    ("per_node", Weighting::PerNode),
                ];
                (model.weighting, model.lifetime) = (
                    weightings
                        .into_iter()
                        .find(|(name, _)| *name == row.text("weighting"))
                        .unwrap()
                        .1,
                    1.0 / row.num("mu"),
                );
                model
                    .mean(&code, row.num("delta"), &Effort::default())
                    .map(|mean| (file * mean.d2d().mean(), file * mean.bs().mean()))
                    .unwrap()
            }
        };
        assert!(
            (d2d - row.num("d2d_symbols")).abs() < 1e-8
                && (bs - row.num("bs_symbols")).abs() < 1e-8,
            "{}: {d2d}, {bs}",
            row.text("case")
        );
    }
}

/// Array codes, and random matrices with redundant checks and cycles among a node's own symbols.
fn codes() -> impl Strategy<Value = Ldpc> {
    let array = prop::sample::select(vec![(20, 10), (35, 14), (49, 28), (184, 138)])
        .prop_map(|(n, k)| Ldpc::array(n, k).unwrap());
    let random = prop::collection::vec(prop::collection::btree_set(0..18_usize, 2..6), 4..12);
    prop_oneof![
        array,
        random.prop_map(
            |checks| Ldpc::new(18, checks.into_iter().map(Vec::from_iter).collect()).unwrap()
        )
    ]
}

/// The traffic of every way to give each own symbol a check or the base station, in some order that
/// works.
fn all_plans(
    code: &Ldpc,
    left: &[usize],
    is_lost: &dyn Fn(usize) -> bool,
    bs_helpers: bool,
    held: &BTreeSet<usize>,
    so_far: (usize, usize),
) -> BTreeSet<(usize, usize)> {
    let mut outcomes = BTreeSet::from_iter(left.is_empty().then_some(so_far));
    for &symbol in left {
        let rest: Vec<usize> = left
            .iter()
            .copied()
            .filter(|&other| other != symbol)
            .collect();
        let mut go_on = |fetched: Vec<usize>, copies: usize| {
            let from_bs = fetched.iter().filter(|&&helper| is_lost(helper)).count();
            let traffic = (
                so_far.0 + fetched.len() - from_bs,
                so_far.1 + from_bs + copies,
            );
            if bs_helpers || from_bs == 0 {
                outcomes.extend(all_plans(
                    code,
                    &rest,
                    is_lost,
                    bs_helpers,
                    &held
                        .iter()
                        .copied()
                        .chain(fetched)
                        .chain([symbol])
                        .collect(),
                    traffic,
                ));
            }
        };
        go_on(vec![], 1);
        for check in code.checks().iter().filter(|check| {
            check.contains(&symbol) && !check.iter().any(|other| rest.contains(other))
        }) {
            go_on(
                check
                    .iter()
                    .copied()
                    .filter(|other| *other != symbol && !held.contains(other))
                    .collect(),
                0,
            );
        }
    }
    outcomes
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_plan_gives_back_the_lost_bytes_with_the_traffic_that_it_reports(
        code in codes(),
        data in prop::collection::vec(any::<u8>(), 3 * 138),
        holders in 6..12_u32,
        lost in prop::collection::vec(0..9_u32, 1..4),
        bs_helpers: bool,
    ) {
        let words: Vec<Vec<u8>> = data
            .chunks(138)
            .map(|data| code.encode(&data[..code.k()]).unwrap())
            .collect();
        let stored = |symbol: usize| words.iter().map(|word| word[symbol]).collect::<Vec<u8>>();
        prop_assert!(
            code.checks()
                .iter()
                .all(|check| check.iter().fold(0, |sum, &symbol| sum ^ words[0][symbol]) == 0)
        );
        let holders = if code.n() > 100 { 3 * holders } else { holders };
        let lost: Vec<u32> = lost.into_iter().map(|node| node % holders).collect();
        let gone: BTreeSet<usize> = lost
            .iter()
            .flat_map(|&node| code.symbols_of(node, holders))
            .collect();
        for algorithm in [
            Algorithm::Greepair,
            Algorithm::FewestBs,
            Algorithm::Cheapest,
        ] {
            let mut model = NodeRepair::default();
            (
                model.holders,
                model.algorithm,
                model.bs_helpers,
                model.prices,
            ) = (
                Some(holders),
                algorithm,
                bs_helpers,
                Prices::new(1.0, 6.0).unwrap(),
            );
            let (plan, own, mut moved) = (
                model.plan(&code, lost[0], &lost).unwrap(),
                code.symbols_of(lost[0], holders),
                (0, 0),
            );
            let rebuilt = plan.carry_out(&code, |symbol, from| {
                if from == Source::Device {
                    assert!(!gone.contains(&symbol), "no device has symbol {symbol}");
                    moved.0 += 1;
                } else {
                    assert!(
                        own.contains(&symbol) || (bs_helpers && algorithm != Algorithm::Greepair)
                    );
                    moved.1 += 1;
                }
                stored(symbol)
            });
            prop_assert_eq!(rebuilt.unwrap(), own.map(stored).collect::<Vec<_>>());
            prop_assert_eq!(moved, counts(&plan));
        }
    }

    #[test]
    fn the_optima_equal_a_search_over_every_order_and_choice(
        code in codes(),
        lost in prop::collection::vec(0..100_u32, 1..4),
        bs_helpers: bool,
        price in 1..12_usize,
    ) {
        let holders = code.n().div_ceil(4) as u32;
        let lost: Vec<u32> = lost.into_iter().map(|node| node % holders).collect();
        let is_lost = |symbol: usize| {
            lost.iter()
                .any(|&node| code.symbols_of(node, holders).contains(&symbol))
        };
        let all = all_plans(
            &code,
            &code.symbols_of(lost[0], holders).collect::<Vec<_>>(),
            &is_lost,
            bs_helpers,
            &BTreeSet::new(),
            (0, 0),
        );
        let mut model = NodeRepair::default();
        (model.holders, model.bs_helpers, model.prices) = (
            Some(holders),
            bs_helpers,
            Prices::new(1.0, price as f64).unwrap(),
        );
        model.algorithm = Algorithm::FewestBs;
        prop_assert_eq!(
            Some(&counts(&model.plan(&code, lost[0], &lost).unwrap())),
            all.iter().min_by_key(|(d2d, bs)| (*bs, *d2d))
        );
        model.algorithm = Algorithm::Cheapest;
        prop_assert_eq!(
            Some(&counts(&model.plan(&code, lost[0], &lost).unwrap())),
            all.iter().min_by_key(|(d2d, bs)| (d2d + price * bs, *bs))
        );
    }
}

#[test]
fn the_sampled_mean_equals_the_sum_over_every_pattern_of_loss() {
    let (code, mut model, gone) = (
        Ldpc::array(35, 14).unwrap(),
        NodeRepair::default(),
        1.0 - (-0.5_f64).exp(),
    );
    model.holders = Some(7);
    let mut exact = (0.0, 0.0);
    for pattern in 1..128_u32 {
        let lost: Vec<u32> = (0..7).filter(|node| pattern >> node & 1 == 1).collect();
        let chance = gone.powi(lost.len() as i32 - 1) * (1.0 - gone).powi(7 - lost.len() as i32)
            / 7.0
            / 14.0;
        for (d2d, bs) in lost
            .iter()
            .map(|&node| counts(&model.plan(&code, node, &lost).unwrap()))
        {
            exact = (exact.0 + chance * d2d as f64, exact.1 + chance * bs as f64);
        }
    }
    let mean = model
        .mean(
            &Code::Ldpc(code),
            0.5,
            &effort(cachescape::Stop::Samples(50_000), 1),
        )
        .unwrap();
    agrees(mean.d2d(), exact.0, "d2d");
    agrees(mean.bs(), exact.1, "bs");
}

#[test]
fn an_alist_file_is_read_with_or_without_padding_and_refused_if_it_contradicts_itself() {
    let (folder, header) = (Folder::new(), "7 3\n3 4\n3 2 2 2 1 1 1\n4 4 4\n");
    let checks = "1 2 3 5\n1 2 4 6\n1 3 4 7\n";
    let hamming = Ldpc::new(
        7,
        vec![vec![0, 1, 2, 4], vec![0, 1, 3, 5], vec![0, 2, 3, 6]],
    )
    .unwrap();
    for symbols in [
        "1 2 3\n1 2 0\n1 3 0\n2 3 0\n1 0 0\n2 0 0\n3 0 0\n",
        "1 2 3\r\n1 2\r\n1 3\r\n2 3\r\n1\r\n2\r\n3\r\n",
    ] {
        assert_eq!(
            cachescape::input::read_alist(
                folder.write("code.alist", [header, symbols, checks].concat())
            )
            .unwrap(),
            hamming
        );
    }
    assert_eq!(
        folder.rows("repair node --code alist:code.alist --interval 0.1 --samples 100")[0]
            .text("code"),
        "alist:code.alist"
    );
    folder.write(
        "code.alist",
        [header, "1 2 3\n1 2\n1 3\n2 3\n1\n2\n2\n", checks].concat(),
    );
    folder.fails(
        "repair node --code alist:code.alist",
        2,
        &["code.alist", "same matrix"],
    );
    folder.write("code.alist", [header, checks].concat());
    folder.fails(
        "repair node --code alist:code.alist",
        2,
        &["promise 24 entries"],
    );
}
