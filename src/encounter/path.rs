//! The way of one client until its deadline, and where on some tracks such ways start.

use std::collections::HashSet;

use crate::Result;
use crate::error::{invalid, require};
use crate::geometry::{Frame, Point, Rect, Region, Track};

/// A track that outlasts the deadline by less than this share of it lasts exactly as long.
const ROUNDING: f64 = 1e-9;
/// The paths that stand for all where their speed and their extent are measured.
const PROBES: usize = 4096;

/// Positions at rising times from 0. The client moves straight and evenly from each to the next.
#[derive(Debug, Clone, Default)]
pub(super) struct Path(pub Vec<(f64, Point)>);

impl Path {
    pub fn start(&self) -> Point {
        self.0[0].1
    }

    pub fn position(&self, time: f64) -> Point {
        let leg = self.legs().find(|&[_, (end, _)]| time <= end);
        leg.map_or(self.0[self.0.len() - 1].1, |[(start, from), (end, to)]| {
            from.towards(to, (time - start) / (end - start))
        })
    }

    /// Becomes `length` metres on the ground along a unit `heading`, in the time `deadline`.
    pub fn go_straight(
        &mut self,
        frame: &Frame,
        start: Point,
        heading: Point,
        length: f64,
        deadline: f64,
    ) {
        let length = length * frame.scale(start);
        self.0.clear();
        self.0.push((0.0, start));
        if deadline > 0.0 {
            self.0.push((
                deadline,
                Point::new(start.x + length * heading.x, start.y + length * heading.y),
            ));
        }
    }

    /// Becomes the stretch of a track that begins at the time `start`.
    fn follow(&mut self, track: &Track, start: f64, deadline: f64) {
        let later = &track.fixes()[track.fixes().partition_point(|&(time, _)| time <= start)..];
        let on_the_way = later.iter().map(|&(time, at)| (time - start, at));
        self.0.clear();
        self.0.push((0.0, track.position(start)));
        if deadline > 0.0 {
            self.0
                .extend(on_the_way.take_while(|&(time, _)| time < deadline));
            self.0.push((deadline, track.position(start + deadline)));
        }
    }

    /// Each straight leg, as its two ends.
    pub fn legs(&self) -> impl Iterator<Item = [(f64, Point); 2]> {
        self.0.windows(2).map(|ends| [ends[0], ends[1]])
    }
}

/// The moments of some tracks that have a whole deadline of track ahead.
#[derive(Debug)]
pub(super) struct Starts<'a> {
    /// The tracks that are long enough, each with the share of all starts up to its last one.
    tracks: Vec<(f64, &'a Track)>,
    deadline: f64,
    /// If there is one, only the starts inside it count.
    region: Option<&'a Region>,
}

impl<'a> Starts<'a> {
    pub fn new(tracks: &'a [Track], deadline: f64, region: Option<&'a Region>) -> Result<Self> {
        let spare = |track: &Track| track.end() - track.start() - deadline;
        let rounding = ROUNDING * deadline;
        let mut spans: Vec<(f64, &Track)> = (tracks.iter().map(|track| (spare(track), track)))
            .filter(|&(spare, _)| spare > rounding)
            .collect();
        if spans.is_empty() {
            // Tracks that last just as long as the deadline have one start each.
            spans.extend(
                tracks
                    .iter()
                    .filter(|track| spare(track) >= -rounding)
                    .map(|track| (1.0, track)),
            );
        }
        if spans.is_empty() {
            let longest = tracks
                .iter()
                .map(|track| track.end() - track.start())
                .fold(0.0, f64::max);
            return Err(invalid!(
                "the `deadline` of {deadline} is longer than every track of the `trace`; \
                 the longest lasts {longest}"
            ));
        }
        let (total, mut passed) = (spans.iter().map(|span| span.0).sum::<f64>(), 0.0);
        for span in &mut spans {
            passed += span.0;
            span.0 = passed / total;
        }
        Ok(Self {
            tracks: spans,
            deadline,
            region,
        })
    }

    /// Makes `path` the one at this share of all starts, and says whether it counts.
    pub fn path_at(&self, share: f64, path: &mut Path) -> bool {
        let index = self
            .tracks
            .partition_point(|&(end, _)| end <= share)
            .min(self.tracks.len() - 1);
        let (to, track) = self.tracks[index];
        let from = index
            .checked_sub(1)
            .map_or(0.0, |before| self.tracks[before].0);
        let spare = (track.end() - track.start() - self.deadline).max(0.0);
        path.follow(
            track,
            track.start() + spare * (share - from) / (to - from),
            self.deadline,
        );
        self.region
            .is_none_or(|region| region.contains(path.start()))
    }

    /// Paths that count, spread evenly over the starts.
    pub fn probes(&self) -> Result<Vec<Path>> {
        let probe = |index: usize| {
            let mut path = Path::default();
            self.path_at((index as f64 + 0.5) / PROBES as f64, &mut path)
                .then_some(path)
        };
        let paths: Vec<Path> = (0..PROBES).filter_map(probe).collect();
        require!(
            !paths.is_empty(),
            "next to no request of the `trace` starts among the clients of the `region` or `window`"
        );
        Ok(paths)
    }

    /// Points that stand for where the clients are: the start, middle and end of some paths.
    pub fn places(&self) -> Result<Vec<Point>> {
        let moments =
            |path: &Path| [0.0, 0.5, 1.0].map(|share| path.position(share * self.deadline));
        Ok(self.probes()?.iter().flat_map(moments).collect())
    }

    /// The mean speed of the paths on the ground; 0 if the client does not wait.
    pub fn mean_speed(&self, frame: &Frame) -> Result<f64> {
        let length = |path: Path| {
            let in_plane = path
                .legs()
                .map(|[(_, from), (_, to)]| from.squared_distance(to).sqrt());
            in_plane.sum::<f64>() / frame.scale(path.start())
        };
        let lengths: Vec<f64> = self.probes()?.into_iter().map(length).collect();
        let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
        Ok(if mean > 0.0 {
            mean / self.deadline
        } else {
            0.0
        })
    }

    /// The share of the rectangle around the tracks in which paths start, in squares of `side`.
    pub fn share_visited(&self, side: f64) -> Result<f64> {
        let square = |path: Path| [path.start().x, path.start().y].map(|at| (at / side) as i64);
        let visited: HashSet<[i64; 2]> = self.probes()?.into_iter().map(square).collect();
        let bounds = self.bounds();
        let squares = (bounds.width() / side + 1.0) * (bounds.height() / side + 1.0);
        Ok((visited.len() as f64 / squares).min(1.0))
    }

    /// The rectangle that every path stays in.
    pub fn bounds(&self) -> Rect {
        Rect::around(
            self.tracks
                .iter()
                .flat_map(|(_, track)| track.fixes())
                .map(|&(_, at)| at),
        )
    }
}
