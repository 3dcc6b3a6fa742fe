//! What the EPSG registry says about a code, where proj4rs is silent or wrong.
//!
//! `scripts/crs_table.py` writes the table, by comparing every code with PROJ.

const TABLE: &str = include_str!("registry.txt");
/// On a sphere, which is near enough to judge whether a position is far off.
const KM_PER_DEGREE: f64 = 111.2;

/// The box in which a coordinate system is meant to be used, in degrees.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AreaOfUse {
    west: f64,
    south: f64,
    /// Less than `west` across the antimeridian.
    east: f64,
    north: f64,
}

impl AreaOfUse {
    const WORLD: Self = Self {
        west: -180.0,
        south: -90.0,
        east: 180.0,
        north: 90.0,
    };

    fn parse(text: &str) -> Option<Self> {
        let mut edges = text.split(' ').map(|edge| edge.parse().ok());
        let mut next = || edges.next().flatten();
        Some(Self {
            west: next()?,
            south: next()?,
            east: next()?,
            north: next()?,
        })
    }

    /// Roughly how far outside a position lies; 0 if it is inside.
    pub(crate) fn km_outside(self, [lon, lat]: [f64; 2]) -> f64 {
        let eastwards = |from: f64, to: f64| {
            if to < from {
                to - from + 360.0
            } else {
                to - from
            }
        };
        let beyond = eastwards(self.west, lon) - eastwards(self.west, self.east);
        let along = (self.south - lat).max(lat - self.north).max(0.0);
        if beyond <= 0.0 {
            return KM_PER_DEGREE * along;
        }
        let across = beyond.min(eastwards(lon, self.west)) * lat.to_radians().cos();
        KM_PER_DEGREE * across.hypot(along)
    }
}

impl std::fmt::Display for AreaOfUse {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            west,
            south,
            east,
            north,
        } = self;
        write!(f, "longitude {west} to {east}, latitude {south} to {north}")
    }
}

/// How near to PROJ's the positions come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Accuracy {
    /// Within 50 m.
    Right,
    /// Within this many metres. The datum's shift varies, and one shift serves the whole area.
    Shifted(u32),
    /// PROJ knows no shift for the datum either.
    UnknownShift,
    /// PROJ does not know the code, or cannot compute with it.
    Unchecked,
    /// Over 2 km off, which is more than a datum shift.
    Wrong,
}

/// One line of the table.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub area: AreaOfUse,
    pub accuracy: Accuracy,
    /// The size of the angular unit in degrees, if it is another unit, such as the grad.
    pub degrees_per_unit: Option<f64>,
    /// A PROJ string to use instead of the one in proj4rs.
    pub definition: Option<&'static str>,
}

impl Entry {
    /// For a code that the table lacks.
    pub(super) const UNCHECKED: Self = Self {
        // No position is outside it.
        area: AreaOfUse::WORLD,
        accuracy: Accuracy::Unchecked,
        degrees_per_unit: None,
        definition: None,
    };

    pub(crate) fn of(code: u16) -> Self {
        let code = code.to_string();
        let lines = TABLE.lines().filter(|line| !line.starts_with('#'));
        lines
            .filter_map(|line| line.split_once(';'))
            .find(|(codes, _)| codes.split(' ').any(|other| other == code))
            .and_then(|(_, fields)| Self::parse(fields))
            .unwrap_or(Self::UNCHECKED)
    }

    fn parse(fields: &'static str) -> Option<Self> {
        let mut fields = fields.split(';');
        let area = AreaOfUse::parse(fields.next()?)?;
        let accuracy = match fields.next().unwrap_or_default() {
            "" => Accuracy::Right,
            "unknown" => Accuracy::UnknownShift,
            "refused" => Accuracy::Wrong,
            metres => Accuracy::Shifted(metres.parse().ok()?),
        };
        let degrees_per_unit = fields.next().and_then(|unit| unit.parse().ok());
        Some(Self {
            area,
            accuracy,
            degrees_per_unit,
            definition: fields.next(),
        })
    }

    /// Whether the code is read otherwise than proj4rs would read it.
    pub(crate) fn is_correction(&self) -> bool {
        self.degrees_per_unit.is_some() || self.definition.is_some()
    }
}
