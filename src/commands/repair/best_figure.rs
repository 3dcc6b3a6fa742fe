//! The figure of which code is cheapest at which repair interval, and what it costs there.

use crate::Result;
use crate::repair::Cell;
use crate::repair::periodic::{Band, Periodic};
use crate::report::figures::{Chart, Series};
use crate::report::{Figure, Scale};

/// The longest interval that is drawn, in lifetimes, and the shortest where one code is always best.
const LAST: f64 = 10.0;
const FIRST_SHARE: f64 = 1e-3;
/// The narrowest bands are widened by this factor, just enough to be seen.
const MIN_WIDTH: f64 = 1.03;
/// The steps in which the cost is followed across a band.
const STEPS: u32 = 16;

pub(super) fn figure(bands: &[Band], names: Vec<String>, cell: Cell) -> Result<Figure> {
    let (last, alone) = (LAST * cell.lifetime, cell.base_station_cost());
    let decade_below = |band: &Band| 10f64.powf((0.5 * band.from_interval).log10().floor());
    let first = bands.get(1).map_or(FIRST_SHARE * last, decade_below);
    let (mut bars, mut cheapest) = (vec![], vec![]);
    for (row, band) in bands.iter().enumerate() {
        let from = band.from_interval.max(first);
        let to = bands.get(row + 1).map_or(last, |next| next.from_interval);
        let line = [from, to.max(MIN_WIDTH * from)]
            .map(|x| (x, row as f64))
            .into();
        bars.push(Series {
            line,
            ..Series::default()
        });
        let model = band
            .code
            .map(|code| Periodic::new(code, cell))
            .transpose()?;
        for step in 0..=STEPS {
            let interval = from * (to / from).powf(f64::from(step) / f64::from(STEPS));
            let costs = model.as_ref().map(|model| model.at(interval)).transpose()?;
            cheapest.push((interval, costs.map_or(alone, |costs| costs.total())));
        }
    }
    let x = ("repair interval (time units)".to_string(), Scale::Log);
    let has_bs = bands.iter().any(|band| band.code.is_none());
    let which = Chart {
        title: "The cheapest code for each repair interval".into(),
        x: x.clone(),
        y: ("code".into(), Scale::Linear),
        rows: names,
        series: bars,
        caption: if has_bs {
            "bs is the base station alone."
        } else {
            ""
        }
        .into(),
        ..Chart::default()
    };
    let cost = Chart {
        title: "What the cheapest choice costs".into(),
        x,
        y: ("cost per unit of time".into(), Scale::Log),
        series: vec![Series {
            name: "cheapest choice".into(),
            line: cheapest,
            ..Series::default()
        }],
        reference: Some((
            "base station alone".into(),
            vec![(first, alone), (last, alone)],
        )),
        ..Chart::default()
    };
    Ok(Figure {
        name: "best".into(),
        panels: vec![which.draw(), cost.draw()],
    })
}
