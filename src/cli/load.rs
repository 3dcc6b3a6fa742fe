//! From the flags of a layout to sites and clients, with what the user should know about them.

use std::path::Path;
use std::sync::Arc;

use cachescape::Metres;
use cachescape::geometry::{Clients, Frame, LonLat, Point, Rect, Region, Sites};
use cachescape::input::{self, Bounds, Keep, Report, SiteFile};

use super::default_region;
use super::job::Context;
use super::memo::Memo;
use super::options::{ClientArgs, ReadArgs};
use crate::report::number::{length, percent, short};
use crate::shell::console::Message;
use crate::shell::{Failure, Result};

/// Sites up to this far from a region are kept at the least, so that one reading serves every usual range.
const MARGIN: f64 = 25_000.0;

/// What the cases of a study share.
pub struct Cache {
    regions: Memo<(Region, Report)>,
    files: Memo<SiteFile>,
    settings: Memo<Loaded>,
    doubts: Memo<Vec<String>>,
}

impl Cache {
    pub fn new(capacity: usize) -> Self {
        Self {
            regions: Memo::new(capacity),
            files: Memo::new(capacity),
            settings: Memo::new(capacity),
            doubts: Memo::new(capacity),
        }
    }
}

/// What a command needs of a site file.
#[derive(Debug, Clone)]
pub struct Needs {
    pub keep: Keep,
    /// How far clients reach; `None` if the command has no range.
    pub reach: Option<Metres>,
    /// Whether sites far from `--region` must be kept too.
    pub all_sites: bool,
}

pub struct Loaded {
    pub file: Arc<SiteFile>,
    /// An error if none were given and the sites span no area.
    clients: Result<Clients>,
    reports: Vec<Report>,
    messages: Vec<Message>,
    /// The advice for a file with far strays.
    strays: Option<String>,
}

impl Loaded {
    pub fn sites(&self) -> &Sites {
        self.file.sites()
    }

    pub fn clients(&self) -> Result<&Clients> {
        self.clients.as_ref().map_err(Clone::clone)
    }
}

/// Adds the box to paste to a refusal that a file's strays may have caused.
pub fn explain(loaded: Option<&Loaded>, error: cachescape::Error) -> Failure {
    match (
        Failure::from(error),
        loaded.and_then(|loaded| loaded.strays.as_ref()),
    ) {
        (Failure::Usage(message), Some(advice)) if message.contains("--bbox") => {
            Failure::Usage(format!("{message} ({advice})"))
        }
        (failure, _) => failure,
    }
}

/// The file's name without its folders, for titles.
pub fn short_name(report: &Report) -> String {
    Path::new(&report.file)
        .file_name()
        .map_or(report.file.clone(), |name| name.to_string_lossy().into())
}

/// The rectangle of `--window`, in the plane of planar sites.
pub fn planar_window(window: Bounds) -> Result<Rect> {
    let [west, south, east, north] = window.edges();
    Ok(Rect::new(Point::new(west, south), Point::new(east, north))?)
}

fn window_region(window: Bounds, frame: Frame) -> Result<Region> {
    if !frame.is_georeferenced() {
        return Ok(Region::rectangle(frame, planar_window(window)?)?);
    }
    let [west, south, east, north] = window.edges();
    let corner = |lon, lat| {
        LonLat::new(lon, lat).map_err(|error| {
            Failure::Usage(format!(
                "--window is in degrees for georeferenced sites, and {error}"
            ))
        })
    };
    Ok(Region::between(
        frame,
        corner(west, south)?,
        corner(east, north)?,
    )?)
}

/// The clients that the flags give, with their file's report and a description. With no sites they choose their own frame.
fn given_clients(
    args: &ClientArgs,
    reading: &ReadArgs,
    frame: Option<&Frame>,
    context: &Context,
) -> Result<Option<(Clients, Option<Report>, String)>> {
    Ok(if let Some(path) = &args.clients {
        let (points, report) =
            input::read_clients(path, &reading.for_other(args.clients_crs, context), frame)?;
        let about = format!(
            "{} distinct points of {} ({})",
            points.points().len(),
            report.file,
            report.positions
        );
        Some((points.into(), Some(report), about))
    } else if let Some(path) = &args.region.region {
        let (region, report) = input::read_region(
            path,
            &reading.for_other(args.region.region_crs, context),
            frame,
        )?;
        let about = uniform_in(&report.file, &region);
        Some((region.into(), Some(report), about))
    } else if let Some(window) = args.region.window {
        let region = window_region(window, frame.copied().unwrap_or(Frame::PLANAR))?;
        let about = uniform_in(&format!("the window {window}"), &region);
        Some((region.into(), None, about))
    } else {
        None
    })
}

fn uniform_in(name: &str, region: &Region) -> String {
    format!("uniform in {name}, {} km²", short(region.area_km2(), 4))
}

/// The clients for a point process, if any are given.
pub fn clients_alone(
    args: &ClientArgs,
    reading: &ReadArgs,
    context: &Context,
) -> Result<Option<Clients>> {
    let Some((clients, report, about)) = given_clients(args, reading, None, context)? else {
        return Ok(None);
    };
    report.iter().for_each(|report| context.record(report));
    context.console.note(format!("clients: {about}"));
    Ok(Some(clients))
}

pub fn describe(file: &SiteFile) -> String {
    let Report {
        file: name,
        rows,
        filtered,
        format,
        positions,
        crs,
        ..
    } = file.report();
    let filtered = if *filtered > 0 {
        format!(", {filtered} of them filtered out")
    } else {
        String::new()
    };
    format!(
        "{name}: {} sites from {rows} rows{filtered} ({format}; {positions}; {crs})",
        file.sites().len()
    )
}

/// Where the result may say more about the data's edge than about the network.
fn doubts(
    sites: &Sites,
    clients: &Clients,
    is_default: bool,
    reach: Metres,
) -> Result<Vec<String>> {
    let mut doubts = vec![];
    let share = Region::hull(*sites.frame(), sites.points())
        .map_or(1.0, |hull| clients.share_near_edge(&hull, reach));
    if !is_default
        && clients.share_farther_than(sites, Metres::new(reach.get().max(MARGIN))?) == 1.0
    {
        doubts.push("no site lies near the clients; are they in the same place, and is the longitude first in --window and in both files?".into());
    } else if share > 0.05 {
        doubts.push(format!(
            "for {} of the clients, {} reaches past the edge of the data; if the network goes on there, wait and miss come out too high: give more sites or a smaller --region",
            percent(share),
            length(reach.get())
        ));
    }
    Ok(doubts)
}

/// Reads the sites and clients, or takes them from an earlier case, and says what they are.
pub fn load(
    path: &Path,
    reading: &ReadArgs,
    args: &ClientArgs,
    needs: Needs,
    context: &Context,
) -> Result<Arc<Loaded>> {
    let (cache, options, region_options) = (
        context.cache,
        reading.for_sites(needs.keep, context),
        reading.for_other(args.region.region_crs, context),
    );
    let region_key = format!("{:?} {region_options:?}", args.region.region);
    let doublings = (needs.reach.map_or(0.0, Metres::get) / MARGIN)
        .log2()
        .ceil()
        .max(0.0);
    let margin = args
        .region
        .region
        .as_ref()
        .filter(|_| !needs.all_sites)
        .map(|_| Metres::new((MARGIN * doublings.exp2()).min(1e12)))
        .transpose()?;
    let file_key = format!("{path:?} {options:?} {region_key} {margin:?}");
    let setting_key = format!("{file_key} {args:?}");
    let loaded = cache.settings.get(&setting_key, || {
        let read_region = |path| {
            cache.regions.get(&region_key, || {
                Ok(input::read_region(path, &region_options, None)?)
            })
        };
        let region = args.region.region.as_ref().map(read_region).transpose()?;
        let file = cache.files.get(&file_key, || match &region {
            Some(region) => Ok(input::read_sites_around(path, &options, &region.0, margin)?),
            None => Ok(input::read_sites(path, &options)?),
        })?;
        let (sites, mut reports, mut messages) = (
            file.sites(),
            vec![file.report().clone()],
            vec![Message::Note(describe(&file))],
        );
        let given = match region.as_deref() {
            Some((region, report)) => Some((
                region.clone().into(),
                Some(report.clone()),
                uniform_in(&report.file, region),
            )),
            None => given_clients(args, reading, Some(sites.frame()), context)?,
        };
        let default = || {
            let region = Region::inside_hull(sites)?;
            let about = uniform_in("the sites' convex hull, shrunk away from its edge", &region);
            Ok((region.into(), None, about))
        };
        let clients =
            given
                .map_or_else(default, Ok)
                .map(|(clients, report, about): (Clients, _, _)| {
                    reports.extend(report);
                    let density = clients.density_of(sites).map(|density| {
                        format!(", with {} sites per km²", short(density.as_per_km2(), 5))
                    });
                    let advice = if args.is_given() {
                        ""
                    } else {
                        "; --region chooses another"
                    };
                    messages.push(Message::Note(format!(
                        "clients: {about}{}{advice}",
                        density.unwrap_or_default()
                    )));
                    clients
                });
        let (strays, emptiness) = if args.is_given() {
            (None, None)
        } else {
            default_region::check(&file, clients.as_ref().ok())
        };
        messages.extend(
            strays
                .iter()
                .cloned()
                .chain(emptiness)
                .map(Message::Warning),
        );
        Ok(Loaded {
            file: Arc::clone(&file),
            clients,
            reports,
            messages,
            strays,
        })
    })?;
    loaded
        .messages
        .iter()
        .take(1)
        .for_each(|message| context.console.add(message.clone()));
    loaded
        .reports
        .iter()
        .for_each(|report| context.record(report));
    loaded
        .messages
        .iter()
        .for_each(|message| context.console.add(message.clone()));
    if let (Ok(clients), Some(reach)) = (&loaded.clients, needs.reach) {
        let doubts = cache.doubts.get(&format!("{setting_key} {reach}"), || {
            doubts(loaded.sites(), clients, !args.is_given(), reach)
        })?;
        doubts.iter().for_each(|doubt| context.console.warn(doubt));
    }
    Ok(loaded)
}
