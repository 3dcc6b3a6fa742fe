//! The scenario itself.

use std::sync::Arc;

use super::log::{Log, Message};
use super::memo::Memo;
use super::settings::ScenarioSettings;
use super::warning::Warning;
use super::{edge, emptiness};
use crate::coding::Placement;
use crate::error::{invalid, require};
use crate::evaluate::Scene;
use crate::geometry::{Clients, Frame, LonLat, Point, Region, Sites};
use crate::input::SiteFile;
use crate::number::{count, short};
use crate::process::Process;
use crate::{Density, Error, Metres, Result};

/// The reaches whose warning is remembered. The cases of a study take turns among a few.
const REMEMBERED_REACHES: usize = 16;

#[derive(Debug, Clone)]
pub(super) enum Layout {
    File(Arc<SiteFile>),
    Sites(Arc<Sites>),
    Process(Process, Density),
}

/// Sites or a point process, the clients among them, and maybe what each site holds.
#[derive(Debug, Clone)]
pub struct Scenario {
    pub(super) settings: ScenarioSettings,
    pub(super) name: String,
    pub(super) layout: Layout,
    /// `None` for a process with none given; an error for sites that span no area to put them in.
    clients: Result<Option<Arc<Clients>>>,
    has_given_clients: bool,
    pub(super) people: Option<f64>,
    placement: Option<Arc<Placement>>,
    /// Sites farther than this from the region were left out.
    pub(super) margin: Option<Metres>,
    /// The process that the sites are one draw of.
    pub(crate) drawn_from: Option<(Process, Density)>,
    pub(super) site_log: Log,
    pub(crate) client_log: Log,
    edge_warnings: Arc<Memo<Option<Warning>>>,
}

impl Scenario {
    /// With no clients yet.
    pub(super) fn bare(name: String, layout: Layout) -> Self {
        Self {
            settings: ScenarioSettings::default(),
            name,
            layout,
            clients: Ok(None),
            has_given_clients: false,
            people: None,
            placement: None,
            margin: None,
            drawn_from: None,
            site_log: Log::default(),
            client_log: Log::default(),
            edge_warnings: Arc::new(Memo::new(REMEMBERED_REACHES)),
        }
    }

    /// These sites, with clients uniform in their convex hull, shrunk away from its edge.
    ///
    /// ```
    /// # use cachescape::{geometry::{Frame, Point, Sites}, scenario::Scenario};
    /// let corners = [(0.0, 0.0), (900.0, 0.0), (0.0, 900.0)].map(|(x, y)| Point::new(x, y));
    /// let scenario = Scenario::from_sites(Sites::new(Frame::PLANAR, corners.into())?);
    /// assert!(scenario.clients()?.is_some());
    /// # Ok::<(), cachescape::Error>(())
    /// ```
    pub fn from_sites(sites: Sites) -> Self {
        let mut scenario = Self::bare(
            format!("{} sites", sites.len()),
            Layout::Sites(sites.into()),
        );
        scenario.site_log.has_arrays = true;
        scenario.with_default_clients()
    }

    /// Sites at these positions, as [`from_sites`](Self::from_sites), in a frame centred on them.
    /// Equal positions stay separate sites.
    ///
    /// # Errors
    /// Fails if there is no position, or more than [`Sites::MAX`].
    pub fn from_lon_lat(positions: &[LonLat]) -> Result<Self> {
        require!(!positions.is_empty(), "there is no site");
        // The mean of the directions from the Earth's centre does not mind the antimeridian.
        let [x, y, z] = positions.iter().fold([0.0; 3], |[x, y, z], at| {
            let (lon, lat) = (at.lon().to_radians(), at.lat().to_radians());
            [
                x + lat.cos() * lon.cos(),
                y + lat.cos() * lon.sin(),
                z + lat.sin(),
            ]
        });
        let centre = LonLat::new(y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees())?;
        let frame = Frame::centred_on(centre);
        let points: Result<Vec<Point>> = positions.iter().map(|&at| frame.project(at)).collect();
        Ok(Self::from_sites(Sites::new(frame, points?)?))
    }

    /// A point process, which is drawn anew for every batch.
    ///
    /// # Errors
    /// Fails if the process cannot reach the density, or a parameter of it is out of range.
    pub fn from_process(process: Process, density: Density) -> Result<Self> {
        process.check(density)?;
        let name = format!("{process} at {} sites per km²", density.as_per_km2());
        let settings = ScenarioSettings::default()
            .process(process)
            .density(density);
        Ok(Self {
            settings,
            ..Self::bare(name, Layout::Process(process, density))
        })
    }

    /// The same sites with other clients.
    ///
    /// # Errors
    /// Fails if the clients are in another frame than the sites, or if the sites were read only
    /// around a region.
    pub fn with_clients(self, clients: impl Into<Clients>) -> Result<Self> {
        require!(
            self.margin.is_none(),
            "the sites were read only around their `region`; load them with all sites kept"
        );
        let clients = clients.into();
        if let Some(sites) = self.sites() {
            sites.frame().check_same(clients.frame())?;
        }
        let about = about(&clients);
        Ok(self.with_given_clients(
            clients,
            &about,
            Log {
                has_arrays: true,
                ..Log::default()
            },
        ))
    }

    /// The same scenario with what each site holds.
    ///
    /// # Errors
    /// Fails for a process, and unless the placement is for as many sites as there are.
    pub fn with_placement(mut self, placement: Placement) -> Result<Self> {
        let sites = self
            .sites()
            .ok_or_else(|| invalid!("a process takes no `placement`"))?;
        placement.check(sites.len(), 1)?;
        self.placement = Some(placement.into());
        self.site_log.has_arrays = true;
        Ok(self)
    }

    /// The same scenario with the placement that a column of its file gives.
    ///
    /// # Errors
    /// Fails if the sites come from no file, or the column is missing, blank or was not kept.
    pub fn with_placement_column(mut self, column: &str) -> Result<Self> {
        let file = self
            .file()
            .ok_or_else(|| invalid!("`placement` needs a file of `sites`"))?;
        self.placement = Some(file.placement(column)?.into());
        Ok(self)
    }

    /// `about` says what the clients are, and `log` what reading them has brought.
    pub(crate) fn with_given_clients(mut self, clients: Clients, about: &str, log: Log) -> Self {
        self.client_log = log;
        self.client_log
            .add(Message::Note(self.describe_clients(&clients, about)));
        self.people = match &clients {
            Clients::Population(population) => Some(population.people()),
            _ => None,
        };
        self.clients = Ok(Some(clients.into()));
        self.has_given_clients = true;
        self.edge_warnings = Arc::new(Memo::new(REMEMBERED_REACHES));
        self
    }

    pub(super) fn with_default_clients(mut self) -> Self {
        let Some(sites) = self.sites() else {
            return self;
        };
        let mut log = Log::default();
        let clients = Region::inside_hull(sites).map(|region| {
            let about = uniform_in("the sites' convex hull, shrunk away from its edge", &region);
            let clients = Clients::from(region);
            let note = self.describe_clients(&clients, &about) + "; `region` chooses another";
            log.add(Message::Note(note));
            clients
        });
        for warning in emptiness::warnings(sites, clients.as_ref().ok()) {
            log.add(Message::Warning(warning));
        }
        self.clients = clients.map(|clients| Some(clients.into()));
        self.client_log = log;
        self
    }

    /// The same sites, with only the clients in a district; `None` if it has none.
    pub(crate) fn in_district(&self, district: &Region) -> Option<Self> {
        let (clients, share) = self.clients().ok()??.in_district(district)?;
        let people = self.people.map(|people| share * people);
        Some(Self {
            clients: Ok(Some(clients.into())),
            people,
            ..self.clone()
        })
    }

    /// The same clients, with only the sites to which the placement gives a cache; `None` if that
    /// is all of them.
    #[cfg(feature = "figures")]
    pub(crate) fn on_own_sites(&self) -> Option<Self> {
        let (sites, placement) = self.sites().zip(self.placement())?;
        let caches = Some(placement.caches()).filter(|caches| caches.len() < sites.len())?;
        Some(Self {
            layout: Layout::Sites(sites.subset(&caches).ok()?.into()),
            placement: Some(placement.subset(&caches).into()),
            ..self.clone()
        })
    }

    pub(super) fn without_clients(self) -> Self {
        Self {
            clients: Ok(None),
            client_log: Log::default(),
            ..self
        }
    }

    fn describe_clients(&self, clients: &Clients, about: &str) -> String {
        match self.sites().and_then(|sites| clients.density_of(sites)) {
            Some(density) => {
                format!(
                    "clients: {about}, with {} sites per km²",
                    short(density.as_per_km2(), 5)
                )
            }
            None => format!("clients: {about}"),
        }
    }

    /// A name for titles: that of the file without its folders, or the process with its density.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The sites; `None` for a process.
    pub fn sites(&self) -> Option<&Sites> {
        match &self.layout {
            Layout::File(file) => Some(file.sites()),
            Layout::Sites(sites) => Some(sites),
            Layout::Process(..) => None,
        }
    }

    /// The file that the sites come from, with its rows and its report.
    pub fn file(&self) -> Option<&SiteFile> {
        if let Layout::File(file) = &self.layout {
            Some(file)
        } else {
            None
        }
    }

    /// The clients; `None` for a process with none given, where all places are alike.
    ///
    /// # Errors
    /// Fails if none were given and the sites span no area to put them in.
    pub fn clients(&self) -> Result<Option<&Clients>> {
        self.clients
            .as_ref()
            .map(Option::as_deref)
            .map_err(Error::clone)
    }

    /// The plane of the sites or of the clients; `None` for a process with none given.
    pub(crate) fn frame(&self) -> Option<Frame> {
        let of_clients = || Some(*self.clients().ok()??.frame());
        self.sites().map(|sites| *sites.frame()).or_else(of_clients)
    }

    /// The columns by which the sites were chosen from their file.
    pub(crate) fn filtered_columns(&self) -> impl Iterator<Item = &str> {
        self.settings
            .reading
            .filter
            .get()
            .iter()
            .map(|filter| filter.column.as_str())
    }

    /// Whether the clients were given, and not chosen from the sites.
    pub fn has_given_clients(&self) -> bool {
        self.has_given_clients
    }

    /// How many people the clients stand for: those of a population, or the sum of weights whose
    /// column is named for people.
    pub fn people(&self) -> Option<f64> {
        self.people
    }

    /// Whether the clients are points, and not spread over an area.
    pub(crate) fn has_client_points(&self) -> bool {
        matches!(self.clients(), Ok(Some(Clients::Points(_))))
    }

    /// What each site holds, if that is given.
    pub fn placement(&self) -> Option<&Placement> {
        self.placement.as_deref()
    }

    /// The sites and their clients, for what cannot work on a process.
    pub(crate) fn sites_and_clients(&self) -> Result<(&Sites, &Clients)> {
        self.sites()
            .zip(self.clients()?)
            .ok_or_else(|| invalid!("this needs `sites`"))
    }

    /// The view that [`evaluate`](crate::evaluate::evaluate) takes.
    ///
    /// # Errors
    /// Fails as [`clients`](Self::clients) does.
    pub fn scene(&self) -> Result<Scene<'_>> {
        if let Layout::Process(process, density) = self.layout {
            return Ok(Scene::process(process, density, self.clients()?));
        }
        let (sites, clients) = self.sites_and_clients()?;
        let mut scene = Scene::sites(sites, clients);
        if let Some(density) = self.settings.density.value() {
            scene = scene.with_poisson_density(density);
        }
        Ok(self
            .placement()
            .map_or(scene, |placement| scene.with_placement(placement)))
    }

    /// The warnings that hold whatever is asked.
    pub fn warnings(&self) -> Vec<Warning> {
        self.log().warnings().cloned().collect()
    }

    /// The warnings for clients that reach so far: those of [`warnings`](Self::warnings), and one
    /// about the edge of the data if it is due.
    ///
    /// # Errors
    /// Fails if sites within that reach of the region were left out when the file was read.
    pub fn warnings_at(&self, reach: Metres) -> Result<Vec<Warning>> {
        Ok(self
            .warnings()
            .into_iter()
            .chain(self.edge_warning(reach)?)
            .collect())
    }

    pub(crate) fn edge_warning(&self, reach: Metres) -> Result<Option<Warning>> {
        if let Some(margin) = self.margin.filter(|&margin| margin < reach) {
            return Err(invalid!(
                "the sites were read up to {margin} from the `region`, but clients reach {reach}; \
                 load them with that reach"
            ));
        }
        let Ok((sites, clients)) = self.sites_and_clients() else {
            return Ok(None);
        };
        let find = || edge::warning(sites, clients, self.has_given_clients, reach);
        Ok(self
            .edge_warnings
            .get(&reach.to_string(), find)?
            .as_ref()
            .clone())
    }

    pub(crate) fn log(&self) -> Log {
        let mut log = self.site_log.clone();
        log.append(&self.client_log);
        log
    }

    /// Adds the box to paste to a refusal that strays may have caused.
    pub(crate) fn explain(&self, error: Error) -> Error {
        let strays = self
            .client_log
            .warnings()
            .find(|it| matches!(it, Warning::Strays { .. }));
        match strays {
            Some(advice) if error.parameters().iter().any(|name| name == "bbox") => {
                invalid!("{error} ({advice})")
            }
            _ => error,
        }
    }
}

pub(super) fn uniform_in(name: &str, region: &Region) -> String {
    format!("uniform in {name}, {} km²", short(region.area_km2(), 4))
}

/// What the clients are, in a few words.
pub(super) fn about(clients: &Clients) -> String {
    match clients {
        Clients::Region(region) => uniform_in("the given region", region),
        Clients::Points(points) => format!("{} distinct points", points.points().len()),
        Clients::Population(population) => {
            format!(
                "{} people on {} km²",
                count(population.people()),
                short(population.area_km2(), 4)
            )
        }
    }
}
