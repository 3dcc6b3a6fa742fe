//! The `[plot]` table, checked against what the cases will give.

use toml::{Table, Value};

use super::file::{Key, StudyFile, suggestion};
use crate::Result;
use crate::commands::Command;
use crate::error::{invalid, require};
use crate::report::{CASE, Plots, Roles};

const KEYS: [&str; 6] = ["x", "y", "series", "panels", "title", "theory"];
/// Columns that hold names, whatever the command.
const TEXT_COLUMNS: [&str; 5] = [CASE, "scheme", "code", "family", "placement"];

/// What the cases of a study offer to draw. They may differ, as when only some clients move.
#[derive(Debug, Default)]
pub(super) struct Offer {
    pub plots: Vec<Plots>,
    /// The distinct lists of columns.
    columns: Vec<&'static str>,
}

impl Offer {
    pub fn add(&mut self, command: &dyn Command) {
        let (new, columns) = (command.plots(), command.columns());
        let names = |plots: &Plots| plots.plots.iter().map(|plot| plot.name);
        let is_same = |old: &Plots| old.settings == new.settings && names(old).eq(names(&new));
        if !self.plots.iter().any(is_same) {
            self.plots.push(new);
        }
        if !self.columns.contains(&columns) {
            self.columns.push(columns);
        }
    }

    fn columns(&self) -> impl Iterator<Item = &'static str> {
        self.columns.iter().flat_map(|list| list.split_whitespace())
    }
}

/// What a study asks of its figures. The default leaves everything to the command.
#[derive(Debug, Default)]
#[cfg_attr(not(feature = "figures"), allow(dead_code))]
pub(super) struct PlotTable {
    pub roles: Roles,
    /// A figure for each of these columns, in place of the command's own.
    pub y: Option<Vec<&'static str>>,
    pub title: Option<String>,
    pub hides_theory: bool,
}

/// Reads the values of the table, and knows the columns that they may name.
struct Reader<'a> {
    table: &'a Table,
    file: &'a StudyFile,
    offer: &'a Offer,
}

impl Reader<'_> {
    fn known(&self) -> impl Iterator<Item = &'static str> {
        let name = (!self.file.named.is_empty()).then_some(CASE);
        let swept = self.file.swept_keys().map(|key| key.parameter.name);
        self.offer.columns().chain(name).chain(swept)
    }

    fn column(&self, key: &str, written: &str) -> Result<&'static str> {
        let name = written.replace('-', "_");
        self.known().find(|known| *known == name).ok_or_else(|| {
            let hint = match name.as_str() {
                CASE => "; the study has no [[case]]".into(),
                _ if self.file.has_key(&name) => "; a key becomes one only under [sweep]".into(),
                _ => suggestion(&name, self.known()),
            };
            invalid!("'{key}' under [plot] names '{written}', which is no column{hint}")
        })
    }

    /// One column, or a list of them.
    fn columns(&self, key: &str) -> Result<Option<Vec<&'static str>>> {
        let items = match self.table.get(key) {
            None => return Ok(None),
            Some(Value::Array(items)) => items,
            Some(item) => std::slice::from_ref(item),
        };
        let column = |item: &Value| match item {
            Value::String(written) => self.column(key, written),
            _ => Err(invalid!(
                "'{key}' under [plot] must name columns, between quotes"
            )),
        };
        items.iter().map(column).collect::<Result<_>>().map(Some)
    }

    /// Whether a column is known to hold no number.
    fn is_text(&self, column: &str) -> bool {
        let has_only_text = |key: &Key| {
            let mut cells = key.choices.iter().map(|choice| &choice.cell);
            key.parameter.name == column && cells.all(|cell| cell.number().is_none())
        };
        let is_of_command = self.offer.columns().any(|own| own == column);
        TEXT_COLUMNS.contains(&column)
            || (!is_of_command && self.file.swept_keys().any(has_only_text))
    }

    /// The columns for an axis.
    fn numeric_columns(&self, key: &str) -> Result<Option<Vec<&'static str>>> {
        let Some(columns) = self.columns(key)? else {
            return Ok(None);
        };
        require!(!columns.is_empty(), "'{key}' under [plot] names no column");
        for column in &columns {
            require!(
                !self.is_text(column),
                "'{key}' under [plot] needs numbers, and '{column}' holds text; \
                 use it for 'series' or 'panels'"
            );
        }
        Ok(Some(columns))
    }

    fn x(&self) -> Result<Option<&'static str>> {
        match self.numeric_columns("x")?.as_deref() {
            None => Ok(None),
            Some(&[x]) => Ok(Some(x)),
            Some(_) => Err(invalid!("'x' under [plot] must name one column")),
        }
    }

    fn title(&self) -> Result<Option<String>> {
        match self.table.get("title") {
            None => Ok(None),
            Some(Value::String(title)) => Ok(Some(title.clone())),
            Some(_) => Err(invalid!(
                "'title' under [plot] must be text, between quotes"
            )),
        }
    }

    fn shows_theory(&self) -> Result<bool> {
        let shows = self.table.get("theory").map_or(Some(true), Value::as_bool);
        shows.ok_or_else(|| invalid!("'theory' under [plot] must be true or false"))
    }
}

impl PlotTable {
    pub fn read(file: &StudyFile, offer: &Offer) -> Result<Self> {
        let Some(table) = &file.plot else {
            return Ok(Self::default());
        };
        if let Some(key) = table.keys().find(|key| !KEYS.contains(&key.as_str())) {
            let nearest = suggestion(key, KEYS.into_iter());
            return Err(invalid!("unknown key '{key}' under [plot]{nearest}"));
        }
        let reader = Reader { table, file, offer };
        let plot = Self {
            roles: Roles {
                x: reader.x()?,
                series: reader.columns("series")?,
                panels: reader.columns("panels")?,
            },
            y: reader.numeric_columns("y")?,
            title: reader.title()?,
            hides_theory: !reader.shows_theory()?,
        };
        require!(
            plot.y.is_some() || offer.plots.iter().any(|own| !own.plots.is_empty()),
            "[plot] needs 'y', as this command has no curves of its own"
        );
        let columns: Vec<&str> = plot.columns().collect();
        for (at, column) in columns.iter().enumerate() {
            require!(
                !columns[..at].contains(column),
                "[plot] names the column '{column}' twice"
            );
        }
        Ok(plot)
    }

    /// Every column that it names.
    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        self.roles.columns().chain(self.y.iter().flatten().copied())
    }
}
