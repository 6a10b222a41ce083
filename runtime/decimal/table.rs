//! Every function of Mouse-2002. The parser, the interpreter, compiled code, the suggestions for a
//! misspelt name and the reference page all read this table.
//!
//! Object files refer to a function by its position, so a new one goes at the end.

use core::f64::consts::{FRAC_PI_2, PI, TAU};

use super::super::streams::{self, Input, Output};
use super::format::Style;
use super::{Call, Results, nothing, one, powers, read_decimal, to_integer, truncate};

pub struct Function {
    pub group: &'static str,
    /// In lower case, without the `&`.
    pub name: &'static str,
    /// The stack before and after, such as `y x → n`. Its words are counted for the stack effect.
    pub effect: &'static str,
    pub takes: usize,
    pub leaves: usize,
    pub summary: &'static str,
    pub uses_files: bool,
    pub body: Body,
}

/// How a function is carried out.
#[derive(Clone, Copy)]
pub enum Body {
    Constant(f64),
    /// Leaves the values that it took in this order, where 0 is the deepest. It costs nothing.
    Shuffle(&'static [u8]),
    /// An operation of the IR, which becomes a few machine instructions.
    Primitive(Primitive),
    /// Mouse text that the parser reads in the function's place.
    Mouse(&'static str),
    /// A call to the runtime.
    Runtime {
        run: fn(&mut Call<'_>) -> Results,
        reads_stack: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    ClearStack,
    LessOrEqual,
    GreaterOrEqual,
    NotEqual,
    Continue,
    Exit,
    Absolute,
    Truncate,
    Round,
    SquareRoot,
    ArrayStore,
    ArrayFetch,
}

impl Function {
    /// Whether it only computes one value from its arguments, and so can stand in an expression.
    pub fn is_arithmetic(&self) -> bool {
        match self.body {
            Body::Constant(_) => true,
            Body::Shuffle(_) | Body::Primitive(Primitive::ArrayFetch) => false,
            _ => self.takes > 0 && self.leaves == 1 && !self.uses_files,
        }
    }
}

const fn function(
    group: &'static str,
    name: &'static str,
    effect: &'static str,
    summary: &'static str,
    body: Body,
) -> Function {
    let (bytes, mut counts, mut side, mut index) = (effect.as_bytes(), [0; 2], 0, 0);
    while index < bytes.len() {
        let starts_word = bytes[index] != b' ' && (index == 0 || bytes[index - 1] == b' ');
        if starts_word && bytes[index] == "→".as_bytes()[0] {
            side = 1;
        } else if starts_word {
            counts[side] += 1;
        }
        index += 1;
    }
    let uses_files = group.eq_ignore_ascii_case(FILES);
    Function { group, name, effect, takes: counts[0], leaves: counts[1], summary, uses_files, body }
}

const fn run(run: fn(&mut Call<'_>) -> Results) -> Body {
    Body::Runtime { run, reads_stack: false }
}

/// Builds the table from rows of name, effect, summary and body, under group headings.
macro_rules! table {
    ($($group:tt { $($name:literal $effect:literal $summary:literal => $body:expr;)* })*) => {
        pub static FUNCTIONS: &[Function] = {
            use self::{Body::{Constant, Mouse, Primitive as Op, Shuffle}, Primitive::*};
            &[$($(function($group, $name, $effect, $summary, $body),)*)*]
        };
        };
}

const FILES: &str = "Files 0 to 9, named mouse.000 to mouse.009";
const LIGHT: f64 = 299_792_458.0;
const MU0: f64 = 4e-7 * PI;

table! {
    "Stack" {
        "dup" "x → x x" "copy the top value" => Shuffle(&[0, 0]);
        "drop" "x →" "discard the top value" => Shuffle(&[]);
        "swap" "y x → x y" "exchange the top two" => Shuffle(&[1, 0]);
        "over" "y x → y x y" "copy the second value" => Shuffle(&[0, 1, 0]);
        "rot" "z y x → y x z" "bring the third value to the top" => Shuffle(&[1, 2, 0]);
        "nip" "y x → x" "discard the second value" => Shuffle(&[1]);
        "tuck" "y x → x y x" "copy the top value below the second" => Shuffle(&[1, 0, 1]);
        "clrstk" "→" "empty the stack" => Op(ClearStack);
    }
    "Comparison" {
        "le" "y x → n" "1 if y ≤ x, else 0" => Op(LessOrEqual);
        "ge" "y x → n" "1 if y ≥ x, else 0" => Op(GreaterOrEqual);
        "ne" "y x → n" "1 if y ≠ x, else 0" => Op(NotEqual);
    }
    "Control" {
        "cont" "→" "go to the top of the innermost loop" => Op(Continue);
        "exit" "→" "end the program" => Op(Exit);
        "quit" "→" "end the program" => Op(Exit);
    }
    "Rounding" {
        "abs" "x → n" "absolute value" => Op(Absolute);
        "int" "x → n" "whole part, toward zero" => Op(Truncate);
        "frac" "x → n" "x minus its whole part" => Mouse("&dup &int -");
        "round" "x → n" "nearest whole number, halves away from zero" => Op(Round);
    }
    "Powers" {
        "sqr" "x → n" "x²" => Mouse("&dup *");
        "cube" "x → n" "x³" => Mouse("&dup &dup * *");
        "4th" "x → n" "x⁴" => Mouse("&dup * &dup *");
        "sqrt" "x → n" "square root, for x ≥ 0" => Op(SquareRoot);
        "cubert" "x → n" "cube root, for x ≥ 0" => run(|f| one(libm::cbrt(f.require(f.x >= 0.0, "a number that is not negative")?.x)));
        "4thrt" "x → n" "fourth root, for x ≥ 0" => Mouse("&sqrt &sqrt");
        "recip" "x → n" "1/x, for x ≠ 0" => Mouse("1 &swap /");
        "pow" "y x → n" "y to the power x; not 0 to a power ≤ 0, nor y < 0 to a fraction" => run(|f| f.power());
        "root" "y x → n" "y to the power 1/x, for x ≠ 0, with the limits of &pow" => run(|f| f.root());
        "2x" "x → n" "2 to the power x" => run(|f| one(powers::pow(2.0, f.x)));
        "10x" "x → n" "10 to the power x" => run(|f| one(powers::pow(10.0, f.x)));
        "exp" "x → n" "e to the power x" => run(|f| one(powers::exp(f.x)));
        "y2x" "y x → n" "y times 2 to the power x" => run(|f| one(powers::scale(f.y, 2.0, f.x)));
        "eex" "y x → n" "y times 10 to the power x" => run(|f| one(powers::scale(f.y, 10.0, f.x)));
    }
    "Logarithms" {
        "ln" "x → n" "natural logarithm, for x > 0" => run(|f| f.logarithm(powers::log));
        "log" "x → n" "natural logarithm, for x > 0" => run(|f| f.logarithm(powers::log));
        "log2" "x → n" "logarithm to base 2, for x > 0" => run(|f| f.logarithm(powers::log2));
        "log10" "x → n" "logarithm to base 10, for x > 0" => run(|f| f.logarithm(powers::log10));
    }
    "Counting" {
        "fact" "x → n" "factorial, for x ≥ 0" => run(|f| f.count(f.x, f.x, true));
        "cnr" "n r → c" "combinations of r out of n, for 0 ≤ r ≤ n" => run(|f| f.count(f.y, f.x, false));
        "pnr" "n r → p" "permutations of r out of n, for 0 ≤ r ≤ n" => run(|f| f.count(f.y, f.x, true));
    }
    "Angle unit" {
        "rad" "→" "measure angles in radians, as at the start" => run(|f| f.set_angle_unit(FRAC_PI_2));
        "deg" "→" "measure angles in degrees" => run(|f| f.set_angle_unit(90.0));
        "grad" "→" "measure angles in grads" => run(|f| f.set_angle_unit(100.0));
        "rev" "→" "measure angles in revolutions" => run(|f| f.set_angle_unit(0.25));
    }
    "Trigonometry, in the angle unit" {
        "sin" "θ → n" "sine" => run(|f| one(f.angle(f.x)?.sin()));
        "cos" "θ → n" "cosine" => run(|f| one(f.angle(f.x)?.cos()));
        "tan" "θ → n" "tangent" => run(|f| one(f.angle(f.x)?.tan()));
        "asin" "x → θ" "inverse sine, for −1 ≤ x ≤ 1" => run(|f| f.inverse(libm::asin));
        "acos" "x → θ" "inverse cosine, for −1 ≤ x ≤ 1" => run(|f| f.inverse(libm::acos));
        "atan" "x → θ" "inverse tangent" => run(|f| one(f.in_unit(libm::atan(f.x))));
        "atan2" "y x → θ" "the angle of the point (x, y)" => run(|f| one(f.direction()));
        "p>r" "θ r → x y" "polar to rectangular: r·cos θ, then r·sin θ" => run(|f| {
            let angle = f.angle(f.y)?;
            Ok([f.x * angle.cos(), f.x * angle.sin()])
        });
        "r>p" "y x → θ r" "rectangular to polar" => run(|f| Ok([f.direction(), libm::hypot(f.y, f.x)]));
    }
    "Hyperbolic" {
        "sinh" "x → n" "hyperbolic sine" => run(|f| one(libm::sinh(f.x)));
        "cosh" "x → n" "hyperbolic cosine" => run(|f| one(libm::cosh(f.x)));
        "tanh" "x → n" "hyperbolic tangent" => run(|f| one(libm::tanh(f.x)));
        "asinh" "x → n" "inverse hyperbolic sine" => run(|f| one(libm::asinh(f.x)));
        "acosh" "x → n" "inverse hyperbolic cosine, for x ≥ 1" => run(|f| one(libm::acosh(f.require(f.x >= 1.0, "a number of at least 1")?.x)));
        "atanh" "x → n" "inverse hyperbolic tangent, for −1 < x < 1" => run(|f| one(libm::atanh(f.require(f.x.abs() < 1.0, "a number between -1 and 1")?.x)));
    }
    "Bits, of values rounded to 64-bit integers" {
        "and" "y x → n" "bitwise and" => run(|f| f.bits(|y, x| y & x));
        "or" "y x → n" "bitwise or" => run(|f| f.bits(|y, x| y | x));
        "xor" "y x → n" "bitwise exclusive or" => run(|f| f.bits(|y, x| y ^ x));
        "not" "x → n" "bitwise complement" => run(|f| one(!f.any_integer(f.x)? as f64));
        "shl" "y x → n" "y shifted left by x ≥ 0 bits" => run(|f| f.shift(i64::unbounded_shl));
        "shr" "y x → n" "y shifted right by x ≥ 0 bits, keeping its sign" => run(|f| f.shift(i64::unbounded_shr));
        "wsize" "x →" "set the word size of &!hex and &!oct: 1 to 32, at first 32" => run(|f| {
            f.calculator.word_size = f.integer(f.x, 1, 32, "a size from 1 to 32")? as u32;
            nothing()
        });
    }
    "Conversion" {
        "d>r" "x → n" "degrees to radians" => Mouse("0.017453292519943295 *");
        "r>d" "x → n" "radians to degrees" => Mouse("57.29577951308232 *");
        // These factors are 9 / 16 and 5 / 16. They round as 9 and 5 would, and cannot overflow.
        "c>f" "x → n" "Celsius to Fahrenheit" => Mouse("0.5625 * 0.3125 / 32 +");
        "f>c" "x → n" "Fahrenheit to Celsius" => Mouse("32 - 0.3125 * 0.5625 /");
        "in>cm" "x → n" "inches to centimetres" => Mouse("2.54 *");
        "cm>in" "x → n" "centimetres to inches" => Mouse("2.54 /");
        "lb>kg" "x → n" "pounds to kilograms" => Mouse("0.45359237 *");
        "kg>lb" "x → n" "kilograms to pounds" => Mouse("0.45359237 /");
        "gal>l" "x → n" "US gallons to litres" => Mouse("3.7854118 *");
        "l>gal" "x → n" "litres to US gallons" => Mouse("3.7854118 /");
        "h>hms" "x → n" "hours to H.MMSS: 1.5 gives 1.3" => run(|f| f.sexagesimal(60.0, 100.0));
        "hms>h" "x → n" "H.MMSS to hours: 1.3 gives 1.5" => run(|f| f.sexagesimal(100.0, 60.0));
    }
    "Array, apart from memory" {
        "sto" "v i →" "store v at index i, from 0 to 16,777,215" => Op(ArrayStore);
        "rcl" "i → v" "fetch from index i; every cell starts as 0" => Op(ArrayFetch);
    }
    "Display" {
        "fix" "d →" "print with d decimals (0 to 1000), like C's %f" => run(|f| f.set_style(Style::Fixed));
        "sci" "d →" "print with d decimals and an exponent, like %E" => run(|f| f.set_style(Style::Scientific));
        "gen" "d →" "print with d significant digits, like %G; at first 15" => run(|f| f.set_style(Style::General));
        "width" "w →" "pad numbers on the left to w characters (0 to 1000)" => run(|f| f.set_width());
    }
    "Output" {
        "!dec" "x →" "print truncated, padded with zeros to the width" => run(|f| {
            let (value, width) = (f.any_integer(truncate(f.x))?, f.calculator.format.width);
            f.print(format_args!("{value:0width$}"))
        });
        "!hex" "x →" "print truncated, as a word in hexadecimal" => run(|f| {
            let (value, width) = f.word(4)?;
            f.print(format_args!("{value:0width$X}"))
        });
        "!oct" "x →" "print truncated, as a word in octal" => run(|f| {
            let (value, width) = f.word(3)?;
            f.print(format_args!("{value:0width$o}"))
        });
        "!stk" "→" "print each value on a line, bottom first, or Stack empty" => Body::Runtime { run: |f| f.print_stack(), reads_stack: true };
        "beep" "→" "ring the terminal's bell" => Mouse("7 !'");
    }
    "Input" {
        "?hex" "→ n" "read a hexadecimal number" => run(|f| one(streams::read_integer(f.host, 16)? as f64));
        "?oct" "→ n" "read an octal number" => run(|f| one(streams::read_integer(f.host, 8)? as f64));
    }
    FILES {
        "fopen" "n mode →" "open: 0 to read, 1 to write, 2 and 3 the same in binary" => run(|f| f.open_file());
        "fclose" "n →" "close" => run(|f| f.close_file());
        "frewind" "n →" "go back to the start" => run(|f| f.file()?.rewind());
        "feof" "n → v" "1 once a read has met the end, else 0" => run(|f| one(f.file()?.ended.into()));
        "f?" "n → v" "read a number, as ? does" => run(|f| one(read_decimal(f.file()?)?));
        "f?'" "n → v" "read a byte, or −1 at the end" => run(|f| one(f.file()?.read()?.map_or(-1.0, f64::from)));
        "f!" "v n →" "write a number, as ! does" => run(|f| {
            let (format, value) = (f.calculator.format, f.y);
            format.write(value, f.file()?).and(nothing())
        });
        "f!'" "v n →" "write a byte" => run(|f| {
            let byte = to_integer(f.y) as u8;
            f.file()?.write(&[byte]).and(nothing())
        });
        "f\"" "n →" "write the text after one blank, up to the next quote; ! is a line break" => run(|f| {
            let text = f.text;
            f.file()?.write(text.as_bytes()).and(nothing())
        });
    }
    "Local time" {
        "year" "→ n" "year" => run(|f| one((f.local_time().years_since_1900 + 1900).into()));
        "month" "→ n" "month, from 1" => run(|f| one((f.local_time().months_since_january + 1).into()));
        "dom" "→ n" "day of the month" => run(|f| one(f.local_time().day_of_month.into()));
        "dow" "→ n" "day of the week; Sunday is 1" => run(|f| one((f.local_time().days_since_sunday + 1).into()));
        "doy" "→ n" "day of the year, from 1" => run(|f| one((f.local_time().days_since_new_year + 1).into()));
        "hour" "→ n" "hour, 0 to 23" => run(|f| one(f.local_time().hour.into()));
        "min" "→ n" "minute" => run(|f| one(f.local_time().minute.into()));
        "sec" "→ n" "second" => run(|f| one(f.local_time().second.into()));
        "time" "→ n" "seconds since the start of 1970, UTC" => run(|f| one(f.unix_seconds() as f64));
    }
    "Random numbers" {
        "rand" "→ n" "a number from 0 up to 1; without &seed, each run differs" => run(|f| f.random());
        "seed" "x →" "start the sequence for x, which is the same on every target" => run(|f| {
            f.calculator.random_state = Some(to_integer(f.x).cast_unsigned());
            nothing()
        });
    }
    "Constants, in SI units" {
        "pi" "→ n" "π" => Constant(PI);
        "twopi" "→ n" "2π" => Constant(TAU);
        "halfpi" "→ n" "π/2" => Constant(FRAC_PI_2);
        "ver" "→ n" "version of the language" => Constant(19.0);
        "c" "→ n" "speed of light" => Constant(LIGHT);
        "e" "→ n" "elementary charge" => Constant(1.602_176_53e-19);
        "g" "→ n" "gravitational constant" => Constant(6.6742e-11);
        "g0" "→ n" "standard gravity" => Constant(9.806_65);
        "h" "→ n" "Planck constant" => Constant(6.626_069_3e-34);
        "hbar" "→ n" "reduced Planck constant" => Constant(1.054_571_68e-34);
        "mu0" "→ n" "permeability of the vacuum" => Constant(MU0);
        "eps0" "→ n" "permittivity of the vacuum" => Constant(1.0 / (MU0 * LIGHT * LIGHT));
        "me" "→ n" "mass of the electron" => Constant(9.109_382_6e-31);
        "mp" "→ n" "mass of the proton" => Constant(1.672_621_71e-27);
        "mn" "→ n" "mass of the neutron" => Constant(1.674_927_28e-27);
        "na" "→ n" "Avogadro constant" => Constant(6.022_141_5e23);
        "kb" "→ n" "Boltzmann constant" => Constant(1.380_650_5e-23);
        "au" "→ n" "astronomical unit" => Constant(1.495_978_7e11);
        "gmearth" "→ n" "gravitational parameter of the Earth" => Constant(3.986_000_5e14);
        "gmsun" "→ n" "gravitational parameter of the Sun" => Constant(1.327_124_38e20);
        "rearth" "→ n" "equatorial radius of the Earth" => Constant(6_378_140.0);
    }
}
