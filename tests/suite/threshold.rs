use cachescape::coding::StorageCode;
use cachescape::repair::threshold::{Speed, Strategy, Threshold, Variant};

use crate::common::*;
use crate::periodic::code;

#[test]
fn cost_and_loss_meet_the_reference() {
    for row in reference("threshold-repair.csv") {
        let (code, size, tau) = (
            code(row.text("family"), row.int("n"), row.int("k"), row.int("d")),
            row.num("size"),
            row.int("tau"),
        );
        let strategy = if row.text("strategy") == "distributed" {
            Strategy::Distributed
        } else {
            Strategy::Centralized
        };
        let speed = match row.get("mu") {
            Some(f64::INFINITY) => Speed::Instant,
            Some(rate) => Speed::Rate(rate),
            None => Speed::Bandwidth(row.num("bandwidth") / size),
        };
        let check = |column: &str, value: f64| {
            row.get(column)
                .into_iter()
                .for_each(|expected| close(value, expected, 1e-9, (column, &row)))
        };
        for (name, variant) in [
            ("printed", Variant::Printed),
            ("continuing", Variant::Continuing),
        ] {
            let model =
                Threshold::new(code, strategy, 1.0 / row.num("lambda"), speed, variant).unwrap();
            let outcome = model.at(tau).unwrap();
            assert_eq!(model.best_threshold(), row.int("best_tau"), "{row:?}");
            check("repair_cost", size * outcome.repair_traffic);
            check("cost_rate", size * outcome.traffic_rate);
            check(&format!("cycle_loss_{name}"), outcome.cycle_loss);
            check(&format!("mttdl_{name}"), outcome.mttdl);
            check(
                &format!("loss_within_{name}"),
                model
                    .loss_within(tau, row.get("horizon").unwrap_or(0.0))
                    .unwrap(),
            );
            match variant {
                Variant::Printed => check("p_dl_printed", 1.0 / (1.0 + outcome.mttdl)),
                _ => check(
                    "lifetime_cost_rate_continuing",
                    size * outcome.lifetime_traffic_rate,
                ),
            }
        }
        // Propositions 1 to 3: the two ends of a range cost the same where lambda/mu is the
        // proposition's bound.
        let (n, k, d) = (code.n(), code.k(), code.helpers());
        for (column, strategy, low, high) in [
            ("prop1_bound", Strategy::Distributed, d, n - 1),
            ("prop2_bound", Strategy::Distributed, k, d),
            ("prop3_bound", Strategy::Centralized, k, n - 1),
        ] {
            if let Some(bound) = row.get(column).filter(|&bound| bound > 0.0) {
                let model = Threshold::new(
                    code,
                    strategy,
                    1.0 / bound,
                    Speed::Rate(1.0),
                    Variant::Printed,
                )
                .unwrap();
                close(
                    model.at(low).unwrap().traffic_rate,
                    model.at(high).unwrap().traffic_rate,
                    1e-9,
                    (column, code),
                );
            }
        }
    }
}

#[test]
fn propositions_4_and_5_name_the_cheapest_pair_of_code_and_strategy() {
    for (n, k, d) in (3..=16).flat_map(|n| (2..n).flat_map(move |k| (k..n).map(move |d| (n, k, d))))
    {
        let (msr, mbr) = (
            StorageCode::msr(n, k, d).unwrap(),
            StorageCode::mbr(n, k, d).unwrap(),
        );
        let pairs = [
            (mbr, Strategy::Distributed),
            (msr, Strategy::Centralized),
            (msr, Strategy::Distributed),
            (mbr, Strategy::Centralized),
        ];
        let wins = |winner: usize, tau: u32| {
            let rates = pairs.map(|(code, strategy)| {
                Threshold::new(code, strategy, 1.0, Speed::Rate(3.0), Variant::Printed)
                    .unwrap()
                    .at(tau)
                    .unwrap()
                    .traffic_rate
            });
            (0..4).all(|other| other == winner || rates[winner] < rates[other] * (1.0 - 1e-12))
        };
        assert_eq!(
            (d..n).all(|tau| wins(0, tau)),
            3 * d > n + k - 1,
            "{n} {k} {d}"
        );
        assert!((k..d).all(|tau| wins(1, tau)), "{n} {k} {d}");
    }
}

#[test]
fn the_command_repairs_at_once_by_default_and_goes_on_below_the_threshold() {
    let (folder, line) = (
        Folder::new(),
        "repair threshold --code msr:10,4,6 --lifetime 10",
    );
    let instant = folder.rows(line);
    assert_eq!(
        (
            instant.len(),
            instant[0].text("mttdl"),
            instant[0].int("best_threshold")
        ),
        (6, "inf", 6)
    );
    close(
        folder.rows(&format!("{line} --repair-rate 10 --threshold 9"))[0].num("mttdl"),
        2.65e7,
        1e-3,
        "continuing",
    );
    let printed = folder.rows(&format!(
        "{line} --repair-rate 10 --threshold 6 --horizon 1 --variant printed"
    ));
    close(printed[0].num("loss_probability"), 2.79e-6, 2e-3, "printed");
}
