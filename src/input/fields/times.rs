//! Dates and times as people write them.

use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::rfc2822;

const SECONDS_PER_DAY: f64 = 86_400.0;
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

/// Which comes first in a date such as 01/02/2024.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// What a time is counted from. Times of different kinds cannot be compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clock {
    Midnight,
    /// The start of 1970, wherever the clock stood.
    Local,
    Universal,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Moment {
    pub seconds: f64,
    pub clock: Clock,
}

/// Digits alone, with no sign.
fn whole<T: std::str::FromStr>(text: &str) -> Option<T> {
    text.bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(|| text.parse().ok())?
}

fn date(text: &str, order: DateOrder) -> Option<Date> {
    let parts: Vec<&str> = text.split(['-', '/', '.']).collect();
    let [year, month, day] = match parts[..] {
        [packed] if packed.len() == 8 && packed.is_ascii() => {
            [&packed[..4], &packed[4..6], &packed[6..]]
        }
        [year, month, day] if year.len() == 4 => [year, month, day],
        [day, month, year] if text.contains('.') || order == DateOrder::DayFirst => {
            [year, month, day]
        }
        [month, day, year] => [year, month, day],
        _ => return None,
    };
    let century = match year.len() {
        2 => 2000,
        4 => 0,
        _ => return None,
    };
    Date::new(century + whole::<i16>(year)?, whole(month)?, whole(day)?).ok()
}

/// The seconds of `8:05`, `08:05:30.5` or `080530`.
fn seconds_of_clock(text: &str) -> Option<f64> {
    let text = text.replace(',', ".");
    let (main, fraction) = text.split_once('.').unwrap_or((&text, "0"));
    let parts: Vec<&str> = main.split(':').collect();
    let [hours, minutes, seconds] = match parts[..] {
        [packed] if packed.len() == 6 && packed.is_ascii() => {
            [&packed[..2], &packed[2..4], &packed[4..]]
        }
        [hours, minutes] if main == text => [hours, minutes, "0"],
        [hours, minutes, seconds] => [hours, minutes, seconds],
        _ => return None,
    };
    let [hours, minutes, seconds] =
        [whole::<u32>(hours)?, whole(minutes)?, whole(seconds)?].map(f64::from);
    let fraction: f64 = format!("0.{fraction}")
        .parse()
        .ok()
        .filter(|share| *share < 1.0)?;
    (minutes < 60.0 && seconds <= 60.0)
        .then_some(3600.0 * hours + 60.0 * minutes + seconds + fraction)
}

/// A time of day without its zone, and the seconds by which that is ahead of UTC.
fn without_zone(text: &str) -> Option<(&str, Option<f64>)> {
    let bare = |text: &'_ str| -> usize {
        ["Z", "UTC", "GMT"]
            .iter()
            .find_map(|name| text.strip_suffix(name))
            .unwrap_or(text)
            .trim_end()
            .len()
    };
    let Some(at) = text.find(['+', '-']) else {
        return Some((
            &text[..bare(text)],
            (bare(text) < text.len()).then_some(0.0),
        ));
    };
    let digits = text[at + 1..].split([' ', '[']).next()?.replace(':', "");
    let number = f64::from(whole::<u16>(&digits)?);
    let hours = if digits.len() <= 2 {
        number
    } else {
        (number / 100.0).floor() + number % 100.0 / 60.0
    };
    let sign = if text[at..].starts_with('-') {
        -1.0
    } else {
        1.0
    };
    Some((
        &text[..bare(text[..at].trim_end())],
        Some(sign * 3600.0 * hours),
    ))
}

/// The seconds since midnight, on a clock of 12 or 24 hours.
fn time_of_day(text: &str) -> Option<f64> {
    const HALF_A_DAY: f64 = SECONDS_PER_DAY / 2.0;
    match (text.strip_suffix("AM"), text.strip_suffix("PM")) {
        (Some(clock), _) => Some(seconds_of_clock(clock.trim())? % HALF_A_DAY),
        (_, Some(clock)) => Some(seconds_of_clock(clock.trim())? % HALF_A_DAY + HALF_A_DAY),
        _ => seconds_of_clock(text),
    }
}

fn with_numeric_date(text: &str, order: DateOrder) -> Option<Moment> {
    let is_packed = text.len() == 14 && text.bytes().all(|byte| byte.is_ascii_digit());
    let (day, rest) = if is_packed {
        text.split_at(8)
    } else {
        text.split_once([' ', 'T', '_']).unwrap_or((text, ""))
    };
    let midnight = date(day.trim_end_matches(','), order)?.to_datetime(Time::midnight());
    let (clock, offset) = without_zone(rest.trim())?;
    let since_midnight = if clock.is_empty() {
        0.0
    } else {
        time_of_day(clock)?
    };
    Some(Moment {
        seconds: midnight.duration_since(EPOCH).as_secs_f64() + since_midnight
            - offset.unwrap_or(0.0),
        clock: if offset.is_some() {
            Clock::Universal
        } else {
            Clock::Local
        },
    })
}

/// A date with or without a time and a zone, or a time of day alone.
pub(crate) fn moment(text: &str, order: DateOrder) -> Option<Moment> {
    let upper = text.trim().to_ascii_uppercase();
    let of_clock = || {
        let seconds = time_of_day(upper.trim_end_matches('Z')).filter(|_| upper.contains(':'))?;
        Some(Moment {
            seconds,
            clock: Clock::Midnight,
        })
    };
    let of_mail = || {
        let seconds = rfc2822::DateTimeParser::new()
            .parse_timestamp(text)
            .ok()?
            .as_second() as f64;
        Some(Moment {
            seconds,
            clock: Clock::Universal,
        })
    };
    with_numeric_date(&upper, order)
        .or_else(of_clock)
        .or_else(of_mail)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_is_read_in_every_usual_spelling() {
        // `date -u -d '2024-02-29 13:05:30' +%s`
        let expected = 1_709_211_930.0;
        for text in [
            "2024-02-29T13:05:30Z",
            "2024-02-29 13:05:30",
            "2024-02-29 14:05:30+01",
            "2024-02-29T07:35:30-05:30",
            "2024-02-29 15:05:30.000 +0200 EET",
            "2024/02/29 13:05:30 UTC",
            "29.02.2024 13:05:30",
            "29/02/24 1:05:30 pm",
            "20240229130530",
            "20240229T130530Z",
            "Thu, 29 Feb 2024 13:05:30 GMT",
            "2024-02-29T14:05:30+01:00[Europe/Berlin]",
        ] {
            assert_eq!(
                moment(text, DateOrder::DayFirst).map(|it| it.seconds),
                Some(expected),
                "{text}"
            );
        }
        for text in [
            "",
            "12",
            "2023-02-29 10:00",
            "2024-02-29 10:61",
            "2024-02-29 10:00 CET",
            "02/29/2024",
        ] {
            assert_eq!(moment(text, DateOrder::DayFirst), None, "{text}");
        }
        assert_eq!(
            moment("12:00:01,5 AM", DateOrder::DayFirst)
                .unwrap()
                .seconds,
            1.5
        );
    }
}
