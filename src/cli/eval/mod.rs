//! `cachescape eval`.

mod summary;

use cachescape::coding::Scheme;
use cachescape::evaluate::{Method, Question, Row, Scene, evaluate, largest_k};
use cachescape::geometry::Clients;
use cachescape::process::Process;
use clap::{Args, ValueEnum};

use super::job::{Context, Job, Output, csv};
use super::list::List;
use super::load::{self, Needs};
use super::map::Subject;
use super::options::{ClientArgs, LayoutArgs, QuestionArgs, ReadArgs, StopArgs};
use crate::report::chart::Scale;
use crate::report::curves::{Plot, Plots};
use crate::report::files::bytes;
use crate::report::number::short;
use crate::report::table::{Record, Table};
use crate::report::view::View;
use crate::shell::flags::Flags;
use crate::shell::{Result, refuse};

const POISSON: &str = "Poisson theory at the same density";
const PLOTS: Plots = Plots {
    settings: &["scheme", "k", "range", "interval", "availability"],
    plots: &[
        Plot::new("wait", "Mean wait", "wait", Scale::FromZero).beside("poisson_wait", POISSON),
        Plot::new("miss", "Miss probability", "miss", Scale::Probability)
            .labelled("miss probability")
            .beside("poisson_miss", POISSON),
        Plot::new("hit", "Hit rate", "hit", Scale::FromZero)
            .labelled("hit rate")
            .beside("poisson_hit", POISSON),
    ],
};

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum MethodArg {
    /// Average the placement exactly, and sample only clients and layouts
    Average,
    /// Draw placements and run the literal queries
    Simulate,
    /// The exact result for a Poisson layout
    Theory,
}

/// Wait and miss against k, on real sites or a point process, beside the Poisson formulas
#[derive(Args)]
#[command(after_help = "Examples:\n  cachescape eval --out out\n  \
    cachescape eval --sites towers.csv.gz --where radio=LTE --region city.geojson --k 1..20 --range 700 --out out\n  \
    cachescape eval --method theory --target-miss 0.01")]
pub struct Eval {
    /// The numbers of parts [default: 1..20; with --placement, the number of its labels]
    #[arg(long, value_name = "LIST")]
    k: Option<List<u32>>,
    #[command(flatten)]
    question: QuestionArgs,
    /// Print only the largest k whose miss is at most this
    #[arg(long, value_name = "P")]
    target_miss: Option<f64>,
    /// How the answer is found
    #[arg(long, default_value = "average")]
    method: MethodArg,
    #[command(flatten)]
    stop: StopArgs,
    #[command(flatten)]
    layout: LayoutArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    clients: ClientArgs,
}

/// The rows of one scheme, range, availability and interval, which differ only in `k`.
fn curves<'a>(rows: &'a [Row], question: &Question) -> std::slice::Chunks<'a, Row> {
    rows.chunks(question.k.len())
}

impl Eval {
    fn k(&self, labels: Option<usize>) -> Vec<u32> {
        match (&self.k, labels) {
            (Some(k), _) => k.0.clone(),
            (None, Some(labels)) if self.target_miss.is_some() => (1..=labels as u32).collect(),
            (None, Some(labels)) => vec![labels as u32],
            (None, None) => Question::default().k,
        }
    }

    fn load(&self, context: &Context) -> Result<Option<std::sync::Arc<load::Loaded>>> {
        let reach = Some(self.question.question(vec![]).reach())
            .filter(|_| self.method != MethodArg::Theory);
        let needs = Needs {
            keep: self.question.keep(),
            reach,
            all_sites: false,
        };
        self.layout
            .sites
            .as_ref()
            .map(|path| load::load(path, &self.reading, &self.clients, needs, context))
            .transpose()
    }

    fn absence(record: Record, row: &Row, context: &Context) -> Record {
        let record = record.with_if(
            context.flags.is_given("availability"),
            "availability",
            row.case.availability,
        );
        record.with_if(row.case.interval.is_some(), "interval", row.case.interval)
    }

    fn table(rows: &[Row], scene: &Scene, context: &Context) -> Table {
        let record = |row: &Row| {
            let (case, poisson) = (row.case, row.poisson);
            let record = Record::default()
                .with("scheme", case.scheme.to_string())
                .with("k", case.k)
                .with("range", case.range.get())
                .with("cap", case.cap.get());
            let record = record
                .with(
                    "density",
                    scene.density().map(|density| density.as_per_km2()),
                )
                .with_estimate("wait", row.wait)
                .with("wait_per_part", row.wait.mean() / f64::from(case.k))
                .with_estimate("miss", row.miss.estimate())
                .with("miss_upper", row.miss.upper())
                .with("hit", 1.0 - row.miss.mean())
                .with("poisson_wait", poisson.map(|poisson| poisson.wait))
                .with("poisson_miss", poisson.map(|poisson| poisson.miss))
                .with("poisson_hit", poisson.map(|poisson| 1.0 - poisson.miss))
                .with("miss_resolved", row.miss.is_resolved())
                .with("exponent", case.exponent)
                .with("clients", row.clients);
            Self::absence(record, row, context)
        };
        rows.iter().map(record).collect()
    }

    fn largest(target: f64, rows: &[Row], question: &Question, context: &Context) -> Table {
        let record = |curve: &[Row]| {
            let (best, first) = (largest_k(curve, target), curve[0]);
            if best == question.k.iter().copied().max() && first.case.scheme != Scheme::Placement {
                context.console.warn(
                    "the largest k tried meets --target-miss, so a larger one may too; extend --k",
                );
            }
            if let Some(row) = curve
                .iter()
                .find(|row| Some(row.case.k) > best && row.miss.mean() <= target)
            {
                let (scheme, k, upper) = (row.case.scheme, row.case.k, short(row.miss.upper(), 2));
                context.console.warn(format!(
                    "{scheme} at k = {k} may meet --target-miss, but its upper bound of {upper} does not; lower --precision or raise --samples to decide"
                ));
            }
            let record = Record::default()
                .with("scheme", first.case.scheme.to_string())
                .with("range", first.case.range.get());
            Self::absence(record.with("max_k", best.unwrap_or(0)), &first, context)
        };
        curves(rows, question).map(record).collect()
    }
}

impl Job for Eval {
    fn check(&self, flags: &mut Flags) -> Result {
        let (is_theory, has_sites) = (
            self.method == MethodArg::Theory,
            self.layout.sites.is_some(),
        );
        self.layout.check(flags, &self.clients)?;
        self.question
            .check(self.k(self.question.placement.as_ref().map(|_| 1)), flags)?;
        if self.question.placement.is_none() {
            flags.assume("k", "1..20");
        }
        flags.idle(
            is_theory,
            "precision samples placement",
            "with --method theory",
        )?;
        flags.idle(
            is_theory && !has_sites,
            "window region clients",
            "with --method theory on a process",
        )?;
        if is_theory && self.layout.random.process != Process::Poisson {
            refuse!("--method theory is exact for --process poisson alone; use --method average");
        }
        if is_theory && has_sites && self.layout.random.density.is_some() {
            refuse!("--sites has no effect with --method theory and --density");
        }
        let question = self.question.question(vec![1]);
        let draws_absences = self.question.placement.is_some()
            && (question.lifetime.is_some() || question.availabilities != [1.0]);
        let is_exact = has_sites
            && self.clients.clients.is_some()
            && self.method == MethodArg::Average
            && !draws_absences;
        flags.idle(
            is_exact,
            "precision samples",
            "with --clients, whose average is exact",
        )?;
        if self
            .target_miss
            .is_some_and(|target| !(target > 0.0 && target < 1.0))
        {
            refuse!("--target-miss must lie above 0 and below 1");
        }
        self.stop.check(flags)
    }

    fn read_inputs(&self, context: &Context) -> Result {
        match self.load(context)? {
            Some(_) => Ok(()),
            None => load::clients_alone(&self.clients, &self.reading, context).map(drop),
        }
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let (random, reach) = (&self.layout.random, self.question.question(vec![]).reach());
        let loaded = self.load(context)?;
        let placement = loaded
            .as_ref()
            .zip(self.question.placement.as_ref())
            .map(|(loaded, column)| loaded.file.placement(column))
            .transpose()?;
        let question = self
            .question
            .question(self.k(placement.as_ref().map(|placement| placement.names().len())));
        let own_clients: Option<Clients> = if loaded.is_none() {
            load::clients_alone(&self.clients, &self.reading, context)?
        } else {
            None
        };
        let mut scene = match &loaded {
            Some(loaded) => Scene::sites(loaded.sites(), loaded.clients()?),
            None => {
                context
                    .console
                    .note(format!("layout: {}", random.describe()));
                Scene::process(random.process, random.density(), own_clients.as_ref())
            }
        };
        scene = random
            .density
            .map_or(scene, |density| scene.with_poisson_density(density));
        if let Some(placement) = &placement {
            let caches = (0..placement.sites())
                .filter(|&site| !placement.held_by(site).is_empty())
                .count();
            context.console.note(format!(
                "placement: {} labels on {caches} sites; the other schemes have a cache at all {}",
                placement.names().len(),
                placement.sites()
            ));
            scene = scene.with_placement(placement);
        }
        let method = match (self.method, scene.density()) {
            (MethodArg::Theory, None) => {
                refuse!(
                    "--method theory needs a density, and no site lies among the clients; give --density"
                )
            }
            (MethodArg::Theory, Some(density)) => {
                if loaded.is_some() {
                    context.console.warn(
                        "--method theory gives the result for Poisson sites of the same density, not for these sites",
                    );
                }
                scene = Scene::process(Process::Poisson, density, None);
                Method::Theory
            }
            (MethodArg::Average, _) => Method::Average,
            (MethodArg::Simulate, _) => Method::Simulate,
        };
        if scene.density().is_none() {
            context
                .console
                .note("the Poisson columns are blank, as no site lies among the clients; --density fills them");
        }
        let explain = |error| load::explain(loaded.as_deref(), error);
        let rows = evaluate(
            &scene,
            &question,
            method,
            &context.effort(self.stop.stop(), 0, 1),
        )
        .map_err(explain)?;
        context.check_precision(self.stop.stop(), rows.iter().map(Row::largest_error));
        if let Some(clients) = rows
            .iter()
            .filter(|row| row.wait.standard_error() > 0.0)
            .map(|row| row.clients)
            .max()
        {
            context.console.note(format!(
                "{clients} clients sampled; ± is one standard error, and < a 95% upper bound"
            ));
        }

        let table = Self::table(&rows, &scene, context);
        let theory = if method == Method::Theory {
            ""
        } else {
            "poisson_wait poisson_miss"
        };
        let view = View::of(&format!(
            "scheme k range availability interval wait wait_per_part miss hit {theory}"
        ));
        let mut output = match self.target_miss {
            Some(target) => Output::new(
                Self::largest(target, &rows, &question, context),
                View::Everything,
            ),
            None => Output::new(table.clone(), view.clone()),
        };
        if context.out.is_some() {
            let figures = PLOTS.figures(&table, &[]);
            let subject = match &loaded {
                Some(loaded) => Ok(Subject::of_file(
                    loaded,
                    placement.clone(),
                    self.clients.is_given(),
                )),
                None => Subject::of_process(random, own_clients.clone(), reach, context.seed),
            };
            let run = summary::Run {
                rows: &rows,
                question: &question,
                table: &table,
                view: &view,
                target: self.target_miss,
                method,
            };
            let title = loaded.as_ref().map_or_else(
                || random.describe(),
                |loaded| load::short_name(loaded.file.report()),
            );
            output.files.push((
                "report.html",
                bytes(run.page(&title, &figures, subject.ok(), context)?),
            ));
            output
                .files
                .extend(self.target_miss.map(|_| ("curves.csv", csv(table))));
            output.figures = Some(figures);
        }
        Ok(output)
    }

    fn plots(&self) -> Plots {
        const LARGEST: [Plot; 1] = [Plot::new(
            "max_k",
            "The largest k that meets the target",
            "max_k",
            Scale::Whole,
        )];
        if self.target_miss.is_some() {
            Plots {
                plots: &LARGEST,
                ..PLOTS
            }
        } else {
            PLOTS
        }
    }
}
