//! The checks that need the whole file.

use super::collector::Collector;
use crate::input::bounds::Bounds;
use crate::input::problem::{Fallible, quoted, stop};
use crate::input::records::sink::Target;
use crate::input::report::Report;

/// Stops, or adds warnings to the report, once the collector has seen every record.
pub(crate) fn check_whole_file(collector: &mut Collector) -> Fallible {
    collector.judge_cells();
    let Collector {
        contents,
        columns,
        systems,
        request,
        ..
    } = collector;
    if let Some(layer) = &contents.options.layer {
        stop!(
            "`layer` {} names no sheet, member or layer of it",
            quoted(layer)
        );
    }
    if contents.report.rows == 0 {
        // Only the records of a spreadsheet are called rows.
        let hint = match contents.noun {
            "row" => "; if it has formulas, open and save it so that their values are stored",
            _ => "",
        };
        stop!("it has no rows of data{hint}");
    }
    columns.filter.check_columns(&columns.names)?;
    contents
        .report
        .warnings
        .extend(columns.filter.check_values()?);
    if let Target::Table(_) = request.target {
        return Ok(());
    }
    systems.check(request.target, &mut contents.report)?;
    let warning = check_skips(collector)?;
    collector.contents.report.warnings.extend(warning);
    set_bounds(collector)
}

/// An error if the skipped records are all there is or `strict` is set, and else a warning.
fn check_skips(collector: &Collector) -> Fallible<Option<String>> {
    let (options, request) = (&collector.contents.options, &collector.request);
    let Report {
        rows,
        skipped,
        filtered,
        ..
    } = collector.contents.report;
    if skipped == 0 {
        return Ok(None);
    }
    let first = collector.first_skips();
    let what = match request.target {
        Target::Polygons => "polygon",
        _ => "usable position",
    };
    // A record that a box leaves out had a position.
    let has_box = options.bbox.is_some() || request.area.is_some();
    if skipped == rows || (skipped + filtered == rows && !has_box) {
        let hint = if collector.systems.may_be_unnamed_grid() {
            "; if these are metres on a map grid, give `crs` EPSG:N"
        } else {
            ""
        };
        stop!("no row has a {what} ({first}){hint}");
    }
    if options.strict {
        stop!("{skipped} of {rows} rows have no {what} ({first})");
    }
    Ok(Some(format!(
        "skipped {skipped} of {rows} rows with no {what} ({first})"
    )))
}

/// Reports the box around what was kept. Only the reader's own area may leave nothing.
fn set_bounds(collector: &mut Collector) -> Fallible {
    let contents = &mut collector.contents;
    let districts = contents
        .districts
        .iter()
        .flat_map(|district| &district.polygons);
    let corners = contents
        .polygons
        .iter()
        .chain(districts)
        .flatten()
        .flatten();
    let transform = collector.systems.transform();
    let cells = contents
        .raster
        .iter()
        .flat_map(|raster| raster.outermost(transform));
    let positions = contents
        .positions
        .iter()
        .chain(corners)
        .copied()
        .chain(cells);
    contents.report.bounds = Bounds::around(positions, !collector.systems.is_planar());
    if contents.report.bounds.is_none()
        && collector.request.area.is_none()
        && contents.raster.is_none()
    {
        stop!(
            "none of its positions is left; `bbox` is west,south,east,north, with the longitude \
             first"
        );
    }
    Ok(())
}
