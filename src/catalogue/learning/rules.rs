//! Which caches a request touches.

use rand::RngExt;

use super::lists::Lists;
use super::pool::Link;
use crate::catalogue::policy::Policy;
use crate::estimate::Stream;

pub(super) trait Caches {
    /// The link that serves a request, if one does. There is at least one link.
    fn serve(&mut self, file: u32, links: &[Link], rng: &mut Stream) -> Option<Link>;
}

/// Caches that drop their least recently used file.
pub(super) struct Lru<L> {
    pub lists: L,
    pub policy: Policy,
}

impl<L: Lists> Caches for Lru<L> {
    #[inline]
    fn serve(&mut self, file: u32, links: &[Link], rng: &mut Stream) -> Option<Link> {
        let Self { lists, policy } = self;
        let asked = if *policy == Policy::Lru {
            &links[..1]
        } else {
            links
        };
        let holder = asked.iter().position(|link| lists.holds(link.cache, file));
        match (*policy, holder) {
            (Policy::LruAll, None) => links.iter().for_each(|link| lists.touch(link.cache, file)),
            (Policy::LruAll, Some(first)) => {
                for link in &links[first..] {
                    if lists.holds(link.cache, file) {
                        lists.touch(link.cache, file);
                    }
                }
            }
            (Policy::Lazy(chance), None) => {
                if rng.random::<f64>() < chance {
                    lists.touch(links[rng.random_range(0..links.len())].cache, file);
                }
            }
            (Policy::Lazy(_), Some(first)) => {
                if !links[first + 1..]
                    .iter()
                    .any(|link| lists.holds(link.cache, file))
                {
                    lists.touch(links[first].cache, file);
                }
            }
            _ => lists.touch(links[holder.unwrap_or(0)].cache, file),
        }
        holder.map(|first| links[first])
    }
}

/// Caches without room.
impl Caches for () {
    fn serve(&mut self, _: u32, _: &[Link], _: &mut Stream) -> Option<Link> {
        None
    }
}
