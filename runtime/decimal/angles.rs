//! Trigonometry in the current unit of angle.
//!
//! A right angle is a whole number of degrees, but no double is that many radians. So the right
//! angles are taken out of an angle first, which is exact, and only the rest becomes radians.

use core::f64::consts::FRAC_PI_2;

use super::maths::{fmod, round};
use super::{Call, Error, Results, nothing, one};

/// An angle as a number of right angles, and the radians beyond them.
#[derive(Clone, Copy)]
pub struct Angle {
    right_angles: i32,
    radians: f64,
}

impl Angle {
    pub fn sin(self) -> f64 {
        // Unlike negation, subtraction from 0 never gives −0.
        match self.right_angles.rem_euclid(4) {
            0 => libm::sin(self.radians),
            1 => libm::cos(self.radians),
            2 => 0.0 - libm::sin(self.radians),
            _ => 0.0 - libm::cos(self.radians),
        }
    }

    pub fn cos(self) -> f64 {
        Self { right_angles: self.right_angles + 1, ..self }.sin()
    }

    pub fn tan(self) -> f64 {
        if self.right_angles % 2 == 0 {
            libm::tan(self.radians)
        } else if self.radians == 0.0 {
            f64::INFINITY.copysign(self.sin())
        } else {
            -1.0 / libm::tan(self.radians)
        }
    }
}

impl Call<'_> {
    /// `right_angle` is its size in the new unit.
    pub(super) fn set_angle_unit(&mut self, right_angle: f64) -> Results {
        self.calculator.right_angle = right_angle;
        nothing()
    }

    /// Reads an angle in the current unit.
    pub(super) fn angle(&mut self, value: f64) -> Result<Angle, Error> {
        let right_angle = self.require(value.is_finite(), "a finite angle")?.calculator.right_angle;
        if right_angle == FRAC_PI_2 {
            // `libm` reduces radians itself, with as many digits of π as that takes.
            return Ok(Angle { right_angles: 0, radians: value });
        }
        let within_turn = fmod(value, 4.0 * right_angle) + 0.0;
        let right_angles = round(within_turn / right_angle);
        let rest = within_turn - right_angles * right_angle;
        Ok(Angle { right_angles: right_angles as i32, radians: rest * (FRAC_PI_2 / right_angle) })
    }

    /// Radians, as an angle in the current unit.
    pub(super) fn in_unit(&self, radians: f64) -> f64 {
        radians / (FRAC_PI_2 / self.calculator.right_angle)
    }

    /// The angle of the point (x, y).
    pub(super) fn direction(&self) -> f64 {
        // More than the grads in a radian, and a power of two.
        const MAGNIFIER: f64 = 128.0;
        let radians = libm::atan2(self.y, self.x);
        // A subnormal number lacks digits that the same angle has in a smaller unit.
        if radians.abs() < f64::MIN_POSITIVE && self.calculator.right_angle > FRAC_PI_2 {
            return self.in_unit(libm::atan2(self.y * MAGNIFIER, self.x)) / MAGNIFIER;
        }
        self.in_unit(radians)
    }

    pub(super) fn inverse(&mut self, function: fn(f64) -> f64) -> Results {
        self.require(self.x.abs() <= 1.0, "a number from -1 to 1")?;
        one(self.in_unit(function(self.x)))
    }
}
