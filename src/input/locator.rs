//! Which columns of a table hold the position, and how to read them.

use std::borrow::Cow;

use super::crs::{Looks, Transform, could_be_degrees};
use super::names::{Meaning, folded, meaning};
use super::numbers::{Axis, angle, bare, decimal_mark, number, pair};
use super::row::Row;
use super::shape::{Parsed, Shape, without_srid};
use super::text::decode;
use super::{Crs, Decimal, ReadOptions, Reading, listed, quoted, stop};

#[derive(Debug, Clone, PartialEq)]
enum Source {
    /// For x and for y: one column, or those of the degrees, minutes, seconds and hemisphere.
    Columns([Vec<usize>; 2]),
    /// Both coordinates in one field.
    Pair { column: usize, first: Axis },
    /// WKT or GeoJSON in one field.
    Geometry(usize),
}

#[derive(Debug, Clone)]
pub(super) struct Locator {
    source: Source,
    /// Whether the coordinates are degrees.
    pub angular: bool,
    decimal: Decimal,
    /// The coordinate system that the fields themselves name.
    pub declared: Option<Crs>,
    pub warning: Option<String>,
}

pub(super) fn field(row: &Row, column: usize) -> Cow<'_, str> {
    decode(row.get(column))
}

/// The column of a name. An exact match goes before one that differs in letter case.
pub(super) fn find_column(columns: &[String], name: &str) -> Option<usize> {
    let wanted = folded(name);
    columns
        .iter()
        .position(|column| column == name)
        .or_else(|| columns.iter().position(|column| folded(column) == wanted))
}

/// A header and some rows below it.
pub(super) struct Sample<'a> {
    columns: &'a [String],
    meanings: Vec<Option<(Meaning, u8)>>,
    rows: &'a [Row],
    options: &'a ReadOptions,
    /// The decimal mark that goes with the table's separator, if one does.
    usual_decimal: Option<Decimal>,
}

impl<'a> Sample<'a> {
    pub(super) fn new(
        columns: &'a [String],
        rows: &'a [Row],
        options: &'a ReadOptions,
        usual_decimal: Option<Decimal>,
    ) -> Self {
        Self { columns, meanings: columns.iter().map(|name| meaning(name)).collect(), rows, options, usual_decimal }
    }

    fn texts(&self, column: usize) -> impl Iterator<Item = Cow<'_, str>> {
        self.rows.iter().map(move |row| field(row, column)).filter(|text| !text.is_empty())
    }

    fn holds_geometry(&self, column: usize) -> bool {
        self.texts(column).take(5).any(|text| Shape::from_text(&text).is_some_and(|shape| shape.is_ok()))
    }

    /// The surest of some columns. Two that are equally sure are an error, unless they hold the same.
    fn surest(&self, mut candidates: Vec<(usize, u8)>) -> Reading<Option<usize>> {
        // A name that only contains the word, such as `long_name`, counts only above numbers.
        let has_numbers =
            |column| self.texts(column).any(|text| angle(&text, Axis::Lon).or(angle(&text, Axis::Lat)).is_some());
        candidates.retain(|&(column, sureness)| sureness > 0 || has_numbers(column));
        let best = candidates.iter().map(|(_, sureness)| *sureness).max();
        candidates.retain(|(_, sureness)| Some(*sureness) == best);
        if candidates.iter().any(|(other, _)| !self.texts(*other).eq(self.texts(candidates[0].0))) {
            let names = listed(candidates.iter().map(|(column, _)| &self.columns[*column]));
            stop!("the columns {names} could each be the same coordinate; say which with --columns X,Y");
        }
        Ok(candidates.first().map(|(column, _)| *column))
    }

    fn named(&self, accept: impl Fn(Meaning) -> bool) -> Vec<(usize, u8)> {
        let meanings = self.meanings.iter().enumerate().filter_map(|(column, meaning)| Some((column, (*meaning)?)));
        meanings
            .filter(|(_, (meaning, _))| accept(*meaning))
            .map(|(column, (_, sureness))| (column, sureness))
            .collect()
    }

    fn angle_columns(&self, axis: Axis) -> Reading<Option<Vec<usize>>> {
        let part = |part: Option<usize>| self.named(|meaning| meaning == Meaning::Angle(axis, part));
        let [minutes, seconds, hemisphere] =
            [1, 2, 3].map(|index| part(Some(index)).first().map(|(column, _)| *column));
        let mut whole = part(Some(0));
        if whole.is_empty() || minutes.is_none() {
            whole.extend(part(None));
        }
        let parts =
            |degrees| [Some(degrees), minutes, minutes.and(seconds), hemisphere].into_iter().flatten().collect();
        Ok(self.surest(whole)?.map(parts))
    }

    fn one_field(&self, column: usize, first: Option<Axis>) -> Option<(Source, Option<String>)> {
        if self.holds_geometry(column) {
            return Some((Source::Geometry(column), None));
        }
        let fitting = |first: Axis| {
            let locator = Locator::new(Source::Pair { column, first }, true);
            let fits =
                |row: &&Row| locator.locate(row).ok().and_then(|shape| shape.first()).is_some_and(could_be_degrees);
            self.rows.iter().filter(fits).count()
        };
        let (lat_first, lon_first) = (fitting(Axis::Lat), fitting(Axis::Lon));
        let is_lettered = self.texts(column).any(|text| text.contains(['N', 'S']) && text.contains(['E', 'W']));
        let (first, warning) = match first {
            Some(first) => (first, None),
            None if lat_first.max(lon_first) == 0 => return None,
            None if lon_first > 2 * lat_first => (Axis::Lon, None),
            None if lat_first > 2 * lon_first || is_lettered => (Axis::Lat, None),
            None => {
                let name = &self.columns[column];
                let hint =
                    format!("if the longitude comes first, give --columns {}", quoted(&format!("{name}:lonlat")));
                (Axis::Lat, Some(format!("{} was read as 'latitude, longitude'; {hint}", quoted(name))))
            }
        };
        Some((Source::Pair { column, first }, warning))
    }

    /// The position columns that `--columns` names; `None` if this header lacks one.
    fn given(&self) -> Reading<Option<(Source, Option<String>)>> {
        let find = |name: &str| {
            let by_number = || name.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < self.columns.len());
            find_column(self.columns, name).or_else(by_number)
        };
        Ok(match self.options.columns.as_slice() {
            [x, y] if x == y => stop!("--columns names {} twice", quoted(x)),
            [x, y] => find(x).zip(find(y)).map(|(x, y)| (Source::Columns([vec![x], vec![y]]), None)),
            [name] => match name.rsplit_once(':') {
                Some((name, "lonlat")) => find(name).and_then(|column| self.one_field(column, Some(Axis::Lon))),
                Some((name, "latlon")) => find(name).and_then(|column| self.one_field(column, Some(Axis::Lat))),
                _ => find(name).and_then(|column| match self.meanings[column] {
                    Some((Meaning::Both(first), _)) => self.one_field(column, first),
                    _ => self.one_field(column, None),
                }),
            },
            _ => stop!("--columns takes two columns, X,Y, or one that holds both"),
        })
    }

    /// The position columns by their names and content; `None` if there are none.
    fn found(&self, on_grid: bool, want_polygons: bool) -> Reading<Option<(Source, Option<String>)>> {
        let two = |x: Option<Vec<usize>>, y: Option<Vec<usize>>| x.zip(y).map(|(x, y)| (Source::Columns([x, y]), None));
        let plain = || -> Reading<_> {
            let column = |axis| self.surest(self.named(|meaning| meaning == Meaning::Plain(axis)));
            Ok(two(column(Axis::Lon)?.map(|x| vec![x]), column(Axis::Lat)?.map(|y| vec![y])))
        };
        let angles = || -> Reading<_> { Ok(two(self.angle_columns(Axis::Lon)?, self.angle_columns(Axis::Lat)?)) };
        let geometry = || {
            let is_wanted =
                |shape: Shape| if want_polygons { !shape.polygons().is_empty() } else { !shape.points().is_empty() };
            let holds = |column: &usize| {
                self.texts(*column).take(5).filter_map(|text| Shape::from_text(&text)?.ok()).any(is_wanted)
            };
            Ok((0..self.columns.len()).find(holds).map(|column| (Source::Geometry(column), None)))
        };
        let both = || {
            let mut candidates = self.named(|meaning| matches!(meaning, Meaning::Both(_)));
            candidates.sort_by_key(|&(column, sureness)| (std::cmp::Reverse(sureness), column));
            Ok(candidates.into_iter().find_map(|(column, _)| match self.meanings[column] {
                Some((Meaning::Both(first), _)) => self.one_field(column, first),
                _ => None,
            }))
        };
        let searches: &[&dyn Fn() -> Reading<_>] = match (want_polygons, on_grid) {
            (true, _) => &[&geometry],
            (false, true) => &[&plain, &geometry, &angles, &both],
            (false, false) => &[&angles, &geometry, &both, &plain],
        };
        searches.iter().find_map(|search| search().transpose()).transpose()
    }

    fn decimal(&self, columns: &[usize]) -> Reading<Decimal> {
        let texts = || columns.iter().flat_map(|&column| self.texts(column));
        if let Some(decimal) = self.options.decimal.or_else(|| texts().find_map(|text| decimal_mark(&text))) {
            return Ok(decimal);
        }
        // A mark that could group thousands is taken as decimal only where it is the one usual with the separator.
        let usual = self.usual_decimal.unwrap_or(Decimal::Point);
        let doubtful = if usual == Decimal::Point { ',' } else { '.' };
        match texts().find(|text| text.contains(doubtful) && number(text, usual).is_some()) {
            Some(text) => stop!("{} could have decimals or thousands; give --decimal point or comma", quoted(&text)),
            None => Ok(usual),
        }
    }
}

impl Locator {
    fn new(source: Source, angular: bool) -> Self {
        Self { source, angular, decimal: Decimal::Point, declared: None, warning: None }
    }

    /// `None` if the header has no position columns.
    pub(super) fn find(sample: &Sample, want_polygons: bool) -> Reading<Option<Self>> {
        let stated = sample.options.crs.map(Transform::new).transpose()?.map(|transform| transform.is_angular());
        let is_given = !sample.options.columns.is_empty();
        let found = if is_given { sample.given()? } else { sample.found(stated == Some(false), want_polygons)? };
        let Some((source, warning)) = found else { return Ok(None) };
        let mut locator = Self { warning, ..Self::new(source, true) };
        let mut looks = Looks::default();
        for shape in sample.rows.iter().filter_map(|row| locator.locate(row).ok()) {
            shape.positions().for_each(|position| looks.see(position));
        }
        let evident = match &locator.source {
            Source::Columns([x, y]) => {
                let names = [x[0], y[0]].map(|column| sample.meanings[column].map(|(meaning, _)| meaning));
                let has_marks =
                    sample.texts(y[0]).any(|text| text.contains(['°', 'N', 'S']) && angle(&text, Axis::Lat).is_some());
                match names {
                    [Some(Meaning::Angle(..)), Some(Meaning::Angle(..))] => true,
                    [Some(Meaning::Plain(_)), Some(Meaning::Plain(_))] => has_marks,
                    _ => has_marks || looks.like_degrees(),
                }
            }
            Source::Pair { .. } => true,
            Source::Geometry(column) => {
                let srid = sample.texts(*column).find_map(|text| without_srid(&text).0.map(str::parse::<Crs>));
                locator.declared = srid.transpose()?;
                looks.like_degrees()
            }
        };
        locator.angular = stated.unwrap_or(evident);
        if let (Source::Columns([x, y]), false) = (&locator.source, locator.angular) {
            locator.decimal = if looks.like_degrees() && stated.is_none() {
                sample.decimal(&[x[0], y[0]]).unwrap_or(Decimal::Comma)
            } else {
                sample.decimal(&[x[0], y[0]])?
            };
        }
        Ok(Some(locator))
    }

    pub(super) fn describe(&self, columns: &[String]) -> String {
        let names = |indices: &[usize]| indices.iter().map(|&at| quoted(&columns[at])).collect::<Vec<_>>().join(" + ");
        match &self.source {
            Source::Columns([x, y]) if self.angular => format!("longitude in {}, latitude in {}", names(x), names(y)),
            Source::Columns([x, y]) => format!("x in {}, y in {}", names(x), names(y)),
            Source::Pair { column, first: Axis::Lat } => format!("latitude, then longitude in {}", names(&[*column])),
            Source::Pair { column, .. } => format!("longitude, then latitude in {}", names(&[*column])),
            Source::Geometry(column) => format!("geometry in {}", names(&[*column])),
        }
    }

    fn coordinate(&self, text: &str, axis: Axis) -> Result<f64, String> {
        let value = if self.angular { angle(text, axis) } else { number(text, self.decimal) };
        value.ok_or_else(|| match (text.trim(), self.angular, axis) {
            ("", ..) => "the position is blank".into(),
            (_, true, Axis::Lon) => format!("{} is not a longitude", quoted(text)),
            (_, true, Axis::Lat) => format!("{} is not a latitude", quoted(text)),
            _ => format!("{} is not a number", quoted(text)),
        })
    }

    #[inline]
    pub(super) fn locate(&self, row: &Row) -> Parsed {
        // Two plain numbers are what nearly every row of a large file has.
        if let (Source::Columns([x, y]), Decimal::Point) = (&self.source, self.decimal)
            && let ([x], [y]) = (&x[..], &y[..])
            && let Some((x, y)) = bare(row.get(*x)).zip(bare(row.get(*y)))
        {
            return Ok(Shape::Point([x, y]));
        }
        self.locate_any(row)
    }

    fn locate_any(&self, row: &Row) -> Parsed {
        match &self.source {
            Source::Columns([x, y]) => {
                let text = |columns: &[usize]| match columns {
                    [column] => field(row, *column),
                    // Without its degrees, a row's minutes must not pass for them.
                    [degrees, ..] if field(row, *degrees).is_empty() => "".into(),
                    _ => columns.iter().map(|&column| field(row, column)).collect::<Vec<_>>().join(" ").into(),
                };
                Ok(Shape::Point([self.coordinate(&text(x), Axis::Lon)?, self.coordinate(&text(y), Axis::Lat)?]))
            }
            Source::Pair { column, first } => {
                let text = field(row, *column);
                let (a, b) = pair(&text).ok_or_else(|| format!("{} is not two coordinates", quoted(&text)))?;
                let (x, y) = if *first == Axis::Lon { (a, b) } else { (b, a) };
                Ok(Shape::Point([self.coordinate(x, Axis::Lon)?, self.coordinate(y, Axis::Lat)?]))
            }
            Source::Geometry(column) => match field(row, *column) {
                text if text.is_empty() => Ok(Shape::EMPTY),
                text => Shape::from_text(&text).unwrap_or_else(|| Err(format!("{} is no geometry", quoted(&text)))),
            },
        }
    }
}
