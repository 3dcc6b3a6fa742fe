//! How the client of `eval` and `map` moves, the devices that it meets, and the prices.

use std::path::{Path, PathBuf};

use super::question::QuestionSettings;
use crate::commands::run::Run;
use crate::encounter::{self, Encounters, PartPrices};
use crate::error::require;
use crate::evaluate::Question;
use crate::geometry::{ClientPoints, Clients};
use crate::input;
use crate::scenario::{LoadOptions, Log, Scenario, Source, TraceSettings};
use crate::settings::{Check, Defaulted, Group, List, Optional, Settings, settings};
use crate::{Density, Metres, Result};

settings! {
    /// Movement, devices and prices. See [`encounter`](crate::encounter) for the model.
    pub struct EncounterSettings {
        /// The client goes straight at this speed, in metres per unit of time
        speed: Optional<List<f64>> = Optional::new("LIST").under("Movement, devices and prices"),
        /// The client collects parts for this long; the origin supplies the rest
        deadline: Optional<List<f64>> = Optional::new("LIST"),
        /// The clients follow the tracks of this table, GPX or SUMO file
        trace: Optional<PathBuf> = Optional::new("FILE"),
        /// How the trace is read
        trace_reading: Group<TraceSettings> = Group::default(),
        /// Devices that hold a part, per km2; with `density` 0 there are no sites beside them
        device_density: Optional<List<Density>> = Optional::new("LIST"),
        /// The farthest that a device reaches
        device_range: Defaulted<Metres> = Defaulted::new("M", Encounters::default().device_range),
        /// Each device goes straight at this speed
        device_speed: Defaulted<f64> = Defaulted::new("V", Encounters::default().device_speed),
        /// The mean time for which a device keeps its part; `interval` restores them all
        device_lifetime: Optional<f64> = Optional::new("T"),
        /// The price of a file from devices at `reference_distance`
        d2d_cost: Defaulted<f64> = Defaulted::new("PRICE", PartPrices::default().d2d),
        /// The price of a file from sites at `reference_distance`
        site_cost: Defaulted<f64> = Defaulted::new("PRICE", PartPrices::default().site),
        /// The price of a file from the origin
        origin_cost: Defaulted<f64> = Defaulted::new("PRICE", PartPrices::default().origin),
        /// Prices grow with the distance over this one, to the power `exponent`
        reference_distance: Defaulted<Metres> =
            Defaulted::new("M", PartPrices::default().reference_distance),
    }
}

impl EncounterSettings {
    /// Whether any of them is given. With none, the client stands among the sites alone.
    pub(crate) fn are_given(&self) -> bool {
        self.parameters().iter().any(|parameter| parameter.is_given)
    }

    /// Whether a client leaves its place before its deadline.
    pub(crate) fn has_moving_clients(&self) -> bool {
        self.trace.is_given() || self.to_encounters().longest_path().get() > 0.0
    }

    /// The model, but for the tracks.
    pub(crate) fn to_encounters(&self) -> Encounters {
        let usual = Encounters::default();
        let densities = self.device_density.get();
        Encounters {
            speeds: self.speed.get().map_or(usual.speeds, |list| list.to_vec()),
            deadlines: self
                .deadline
                .get()
                .map_or(usual.deadlines, |list| list.to_vec()),
            device_densities: densities.map_or(usual.device_densities, |list| list.to_vec()),
            device_range: self.device_range.value(),
            device_speed: self.device_speed.value(),
            device_lifetime: self.device_lifetime.value(),
            prices: PartPrices {
                d2d: self.d2d_cost.value(),
                site: self.site_cost.value(),
                origin: self.origin_cost.value(),
                reference_distance: self.reference_distance.value(),
            },
            ..usual
        }
    }

    /// Checks them against the question and the scenario, and returns the number of cases.
    pub(crate) fn check(
        &self,
        question: &Question,
        source: &Source,
        check: &mut Check,
    ) -> Result<usize> {
        if !self.are_given() {
            check.unused_if(true, &[self], "")?;
            return Ok(question.cases()?.len());
        }
        check.unused_if(
            !self.device_density.is_given(),
            &[
                &self.device_range,
                &self.device_speed,
                &self.device_lifetime,
                &self.d2d_cost,
            ],
            "without `device_density`",
        )?;
        check.unused_if(
            !self.trace.is_given(),
            &[&self.trace_reading],
            "without `trace`",
        )?;
        self.trace_reading.check()?;
        check.exclusive(&self.trace, &self.speed)?;
        check.exclusive(&self.trace, &self.device_density)?;
        require!(
            !(self.trace.is_given() && source.has_listed_clients()),
            "a `trace` says where the clients are, so it takes no `clients`"
        );
        check.needs(&self.speed, &self.deadline)?;
        check.needs(&self.trace, &self.deadline)?;
        if self.device_speed.value() > 0.0 {
            check.needs(&self.device_speed, &self.deadline)?;
        }
        encounter::check(question, &self.to_encounters())
    }

    /// Loads the scenario and the tracks. The reach of the options is that of a client at rest.
    pub(in crate::commands) fn load(
        &self,
        question: &QuestionSettings,
        source: &Source,
        mut options: LoadOptions,
        run: &Run,
    ) -> Result<(Scenario, Encounters)> {
        let encounters = self.to_encounters();
        let Some(path) = self.trace.get() else {
            let farther = |reach: Metres| Metres(reach.get() + encounters.longest_path().get());
            options.reach = options.reach.map(farther);
            return Ok((question.load(source, options, run)?, encounters));
        };
        let reach = options.reach.take();
        options.default_clients = false;
        let scenario = question.load(source, options.all_sites(true), run)?;
        self.follow(path, scenario, source, reach, run)
    }

    /// Reads the tracks. They become the clients, unless a region says which of their requests
    /// count.
    fn follow(
        &self,
        path: &Path,
        scenario: Scenario,
        source: &Source,
        reach: Option<Metres>,
        run: &Run,
    ) -> Result<(Scenario, Encounters)> {
        let common = source.settings.reading.for_any_file(run.may_be_saved());
        let options = self.trace_reading.options(common);
        let (frame, tracks, report) =
            input::read_client_trace(path, &options, scenario.frame().as_ref())?;
        run.record(&report);
        let about = format!(
            "on the {} tracks of {} ({})",
            tracks.len(),
            report.file,
            report.positions
        );
        let region = match scenario.clients()? {
            Some(Clients::Region(region)) => Some(region),
            _ => None,
        };
        let encounters = Encounters {
            tracks: Some(tracks.into()),
            starts_in_region: region.is_some(),
            ..self.to_encounters()
        };
        let places = encounters.places_on_tracks(region)?.into_iter();
        let clients = ClientPoints::new(frame, places.map(|place| (place, 1.0)))?;
        let on_tracks = scenario
            .clone()
            .with_given_clients(clients.into(), &about, Log::default());
        match region {
            Some(_) => run.note(format!(
                "of the clients {about}, those that start there count"
            )),
            None => run.announce_clients(&on_tracks),
        }
        reach.map_or(Ok(()), |reach| run.check_edge(&on_tracks, reach))?;
        Ok((
            if encounters.starts_in_region {
                scenario
            } else {
                on_tracks
            },
            encounters,
        ))
    }
}
