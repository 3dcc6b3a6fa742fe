use cachescape::coding::{StorageCode, tradeoff};
use cachescape::repair::periodic::Periodic;
use cachescape::repair::{Cell, Prices};

use crate::common::*;

pub fn code(family: &str, n: u32, k: u32, helpers: u32) -> StorageCode {
    match family {
        "replication" => StorageCode::replication(n),
        "mds" => StorageCode::mds(n, k),
        "msr" => StorageCode::msr(n, k, helpers),
        _ => StorageCode::mbr(n, k, helpers),
    }
    .unwrap()
}

#[test]
fn costs_and_optima_meet_the_reference() {
    for row in reference("periodic-repair.csv") {
        let (code, mut cell) = (
            code(row.text("family"), row.int("n"), row.int("k"), row.int("r")),
            Cell::default(),
        );
        (cell.devices, cell.lifetime, cell.request_rate) =
            (row.num("nodes"), 1.0 / row.num("mu"), row.num("omega"));
        cell.prices = Prices::new(row.num("rho_d2d"), row.num("rho_bs")).unwrap();
        let model = Periodic::new(code, cell).unwrap();
        let (costs, best) = (model.at(row.num("delta")).unwrap(), model.best());
        let exact = [
            ("alpha", code.piece_size()),
            ("gamma", code.repair_traffic()),
            ("p_d2d", costs.p_d2d),
            ("p_bs", costs.p_bs),
            ("repair_cost", costs.repair),
            ("download_cost", costs.download),
            ("total_cost", costs.total()),
            ("normalised_cost", costs.total() / cell.base_station_cost()),
            ("best_cost", best.total()),
        ];
        exact
            .into_iter()
            .for_each(|(column, value)| close(value, row.num(column), 1e-9, (column, code)));
        close(
            best.interval,
            row.num("best_delta"),
            1e-5,
            ("best_delta", code),
        );
        close(
            model.longest_interval().unwrap_or(-1.0),
            row.get("delta_max").unwrap_or(-1.0),
            1e-5,
            ("delta_max", code),
        );
    }
}

#[test]
fn the_best_codes_are_the_published_ones_in_order() {
    let folder = Folder::new();
    for table in
        reference("periodic-best-codes.csv").chunk_by(|a, b| a.text("table") == b.text("table"))
    {
        let budget = table[0]
            .get("budget")
            .map_or(String::new(), |budget| format!("--storage-budget {budget}"));
        let bands = folder.rows(&format!(
            "repair periodic --best --request-rate {} --bs-cost {} {budget}",
            table[0].text("omega_over_mu"),
            table[0].text("rho")
        ));
        let name = |row: &Row| match row.text("code").split_once(' ') {
            Some((numbers, "MDS")) => format!("mds:{}", numbers[1..].rsplit_once(',').unwrap().0),
            Some((numbers, family)) if numbers.starts_with('[') => {
                format!(
                    "{}:{}",
                    family.to_lowercase(),
                    numbers.trim_matches(['[', ']'])
                )
            }
            _ if row.text("code").contains("BS") => "bs".into(),
            _ => format!(
                "replication:{}",
                row.text("code").strip_suffix("-replication").unwrap_or("1")
            ),
        };
        assert_eq!(
            bands
                .iter()
                .map(|band| band.text("code"))
                .collect::<Vec<_>>(),
            table.iter().map(name).collect::<Vec<_>>()
        );
        bands.iter().zip(table).for_each(|(band, row)| {
            close(
                band.num("from_interval"),
                row.num("recomputed_threshold"),
                1e-5,
                row,
            )
        });
    }
}

#[test]
fn the_tradeoff_curve_has_the_corners_of_dimakis() {
    let (k, d) = (5.0, 9.0);
    let corners = tradeoff(5, 9).unwrap();
    assert_eq!(corners.len(), 5);
    for (i, corner) in (0..).map(f64::from).zip(corners) {
        let traffic = 2.0 * d / ((2.0 * k - i - 1.0) * i + 2.0 * k * (d - k + 1.0));
        close(corner.repair_traffic, traffic, 1e-14, i);
        close(
            corner.piece_size,
            (1.0 - (2.0 * d - 2.0 * k + i + 1.0) * i / (2.0 * d) * traffic) / (k - i),
            1e-14,
            i,
        );
    }
}
