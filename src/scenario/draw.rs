//! One draw of a process, for the commands that need sites to work on.

use super::loaded::{Layout, Scenario};
use super::log::Log;
use crate::geometry::{Clients, Frame, Point, Rect, Region, Sites};
use crate::{Density, Metres, Result};

/// The sites in the default window of a process: enough to show a pattern, and few enough to see.
const USUAL_SITES: f64 = 500.0;
/// With a very long range, sites are drawn only this many widths of the view beyond it. A client's
/// caches are still the nearest tens of thousands.
const MAX_MARGIN_WIDTHS: f64 = 10.0;
/// The tallest and the flattest view, as its height over its width.
const MAX_ASPECT: f64 = 1.35;
const MIN_ASPECT: f64 = 0.4;
/// The margin of a view, as a share of its longer side.
const VIEW_MARGIN: f64 = 0.03;

/// A view of `rect` with a margin, widened where it would make too flat or too tall a picture.
pub(crate) fn view_of(rect: Rect) -> Result<Rect> {
    let width = rect.width().max(rect.height() / MAX_ASPECT).max(1.0);
    let height = rect.height().max(MIN_ASPECT * rect.width()).max(1.0);
    let (centre, margin) = (rect.centre(), VIEW_MARGIN * width.max(height));
    let corner = |sign: f64| {
        let x = centre.x + sign * (0.5 * width + margin);
        Point::new(x, centre.y + sign * (0.5 * height + margin))
    };
    Rect::new(corner(-1.0), corner(1.0))
}

/// A square of a few hundred sites, around `centre` or from the origin.
fn usual_window(density: Density, centre: Option<Point>) -> Result<Clients> {
    let half = 500.0 * (USUAL_SITES / density.as_per_km2()).sqrt();
    let Point { x, y } = centre.unwrap_or(Point::new(half, half));
    let square = Rect::new(
        Point::new(x - half, y - half),
        Point::new(x + half, y + half),
    )?;
    Ok(Region::rectangle(Frame::PLANAR, square)?.into())
}

impl Scenario {
    /// How far beyond a map a draw of the process must reach for this question.
    #[cfg(feature = "figures")]
    pub(crate) fn margin_for(&self, question: &crate::evaluate::Question) -> Result<Metres> {
        use crate::evaluate::{Radio, Visits};
        let Layout::Process(process, density) = self.layout else {
            return Ok(question.reach());
        };
        let (stop, level) = (crate::Stop::default(), fearless_simd::Level::new());
        let radio = Radio::new(
            &question.cases()?,
            Some((process, density)),
            Visits::Few,
            stop,
            level,
        );
        let margin = |radio: Radio| {
            radio
                .reception
                .margin(density, |count| process.radius_holding(density, count))
        };
        Ok(radio.map(margin).map_or(question.reach(), Metres))
    }

    /// For a process, one draw of it that reaches `margin` beyond a map of the clients. With none
    /// given, they fill a square around `centre`. Any other scenario stays as it is.
    pub(crate) fn drawn(&self, centre: Option<Point>, margin: Metres, seed: u64) -> Result<Self> {
        let Layout::Process(process, density) = self.layout else {
            return Ok(self.clone());
        };
        let clients = match self.clients()? {
            Some(clients) => clients.clone(),
            None => usual_window(density, centre)?,
        };
        let view = view_of(clients.bounds())?;
        let window = view.grown(margin.get().min(MAX_MARGIN_WIDTHS * view.width()));
        let sites = Sites::new(*clients.frame(), process.draw(density, window, seed)?)?;
        let mut drawn = Self::bare(
            format!("one draw of {}", self.name),
            Layout::Sites(sites.into()),
        );
        drawn.drawn_from = Some((process, density));
        Ok(drawn.with_given_clients(clients, "those of the process", Log::default()))
    }
}
