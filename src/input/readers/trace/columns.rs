//! Which columns of a trace hold the time and the device, and what its times mean.

use std::collections::HashMap;

use crate::Result;
use crate::input::fields::names::{has_word, words};
use crate::input::fields::numbers::number;
use crate::input::fields::times::{Clock, DateOrder, Moment, moment};
use crate::input::options::Decimal;
use crate::input::positions::contents::{Contents, KeptRow};
use crate::input::problem::{listed, quoted};

// The words of a name are joined before it is looked up. Earlier names go first.
const TIMES: &str = "time timestamp datetime t ts epoch unixtime utc recordedat recordedattime \
    basedatetime zeit zeitstempel uhrzeit tiempo temps heure hora seconds sec 时间 date datum fecha";
const DATES: &str = "date day datum fecha 日期";
/// What moves, with or without a word such as `id` after it.
const DEVICES: &str = "device vehicle veh user person agent node ue client taxi cab car bus bike \
    truck driver ship vessel mmsi imei imsi mac tracker individuallocalidentifier individual tag \
    object mobile uid track trajectory traj trip journey tid";
const ID_WORDS: &str = "id ids ref no nr num number name key";
/// Whole seconds and milliseconds since 1970, from 1995 to 2096.
const EPOCH_SECONDS: std::ops::Range<f64> = 8e8..4e9;
const MILLISECONDS: f64 = 1e3;

/// The place of a name among those of times; one that only has such a word comes last.
fn time_rank(name: &str) -> Option<usize> {
    let words = words(name);
    let has_time = words
        .iter()
        .any(|word| has_word("time timestamp datetime", word));
    let is_other = words
        .iter()
        .any(|word| has_word("zone diff delta step", word));
    let exact = TIMES
        .split_whitespace()
        .position(|known| known == words.concat());
    let is_date = has_word(DATES, &words.concat());
    match exact {
        Some(rank) if !is_date => Some(rank),
        _ if has_time && !is_other => Some(TIMES.len()),
        _ => is_date.then_some(TIMES.len() + 1),
    }
}

/// The place of a name among those of devices. A bare `id` goes first.
fn device_rank(name: &str) -> Option<usize> {
    let words = words(name);
    let subject: String = words
        .iter()
        .filter(|word| !has_word(ID_WORDS, word))
        .cloned()
        .collect();
    if words.concat() == "id" {
        return Some(0);
    }
    let is_it = |known: &str| known == subject || subject.strip_suffix("id") == Some(known);
    Some(1 + DEVICES.split_whitespace().position(is_it)?)
}

pub(super) fn is_trace_column(name: &str) -> bool {
    time_rank(name).or_else(|| device_rank(name)).is_some()
}

/// The columns that have a rank, the best first.
fn ranked(file: &Contents, rank: fn(&str) -> Option<usize>) -> Vec<usize> {
    let mut columns: Vec<usize> = (0..file.columns.len()).collect();
    columns.retain(|&column| rank(&file.columns[column]).is_some());
    columns.sort_by_key(|&column| rank(&file.columns[column]));
    columns
}

/// The time of every row.
pub(super) struct Times {
    pub values: Vec<f64>,
    /// False if they are numbers in a unit that only the user knows.
    pub are_seconds: bool,
}

pub(super) fn times(file: &mut Contents) -> Result<Times> {
    let column = match &file.options.time_column {
        Some(name) => file.column(name)?,
        None => *ranked(file, time_rank).first().ok_or_else(|| {
            let columns = listed(&file.columns);
            file.error(format!(
                "no column of times found among {columns}; name it with `trace_columns` ID,TIME"
            ))
        })?,
    };
    file.report.positions += &format!(", time in {}", quoted(&file.columns[column]));
    let first = file.rows.first().map_or("", |row| row.text(column));
    let is_packed_date = first.len() == 14 && moment(first, DateOrder::DayFirst).is_some();
    if number(first, Decimal::Point).is_some() && !is_packed_date {
        return numeric_times(file, column);
    }
    let is_clock = moment(first, DateOrder::DayFirst).is_some_and(|it| it.clock == Clock::Midnight);
    let is_date =
        |at: &usize| *at != column && has_word(DATES, &words(&file.columns[*at]).concat());
    let date = (0..file.columns.len()).find(is_date).filter(|_| is_clock);
    file.report.mark_corrected();
    let values = seconds(file, column, date)?;
    Ok(Times {
        values,
        are_seconds: true,
    })
}

fn numeric_times(file: &mut Contents, column: usize) -> Result<Times> {
    let values = file.numbers(column, f64::MIN)?;
    let all_in = |unit: f64| {
        values
            .iter()
            .all(|time| EPOCH_SECONDS.contains(&(time / unit)))
    };
    let small_units = [("milli", 1), ("micro", 2), ("nano", 3)];
    if let Some((prefix, _)) = small_units
        .iter()
        .find(|(_, power)| all_in(MILLISECONDS.powi(*power)))
    {
        file.report.warnings.push(format!(
            "its times look like {prefix}seconds since 1970; every other time and rate is then in {prefix}seconds too"
        ));
    }
    Ok(Times {
        are_seconds: all_in(1.0),
        values,
    })
}

/// The seconds since the earliest row. The date may have a column of its own.
fn seconds(file: &Contents, column: usize, date: Option<usize>) -> Result<Vec<f64>> {
    let text = |row: &KeptRow| match date {
        Some(date) => format!("{} {}", row.text(date), row.text(column)),
        None => row.text(column).into(),
    };
    let read = |order| {
        let of_row = |row| moment(&text(row), order).ok_or(row);
        file.rows
            .iter()
            .map(of_row)
            .collect::<Result<Vec<Moment>, &KeptRow>>()
    };
    let from_start = |moments: &[Moment]| -> Vec<f64> {
        let start = moments
            .iter()
            .map(|it| it.seconds)
            .fold(f64::INFINITY, f64::min);
        moments.iter().map(|it| it.seconds - start).collect()
    };
    let advice = "write it as 2024-01-31 08:00:00";
    let moments = match (read(DateOrder::DayFirst), read(DateOrder::MonthFirst)) {
        (Ok(one), Ok(other)) if from_start(&one) != from_start(&other) => {
            let first = quoted(&text(&file.rows[0]));
            return Err(file.error(format!(
                "in {first} either the day or the month could be first; {advice}"
            )));
        }
        (Ok(moments), _) | (_, Ok(moments)) => moments,
        (Err(one), Err(other)) => {
            let row = if one.number > other.number {
                one
            } else {
                other
            };
            return Err(file.error_in(
                row,
                format!("{} is not a time; {advice}", quoted(&text(row))),
            ));
        }
    };
    match moments.iter().position(|it| it.clock != moments[0].clock) {
        Some(index) => Err(file.error_in(
            &file.rows[index],
            "only some of the times have a zone or a date, so they cannot be compared",
        )),
        None => Ok(from_start(&moments)),
    }
}

/// The column that names the device; `None` if the file is of one device.
pub(super) fn device_column(file: &Contents, times: &[f64]) -> Result<Option<usize>> {
    if let Some(name) = &file.options.id_column {
        return file.column(name).map(Some);
    }
    // Where no value comes at two times, the column only numbers the rows.
    let names_devices = |&column: &usize| {
        let mut first_times = HashMap::new();
        let mut rows = file
            .rows
            .iter()
            .zip(times)
            .filter(|(row, _)| !row.text(column).is_empty());
        rows.any(|(row, time)| *first_times.entry(row.text(column)).or_insert(time) != time)
    };
    Ok(ranked(file, device_rank).into_iter().find(names_devices))
}
