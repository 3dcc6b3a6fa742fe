//! The check of the settings, and the time scales of the simulation.

use super::cost::BsPrice;
use super::domain::Domain;
use super::holders::Stored;
use super::population::{Movement, Population};
use super::trace::Trace;
use super::{Churn, Mobility, Policy};
use crate::Result;
use crate::coding::Code;
use crate::error::{invalid, non_negative, positive, require};
use crate::numeric::harmonic;
use crate::repair::threshold::{Strategy, check_threshold};

/// The most requests that are simulated for each holder and cycle. Requests change nothing, so
/// their rate may be any, and a few say all that there is to say.
const MAX_REQUESTS_PER_HOLDER: f64 = 10.0;
/// Under threshold repair, the file is lost and restored long before a repair of this many stays
/// ends.
const MAX_REPAIR_STAYS: f64 = 10.0;
/// An event takes one unit of work, and one more for so many holders.
const HOLDERS_PER_WORK: f64 = 32.0;
/// An event under an LDPC code runs the decoder, which takes this much work, and one more for so
/// many symbols.
const DECODER_WORK: f64 = 10.0;
const SYMBOLS_PER_WORK: f64 = 4.0;

/// Checked settings, with the time scales that follow from them.
pub(super) struct Model<'a> {
    pub churn: &'a Churn,
    pub policy: Policy,
    pub stored: Stored<'a>,
    pub holders: usize,
    pub bs_price: BsPrice<'a>,
    /// The mean number of devices.
    pub devices: f64,
    /// The mean time between simulated requests.
    pub request_gap: f64,
    /// A time after which the holders have largely been replaced: a whole number of intervals under
    /// periodic repair.
    pub cycle: f64,
    /// About how many events' worth of work a unit of time takes.
    pub work_rate: f64,
    pub movement: Movement<'a>,
}

/// What the holders store, and how many they are.
fn stored<'a>(churn: &Churn, code: &'a Code, policy: Policy) -> Result<(Stored<'a>, usize)> {
    match (code, policy) {
        (Code::Storage(code), _) => {
            if let Policy::Threshold(threshold, _) = policy {
                check_threshold(*code, threshold)?;
            }
            Ok((Stored::Pieces(*code), code.n() as usize))
        }
        (Code::Ldpc(code), _) => {
            let nodes = code.holders(churn.holders)?;
            let holders = code.occupied(nodes);
            if let Policy::Threshold(threshold, strategy) = policy {
                require!(
                    strategy == Strategy::Distributed,
                    "an LDPC code is repaired by Greepair, so `strategy` must be distributed"
                );
                require!(
                    (1..holders).contains(&threshold),
                    "`threshold` must be at least 1 and below the {holders} holders, not \
                     {threshold}"
                );
            }
            Ok((Stored::Symbols(code, nodes), holders as usize))
        }
        (&Code::Uncoded { n, k }, _) => {
            code.holders(None)?;
            if let Policy::Threshold(threshold, strategy) = policy {
                require!(
                    strategy == Strategy::Distributed,
                    "uncoded parts are copied and not decoded, so `strategy` must be distributed"
                );
                require!(
                    (k..n).contains(&threshold),
                    "`threshold` {threshold} is impossible for uncoded:{n},{k}: \
                     it must be at least K and below N"
                );
            }
            Ok((Stored::Parts(k as usize), n as usize))
        }
        (Code::HighRateMsr { .. }, _) => Err(invalid!(
            "msr-high is a code of 'repair node' alone; use msr:N,K,D here"
        )),
    }
}

fn check_lengths(churn: &Churn) -> Result<()> {
    let exponent = non_negative("exponent", churn.exponent)?;
    for (name, length) in [
        ("range", churn.range),
        ("reference_distance", churn.reference_distance),
    ] {
        let power = positive(name, length.get())?.powf(exponent);
        require!(
            (1e-50..=1e50).contains(&power),
            "`{name}` to the power `exponent` {exponent} is too extreme to compute with"
        );
    }
    Ok(())
}

/// The length of a [`cycle`](Model::cycle), from the mean times that a device stays and that a
/// repair takes.
fn cycle(policy: Policy, holders: usize, stay: f64, repair_time: f64) -> Result<f64> {
    let cycle = match policy {
        Policy::Periodic(interval) if non_negative("interval", interval)? > 0.0 => {
            require!(
                interval >= 1e-9 * stay,
                "`interval` {interval} is under a billionth of a device's stay; \
                 give 0 for instant repair"
            );
            interval * ((stay + repair_time) / interval).ceil()
        }
        Policy::Periodic(_) => stay + repair_time,
        Policy::Threshold(threshold, _) => {
            stay * harmonic(holders as u32, threshold).max(1.0)
                + repair_time.min(MAX_REPAIR_STAYS * stay)
        }
    };
    require!(
        cycle <= 1e4 * stay,
        "repairs are over 10,000 stays apart, so the file is as good as never there; \
         lower `interval` or raise `repair_rate`"
    );
    Ok(cycle)
}

impl<'a> Model<'a> {
    pub(super) fn new(
        churn: &'a Churn,
        domain: Option<&'a Domain<'a>>,
        code: &'a Code,
        policy: Policy,
    ) -> Result<Self> {
        let (stored, holders) = stored(churn, code, policy)?;
        check_lengths(churn)?;
        let cell = churn.cell;
        let repair_time = churn.repair_rate.map_or(Ok(0.0), |rate| {
            positive("repair_rate", rate).map(f64::recip)
        })?;
        cell.check(if let Mobility::Trace(_) = churn.mobility {
            0
        } else {
            holders as u32
        })?;
        let population = Population::new(churn, domain, holders)?;
        let Population { devices, stay, .. } = population;
        let cycle = cycle(policy, holders, stay, repair_time)?;
        let requests = (devices * cell.request_rate).clamp(
            1.0 / cycle,
            MAX_REQUESTS_PER_HOLDER * holders as f64 / cycle,
        );
        let event = match stored {
            Stored::Pieces(_) | Stored::Parts(_) => 1.0 + holders as f64 / HOLDERS_PER_WORK,
            Stored::Symbols(code, _) => DECODER_WORK + code.n() as f64 / SYMBOLS_PER_WORK,
        };
        let work_rate =
            event * (requests + 2.0 * holders as f64 / cycle) + population.work_per_stay / stay;
        Ok(Self {
            churn,
            policy,
            stored,
            holders,
            bs_price: BsPrice::new(churn)?,
            devices,
            request_gap: 1.0 / requests,
            cycle,
            work_rate,
            movement: population.movement,
        })
    }

    pub(super) fn trace(&self) -> Option<&Trace<'a>> {
        if let Movement::Trace(trace) = &self.movement {
            Some(trace)
        } else {
            None
        }
    }
}
