//! One run of requests, from empty caches on.

use super::alias::Alias;
use super::lfu::Lfu;
use super::lists::{LongLists, ShortLists};
use super::pool::{Client, Pool};
use super::rules::{Caches, Lru};
use crate::Result;
use crate::catalogue::demand::Requests;
use crate::catalogue::instance::{Instance, Setting};
use crate::catalogue::policy::Policy;
use crate::catalogue::question::Case;
use crate::error::require;
use crate::estimate::{Stream, stream, subseed};
use crate::geometry::Clients;

/// The requests that are drawn before any is served, so that their memory is fetched side by side.
const REQUESTS_PER_BLOCK: u64 = 128;
/// The requests between two reports of progress.
const REQUESTS_PER_REPORT: u64 = 1 << 18;

/// Hears of the requests that are made next, and may cancel the run.
type Report<'r> = dyn Fn(f64) -> Result<()> + 'r;

/// The requests of one run.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    pub warm_up: u64,
    pub measured: u64,
}

impl Lengths {
    pub fn of_trace(trace: &Requests, warm_up: u64) -> Result<Self> {
        let all = trace.files.len() as u64;
        require!(
            warm_up < all,
            "`warm_up` {warm_up} leaves none of the {all} `requests` to count"
        );
        Ok(Self {
            warm_up,
            measured: all - warm_up,
        })
    }

    pub fn all(self) -> f64 {
        self.warm_up as f64 + self.measured as f64
    }
}

pub(super) struct Measured {
    pub hit: f64,
    pub wait: f64,
    /// The hit of the second half of the measurement, less that of the first.
    pub drift: f64,
    /// The mean number of caches that a client had in range.
    pub in_range: f64,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    requests: f64,
    hits: f64,
    saving: f64,
}

/// The requests in their order.
struct Source<'a> {
    simulator: &'a Simulator<'a>,
    pool: &'a Pool,
    made: usize,
    /// Of those, the ones that had a position.
    placed: usize,
    files: Vec<u32>,
    drawn: Vec<u32>,
    clients: Vec<Client>,
}

impl Source<'_> {
    /// Makes the next requests. Each loop reads one table, so that its reads do not wait for each other.
    fn refill(&mut self, count: usize, rng: &mut Stream) {
        let (
            Self {
                simulator,
                pool,
                files,
                drawn,
                clients,
                made,
                placed,
            },
            numbers,
        ) = (self, 0..count);
        let first = *made;
        *made += count;
        files.clear();
        match simulator.trace {
            Some(trace) => files.extend(&trace.files[first..][..count]),
            None => files.extend(numbers.clone().map(|_| simulator.files.draw(rng))),
        }
        drawn.clear();
        drawn.extend(numbers.map(|_| pool.alias.draw(rng)));
        clients.clear();
        clients.extend(drawn.iter().map(|&index| pool.client(index as usize)));
        let positions = simulator
            .trace
            .map_or(&[][..], |trace| &trace.positions[*placed..]);
        for (number, _) in positions
            .iter()
            .take_while(|(number, _)| *number < first + count)
        {
            clients[number - first] = pool.client(pool.drawn + *placed);
            *placed += 1;
        }
        let ends = |client: &Client| [client.links.start, client.links.end.saturating_sub(1)];
        let links = clients
            .iter()
            .flat_map(ends)
            .filter_map(|index| pool.links.get(index));
        std::hint::black_box(links.fold(0, |any, link| any | link));
    }

    fn play(
        &mut self,
        requests: u64,
        caches: &mut impl Caches,
        rng: &mut Stream,
        report: &Report,
    ) -> Result<Tally> {
        let (mut tally, links) = (Tally::default(), &self.pool.links);
        let mut serving = [0; REQUESTS_PER_BLOCK as usize];
        for done in (0..requests).step_by(REQUESTS_PER_BLOCK as usize) {
            if done % REQUESTS_PER_REPORT == 0 {
                report(REQUESTS_PER_REPORT.min(requests - done) as f64)?;
            }
            self.refill(REQUESTS_PER_BLOCK.min(requests - done) as usize, rng);
            let fetch = |(&file, client): (&u32, &Client)| {
                links
                    .get(client.links.start)
                    .map_or(0, |&cache| caches.fetch(cache, file))
            };
            std::hint::black_box(
                self.files
                    .iter()
                    .zip(&self.clients)
                    .map(fetch)
                    .fold(0, |any, bits| any | bits),
            );
            let (mut counted, mut hits) = (0, 0);
            for (&file, client) in self.files.iter().zip(&self.clients) {
                let in_range = &links[client.links.clone()];
                let served = if in_range.is_empty() {
                    None
                } else {
                    caches.serve(file, in_range, rng)
                };
                serving[hits] = client.links.start + served.unwrap_or(0);
                hits += usize::from(served.is_some() & client.is_counted);
                counted += u32::from(client.is_counted);
            }
            let saving = |&link: &usize| f64::from(self.pool.savings[link]);
            tally.requests += f64::from(counted);
            tally.hits += hits as f64;
            tally.saving += serving[..hits].iter().map(saving).sum::<f64>();
        }
        Ok(tally)
    }
}

/// Makes the runs of one case.
pub(super) struct Simulator<'a> {
    case: Case,
    setting: &'a Setting<'a>,
    seed: u64,
    pub trace: Option<&'a Requests>,
    files: Alias,
    first_instance: Instance<'a>,
    pub first_pool: Pool,
}

impl<'a> Simulator<'a> {
    pub fn new(case: Case, setting: &'a Setting<'a>, seed: u64) -> Result<Self> {
        let trace = setting.question.demands[case.demand].trace();
        let first_instance = setting.instance(seed, 0)?;
        Ok(Self {
            files: Alias::new(setting.question.shares(&case)),
            first_pool: Pool::new(setting, &first_instance, trace, subseed(seed, &[0, 0])),
            first_instance,
            case,
            setting,
            seed,
            trace,
        })
    }

    /// Whether every run has the same clients among the same sites.
    fn has_one_pool(&self) -> bool {
        !self.setting.is_random() && matches!(*self.first_instance.clients, Clients::Points(_))
    }

    /// Whether nothing is drawn, so that one run says it all.
    pub fn has_no_chance(&self) -> bool {
        let has_one_client = self.has_one_pool() && self.first_pool.drawn == 1;
        let has_known_clients =
            |trace: &Requests| has_one_client || trace.positions.len() == trace.files.len();
        self.trace.is_some_and(has_known_clients) && !matches!(self.case.policy, Policy::Lazy(_))
    }

    pub fn run(&self, index: u64, lengths: Lengths, report: &Report) -> Result<Measured> {
        let Self {
            case,
            setting,
            seed,
            trace,
            ..
        } = *self;
        let pool_in =
            |instance: &Instance| Pool::new(setting, instance, trace, subseed(seed, &[index, 0]));
        let own = match index {
            _ if index == 0 || self.has_one_pool() => None,
            _ if setting.is_random() => Some(pool_in(&setting.instance(seed, index)?)),
            _ => Some(pool_in(&self.first_instance)),
        };
        let pool = own.as_ref().unwrap_or(&self.first_pool);
        let (caches, capacity, policy) = (
            pool.used_caches(),
            setting.question.room(&case),
            case.policy,
        );
        let run = Run {
            simulator: self,
            pool,
            lengths,
            rng: stream(seed, &[index, 1]),
            report,
        };
        if capacity == 0 || caches == 0 {
            run.with(())
        } else if policy == Policy::Lfu {
            run.with(Lfu::new(caches, capacity))
        } else if let Some(lists) =
            ShortLists::new(caches, capacity, setting.question.shares(&case).len())
        {
            run.with(Lru { lists, policy })
        } else {
            run.with(Lru {
                lists: LongLists::new(caches, capacity),
                policy,
            })
        }
    }
}

struct Run<'a> {
    simulator: &'a Simulator<'a>,
    pool: &'a Pool,
    lengths: Lengths,
    rng: Stream,
    report: &'a Report<'a>,
}

impl Run<'_> {
    fn with(self, mut caches: impl Caches) -> Result<Measured> {
        let Self {
            simulator,
            pool,
            lengths,
            mut rng,
            report,
        } = self;
        let mut source = Source {
            simulator,
            pool,
            made: 0,
            placed: 0,
            files: vec![],
            drawn: vec![],
            clients: vec![],
        };
        let mut play = |requests: u64| source.play(requests, &mut caches, &mut rng, report);
        play(lengths.warm_up)?;
        let half = lengths.measured / 2;
        let (first, second) = (play(half)?, play(lengths.measured - half)?);
        let mean = |sum: f64, requests: f64| pool.drawn_share * sum / requests.max(1.0);
        let requests = first.requests + second.requests;
        Ok(Measured {
            hit: mean(first.hits + second.hits, requests),
            wait: simulator.setting.distances.cost().at_cap()
                * (1.0 - mean(first.saving + second.saving, requests)),
            drift: mean(second.hits, second.requests) - mean(first.hits, first.requests),
            in_range: pool.in_range,
        })
    }
}
