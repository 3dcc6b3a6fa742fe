//! The report: one HTML file that loads nothing from outside.

use super::canvas::{Drawing, printable};
use crate::report::table::Table;
use crate::report::view::View;

/// The most rows that the page shows.
const MAX_ROWS: usize = 500;

/// Lets the browser use only the styles and images that are in the page.
const CONTENT_POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; \
    max-width: 1100px; margin: 0 auto; padding: 1rem }
h1 { font-size: 1.5rem; line-height: 1.25 }
h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid #ddd; break-after: avoid }
h1, p, li { overflow-wrap: anywhere }
.answer { font-size: 1.15rem; border-left: 4px solid #0072b2; padding-left: 1rem }
.warning { border-left: 4px solid #d55e00; padding-left: 1rem }
.figures { display: grid; gap: 1rem; \
    grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)) }
.figures > svg { width: 100%; height: auto; break-inside: avoid }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: right; white-space: nowrap; \
    border-bottom: 1px solid #eee }
th:first-child, td:first-child { text-align: left }
pre { background: #f5f5f5; padding: .75rem; white-space: pre-wrap; overflow-wrap: anywhere }
@media print {
  body { font-size: 10pt; padding: 0 }
  .figures { grid-template-columns: 1fr 1fr }
  .scroll { overflow: visible }
  table { font-size: 7pt }
  th, td { padding: .05rem .3rem }
  th { white-space: normal }
}
";

/// Text that stays text in HTML.
fn escaped(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into()
}

/// A page, built from the top down. All text is escaped here.
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self {
            title: escaped(title),
            body: String::new(),
        }
    }

    fn element(&mut self, tag: &str, class: &str, text: &str) {
        self.body += &format!("<{tag} class=\"{class}\">{}</{tag}>\n", escaped(text));
    }

    pub fn answer(&mut self, text: &str) {
        self.element("p", "answer", text);
    }

    pub fn warning(&mut self, text: &str) {
        self.element("p", "warning", &format!("Warning: {text}"));
    }

    pub fn text(&mut self, text: &str) {
        self.element("p", "text", text);
    }

    pub fn heading(&mut self, text: &str) {
        self.element("h2", "section", text);
    }

    pub fn code(&mut self, text: &str) {
        self.body += &format!(
            "<pre>{}</pre>\n",
            text.lines().map(escaped).collect::<Vec<_>>().join("\n")
        );
    }

    /// A section of drawings, unless there are none.
    pub fn figures<'a>(&mut self, heading: &str, drawings: impl IntoIterator<Item = &'a Drawing>) {
        let drawings: String = drawings.into_iter().map(Drawing::svg).collect();
        if !drawings.is_empty() {
            self.heading(heading);
            self.body += &format!("<div class=\"figures\">\n{drawings}</div>\n");
        }
    }

    pub fn table(&mut self, table: &Table, view: &View) {
        self.body += "<div class=\"scroll\"><table>\n";
        for (index, row) in view.grid(table, MAX_ROWS).iter().enumerate() {
            let (tag, open, close) = if index == 0 {
                ("th", "<thead>", "</thead>")
            } else {
                ("td", "", "")
            };
            let cells: String = row
                .iter()
                .map(|text| format!("<{tag}>{}</{tag}>", escaped(text)))
                .collect();
            self.body += &format!("{open}<tr>{cells}</tr>{close}\n");
        }
        self.body += "</table></div>\n";
        if table.rows.len() > MAX_ROWS {
            self.text(&format!(
                "These are the first {MAX_ROWS} rows; results.csv has them all."
            ));
        }
    }

    pub fn document(&self) -> String {
        let Self { title, body } = self;
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{CONTENT_POLICY}\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n\
             <style>{STYLE}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}
