//! Where the caches and the clients are.

use super::Case;
use crate::coding::{Placement, Scheme};
use crate::error::{invalid, require};
use crate::geometry::{Clients, Frame, Sites};
use crate::process::Process;
use crate::{Density, Metres, Result};

/// A process is drawn in the plane. Up to this scale, its density on the ground is off by 0.1% at
/// most.
const MAX_PLANAR_SCALE: f64 = 1.0005;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Layout<'a> {
    Fixed {
        sites: &'a Sites,
        clients: &'a Clients,
    },
    Random {
        process: Process,
        density: Density,
        clients: Option<&'a Clients>,
    },
}

impl Layout<'_> {
    pub(crate) fn process(self) -> Option<(Process, Density)> {
        match self {
            Self::Fixed { .. } => None,
            Self::Random {
                process, density, ..
            } => Some((process, density)),
        }
    }
}

/// A layout of sites, and the clients among them.
#[derive(Debug, Clone, Copy)]
pub struct Scene<'a> {
    pub(crate) layout: Layout<'a>,
    pub(crate) placement: Option<&'a Placement>,
    density: Option<Density>,
}

impl<'a> Scene<'a> {
    /// Given sites. Those outside the clients' region still serve.
    pub fn sites(sites: &'a Sites, clients: &'a Clients) -> Self {
        Self {
            layout: Layout::Fixed { sites, clients },
            placement: None,
            density: clients.density_of(sites),
        }
    }

    /// A point process, drawn anew for every batch. All clients of a stationary process fare alike,
    /// so `clients` may be `None`; a window that suits the sampling is then chosen.
    pub fn process(process: Process, density: Density, clients: Option<&'a Clients>) -> Self {
        Self {
            layout: Layout::Random {
                process,
                density,
                clients,
            },
            placement: None,
            density: Some(density),
        }
    }

    /// Supplies the labels that [`Scheme::Placement`] refers to.
    pub fn with_placement(self, placement: &'a Placement) -> Self {
        Self {
            placement: Some(placement),
            ..self
        }
    }

    /// Sets the density of the Poisson process that results are compared with.
    pub fn with_poisson_density(self, density: Density) -> Self {
        Self {
            density: Some(density),
            ..self
        }
    }

    /// The density of the Poisson process that results are compared with: by default that of the
    /// process, or of the sites among the clients (see [`Clients::density_of`]).
    pub fn density(&self) -> Option<Density> {
        self.density
    }

    pub(crate) fn clients(&self) -> Option<&'a Clients> {
        match self.layout {
            Layout::Fixed { clients, .. } => Some(clients),
            Layout::Random { clients, .. } => clients,
        }
    }

    pub(crate) fn frame(&self) -> Frame {
        self.clients()
            .map_or(Frame::PLANAR, |clients| *clients.frame())
    }

    pub(crate) fn has_no_sites(&self) -> bool {
        matches!(self.layout, Layout::Random { density, .. } if density == Density::ZERO)
    }

    pub(crate) fn is_poisson(&self) -> bool {
        match self.layout {
            Layout::Random {
                process, density, ..
            } => process == Process::Poisson && self.density == Some(density),
            Layout::Fixed { .. } => false,
        }
    }

    pub(crate) fn check(&self, cases: &[Case], reach: Metres) -> Result<()> {
        match self.layout {
            Layout::Fixed { sites, clients } => {
                check_placement(self.placement, sites, cases)?;
                clients.check_against(sites, reach.get())
            }
            Layout::Random {
                process,
                density,
                clients,
            } => {
                require!(
                    cases.iter().all(|case| case.scheme != Scheme::Placement),
                    "`placement` needs `sites`; a process has no columns"
                );
                let scale = clients.map_or(1.0, |clients| {
                    clients.frame().largest_scale(clients.bounds())
                });
                require!(
                    scale < MAX_PLANAR_SCALE,
                    "the clients cover too much of the globe for a `process`, which is planar"
                );
                process.check(density)
            }
        }
    }
}

/// Checks that the cases of a given placement have one, with labels enough.
pub(super) fn check_placement(
    placement: Option<&Placement>,
    sites: &Sites,
    cases: &[Case],
) -> Result<()> {
    let largest = cases
        .iter()
        .filter(|case| case.scheme == Scheme::Placement)
        .map(|case| case.k)
        .max();
    largest.map_or(Ok(()), |k| {
        placement
            .ok_or_else(|| invalid!("no `placement` was given"))?
            .check(sites.len(), k)
    })
}
