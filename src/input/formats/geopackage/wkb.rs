//! The geometry of a GeoPackage: a short header, then well-known binary.

use crate::input::limits::MAX_NESTING;
use crate::input::records::shape::{ParsedShape, Polygon, Position, Shape};

/// The header without its envelope, and the numbers in each kind of envelope.
const HEADER_BYTES: usize = 8;
const ENVELOPE_NUMBERS: [usize; 5] = [0, 4, 6, 6, 8];

#[derive(Default)]
struct Parser<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
    /// Heights and measures, which follow each x and y.
    extra_numbers: u32,
    has_curves: bool,
    points: Vec<Position>,
    polygons: Vec<Polygon>,
}

impl Parser<'_> {
    /// The next bytes, the most significant first.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (first, rest) = self.rest.split_first_chunk()?;
        let mut bytes = *first;
        self.rest = rest;
        if self.is_little_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn position(&mut self) -> Option<Position> {
        let position = [self.take()?, self.take()?].map(f64::from_be_bytes);
        (0..self.extra_numbers).try_for_each(|_| self.take::<8>().map(drop))?;
        Some(position)
    }

    /// A count, and then so many items.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..u32::from_be_bytes(self.take()?))
            .map(|_| item(self))
            .collect()
    }

    fn geometry(&mut self, depth: usize) -> Option<()> {
        self.is_little_endian = self.take()? == [1];
        let code = u32::from_be_bytes(self.take()?);
        // The thousands of the code, or its two top bits, announce a height and a measure.
        let (flags, code) = (code >> 30, code & 0xffff);
        self.extra_numbers = flags.count_ones() + (code / 1000).count_ones();
        match code % 1000 {
            1 => {
                let point = self.position()?;
                self.points.extend((!point[0].is_nan()).then_some(point));
            }
            2 => drop(self.list(Self::position)?),
            3 => {
                let rings = self.list(|parser| parser.list(Self::position))?;
                self.polygons.extend((!rings.is_empty()).then_some(rings));
            }
            // Collections, among them those of surfaces, whose members may well be straight.
            4..=7 | 12 if depth < MAX_NESTING => drop(self.list(|it| it.geometry(depth + 1))?),
            kind => {
                self.has_curves = (8..=11).contains(&kind);
                return None;
            }
        }
        Some(())
    }
}

pub(super) fn shape(bytes: &[u8]) -> ParsedShape {
    let envelope = bytes
        .get(3)
        .and_then(|flags| ENVELOPE_NUMBERS.get(usize::from(flags >> 1 & 7)));
    let rest = envelope.and_then(|numbers| bytes.get(HEADER_BYTES + 8 * numbers..));
    let mut parser = Parser {
        rest: rest.unwrap_or_default(),
        ..Parser::default()
    };
    match parser.geometry(0) {
        Some(()) => Ok(Shape::many(parser.points, parser.polygons)),
        None if parser.has_curves => {
            Err("its geometry has curves; export it with straight edges, as with ogr2ogr -nlt CONVERT_TO_LINEAR".into())
        }
        None => Err("its geometry is malformed".into()),
    }
}
