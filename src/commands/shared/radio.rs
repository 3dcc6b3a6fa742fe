//! The settings of a radio link, and what the user should know about one.

use fearless_simd::Level;

use crate::commands::run::Run;
use crate::error::invalid;
use crate::evaluate::{Question, Radio, Visits};
use crate::link::{Fading, Interference, Link, Propagation, share_that_lacks_interferers};
use crate::number::{length, percent};
use crate::scenario::{LoadOptions, Scenario};
use crate::settings::{
    Check, Choice, Defaulted, List, Optional, Settings, Value, choices, settings,
};
use crate::{Decibels, Metres, Result, Stop};

/// Under `faded`, a client reaches as far as a site is usable with this chance.
const NOTABLE_CHANCE: f64 = 0.05;
/// The share of the clients that may lack interferers without a warning.
const MAX_SHARE_AT_EDGE: f64 = 0.05;
/// The beginnings of the names of columns that tell operators apart.
const OPERATORS: [&str; 9] = [
    "net",
    "mnc",
    "plmn",
    "operat",
    "opérat",
    "carrier",
    "provider",
    "betreiber",
    "licensee",
];

/// The kinds of [`Link`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkKind {
    /// See [`Link::Disc`].
    Disc,
    /// See [`Link::Faded`].
    Faded,
    /// See [`Link::Sinr`].
    Sinr,
}

choices!(LinkKind {
    Disc = "disc": "Those within `range`",
    Faded = "faded": "Those that are as strong, after shadowing and fading, as an unfaded site at `range`",
    Sinr = "sinr": "Those whose signal over interference and noise reaches `min_sinr`",
});

settings! {
    /// Which sites a client can use. See [`link`](crate::link) for the models.
    pub struct RadioSettings {
        /// Which sites a client can use
        link: Defaulted<LinkKind> = Defaulted::new("LINK", LinkKind::Disc).under("Radio"),
        /// The power falls with the distance to this power
        path_loss: Defaulted<f64> = Defaulted::new("ALPHA", Propagation::default().path_loss),
        /// The standard deviation of log-normal shadowing, in dB
        shadowing: Defaulted<Decibels> = Defaulted::new("DB", Propagation::default().shadowing),
        /// The fading on top of that
        fading: Defaulted<Fading> = Defaulted::new("FADING", Propagation::default().fading),
        /// The least ratio of a usable signal to interference and noise, in dB
        min_sinr: Defaulted<List<Decibels>> = Defaulted::new("LIST", Question::default().min_sinrs),
        /// The distance at which an unfaded site is as strong as the noise [default: no noise]
        noise_range: Optional<Metres> = Optional::new("M"),
        /// The share of its power with which a site interferes
        load: Defaulted<f64> = Defaulted::new("SHARE", Interference::default().load),
        /// The number of channels, of which each site takes one at random
        reuse: Defaulted<u32> = Defaulted::new("N", Interference::default().reuse),
    }
}

impl RadioSettings {
    pub(crate) fn is_disc(&self) -> bool {
        self.link.value() == LinkKind::Disc
    }

    pub(crate) fn is_sinr(&self) -> bool {
        self.link.value() == LinkKind::Sinr
    }

    pub(crate) fn to_link(&self) -> Link {
        let propagation = Propagation {
            path_loss: self.path_loss.value(),
            shadowing: self.shadowing.value(),
            fading: self.fading.value(),
        };
        let interference = Interference {
            noise_range: self.noise_range.value(),
            load: self.load.value(),
            reuse: self.reuse.value(),
        };
        match self.link.value() {
            LinkKind::Disc => Link::Disc,
            LinkKind::Faded => Link::Faded(propagation),
            LinkKind::Sinr => Link::Sinr(propagation, interference),
        }
    }

    pub(crate) fn apply_to(&self, question: Question) -> Question {
        question
            .with_link(self.to_link())
            .with_min_sinrs(self.min_sinr.get().to_vec())
    }

    /// `distances` are the command's range, cap and exponent.
    pub(crate) fn check(&self, distances: &[&dyn Settings], check: &mut Check) -> Result<()> {
        check.unused_if(
            self.is_disc(),
            &[&self.path_loss, &self.shadowing, &self.fading],
            "unless `link` is faded or sinr",
        )?;
        check.unused_if(
            !self.is_sinr(),
            &[&self.min_sinr, &self.noise_range, &self.load, &self.reuse],
            "unless `link` is sinr",
        )?;
        check.unused_if(
            self.is_sinr(),
            distances,
            "with `link` sinr, where `min_sinr` and `noise_range` set the reach",
        )
    }

    /// A radio link keeps every site, and [`warn`](Self::warn) looks at the edge of the data.
    pub(crate) fn load_options(&self, for_disc: LoadOptions) -> LoadOptions {
        match self.to_link().simplified() {
            Link::Disc => for_disc,
            _ => LoadOptions {
                reach: None,
                ..for_disc.all_sites(true)
            },
        }
    }

    /// Warns of what given sites may lack, or have too many of.
    pub(in crate::commands) fn warn(
        &self,
        scenario: &Scenario,
        question: &Question,
        run: &Run,
    ) -> Result<()> {
        let Ok((sites, clients)) = scenario.sites_and_clients() else {
            return Ok(());
        };
        let Link::Sinr(propagation, interference) = &question.link else {
            let one_part = question.clone().with_k([1]).cases()?;
            let radio = Radio::new(
                &one_part,
                None,
                Visits::Literal,
                Stop::default(),
                Level::new(),
            );
            let reach = radio.and_then(|radio| radio.reception.distance_at(NOTABLE_CHANCE));
            return reach.map_or(Ok(()), |reach| run.check_edge(scenario, Metres(reach)));
        };
        let share = share_that_lacks_interferers(sites, clients, propagation, interference);
        if share > MAX_SHARE_AT_EDGE {
            run.caveat(format!(
                "for {} of the clients, sites beyond the edge of the data could add over 1% to the interference; \
                 if the network goes on there, the hit comes out too high: give more sites or a smaller `region`",
                percent(share)
            ));
        }
        let names_operator = |column: &str| {
            OPERATORS
                .iter()
                .any(|name| column.to_lowercase().contains(name))
        };
        if sites.frame().is_georeferenced() && !scenario.filtered_columns().any(names_operator) {
            run.caveat(
                "all sites serve and interfere as one network; operators have their own bands, \
                 so if the file has several, choose one with `where`",
            );
        }
        Ok(())
    }

    /// Warns of the `k` that can never be served.
    pub(in crate::commands) fn warn_of_large_k(&self, k: &[u32], run: &Run) {
        let Link::Sinr(_, interference) = self.to_link() else {
            return;
        };
        let largest = k.iter().copied().max().unwrap_or(0) as usize;
        let too_high = self
            .min_sinr
            .get()
            .iter()
            .filter(|&&own| interference.most_usable(own) < largest);
        if let Some(&lowest) = too_high.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let most = interference.most_usable(lowest);
            let sites = if most == 1 { "site is" } else { "sites are" };
            run.caveat(format!(
                "from `min_sinr` {} dB up, at most {most} {sites} usable, so a `k` above {most} always misses \
                 unless a site holds several parts; lower `min_sinr` or raise `reuse`",
                lowest.0
            ));
        }
    }
}

/// Such as "a range of 700 m".
pub(in crate::commands) fn limit_in_words(range: Metres, min_sinr: Option<Decibels>) -> String {
    min_sinr.map_or_else(
        || format!("a range of {}", length(range.get())),
        |own| format!("a minimum SINR of {own}"),
    )
}

/// A sentence on which sites are usable, unless they are those of a disc.
pub(in crate::commands) fn link_in_words(link: Link) -> String {
    let gains = |Propagation {
                     path_loss,
                     shadowing,
                     fading,
                 }| {
        let shadowing = if shadowing.0 > 0.0 {
            format!("{shadowing} of")
        } else {
            "no".into()
        };
        let fading = if fading == Fading::Rayleigh {
            "Rayleigh"
        } else {
            "no"
        };
        format!(
            "The power falls with the distance to the power {path_loss}, with {shadowing} shadowing and {fading} fading."
        )
    };
    match link {
        Link::Disc => String::new(),
        Link::Faded(propagation) => format!(
            "{} Each distance is the effective one, at which an unfaded site would be as strong.",
            gains(propagation)
        ),
        Link::Sinr(
            propagation,
            Interference {
                noise_range,
                load,
                reuse,
            },
        ) => {
            let noise = noise_range.map_or("no noise".into(), |range| {
                format!("noise as strong as a site at {}", length(range.get()))
            });
            format!(
                "{} A site is in range if its SINR reaches the minimum, at a load of {load}, a reuse of {reuse} and with {noise}.",
                gains(propagation)
            )
        }
    }
}
