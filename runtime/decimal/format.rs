//! Doubles as text, in the manner of C's `%f`, `%E` and `%G`.
//!
//! The digits come from `core`, not from `snprintf`, so they are the same on every target and in
//! every locale.

use core::fmt::{self, Display};

use super::super::streams::Line;

/// The most digits, and the greatest width, that a program may ask for.
pub const LIMIT: i64 = 1000;

/// Room for that many digits after the 309 that the largest double has before its point.
type Digits = Line<1320>;

#[derive(Clone, Copy)]
pub enum Style {
    Fixed,
    Scientific,
    General,
}

/// How `!` prints.
#[derive(Clone, Copy)]
pub struct Format {
    pub(super) style: Style,
    pub(super) digits: usize,
    pub(super) width: usize,
}

impl Default for Format {
    fn default() -> Self {
        Self { style: Style::General, digits: 15, width: 0 }
    }
}

impl Format {
    pub fn show(self, value: f64) -> impl Display {
        fmt::from_fn(move |f| write!(f, "{:>1$}", self.unpadded(value).as_str(), self.width))
    }

    fn unpadded(self, value: f64) -> Digits {
        let digits = self.digits;
        if !value.is_finite() {
            // Processors disagree on the sign of a NaN, so it has none.
            let (lower, upper) = match value {
                f64::INFINITY => ("inf", "INF"),
                f64::NEG_INFINITY => ("-inf", "-INF"),
                _ => ("nan", "NAN"),
            };
            return Line::of(format_args!("{}", if let Style::Fixed = self.style { lower } else { upper }));
        }
        match self.style {
            Style::Fixed => Line::of(format_args!("{value:.digits$}")),
            Style::Scientific => {
                let text = Digits::of(format_args!("{value:.digits$e}"));
                let (mantissa, exponent) = split(&text);
                scientific(mantissa, exponent)
            }
            Style::General => general(value, digits.max(1)),
        }
    }
}

fn general(value: f64, significant: usize) -> Digits {
    let small_whole_number = value == f64::from(value as i32) && value != 0.0;
    if small_whole_number && significant >= 10 {
        return Line::of(format_args!("{}", value as i32));
    }
    // The exponent after rounding decides the style.
    let text = Digits::of(format_args!("{value:.0$e}", significant - 1));
    let (mantissa, exponent) = split(&text);
    if !(-4..significant as i32).contains(&exponent) {
        return scientific(without_trailing_zeros(mantissa), exponent);
    }
    let decimals = (significant as i32 - 1 - exponent) as usize;
    let fixed = Digits::of(format_args!("{value:.decimals$}"));
    Line::of(format_args!("{}", without_trailing_zeros(fixed.as_str())))
}

/// The mantissa and exponent of Rust's `{:e}`.
fn split(text: &Digits) -> (&str, i32) {
    let (mantissa, exponent) = text.as_str().split_once('e').unwrap_or_default();
    (mantissa, exponent.parse().unwrap_or(0))
}

fn scientific(mantissa: &str, exponent: i32) -> Digits {
    Line::of(format_args!("{mantissa}E{exponent:+03}"))
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}
