//! Doubles as text, in the manner of C's `%f`, `%E` and `%G`.
//!
//! The digits come from `short_format` or else from `core`, never from `snprintf`, so they are the
//! same on every target and in every locale.

use core::fmt::{self, Display};

use super::super::error::Error;
use super::super::streams::{self, Line, Output};
use super::short_format::{self, ShortText};

/// The most digits, and the greatest width, that a program may ask for.
pub const LIMIT: i64 = 1000;

/// Room for that many digits after the 309 that the largest double has before its point.
const LONGEST: usize = 1320;
/// Most numbers need far less room, and clearing and copying all of it would take most of the time.
const USUAL: usize = 48;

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
        // Beside its digits, a number in these styles has at most a sign, a point, and zeros or an exponent.
        let is_usual = !matches!(self.style, Style::Fixed) && self.digits + 10 < USUAL;
        fmt::from_fn(move |f| {
            if is_usual {
                write!(f, "{:>1$}", self.unpadded::<USUAL>(value).as_str(), self.width)
            } else {
                write!(f, "{:>1$}", self.unpadded::<LONGEST>(value).as_str(), self.width)
            }
        })
    }

    /// Writes what [`Format::show`] shows, and most numbers far more quickly.
    pub fn write(self, value: f64, output: &mut impl Output) -> Result<(), Error> {
        let Some(text) = self.short(value) else {
            return streams::write_formatted(output, format_args!("{}", self.show(value)));
        };
        for _ in text.as_bytes().len()..self.width {
            output.write(b" ")?;
        }
        output.write(text.as_bytes())
    }

    fn short(self, value: f64) -> Option<ShortText> {
        match self.style {
            Style::Fixed => short_format::fixed(value, self.digits),
            Style::Scientific => short_format::scientific(value, self.digits),
            Style::General => short_format::general(value, self.digits.max(1)),
        }
    }

    fn unpadded<const ROOM: usize>(self, value: f64) -> Line<ROOM> {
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
                let text = Line::<ROOM>::of(format_args!("{value:.digits$e}"));
                let (mantissa, exponent) = split(text.as_str());
                scientific(mantissa, exponent)
            }
            Style::General => general(value, digits.max(1)),
        }
    }
}

fn general<const ROOM: usize>(value: f64, significant: usize) -> Line<ROOM> {
    // The exponent after rounding decides the style.
    let text = Line::<ROOM>::of(format_args!("{value:.0$e}", significant - 1));
    let (mantissa, exponent) = split(text.as_str());
    if !(-4..significant as i32).contains(&exponent) {
        return scientific(without_trailing_zeros(mantissa), exponent);
    }
    let decimals = (significant as i32 - 1 - exponent) as usize;
    let fixed = Line::<ROOM>::of(format_args!("{value:.decimals$}"));
    Line::of(format_args!("{}", without_trailing_zeros(fixed.as_str())))
}

/// The mantissa and exponent of Rust's `{:e}`.
fn split(text: &str) -> (&str, i32) {
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    (mantissa, exponent.parse().unwrap_or(0))
}

fn scientific<const ROOM: usize>(mantissa: &str, exponent: i32) -> Line<ROOM> {
    Line::of(format_args!("{mantissa}E{exponent:+03}"))
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_way_gives_the_same_text() {
        let near_powers = (-30..22).map(|exponent| 10_f64.powi(exponent)).flat_map(|x| [x.next_down(), x, x.next_up()]);
        let halves = (0..300).map(|count| f64::from(count) / 16.0);
        let scattered = (0..600).map(|step| 1e-30 * 1.231_f64.powi(step));
        let special = [f64::NAN, f64::INFINITY, f64::MAX, 5e-324, 9.5, 99.5, 999_999.5, 2_f64.powi(31), 2_f64.powi(63)];
        let mut quick_count = 0;
        for value in near_powers.chain(halves).chain(scattered).chain(special).flat_map(|x| [x, -x]) {
            for style in [Style::Fixed, Style::Scientific, Style::General] {
                for digits in [0, 1, 2, 3, 6, 9, 10, 15, 17, 18, 19, 27, 28] {
                    let format = Format { style, digits, width: 0 };
                    if let Some(text) = format.short(value) {
                        assert_eq!(str::from_utf8(text.as_bytes()).unwrap(), format.show(value).to_string());
                        quick_count += 1;
                    }
                }
            }
        }
        assert!(quick_count > 40_000, "{quick_count}");
    }
}
