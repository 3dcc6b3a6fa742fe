//! From settings to a scenario.

use std::path::Path;
use std::sync::Arc;

use super::loaded::{Layout, Scenario, about, uniform_in};
use super::log::{Log, Message};
use super::memo::Memo;
use super::settings::ScenarioSettings;
use crate::error::invalid;
use crate::geometry::{Clients, Frame, LonLat, Point, Rect, Region};
use crate::input::{self, Bounds, ClientFile, Keep, Report, SiteFile};
use crate::number::count;
use crate::process::Process;
use crate::settings::Check;
use crate::{Density, Metres, Result};

/// Sites up to this many metres from a region are always kept, so that one reading serves every
/// usual range.
const USUAL_MARGIN: f64 = 25_000.0;

/// How much of a file of sites is kept. The default keeps no column, and the sites within 25 km
/// of the region's bounds, so that a world file needs little memory.
#[derive(Debug, Clone)]
pub struct LoadOptions {
    pub(crate) keep: Keep,
    pub(crate) reach: Option<Metres>,
    pub(crate) all_sites: bool,
    pub(crate) checksums: bool,
    /// Whether sites with no given clients get the default ones. A trace brings its own.
    pub(crate) default_clients: bool,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            keep: Keep::Nothing,
            reach: None,
            all_sites: false,
            checksums: true,
            default_clients: true,
        }
    }
}

impl LoadOptions {
    /// Keeps these columns, as a placement or a plan needs.
    #[must_use]
    pub fn keep(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// Keeps the sites that clients with this reach can use.
    #[must_use]
    pub fn reach(self, reach: Metres) -> Self {
        Self {
            reach: Some(reach),
            ..self
        }
    }

    /// Whether to keep every site, however far from the region.
    #[must_use]
    pub fn all_sites(self, all_sites: bool) -> Self {
        Self { all_sites, ..self }
    }

    /// It grows by doublings, so that similar reaches share one reading.
    fn margin(&self) -> Option<Metres> {
        let reach = self.reach.map_or(0.0, Metres::get);
        let doublings = (reach / USUAL_MARGIN).log2().ceil().max(0.0);
        (!self.all_sites).then_some(Metres(USUAL_MARGIN * doublings.exp2()))
    }
}

/// The files that were read last, which the cases of a study share.
#[derive(Debug)]
pub(crate) struct Cache {
    regions: Memo<(Region, Report)>,
    files: Memo<SiteFile>,
    scenarios: Memo<Scenario>,
}

impl Cache {
    pub fn new(capacity: usize) -> Self {
        Self {
            regions: Memo::new(capacity),
            files: Memo::new(capacity),
            scenarios: Memo::new(capacity),
        }
    }
}

impl Scenario {
    /// Reads the files that the settings name, with the default [`LoadOptions`].
    ///
    /// # Errors
    /// Fails if the settings contradict each other, or a file cannot be read.
    pub fn load(settings: &ScenarioSettings) -> Result<Self> {
        Self::load_with(settings, &LoadOptions::default())
    }

    /// Reads the files that the settings name.
    ///
    /// # Errors
    /// Fails if the settings contradict each other, or a file cannot be read.
    pub fn load_with(settings: &ScenarioSettings, options: &LoadOptions) -> Result<Self> {
        settings.check(&mut Check::default())?;
        load(settings, options, &Cache::new(0))
    }
}

/// Loads checked settings, with what an earlier case has read.
pub(super) fn load(
    settings: &ScenarioSettings,
    options: &LoadOptions,
    cache: &Cache,
) -> Result<Scenario> {
    let mut scenario = match settings.sites.get() {
        Some(path) => load_sites(path, settings, options, cache)?,
        None if settings.is_empty() => Scenario::bare(
            "devices alone".into(),
            Layout::Process(Process::Poisson, Density::ZERO),
        ),
        None => {
            let bare = Scenario::from_process(settings.process.value(), settings.process_density());
            let region_options = settings.region_options(options.checksums);
            let read = |path| input::read_region(path, &region_options, None);
            let region = settings.region.get().map(read).transpose()?;
            add_clients(bare?, region.as_ref(), settings, options)?
        }
    };
    scenario.settings = settings.clone();
    Ok(scenario)
}

fn load_sites(
    path: &Path,
    settings: &ScenarioSettings,
    options: &LoadOptions,
    cache: &Cache,
) -> Result<Scenario> {
    let site_options = settings
        .reading
        .for_sites(options.keep.clone(), options.checksums);
    let region_options = settings.region_options(options.checksums);
    let margin = options.margin().filter(|_| settings.region.is_given());
    let region_key = format!("{:?} {region_options:?}", settings.region.get());
    let file_key = format!("{path:?} {site_options:?} {region_key} {margin:?}");
    let clients = (
        settings.window.get(),
        settings.clients.get(),
        settings.client_options(options.checksums),
    );

    let scenario = cache
        .scenarios
        .get(&format!("{file_key} {clients:?}"), || {
            // A region comes first, as it gives the frame and says which sites to keep.
            let read_region = |path| {
                cache.regions.get(&region_key, || {
                    input::read_region(path, &region_options, None)
                })
            };
            let region = settings.region.get().map(read_region).transpose()?;
            let file = cache.files.get(&file_key, || match region.as_deref() {
                Some((region, _)) => input::read_sites_around(path, &site_options, region, margin),
                None => input::read_sites(path, &site_options),
            })?;
            let mut scenario = of_file(file);
            scenario.margin = margin;
            add_clients(scenario, region.as_deref(), settings, options)
        })?;
    Ok(Arc::unwrap_or_clone(scenario))
}

/// What was read from a file of sites, in one line.
pub(crate) fn describe(file: &SiteFile) -> String {
    let Report {
        file: name,
        rows,
        filtered,
        format,
        positions,
        crs,
        ..
    } = file.report();
    let filtered = match filtered {
        0 => String::new(),
        _ => format!(", {filtered} of them filtered out"),
    };
    let sites = file.sites().len();
    format!("{name}: {sites} sites from {rows} rows{filtered} ({format}; {positions}; {crs})")
}

fn of_file(file: Arc<SiteFile>) -> Scenario {
    let mut log = Log::default();
    log.add(Message::Note(describe(&file)));
    log.append(&Log::of_file(file.report()));
    let path = Path::new(&file.report().file);
    let name = path
        .file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into();
    let mut scenario = Scenario::bare(name, Layout::File(file));
    scenario.site_log = log;
    scenario
}

/// Gives the scenario its clients, in the frame of the sites. For a process they choose their own.
fn add_clients(
    scenario: Scenario,
    region: Option<&(Region, Report)>,
    settings: &ScenarioSettings,
    options: &LoadOptions,
) -> Result<Scenario> {
    let frame = scenario.sites().map(|sites| *sites.frame());
    let mut log = region.map_or_else(Log::default, |(_, report)| Log::of_file(report));
    let area = match (region, settings.window.value()) {
        (Some((region, report)), _) => Some((region.clone(), report.file.clone())),
        (None, Some(window)) => {
            let region = window_region(window, frame.unwrap_or(Frame::PLANAR))?;
            Some((region, format!("the window {window}")))
        }
        (None, None) => None,
    };
    let Some(path) = settings.clients.get() else {
        return Ok(match area {
            Some((region, name)) => {
                let about = uniform_in(&name, &region);
                scenario.with_given_clients(region.into(), &about, log)
            }
            None => scenario.with_default_clients(),
        });
    };
    let (region, name) = area.unzip();
    let options = settings.client_options(options.checksums);
    let file = input::read_any_clients(path, &options, frame.as_ref(), region.as_ref())?;
    log.append(&Log::of_file(&file.report));
    let about =
        describe_clients(&file) + &name.map_or(String::new(), |name| format!(" inside {name}"));
    let mut scenario = scenario.with_given_clients(file.clients, &about, log);
    scenario.people = file.people;
    Ok(scenario)
}

fn describe_clients(file: &ClientFile) -> String {
    let Report {
        file: name,
        format,
        positions,
        crs,
        ..
    } = &file.report;
    match &file.clients {
        Clients::Points(_) => {
            let people = file
                .people
                .map_or(String::new(), |it| format!("{} people at ", count(it)));
            format!("{people}{} of {name} ({positions})", about(&file.clients))
        }
        clients => format!(
            "{} of {name} ({format}; {positions}; {crs})",
            about(clients)
        ),
    }
}

/// The rectangle of a window, in the plane of planar sites.
pub(crate) fn planar_window(window: Bounds) -> Result<Rect> {
    let [west, south, east, north] = window.edges();
    Rect::new(Point::new(west, south), Point::new(east, north))
        .map_err(|_| invalid!("`window` is empty: it is X0,Y0,X1,Y1 with X0 < X1 and Y0 < Y1"))
}

fn window_region(window: Bounds, frame: Frame) -> Result<Region> {
    if !frame.is_georeferenced() {
        return Region::rectangle(frame, planar_window(window)?);
    }
    let [west, south, east, north] = window.edges();
    let corner = |lon, lat| {
        LonLat::new(lon, lat).map_err(|error| {
            invalid!("`window` is in degrees for georeferenced sites, and {error}")
        })
    };
    Region::between(frame, corner(west, south)?, corner(east, north)?)
}
