//! The figure of which code is cheapest at which repair interval, and what it costs there.

use crate::Result;
use crate::repair::Cell;
use crate::repair::periodic::{Band, Periodic};
use crate::report::figures::{Chart, Series};
use crate::report::{Figure, Scale};

/// The longest interval that is drawn, in lifetimes.
const LAST: f64 = 10.0;
/// The shortest interval that is drawn if one code is always best, as a share of the longest.
const FIRST_SHARE: f64 = 1e-3;
/// Otherwise it is a power of ten at most this share of the first change, so the first band shows.
const CHANGE_SHARE: f64 = 0.5;
/// The narrowest bands are widened by this factor, just enough to be seen.
const MIN_WIDTH: f64 = 1.03;
/// The steps in which the cost is followed across a band.
const STEPS: u32 = 16;

/// The repair intervals from one to another.
#[derive(Clone, Copy)]
struct Intervals {
    from: f64,
    to: f64,
}

pub(super) fn figure(bands: &[Band], names: Vec<String>, cell: Cell) -> Result<Figure> {
    let to = LAST * cell.lifetime;
    let decade_below =
        |band: &Band| 10f64.powf((CHANGE_SHARE * band.from_interval).log10().floor());
    let from = bands.get(1).map_or(FIRST_SHARE * to, decade_below);
    let drawn = Intervals { from, to };
    let codes = code_chart(bands, names, drawn);
    let costs = cost_chart(bands, cell, drawn)?;
    Ok(Figure::side_by_side(
        "best",
        vec![codes.draw(), costs.draw()],
    ))
}

/// The part of the drawn intervals that one of the bands covers.
fn stretch(bands: &[Band], index: usize, drawn: Intervals) -> Intervals {
    let next = bands.get(index + 1);
    Intervals {
        from: bands[index].from_interval.max(drawn.from),
        to: next.map_or(drawn.to, |next| next.from_interval),
    }
}

fn interval_axis() -> (String, Scale) {
    ("repair interval (time units)".into(), Scale::Log)
}

fn code_chart(bands: &[Band], names: Vec<String>, drawn: Intervals) -> Chart {
    let bar = |row: usize| {
        let Intervals { from, to } = stretch(bands, row, drawn);
        let ends = [from, to.max(MIN_WIDTH * from)];
        Series {
            line: ends.map(|x| (x, row as f64)).into(),
            ..Series::default()
        }
    };
    let caption = if bands.iter().any(|band| band.code.is_none()) {
        "bs is the base station alone."
    } else {
        ""
    };
    Chart {
        title: "The cheapest code for each repair interval".into(),
        x: interval_axis(),
        y: ("code".into(), Scale::Linear),
        rows: names,
        series: (0..bands.len()).map(bar).collect(),
        caption: caption.into(),
        ..Chart::default()
    }
}

fn cost_chart(bands: &[Band], cell: Cell, drawn: Intervals) -> Result<Chart> {
    let alone = cell.base_station_cost();
    let mut cheapest = vec![];
    for (index, band) in bands.iter().enumerate() {
        let Intervals { from, to } = stretch(bands, index, drawn);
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
    Ok(Chart {
        title: "What the cheapest choice costs".into(),
        x: interval_axis(),
        y: ("cost per unit of time".into(), Scale::Log),
        series: vec![Series {
            name: "cheapest choice".into(),
            line: cheapest,
            ..Series::default()
        }],
        reference: Some((
            "base station alone".into(),
            vec![(drawn.from, alone), (drawn.to, alone)],
        )),
        ..Chart::default()
    })
}
