//! A finished figure, and its files.

use serde::Serialize;

use super::canvas::Drawing;
use super::chart::Chart;
use crate::Result;
use crate::report::content::{Images, NamedFile};

/// The numbers behind a figure of curves.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Curves {
    pub title: String,
    pub charts: Vec<Chart>,
    /// The lowest value that its axis has room for. A formula may plunge far below that.
    pub lowest: f64,
    pub has_faint_formulas: bool,
}

/// A chart or a map, in one panel or several.
#[derive(Debug, Clone)]
pub struct Figure {
    pub(crate) name: String,
    pub(crate) whole: Drawing,
    /// Each with its own title and legend, for a page that may be as narrow as a phone.
    pub(crate) panels: Vec<Drawing>,
    /// What its charts show, if it is one of curves.
    pub(crate) curves: Option<Curves>,
}

impl Figure {
    pub(crate) fn single(name: &str, drawing: Drawing) -> Self {
        Self::side_by_side(name, vec![drawing])
    }

    pub(crate) fn side_by_side(name: &str, panels: Vec<Drawing>) -> Self {
        Self {
            name: name.into(),
            whole: Drawing::grid(panels.clone()),
            panels,
            curves: None,
        }
    }

    /// The name of its file without the ending, such as `miss`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The marks and lines of a figure of curves as JSON, from which the Python package draws it
    /// with matplotlib. Their form is not promised.
    #[doc(hidden)]
    pub fn curves_as_json(&self) -> Option<String> {
        serde_json::to_string(self.curves.as_ref()?).ok()
    }

    /// The figure as an SVG document.
    pub fn svg(&self) -> String {
        self.whole.svg()
    }

    /// The figure as a PNG file, at twice the size and in a built-in font.
    ///
    /// # Errors
    /// Fails if the figure is too large to be drawn as pixels.
    pub fn png(&self) -> Result<Vec<u8>> {
        Ok(self.whole.png()?)
    }
}

pub(crate) fn figure_files(figures: &[Figure], images: Images) -> Result<Vec<NamedFile<'static>>> {
    let mut files = vec![];
    for figure in figures {
        files.push(NamedFile::bytes(
            &format!("{}.svg", figure.name),
            figure.svg(),
        ));
        if images == Images::SvgAndPng {
            files.push(NamedFile::bytes(
                &format!("{}.png", figure.name),
                figure.png()?,
            ));
        }
    }
    Ok(files)
}
