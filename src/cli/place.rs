//! `cachescape place`.

use std::sync::Arc;
use std::time::Duration;

use cachescape::Metres;
use cachescape::coding::{Placement, Scheme};
use cachescape::evaluate::Row;
use cachescape::geometry::{Clients, Sites};
use cachescape::input::{Keep, SiteFile};
use cachescape::placement::{Objective, Search};
use clap::{Args, ValueEnum};

use super::job::{Context, Job, Output};
use super::list::duration;
use super::load::{self, Needs};
use super::map::Subject;
use super::options::{ClientArgs, CostArgs, LayoutArgs, ReadArgs, StopArgs};
use super::sites::{position, position_columns};
use crate::report::chart::Scale;
use crate::report::curves::{Plot, Plots};
use crate::report::files::Content;
use crate::report::number::{full, percent};
use crate::report::points::PointFormat;
use crate::report::table::Record;
use crate::report::view::View;
use crate::shell::Result;
use crate::shell::flags::Flags;

const PLOTS: Plots = Plots {
    settings: &["placement", "k"],
    plots: &[
        Plot::new("wait", "Mean wait", "wait", Scale::FromZero),
        Plot::new("hit", "Hit rate", "hit", Scale::FromZero).labelled("hit rate"),
    ],
};

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Minimize {
    Wait,
    Miss,
}

/// Choose which part each site holds; --out FILE.csv or .geojson gets the sites with a part column
#[derive(Args)]
#[command(
    after_help = "Example:\n  cachescape place --sites towers.csv --region city.geojson --k 4 --out plan.csv\n  \
    cachescape map --sites plan.csv --placement part --out plan.svg"
)]
pub struct Place {
    /// The number of parts
    #[arg(long, default_value_t = 4)]
    k: u32,
    /// What the caches hold: uncoded or mds:N
    #[arg(long, default_value = "uncoded")]
    scheme: Scheme,
    /// What to make as small as possible
    #[arg(long, default_value = "wait")]
    minimize: Minimize,
    /// Only this many sites get a cache; the search chooses which [default: all]
    #[arg(long, value_name = "N")]
    caches: Option<usize>,
    /// End the search within this time, such as 30s or 5m; the plan then depends on the machine
    #[arg(long, value_name = "TIME", value_parser = duration)]
    time_limit: Option<Duration>,
    /// A part beyond this distance is a miss
    #[arg(long, value_name = "M", default_value = "700")]
    range: Metres,
    #[command(flatten)]
    cost: CostArgs,
    #[command(flatten)]
    stop: StopArgs,
    #[command(flatten)]
    layout: LayoutArgs,
    #[command(flatten)]
    reading: ReadArgs,
    #[command(flatten)]
    clients: ClientArgs,
}

fn part(placement: &Placement, site: usize) -> String {
    placement
        .held_by(site)
        .first()
        .map(|&label| placement.names()[label as usize].clone())
        .unwrap_or_default()
}

/// The file's rows with their own columns, a position if they have none, and the part.
fn with_parts(file: Arc<SiteFile>, placement: Placement, format: PointFormat) -> Content {
    Box::new(move |out| {
        let frame = file.sites().frame();
        let positions = if file.has_position_columns() {
            vec![]
        } else {
            position_columns(frame).to_vec()
        };
        let added: Vec<&str> = positions.iter().copied().chain(["part"]).collect();
        let mut columns = file.columns().to_vec();
        // A column that has the name of a new one stays, under another.
        for at in 0..columns.len() {
            if added
                .iter()
                .any(|name| name.eq_ignore_ascii_case(&columns[at]))
            {
                let mut names = (1..)
                    .map(|count| format!("{}_{}", columns[at], vec!["previous"; count].join("_")));
                columns[at] = names
                    .find(|name| !columns.contains(name))
                    .unwrap_or_default();
            }
        }
        columns.extend(added.into_iter().map(String::from));
        let row = |(site, fields): (usize, Vec<&str>)| {
            let position = position(frame, file.sites().points()[site])
                .map(full)
                .into_iter()
                .take(positions.len());
            fields
                .into_iter()
                .map(String::from)
                .chain(position)
                .chain([part(&placement, site)])
                .collect::<Vec<_>>()
        };
        let at = |site: usize| position(frame, file.sites().points()[site]);
        format.write(
            out,
            &columns,
            file.rows()
                .map(|(site, fields)| (at(site), row((site, fields)))),
        )
    })
}

fn drawn_with_parts(sites: Sites, placement: Placement, format: PointFormat) -> Content {
    Box::new(move |out| {
        let [x, y] = position_columns(sites.frame());
        let row = |(site, &point)| {
            let at = position(sites.frame(), point);
            (at, vec![full(at[0]), full(at[1]), part(&placement, site)])
        };
        format.write(
            out,
            &[x, y, "part"].map(String::from),
            sites.points().iter().enumerate().map(row),
        )
    })
}

impl Place {
    fn load(&self, context: &Context) -> Result<Option<Arc<load::Loaded>>> {
        let keep = if context.out.is_some() {
            Keep::All
        } else {
            Keep::Nothing
        };
        let needs = Needs {
            keep,
            reach: Some(self.search().reach()),
            all_sites: true,
        };
        self.layout
            .sites
            .as_ref()
            .map(|path| load::load(path, &self.reading, &self.clients, needs, context))
            .transpose()
    }

    fn search(&self) -> Search {
        let mut search = Search::default();
        (
            search.scheme,
            search.k,
            search.range,
            search.cap,
            search.exponent,
        ) = (
            self.scheme,
            self.k,
            self.range,
            self.cost.cap,
            self.cost.exponent,
        );
        search.objective = if self.minimize == Minimize::Wait {
            Objective::Wait
        } else {
            Objective::Miss
        };
        (search.caches, search.time_limit) = (self.caches, self.time_limit);
        search
    }
}

impl Job for Place {
    fn check(&self, flags: &mut Flags) -> Result {
        self.layout.check(flags, &self.clients)?;
        flags.idle(
            self.layout.sites.is_some(),
            "density",
            "on a plan for --sites",
        )?;
        let is_exact = self.clients.clients.is_some() && self.caches.is_none();
        flags.idle(
            is_exact,
            "precision samples",
            "with --clients and no --caches, whose score is exact",
        )?;
        self.search().check()?;
        self.stop.check(flags)
    }

    fn read_inputs(&self, context: &Context) -> Result {
        match self.load(context)? {
            Some(_) => Ok(()),
            None => load::clients_alone(&self.clients, &self.reading, context).map(drop),
        }
    }

    fn run(&self, context: &Context) -> Result<Output> {
        let search = self.search();
        let format = context
            .out
            .as_deref()
            .map_or(Ok(PointFormat::Csv), PointFormat::of)?;
        let loaded = self.load(context)?;
        let drawn;
        let (sites, clients) = match &loaded {
            Some(loaded) => (loaded.sites(), loaded.clients()?),
            None => {
                let clients = load::clients_alone(&self.clients, &self.reading, context)?;
                let clients =
                    clients.map_or_else(|| Subject::usual_window(&self.layout.random, None), Ok)?;
                drawn = (
                    Subject::of_process(
                        &self.layout.random,
                        Some(clients.clone()),
                        search.reach(),
                        context.seed,
                    )?,
                    clients,
                );
                context.console.note(format!(
                    "layout: {}, {} sites",
                    drawn.0.name,
                    drawn.0.sites().len()
                ));
                (drawn.0.sites(), &drawn.1)
            }
        };
        format.check(sites.frame())?;
        let explain = |error| load::explain(loaded.as_deref(), error);
        let plan = search
            .run(sites, clients, &context.effort(self.stop.stop(), 0, 1))
            .map_err(explain)?;
        let scores = search.score(
            sites,
            clients,
            &plan.placement,
            &context.effort(self.stop.stop(), 0, 1),
        )?;
        let rows = [scores.random, scores.optimized, scores.ideal];
        context.check_precision(self.stop.stop(), rows.iter().map(Row::largest_error));
        if plan.was_hurried {
            context
                .console
                .warn("the time limit shortened the search; a longer one may find a better plan");
        }
        let (noun, value): (_, fn(&Row) -> f64) = if self.minimize == Minimize::Wait {
            ("wait", |row| row.wait.mean())
        } else {
            ("miss", |row| row.miss.mean())
        };
        let (random, gap) = (
            value(&scores.random),
            value(&scores.random) - value(&scores.ideal),
        );
        if gap > 1e-4 * random
            && (self.minimize == Minimize::Wait || scores.random.miss.is_resolved())
        {
            let judges = if let Clients::Points(_) = clients {
                "the given clients"
            } else {
                "clients that the search never saw"
            };
            let closed = percent((random - value(&scores.optimized)) / gap);
            context
                .console
                .note(format!("the plan closes {closed} of the gap in {noun} between random and ideal, on {judges}"));
        }
        let record = |(name, row): (&str, Row)| {
            let record = Record::default()
                .with("placement", name)
                .with_estimate("wait", row.wait)
                .with_miss(row.miss);
            record
                .with("hit", 1.0 - row.miss.mean())
                .with("k", self.k)
                .with("exponent", search.exponent)
        };
        let table = [
            ("random", scores.random),
            ("optimized", scores.optimized),
            ("ideal", scores.ideal),
        ]
        .map(record)
        .into_iter()
        .collect();
        let content = match &loaded {
            Some(loaded) => with_parts(Arc::clone(&loaded.file), plan.placement, format),
            None => drawn_with_parts(sites.clone(), plan.placement, format),
        };
        Ok(Output {
            files: vec![("", content)],
            ..Output::new(table, View::of("placement wait miss hit"))
        })
    }

    fn plots(&self) -> Plots {
        PLOTS
    }

    fn writes_one_file(&self) -> bool {
        true
    }
}
