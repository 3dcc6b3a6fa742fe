//! The caches that one client meets, with every device drawn and moved. This is the geometry of the
//! method `simulate`, which uses nothing of that of `average`.

use std::ops::ControlFlow;

use rand::RngExt;
use rand_distr::UnitCircle;

use super::path::Path;
use super::settings::Encounters;
use crate::Density;
use crate::estimate::{Stream, poisson_count};
use crate::geometry::{Point, Rect, Sites};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cache {
    /// The devices in range at the start are met before the sites.
    Device,
    /// With its index.
    Site(usize),
}

/// A cache as a client first has it in range.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Contact {
    pub cache: Cache,
    pub time: f64,
    /// In metres on the ground.
    pub distance: f64,
    /// Where the cache is at that time.
    pub at: Point,
}

/// The time until something at `offset` that moves at `velocity` comes within `range` of the
/// origin.
fn time_to_contact(offset: Point, velocity: Point, range: f64) -> Option<f64> {
    let excess = offset.x * offset.x + offset.y * offset.y - range * range;
    if excess <= 0.0 {
        return Some(0.0);
    }
    let closing = -(offset.x * velocity.x + offset.y * velocity.y);
    let discriminant =
        closing * closing - (velocity.x * velocity.x + velocity.y * velocity.y) * excess;
    (closing > 0.0 && discriminant >= 0.0).then(|| excess / (closing + discriminant.sqrt()))
}

fn difference(to: Point, from: Point, per: f64) -> Point {
    Point::new((to.x - from.x) / per, (to.y - from.y) / per)
}

/// The side of the path within which a device must start to be met, in metres.
fn device_margin(settings: &Encounters, deadline: f64) -> f64 {
    settings.device_range.get() + settings.device_speed * deadline
}

/// The mean number of devices that are drawn for a path of `length` metres.
pub(super) fn devices_drawn(
    density: Density,
    length: f64,
    deadline: f64,
    settings: &Encounters,
) -> f64 {
    let margin = device_margin(settings, deadline);
    density.per_m2() * (length + 2.0 * margin) * 2.0 * margin
}

/// The contacts of one client.
#[derive(Debug, Default)]
pub(super) struct Contacts(pub Vec<Contact>);

impl Contacts {
    /// Starts anew with the sites along a path.
    pub fn meet_sites(&mut self, sites: &Sites, path: &Path, range: f64) {
        let (start, scale) = (path.start(), sites.frame().scale(path.start()));
        let (contacts, radius) = (&mut self.0, range * scale);
        contacts.clear();
        let standing = path.0.len() == 1;
        for [(from_time, from), (to_time, to)] in
            path.legs().chain(standing.then(|| [path.0[0]; 2]))
        {
            let duration = to_time - from_time;
            let velocity = if standing {
                Point::default()
            } else {
                difference(from, to, duration)
            };
            let _ = sites
                .tree()
                .near(Rect::around([from, to]), radius * radius, |site, at| {
                    let wait = time_to_contact(difference(at, from, 1.0), velocity, radius);
                    if let Some(wait) = wait.filter(|&wait| wait <= duration) {
                        let distance = (at.squared_distance(start).sqrt() / scale).min(range);
                        contacts.push(Contact {
                            cache: Cache::Site(site),
                            time: from_time + wait,
                            distance,
                            at,
                        });
                    }
                    ControlFlow::Continue(())
                });
        }
        if path.0.len() > 2 {
            contacts.sort_by(|a, b| a.cache.cmp(&b.cache).then(a.time.total_cmp(&b.time)));
            contacts.dedup_by_key(|contact| contact.cache);
        }
    }

    /// Adds the devices that a client on a straight path meets. `scale` is that of the frame there.
    pub fn meet_devices(
        &mut self,
        density: Density,
        path: &Path,
        scale: f64,
        settings: &Encounters,
        rng: &mut Stream,
    ) {
        let (start, (deadline, end)) = (path.start(), path.0[path.0.len() - 1]);
        let length = start.squared_distance(end).sqrt() / scale;
        let heading = if length > 0.0 {
            difference(end, start, length)
        } else {
            Point::new(scale, 0.0)
        };
        let speed = if length > 0.0 { length / deadline } else { 0.0 };
        let (margin, range) = (
            device_margin(settings, deadline),
            settings.device_range.get(),
        );
        // On the ground, with the client going from the origin along the x axis.
        let field = Rect {
            min: Point::new(-margin, -margin),
            max: Point::new(length + margin, margin),
        };
        for _ in 0..poisson_count(devices_drawn(density, length, deadline, settings), rng) {
            let place = field.at(rng.random(), rng.random());
            let [along, across] = rng
                .sample::<[f64; 2], _>(UnitCircle)
                .map(|unit| unit * settings.device_speed);
            let time = time_to_contact(place, Point::new(along - speed, across), range);
            if let Some(time) = time.filter(|&time| time <= deadline) {
                let (ahead, left) = (place.x + time * along, place.y + time * across);
                let at = Point::new(
                    start.x + ahead * heading.x - left * heading.y,
                    start.y + ahead * heading.y + left * heading.x,
                );
                let distance = place.x.hypot(place.y).min(range);
                self.0.push(Contact {
                    cache: Cache::Device,
                    time,
                    distance,
                    at,
                });
            }
        }
    }

    /// Puts them in the order in which the client meets them.
    pub fn sort(&mut self) {
        self.0.sort_by(|a, b| {
            let by_tier = (a.cache != Cache::Device).cmp(&(b.cache != Cache::Device));
            a.time
                .total_cmp(&b.time)
                .then(by_tier)
                .then(a.distance.total_cmp(&b.distance))
        });
    }
}
