//! Charts with their titles, legend and notes: alone, or as aligned panels on shared axes.

use plotters::style::text_anchor::HPos;

use super::canvas::{Drawing, INK, LINE, shortened};
use super::chart::{Chart, Shared};
use super::figure::{Curves, Figure};
use super::plot_area::Frame;

/// The width of a chart that stands alone, and the height of its frame.
const WIDTH: f64 = 520.0;
const HEIGHT: f64 = 290.0;
/// The size of the frame of one panel among several.
const PANEL_WIDTH: f64 = 300.0;
const PANEL_HEIGHT: f64 = 210.0;
/// A named row gets between these heights, the more the fewer rows there are.
const MIN_ROW_HEIGHT: f64 = 16.0;
const MAX_ROW_HEIGHT: f64 = 40.0;
/// The space above the title, below the notes, and between the axis and the legend.
const PADDING: f64 = 8.0;

/// The height of a frame, which named rows may change.
fn height(chart: &Chart, usual: f64) -> f64 {
    let rows = chart.rows.len() as f64;
    if chart.has_rows() {
        usual.clamp(MIN_ROW_HEIGHT * rows, MAX_ROW_HEIGHT * rows)
    } else {
        usual
    }
}

/// Puts the title above the picture of some charts, and their legend and notes below.
fn explained(title: &str, picture: Drawing, charts: &[Chart], shared: &Shared) -> Drawing {
    let mut drawing = Drawing::new(picture.width, PADDING);
    drawing.paragraph(title, true);
    drawing.append(picture);
    drawing.height += PADDING;
    drawing.legend(&shared.legend(charts));
    shared
        .notes(charts)
        .iter()
        .for_each(|note| drawing.paragraph(note, false));
    drawing.height += PADDING;
    drawing
}

impl Chart {
    pub fn draw(&self) -> Drawing {
        self.draw_alone(&self.title, &Shared::new(std::slice::from_ref(self)))
    }

    fn draw_alone(&self, title: &str, shared: &Shared) -> Drawing {
        let frame = Frame {
            width: WIDTH - Frame::room_beside(self, shared),
            height: height(self, HEIGHT),
            has_y_labels: true,
            has_x_name: true,
        };
        explained(
            title,
            frame.draw(self, shared),
            std::slice::from_ref(self),
            shared,
        )
    }

    /// With its title centred above its frame.
    fn draw_as_panel(&self, frame: Frame, shared: &Shared) -> Drawing {
        let picture = frame.draw(self, shared);
        let mut drawing = Drawing::new(picture.width, LINE + 2.0);
        let above = (
            frame.left(self, shared) + 0.5 * frame.width,
            0.5 * LINE + 6.0,
        );
        drawing.text(
            above,
            HPos::Center,
            &shortened(&self.title, frame.width + LINE),
            INK,
        );
        drawing.append(picture);
        drawing
    }
}

impl Figure {
    /// Charts of the same quantities, on the same axes and with one legend. The title of each names
    /// its case, and may be empty if it is the only one. `None` if there is none.
    pub(super) fn aligned(name: &str, title: &str, charts: &[Chart]) -> Option<Self> {
        let shared = charts.first().map(|_| Shared::new(charts))?;
        let alone = |chart: &Chart| match &chart.title[..] {
            "" => chart.draw_alone(title, &shared),
            case => chart.draw_alone(&format!("{title}: {case}"), &shared),
        };
        let panels: Vec<Drawing> = charts.iter().map(alone).collect();
        let values = if charts[0].has_rows() {
            &shared.x
        } else {
            &shared.y
        };
        let curves = Some(Curves {
            title: title.into(),
            charts: charts.into(),
            lowest: values.lowest(),
            has_faint_formulas: shared.has_faint_formulas,
        });
        if panels.len() == 1 {
            return Some(Self {
                curves,
                ..Self::side_by_side(name, panels)
            });
        }
        let columns = Drawing::columns(charts.len());
        let in_grid = |(index, chart): (usize, &Chart)| {
            let frame = Frame {
                width: PANEL_WIDTH,
                height: height(chart, PANEL_HEIGHT),
                has_y_labels: index % columns == 0,
                has_x_name: index + columns >= charts.len(),
            };
            chart.draw_as_panel(frame, &shared)
        };
        let grid = Drawing::grid(charts.iter().enumerate().map(in_grid).collect());
        Some(Self {
            name: name.into(),
            whole: explained(title, grid, charts, &shared),
            panels,
            curves,
        })
    }
}
