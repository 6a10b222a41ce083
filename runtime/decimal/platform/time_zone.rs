//! Local time without a C library: the calendar, zone files in the TZif format, and POSIX rules.
//!
//! Times are Unix seconds, and an offset is the seconds by which local time is ahead of UTC. The
//! leap seconds of the `right/` zones are not counted.

use super::LocalTime;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// The days from the start of 1970 to the first of a month. Month 13 is next year's January.
fn days_before(year: i64, month: i64) -> i64 {
    // In a year that begins in March, the leap day comes last and each five months have 153 days.
    let (year, months) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    const MARCH_OF_YEAR_0: i64 = -719_468;
    MARCH_OF_YEAR_0 + 365 * year + year / 4 - year / 100 + year / 400 + (153 * months + 2) / 5
}

fn year_of(day: i64) -> i64 {
    let mut year = 1971 + day / 365;
    while days_before(year, 1) > day {
        year -= 1;
    }
    year
}

/// Sunday is 0. The first day of 1970 was a Thursday.
fn weekday(day: i64) -> i64 {
    (day + 4).rem_euclid(7)
}

/// The date and the time of day, for a time to which the offset has been added.
pub fn calendar(time: i64) -> LocalTime {
    let day = time.div_euclid(DAY);
    let seconds = time.rem_euclid(DAY) as i32;
    let year = year_of(day);
    let month = (1..=12).rfind(|&month| days_before(year, month) <= day).unwrap_or(1);
    LocalTime {
        second: seconds % 60,
        minute: seconds / 60 % 60,
        hour: seconds / 3600,
        day_of_month: (day - days_before(year, month) + 1) as i32,
        months_since_january: month as i32 - 1,
        years_since_1900: year as i32 - 1900,
        days_since_sunday: weekday(day) as i32,
        days_since_new_year: (day - days_before(year, 1)) as i32,
        ..LocalTime::default()
    }
}

/// One block of a zone file: when the offset changes, and to which kind of time.
struct Changes<'a> {
    times: &'a [u8],
    kind_after: &'a [u8],
    /// Six bytes for each kind, of which the first four are its offset.
    kinds: &'a [u8],
}

impl<'a> Changes<'a> {
    /// Takes a header and its block from the front of `file`. Each time has `time_bytes` bytes.
    fn take(file: &mut &'a [u8], time_bytes: usize) -> Option<Self> {
        let header = file.split_off(..44).filter(|header| header.starts_with(b"TZif"))?;
        let count = |index: usize| u32::from_be_bytes(header[20..].as_chunks().0[index]) as usize;
        let [utc_flags, standard_flags, leap_seconds, changes, kinds, name_bytes] = core::array::from_fn(count);
        let block = Self {
            times: file.split_off(..changes * time_bytes)?,
            kind_after: file.split_off(..changes)?,
            kinds: file.split_off(..kinds * 6)?,
        };
        file.split_off(..name_bytes + leap_seconds * (time_bytes + 4) + standard_flags + utc_flags)?;
        Some(block)
    }
}

/// A zone file has a block with 32-bit times for old readers, one with 64-bit times, and a line
/// with the rule that holds after the last change.
pub fn offset_by_file(mut file: &[u8], time: i64) -> Option<i64> {
    Changes::take(&mut file, 4)?;
    let Changes { times, kind_after, kinds } = Changes::take(&mut file, 8)?;
    let past = times.as_chunks().0.partition_point(|&change| i64::from_be_bytes(change) <= time);
    if past == kind_after.len()
        && let Some(offset) = offset_by_rule(file.trim_ascii(), time)
    {
        return Some(offset);
    }
    let kind = kind_after[..past].last().map_or(0, |&kind| usize::from(kind));
    Some(i32::from_be_bytes(*kinds.get(6 * kind..)?.first_chunk()?).into())
}

/// ```text
/// rule = name time [name [time] ["," day ["/" time] "," day ["/" time]]]
/// ```
/// An example is `CET-1CEST,M3.5.0,M10.5.0/3`. A rule's offsets count westward.
pub fn offset_by_rule(rule: &[u8], time: i64) -> Option<i64> {
    let mut rule = Rule(rule);
    rule.name()?;
    let standard = -rule.time()?;
    if rule.name().is_none() {
        return Some(standard);
    }
    let summer = rule.time().map_or(standard + HOUR, |west| -west);
    if rule.0.is_empty() {
        // Like the C library, assume the dates of the United States.
        rule = Rule(b",M3.2.0,M11.1.0");
    }
    let year = year_of((time + standard).div_euclid(DAY));
    let start = rule.change(year)? - standard;
    let end = rule.change(year)? - summer;
    // South of the equator, summer spans the turn of the year.
    let is_summer = if start <= end { (start..end).contains(&time) } else { !(end..start).contains(&time) };
    Some(if is_summer { summer } else { standard })
}

/// The part of a rule that has not been read.
struct Rule<'a>(&'a [u8]);

impl<'a> Rule<'a> {
    fn skip(&mut self, byte: u8) -> bool {
        let is_next = self.0.first() == Some(&byte);
        if is_next {
            self.0 = &self.0[1..];
        }
        is_next
    }

    /// Takes a run of one or more bytes.
    fn run(&mut self, belongs: impl Fn(&u8) -> bool) -> Option<&'a [u8]> {
        let length = self.0.iter().take_while(|byte| belongs(byte)).count();
        self.0.split_off(..length).filter(|run| !run.is_empty())
    }

    /// name = letters | "<" anything ">"
    fn name(&mut self) -> Option<&'a [u8]> {
        if !self.skip(b'<') {
            return self.run(u8::is_ascii_alphabetic);
        }
        let name = self.run(|&byte| byte != b'>');
        self.skip(b'>');
        name
    }

    fn number(&mut self) -> Option<i64> {
        let digits = self.run(u8::is_ascii_digit).filter(|digits| digits.len() <= 3)?;
        Some(digits.iter().fold(0, |number, digit| 10 * number + i64::from(digit - b'0')))
    }

    fn number_after(&mut self, separator: u8) -> Option<i64> {
        if self.skip(separator) { self.number() } else { None }
    }

    /// time = ["+" | "-"] hours [":" minutes [":" seconds]]
    fn time(&mut self) -> Option<i64> {
        self.skip(b'+');
        let sign = if self.skip(b'-') { -1 } else { 1 };
        let hours = self.number()?;
        let minutes = self.number_after(b':').unwrap_or(0);
        let seconds = self.number_after(b':').unwrap_or(0);
        Some(sign * (hours * HOUR + minutes * 60 + seconds))
    }

    /// The local time at which summer begins or ends in `year`.
    fn change(&mut self, year: i64) -> Option<i64> {
        self.skip(b',');
        let day = self.day(year)?;
        let time = if self.skip(b'/') { self.time()? } else { 2 * HOUR };
        Some(day * DAY + time)
    }

    /// day = "M" month "." week "." weekday | "J" day from 1, without leap days | day from 0
    fn day(&mut self, year: i64) -> Option<i64> {
        if let Some(month) = self.number_after(b'M') {
            let week = self.number_after(b'.')?;
            let first = days_before(year, month);
            let day = first + (self.number_after(b'.')? - weekday(first)).rem_euclid(7) + 7 * (week - 1);
            // Week 5 is the last, even in a month that has only four of this weekday.
            return Some(if day >= days_before(year, month + 1) { day - 7 } else { day });
        }
        Some(match self.number_after(b'J') {
            Some(day @ 60..) => days_before(year, 3) + day - 60,
            Some(day) => days_before(year, 1) + day - 1,
            None => days_before(year, 1) + self.number()?,
        })
    }
}

#[cfg(all(test, target_os = "linux"))]
#[path = "time_zone_tests.rs"]
mod tests;
