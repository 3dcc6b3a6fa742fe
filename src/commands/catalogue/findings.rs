//! What `catalogue` has found, as its table and its contents.

use crate::catalogue::{Contents, Holding, Outcome, Question, Row};
use crate::geometry::Sites;
use crate::number::full;
use crate::report::{NamedFile, Record, Table, View, position, position_columns, write_csv};
use crate::scenario::Scenario;

pub(super) const COLUMNS: &str = "policy scheme k capacity zipf range hit hit_se share share_se wait wait_se bound \
    poisson_hit che_hit profile_bound files exponent runs warm_up requests min_sinr";

pub(super) struct Findings {
    pub scenario: Scenario,
    pub question: Question,
    /// Those of the files as they first appear in their table, if they have any.
    pub names: Vec<String>,
    pub outcome: Outcome,
}

impl Findings {
    pub fn table(&self) -> Table {
        let record = |row: &Row| {
            let (case, simulation) = (row.case, row.simulation);
            let popularity = self.question.demands[case.demand].popularity();
            Record::default()
                .with("policy", case.policy.to_string())
                .with("scheme", case.scheme.to_string())
                .with("k", case.k)
                .with("capacity", case.capacity)
                .with("zipf", popularity.zipf_exponent())
                .with("range", case.min_sinr.is_none().then_some(case.range.get()))
                .with_estimate("hit", row.hit)
                .with_estimate("share", row.share)
                .with_estimate("wait", case.min_sinr.is_none().then_some(row.wait))
                .with("bound", row.bound)
                .with("poisson_hit", row.poisson_hit)
                .with("che_hit", row.che_hit)
                .with("profile_bound", row.profile_bound)
                .with("files", popularity.shares().len())
                .with("exponent", self.question.exponent)
                .with("runs", simulation.map(|it| it.runs))
                .with("warm_up", simulation.map(|it| it.warm_up))
                .with("requests", simulation.map(|it| it.requests))
                .with_min_sinr(case.min_sinr)
        };
        self.outcome.rows.iter().map(record).collect()
    }

    /// With whole files, the scheme makes no difference.
    pub fn view(&self) -> View {
        let columns = [
            "policy",
            "scheme",
            "k",
            "capacity",
            "zipf",
            "range",
            "min_sinr",
            "hit",
            "share",
            "wait",
            "bound",
            "poisson_hit",
            "che_hit",
        ];
        let has_schemes = self.question.k != [1] || self.question.schemes.len() > 1;
        View::of(
            columns
                .into_iter()
                .filter(|&column| column != "scheme" || has_schemes),
        )
    }

    pub fn contents_file<'a>(&'a self, contents: &'a Contents, sites: &'a Sites) -> NamedFile<'a> {
        let mut columns = [
            &position_columns(sites.frame())[..],
            &["file", "pieces", "site"],
        ]
        .concat();
        columns.extend(self.names.first().map(|_| "name"));
        let row = |&Holding { site, file, pieces }: &Holding| {
            let [x, y] = position(sites.frame(), sites.points()[site]).map(full);
            let name = self.question.demands[0]
                .popularity()
                .index_of(file)
                .and_then(|index| self.names.get(index));
            [
                x,
                y,
                (file + 1).to_string(),
                pieces.to_string(),
                (site + 1).to_string(),
            ]
            .into_iter()
            .chain(name.cloned())
        };
        NamedFile::new("contents.csv", move |out| {
            write_csv(out, &columns, contents.holdings().iter().map(row))
        })
    }
}
