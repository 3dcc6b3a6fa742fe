//! The columns of a file: their names, which of them are kept, and the filters on them.

use std::borrow::Cow;
use std::collections::HashMap;

use csv::StringRecord;

use super::filter::RowFilter;
use crate::input::fields::names::find_column;
use crate::input::limits::MAX_COLUMNS;
use crate::input::options::{Keep, ReadOptions};
use crate::input::problem::{Fallible, stop};
use crate::input::records::sink::Property;

pub(crate) struct Columns {
    pub names: Vec<String>,
    pub filter: RowFilter,
    is_kept: Vec<bool>,
    keep: Keep,
    also_keep: fn(&str) -> bool,
    /// The column of each property that a feature has had.
    column_of: HashMap<String, usize>,
    /// Whether anything is kept or filtered, so that the text of a record matters.
    pub needs_text: bool,
}

impl Columns {
    pub(crate) fn new(options: &ReadOptions, also_keep: fn(&str) -> bool) -> Self {
        Self {
            names: vec![],
            filter: RowFilter::new(&options.filters),
            is_kept: vec![],
            keep: options.keep.clone(),
            also_keep,
            column_of: HashMap::new(),
            needs_text: options.keep != Keep::Nothing || !options.filters.is_empty(),
        }
    }

    /// Adds a column, and returns its index.
    pub(crate) fn add(&mut self, name: &String) -> usize {
        let is_it = |wanted: &String| {
            find_column(std::slice::from_ref(name), wanted).is_some()
                || wanted.trim().parse() == Ok(self.names.len() + 1)
        };
        self.is_kept.push(match &self.keep {
            Keep::Nothing => false,
            Keep::Columns(names) => names.iter().any(is_it) || (self.also_keep)(name),
            Keep::All => true,
        });
        self.names.push(name.clone());
        self.filter.bind(&self.names);
        self.names.len() - 1
    }

    pub(crate) fn keeps_any(&self) -> bool {
        self.is_kept.contains(&true)
    }

    /// The text of a feature in each column. A property that is new adds a column.
    pub(crate) fn texts_of<'t>(
        &mut self,
        properties: &'t [Property],
    ) -> Fallible<impl Fn(usize) -> Cow<'t, str> + use<'t>> {
        let mut texts = HashMap::new();
        if self.needs_text {
            for Property { name, value } in properties {
                if !self.column_of.contains_key(name) {
                    if self.names.len() == MAX_COLUMNS {
                        stop!("its features have more than the limit of {MAX_COLUMNS} properties");
                    }
                    let column = self.add(name);
                    self.column_of.insert(name.clone(), column);
                }
                texts.insert(self.column_of[name], value.trim());
            }
        }
        Ok(move |column| texts.get(&column).copied().unwrap_or_default().into())
    }

    /// The text of a record, blank in the columns that are not kept; `None` if no rows are kept.
    pub(crate) fn kept_fields<'t>(
        &self,
        text: &impl Fn(usize) -> Cow<'t, str>,
    ) -> Option<StringRecord> {
        let field =
            |(column, &is_kept): (usize, &bool)| if is_kept { text(column) } else { "".into() };
        (self.keep != Keep::Nothing).then(|| self.is_kept.iter().enumerate().map(field).collect())
    }
}
