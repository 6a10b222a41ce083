//! Mouse-2002: doubles in cells, and the functions that `&name` calls.

mod angles;
mod files;
mod format;
mod maths;
mod pair;
pub mod platform;
mod power_tables;
mod powers;
mod short_format;
mod table;

use core::f64::consts::FRAC_PI_2;

use self::files::Files;
pub use self::format::Format;
use self::format::Style;
pub use self::maths::{remainder, repack, round, to_integer, truncate};
pub use self::table::{Body, FUNCTIONS, Function, Primitive};
use super::error::{Error, Excerpt};
use super::streams::{self, Input, Output};

/// What a function may use of the program that calls it.
pub trait Host: Input + Output {
    /// The value at `index` from the bottom of the stack.
    fn stack_value(&mut self, index: usize) -> Option<f64>;

    /// The interpreter's files and clock. Compiled code has those of its system.
    #[cfg(not(part = "decimal"))]
    fn platform(&mut self) -> &mut dyn platform::Platform;
}

/// The modes and files that Mouse-2002's functions keep between calls.
pub struct Calculator {
    pub format: Format,
    /// A right angle in the current unit.
    right_angle: f64,
    word_size: u32,
    /// `None` until the program seeds it or asks for a number.
    random_state: Option<u64>,
    files: Files,
}

impl Default for Calculator {
    fn default() -> Self {
        Self {
            format: Format::default(),
            right_angle: FRAC_PI_2,
            word_size: 32,
            random_state: None,
            files: Files::default(),
        }
    }
}

impl Calculator {
    /// Calls a function that has a [`Body::Runtime`]. It gives as many results as the table says,
    /// the lowest on the stack first.
    #[inline(always)]
    pub fn call(
        &mut self,
        host: &mut dyn Host,
        function: &Function,
        y: f64,
        x: f64,
        text: &str,
    ) -> Result<[f64; 2], Error> {
        let Body::Runtime { run, .. } = function.body else {
            unreachable!("the compiler does the other functions itself");
        };
        run(&mut Call { calculator: self, host, name: function.name, y, x, text })
    }

    pub fn flush_files(&mut self) -> Result<(), Error> {
        self.files.flush()
    }
}

type Results = Result<[f64; 2], Error>;

/// One call of a function. `x` was on top of the stack, and `y` below it.
pub struct Call<'a> {
    calculator: &'a mut Calculator,
    host: &'a mut dyn Host,
    name: &'static str,
    y: f64,
    x: f64,
    /// The string after `&f"`.
    text: &'a str,
}

impl Call<'_> {
    /// Goes on only if the arguments lie within the function's domain.
    fn require(&mut self, holds: bool, needs: &'static str) -> Result<&mut Self, Error> {
        if holds { Ok(self) } else { Err(Error::Domain { function: self.name, needs }) }
    }

    /// Rounds an argument that must lie between `least` and `most`.
    fn integer(&mut self, value: f64, least: i64, most: i64, needs: &'static str) -> Result<i64, Error> {
        let integer = to_integer(value);
        self.require(maths::fits_integer(value) && (least..=most).contains(&integer), needs)?;
        Ok(integer)
    }

    fn any_integer(&mut self, value: f64) -> Result<i64, Error> {
        self.integer(value, i64::MIN, i64::MAX, "numbers that fit in 64 bits")
    }

    fn set_style(&mut self, style: Style) -> Results {
        let digits = self.integer(self.x, 0, format::LIMIT, "0 to 1000 digits")?;
        (self.calculator.format.style, self.calculator.format.digits) = (style, digits as usize);
        nothing()
    }

    fn set_width(&mut self) -> Results {
        self.calculator.format.width = self.integer(self.x, 0, format::LIMIT, "a width from 0 to 1000")? as usize;
        nothing()
    }

    fn print(&mut self, text: core::fmt::Arguments<'_>) -> Results {
        streams::write_formatted(self.host, text)?;
        nothing()
    }

    /// `x` cut to the word size, and the digits that a word takes at `bits` bits each.
    fn word(&mut self, bits: u32) -> Result<(u64, usize), Error> {
        let size = self.calculator.word_size;
        let value = self.any_integer(truncate(self.x))?.cast_unsigned();
        Ok((value & ((1 << size) - 1), size.div_ceil(bits) as usize))
    }

    fn print_stack(&mut self) -> Results {
        if self.host.stack_value(0).is_none() {
            return self.print(format_args!("Stack empty"));
        }
        let (format, mut index) = (self.calculator.format, 0);
        while let Some(value) = self.host.stack_value(index) {
            self.print(format_args!("{}\n", format.show(value)))?;
            index += 1;
        }
        nothing()
    }

    /// SplitMix64, whose top 53 bits become a number from 0 up to 1.
    fn random(&mut self) -> Results {
        let state = self.calculator.random_state.unwrap_or_else(|| self.entropy());
        let mut bits = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        self.calculator.random_state = Some(bits);
        for (shift, multiplier) in [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)] {
            bits = (bits ^ (bits >> shift)).wrapping_mul(multiplier);
        }
        one((bits >> 11) as f64 / (1_u64 << 53) as f64)
    }
}

fn nothing() -> Results {
    Ok([0.0; 2])
}

fn one(value: f64) -> Results {
    Ok([value, 0.0])
}

/// Reads a number with an optional sign, point and exponent.
pub fn read_decimal<I: Input + ?Sized>(input: &mut I) -> Result<f64, Error> {
    streams::read_word(input, |word| {
        // Rust would also take `inf` and `nan`.
        let numeric = word.iter().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(byte));
        match core::str::from_utf8(word).ok().filter(|_| numeric).and_then(|text| text.parse::<f64>().ok()) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(Error::OutOfRange(Excerpt::of(word))),
            None => Err(Error::NotANumber(Excerpt::of(word))),
        }
    })
}
