//! Random expressions have one value, whichever way they are evaluated or written.

use mousec::{Dialect, to_infix, to_postfix};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Folder;

/// An expression with every parenthesis written, and its value worked out directly. `None` is an error.
fn integers() -> impl Strategy<Value = (String, Option<i64>)> {
    let number = prop_oneof![9 => 0..20_i64, 1 => Just(i64::MAX)].prop_map(|number| (number.to_string(), Some(number)));
    number.prop_recursive(5, 24, 2, |inner| {
        let apply = |sign, y: i64, x: i64| match sign {
            "+" => Some(y.wrapping_add(x)),
            "-" => Some(y.wrapping_sub(x)),
            "*" => Some(y.wrapping_mul(x)),
            "/" => (x != 0).then(|| y.wrapping_div(x)),
            "%" => (x != 0).then(|| y.wrapping_rem(x)),
            "<" => Some((y < x).into()),
            ">=" => Some((y >= x).into()),
            _ => Some((y == x).into()),
        };
        let binary = (inner.clone(), select(&["+", "-", "*", "/", "%", "<", ">=", "=", "-", "*"]), inner.clone())
            .prop_map(move |((left, y), sign, (right, x))| (format!("({left} {sign} {right})"), y.zip(x).and_then(|(y, x)| apply(sign, y, x))));
        prop_oneof![6 => binary, 1 => inner.prop_map(|(text, value)| (format!("(-{text})"), value.map(i64::wrapping_neg)))]
    })
}

fn doubles() -> impl Strategy<Value = (String, Option<f64>)> {
    let number =
        (1..40_u8).prop_map(|quarters| f64::from(quarters) / 4.0).prop_map(|number| (number.to_string(), Some(number)));
    number.prop_recursive(4, 16, 2, |inner| {
        let apply = |sign, y: f64, x: f64| match sign {
            "+" => Some(y + x),
            "-" => Some(y - x),
            "*" => Some(y * x),
            "/" => (x != 0.0).then(|| y / x),
            _ => (y > 0.0 || (y == 0.0 && x > 0.0) || (y < 0.0 && x == x.trunc())).then(|| y.powf(x)),
        };
        prop_oneof![
            4 => (inner.clone(), select(&["+", "-", "*", "/", "^"]), inner.clone())
                .prop_map(move |((left, y), sign, (right, x))| (format!("({left} {sign} {right})"), y.zip(x).and_then(|(y, x)| apply(sign, y, x)))),
            1 => inner.clone().prop_map(|(text, value)| (format!("(-{text})"), value.map(|value| -value))),
            1 => inner.prop_map(|(text, value)| (format!("sqrt({text})"), value.filter(|&value| value >= 0.0).map(f64::sqrt))),
        ]
    })
}

/// What each way of evaluating prints: compiled, left to right, and right to left.
fn evaluations(postfix: &str, dialect: &str) -> [Option<String>; 3] {
    ["-O2", "--steps", "--right-to-left"].map(|mode| {
        let outcome = Folder::new().mousec(&["eval", "--dialect", dialect, mode, postfix]);
        let result = outcome.text().rsplit("Result: ").next().unwrap().lines().next().map(String::from);
        result.filter(|_| outcome.status == Some(0))
    })
}

fn assert_round_trip(infix: &str, dialect: Dialect) -> String {
    let postfix = to_postfix(infix, dialect).unwrap();
    let tidy = to_infix(&postfix, dialect).unwrap();
    assert_eq!(to_postfix(&tidy, dialect).unwrap(), postfix, "{tidy}");
    // Without any one of its pairs of parentheses, it must mean something else.
    let mut open = Vec::new();
    for (index, character) in tidy.char_indices() {
        if character == '(' {
            open.push(index);
        } else if character == ')' {
            let start = open.pop().unwrap();
            let without = [&tidy[..start], &tidy[start + 1..index], &tidy[index + 1..]].join(" ");
            assert_ne!(to_postfix(&without, dialect).ok().as_ref(), Some(&postfix), "{tidy}");
        }
    }
    postfix
}

fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn integer_expressions_have_one_value((infix, value) in integers()) {
        let expected = value.map(|value| value.to_string());
        prop_assert_eq!(evaluations(&assert_round_trip(&infix, Dialect::Mouse83), "83"), [(); 3].map(|()| expected.clone()));
    }

    #[test]
    fn decimal_expressions_have_one_value((infix, value) in doubles()) {
        prop_assume!(value.is_none_or(|value| value.abs() < 1e100));
        for printed in evaluations(&assert_round_trip(&infix, Dialect::Mouse2002), "2002") {
            let printed = printed.map(|text| text.parse::<f64>().unwrap());
            prop_assert_eq!(printed, value.map(|value| format!("{value:.14e}").parse().unwrap()));
        }
    }
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn expressions_survive_the_way_there_and_back((whole, _) in integers(), (decimal, _) in doubles()) {
        assert_round_trip(&whole, Dialect::Mouse83);
        assert_round_trip(&decimal, Dialect::Mouse2002);
    }
}
