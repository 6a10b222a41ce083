//! Holds local time to GNU `date`.

use std::io::{Seek, Write};
use std::process::Command;

use super::*;

/// Each half hour of a leap year, and then times from 1970 to 2100.
fn times() -> impl Iterator<Item = i64> {
    let leap_year = (0..367 * 48).map(|step| 1_830_297_600 + 1800 * step);
    leap_year.chain((1..3000).map(|step| 1_370_021 * step))
}

fn assert_agrees(zone: &str, offset: impl Fn(i64) -> Option<i64>) {
    let mut questions = tempfile::tempfile().unwrap();
    questions.write_all(times().map(|time| format!("@{time}\n")).collect::<String>().as_bytes()).unwrap();
    questions.rewind().unwrap();
    let mut date = Command::new("date");
    date.args(["-f", "-", "+%Y %-m %-d %w %-j %-H %-M %-S"]).env("TZ", zone).stdin(questions);
    let answers = String::from_utf8(date.output().unwrap().stdout).unwrap();
    assert_eq!(answers.lines().count(), times().count());
    for (time, answer) in times().zip(answers.lines()) {
        let local = calendar(time + offset(time).unwrap());
        let date = [local.years_since_1900 + 1900, local.months_since_january + 1, local.day_of_month];
        let rest = [local.days_since_sunday, local.days_since_new_year + 1, local.hour, local.minute, local.second];
        let fields: Vec<String> = date.iter().chain(&rest).map(i32::to_string).collect();
        assert_eq!(fields.join(" "), answer, "{zone} at {time}");
    }
}

#[test]
fn zone_files_agree_with_date() {
    for zone in ["UTC", "Europe/Dublin", "America/Nuuk", "Australia/Lord_Howe", "Asia/Kathmandu", "Africa/Casablanca"] {
        let file = std::fs::read(format!("/usr/share/zoneinfo/{zone}")).expect("this test needs tzdata");
        assert_agrees(zone, |time| offset_by_file(&file, time));
    }
}

#[test]
fn rules_agree_with_date() {
    for rule in [
        "XYZ-5:30",
        "CET-1CEST,M3.5.0,M10.5.0/3",
        "<-04>4<-03>,M9.1.6/24,M4.1.6/24",
        "AAA+3:15:10BBB1,J59/-1:30,J300",
        "AAA3BBB,70,280/0",
    ] {
        assert_agrees(rule, |time| offset_by_rule(rule.as_bytes(), time));
    }
}

#[test]
fn damaged_zones_give_no_offset() {
    let file = std::fs::read("/usr/share/zoneinfo/Europe/Dublin").expect("this test needs tzdata");
    assert!((0..500).all(|length| offset_by_file(&file[..length], 0).is_none()));
    for rule in ["", "Nowhere/Town", "AAA99999999999999999999", "AAA3BBB,M3", "<"] {
        assert_eq!(offset_by_rule(rule.as_bytes(), 0), None, "{rule}");
    }
}
