//! The library's commands, scenarios and studies, and its kernel.

use std::ffi::OsString;
use std::path::PathBuf;

use cachescape::Error;
use cachescape::commands::{self, Command};
use cachescape::geometry::{Frame, Sites, nearest_table};
use cachescape::input::Keep;
use cachescape::scenario::{LoadOptions, Message, Scenario, ScenarioSettings};
use cachescape::settings::{Kind, Settings};
use cachescape::study::{Part, RunOptions, Study};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::data::points;
use crate::errors::exception;
use crate::results::{Output, Picture, Table, images, pictures};
use crate::worker::Watcher;

/// Settings by name, each with one value as text.
type Words = Vec<(String, OsString)>;

#[pyclass(frozen, get_all, module = "cachescape._native")]
pub struct Parameter {
    name: &'static str,
    help: &'static str,
    placeholder: &'static str,
    choices: Vec<&'static str>,
    default: Option<String>,
    is_switch: bool,
    is_repeated: bool,
    is_positional: bool,
}

fn parameters(settings: &(impl Settings + ?Sized)) -> Vec<Parameter> {
    let described = settings.parameters().into_iter().map(|own| Parameter {
        name: own.name,
        help: own.help,
        placeholder: own.placeholder,
        choices: own.choices.iter().map(|choice| choice.name).collect(),
        default: own.words.first().cloned(),
        is_switch: own.kind == Kind::Switch,
        is_repeated: own.kind == Kind::Repeated,
        is_positional: own.kind == Kind::Positional,
    });
    described.collect()
}

fn set(settings: &mut (impl Settings + ?Sized), words: &Words) -> PyResult<()> {
    words
        .iter()
        .try_for_each(|(name, text)| settings.set(name, text))
        .map_err(exception)
}

fn command(name: &str) -> PyResult<Box<dyn Command>> {
    commands::named(name)
        .ok_or_else(|| PyValueError::new_err(format!("there is no command {name}")))
}

/// A command's summary, its settings, and whether it takes a loaded scenario.
#[pyfunction]
pub fn describe(name: &str) -> PyResult<(&'static str, Vec<Parameter>, bool)> {
    let mut command = command(name)?;
    let parameters = parameters(command.as_ref());
    let usual = Scenario::load(&ScenarioSettings::default()).map_err(exception)?;
    Ok((
        command.about().summary,
        parameters,
        command.set_scenario(&usual).is_ok(),
    ))
}

#[pyfunction]
pub fn scenario_parameters() -> Vec<Parameter> {
    parameters(&ScenarioSettings::default())
}

#[pyclass(frozen, module = "cachescape._native")]
pub struct LoadedScenario(Scenario);

#[pymethods]
impl LoadedScenario {
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn site_count(&self) -> Option<usize> {
        self.0.sites().map(Sites::len)
    }
}

/// Keeps every site and column, as a later question may need any.
#[pyfunction]
pub fn load_scenario(words: Words, watcher: Watcher<'_>) -> PyResult<LoadedScenario> {
    let mut settings = ScenarioSettings::default();
    set(&mut settings, &words)?;
    watcher.run(move |reporter| {
        let options = LoadOptions::default().keep(Keep::All).all_sites(true);
        let scenario = Scenario::load_with(&settings, &options)?;
        for warning in scenario.warnings() {
            reporter.tell(Message::Warning(warning));
        }
        Ok(LoadedScenario(scenario))
    })
}

#[pyfunction]
pub fn run(
    name: &str,
    scenario: Option<&LoadedScenario>,
    words: Words,
    out: Option<PathBuf>,
    watcher: Watcher<'_>,
) -> PyResult<Output> {
    let mut command = command(name)?;
    if let Some(LoadedScenario(scenario)) = scenario {
        command.set_scenario(scenario).map_err(exception)?;
    }
    set(command.as_mut(), &words)?;
    let output = watcher.run(move |reporter| match out {
        Some(out) => command.run(&reporter.context().saving_to(Some(&out))),
        None => command.run(&reporter.context()),
    });
    Ok(Output(output?.into()))
}

/// The rows of all finished cases with their figures, or for a dry run a list of the cases.
#[pyfunction]
pub fn study(
    file: PathBuf,
    out: Option<PathBuf>,
    seed: Option<u64>,
    part: Option<String>,
    dry_run: bool,
    png: bool,
    watcher: Watcher<'_>,
) -> PyResult<(Table, Vec<Picture>)> {
    watcher.run(move |reporter| {
        let part = part.as_deref().map(str::parse::<Part>).transpose()?;
        let study = Study::read(&file, seed)?;
        if dry_run {
            return Ok((
                Table(study.list(out.as_deref(), part.unwrap_or_default())?),
                vec![],
            ));
        }
        let out = out.ok_or_else(|| {
            Error::Invalid("a study needs `out`, the folder for its cases".into())
        })?;
        let options = RunOptions::default().part(part).images(images(png));
        let summary = study.run(&out, &options, &reporter.context())?;
        if summary.failed > 0 {
            let (failed, causes) = (summary.failed, summary.failures.join("\n"));
            return Err(Error::Invalid(format!(
                "{failed} of the cases failed, and the others are kept:\n{causes}"
            )));
        }
        Ok((
            Table(study.results(&out)?),
            pictures(&study.figures(&out)?)?,
        ))
    })
}

type Flat<'py, T> = Bound<'py, PyArray1<T>>;

/// Distances and indices, as one row after another.
#[pyfunction]
pub fn nearest<'py>(
    sites: PyReadonlyArray2<'py, f64>,
    clients: PyReadonlyArray2<'py, f64>,
    k: usize,
    watcher: Watcher<'py>,
) -> PyResult<(Flat<'py, f64>, Flat<'py, u32>)> {
    let py = sites.py();
    let (sites, clients) = (points("sites", &sites)?, points("clients", &clients)?);
    let table = watcher.run(move |reporter| {
        nearest_table(
            &Sites::new(Frame::PLANAR, sites)?,
            &clients,
            k,
            &reporter.progress(),
        )
    })?;
    Ok((
        table.distances.into_pyarray(py),
        table.sites.into_pyarray(py),
    ))
}
