//! The report of `eval`, which leads with the answer.

use super::evaluation::Evaluation;
use super::findings::Findings;
use super::{district_map, gains, headline, tables, worst};
use crate::commands::answer::Provenance;
use crate::commands::map::{Cells, Quantity, heat_map, sites_map};
use crate::commands::shared::link_in_words;
use crate::encounter::PartPrices;
use crate::number::wait_unit;
use crate::report::Figure;
use crate::report::figures::{Drawing, Page};
use crate::{Progress, Result, Wording};

/// The cells along the longer side of the heat map, which is narrow enough for a phone.
const MAP_CELLS: usize = 360;
/// The most schemes that get a heat map.
const MAX_MAPS: usize = 3;

/// The miss at the headline's case, and the sites. None for a process that is too wide to draw.
fn maps(evaluation: &Evaluation, seed: u64) -> Result<Vec<Drawing>> {
    let margin = evaluation.scenario.margin_for(&evaluation.question)?;
    let Ok(scenario) = evaluation.scenario.drawn(None, margin, seed) else {
        return Ok(vec![]);
    };
    // A heat map is of clients at rest among the sites alone.
    if evaluation.encounters.is_some() {
        return Ok(sites_map(&scenario, false)?.draw_apart()?);
    }
    let mut first = evaluation.question.clone();
    first.k = vec![headline::usual_k(evaluation)];
    first.schemes.truncate(MAX_MAPS);
    first.ranges.truncate(1);
    first
        .min_sinrs
        .sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    first.min_sinrs.truncate(1);
    first.availabilities.truncate(1);
    first.intervals.truncate(1);
    // The heat map covers more than the clients do, and may be refused where the result was not.
    let mut maps = match heat_map(
        &scenario,
        Quantity::Miss,
        &first,
        Cells::Across(MAP_CELLS),
        (seed, &Progress::default()),
    ) {
        Ok(map) => map.draw_apart()?,
        Err(_) => vec![],
    };
    maps.extend(sites_map(&scenario, false)?.draw_apart()?);
    Ok(maps)
}

/// What the columns mean.
fn definitions(evaluation: &Evaluation) -> String {
    let exponent = evaluation.question.exponent;
    let link = link_in_words(evaluation.question.link);
    if evaluation.question.link.interference().is_some() {
        return format!("{link} A miss is a part that no site in range holds.");
    }
    let Some(encounters) = &evaluation.encounters else {
        return format!(
            "The wait adds up distance to the power {exponent} over the parts, in {}, with each \
             distance capped. A miss is a part beyond the range. {link}",
            wait_unit(exponent)
        );
    };
    let PartPrices {
        d2d,
        site,
        origin,
        reference_distance,
    } = encounters.prices;
    format!(
        "The client takes each part that helps as its cache comes into range, and transfers take \
         no time. A miss is a part that is lacking at the deadline and comes from the origin. The \
         delay is the time until the file is whole, at most the deadline. A file costs {d2d} from \
         devices and {site} from sites at {reference_distance}, growing with distance to the power \
         {exponent}, and {origin} from the origin. The wait in the figures adds up that power of \
         the distance over the parts, and is no time."
    )
}

pub(super) fn page(
    findings: &Findings,
    figures: &[Figure],
    provenance: &Provenance,
) -> Result<String> {
    let Provenance { log, seed, .. } = provenance;
    let (whole, evaluation) = (&findings.whole, findings.compared()?);
    let (subject, gains) = match &evaluation.encounters {
        Some(encounters) => (
            "Delay, miss and cost",
            gains::sentences(evaluation, encounters)?,
        ),
        None if whole.question.link.interference().is_some() => {
            let sentence = |shift: &String| format!("T{}.", &shift[1..]);
            (
                "Coverage under interference",
                findings.shift.iter().map(sentence).collect(),
            )
        }
        None => ("Wait and miss", vec![]),
    };
    let mut sentences = Vec::from_iter(headline::on_placement(evaluation, whole)?);
    sentences.extend(gains.into_iter().chain(headline::sentences(evaluation)));
    let mut page = Page::new(&format!("{subject}: {}", evaluation.scenario.name()));
    page.answer(&sentences.join(" "));
    log.warnings()
        .for_each(|warning| page.warning(&Wording::Flags.apply(warning)));
    let curves = figures
        .iter()
        .filter(|figure| figure.name != district_map::NAME);
    page.figures("Curves", curves.flat_map(|figure| &figure.panels));
    worst::districts(findings, figures, &mut page);
    worst::gaps(findings, &mut page)?;
    page.figures("Maps", &maps(evaluation, *seed)?);

    page.heading("Results");
    page.text(&format!(
        "A file has k parts, and each cache holds one part's worth. {} \
         ± is one standard error, and < a 95% upper bound.",
        definitions(evaluation)
    ));
    page.table(&tables::curves(evaluation), &tables::view(evaluation));

    if !std::ptr::eq(whole, evaluation) {
        page.text("In results.csv, the other schemes have a cache at every site:");
        page.table(&tables::curves(whole), &tables::view(whole));
    }
    provenance.add_to(&mut page);
    Ok(page.document())
}
