//! Angles that a spreadsheet took for times: it stores `52:31:12` as 2.188 days.

/// A latitude or longitude is no larger, whichever way it counts.
const MAX_DEGREES: f64 = 360.0;

/// The first unit that a time format shows, which stands for the degrees.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TimeUnit {
    Hours,
    /// A spreadsheet takes `52:31.2` for minutes and seconds.
    Minutes,
}

impl TimeUnit {
    /// The unit of a number format such as `[h]:mm:ss`; `None` if it shows no time.
    pub(crate) fn of_format(format: &str) -> Option<Self> {
        let letters = format_letters(format);
        if letters.contains('h') {
            Some(Self::Hours)
        } else {
            let is_time = letters.starts_with('m') && !letters.contains(['d', 'y']);
            // Months are `m` too, but are never in brackets or beside seconds.
            let has_minutes = letters.contains('s') || format.to_ascii_lowercase().contains("[m");
            (is_time && has_minutes).then_some(Self::Minutes)
        }
    }

    /// The angle that was typed, from the days that were stored. They count from zero in both
    /// the 1900 and the 1904 date system. A time too long for an angle keeps its unit.
    pub(crate) fn angle_text(self, days: f64) -> String {
        let (per_day, name) = match self {
            Self::Hours => (24.0, "hours"),
            Self::Minutes => (24.0 * 60.0, "minutes"),
        };
        let degrees = days * per_day;
        if degrees.abs() > MAX_DEGREES {
            return format!("{degrees:.0} {name}");
        }
        degrees.to_string()
    }
}

/// The letters that mean something in a number format: no literal text, colour or locale.
fn format_letters(format: &str) -> String {
    let format = format.to_ascii_lowercase();
    let (mut rest, mut letters) = (format.chars(), String::new());
    while let Some(letter) = rest.next() {
        match letter {
            ';' => break,
            '\\' | '_' | '*' => drop(rest.next()),
            '"' => drop(rest.find(|&other| other == '"')),
            '[' => {
                let inside: String = rest.by_ref().take_while(|&other| other != ']').collect();
                if inside.chars().all(|unit| "hms".contains(unit)) {
                    letters += &inside;
                }
            }
            'a'..='z' => letters.push(letter),
            _ => {}
        }
    }
    letters
}
