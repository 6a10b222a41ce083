//! Every function of Mouse-2002, compiled. The expected values come from C's libm and printf, or
//! from arithmetic by hand.

use std::collections::BTreeSet;

use mousec::{Dialect, Limits, Program};

use crate::support::{Folder, Outcome};

/// Arguments, a function, and C expressions for what it leaves, the top first.
#[rustfmt::skip]
const BY_C: &[(&str, &str, &str)] = &[
    ("-2.5", "abs", "2.5"), ("-2.7", "int", "-2"), ("1e300", "int", "1e300"), ("-2.75", "frac", "-0.75"),
    ("-2.5", "round", "-3"), ("0.49999999999999994", "round", "0"), ("1.5", "sqr", "2.25"), ("-1.5", "cube", "-3.375"),
    ("1.5", "4th", "5.0625"), ("2", "sqrt", "sqrt(2)"), ("5", "cubert", "cbrt(5)"), ("5", "4thrt", "pow(5, .25)"),
    ("8", "recip", "0.125"), ("2 0.5", "pow", "sqrt(2)"), ("-2 3", "pow", "-8"), ("81 4", "root", "3"),
    ("0.5", "2x", "exp2(.5)"), ("-3", "10x", "0.001"), ("1.5", "exp", "exp(1.5)"), ("3 4", "y2x", "48"),
    ("1.5 3", "eex", "1500"), ("3", "ln", "log(3)"), ("3", "log", "log(3)"), ("3", "log2", "log2(3)"),
    ("3", "log10", "log10(3)"), ("10", "fact", "3628800"), ("0", "fact", "1"), ("1e18", "fact", "INFINITY"),
    ("52 5", "cnr", "2598960"), ("1000 998", "cnr", "499500"), ("10 3", "pnr", "720"),
    ("1", "sin", "sin(1)"), ("1", "cos", "cos(1)"), ("1", "tan", "tan(1)"), ("0.3", "asin", "asin(.3)"),
    ("0.3", "acos", "acos(.3)"), ("3", "atan", "atan(3)"), ("1 -2", "atan2", "atan2(1, -2)"),
    ("1 2", "p>r", "2 * sin(1); 2 * cos(1)"), ("4 3", "r>p", "5; atan2(4, 3)"),
    ("1", "sinh", "sinh(1)"), ("1", "cosh", "cosh(1)"), ("1", "tanh", "tanh(1)"), ("2", "asinh", "asinh(2)"),
    ("2", "acosh", "acosh(2)"), ("0.5", "atanh", "atanh(.5)"),
    ("12 10", "and", "8"), ("12 10", "or", "14"), ("12 9.5", "xor", "6"), ("5", "not", "-6"), ("3 4", "shl", "48"),
    ("1 64", "shl", "0"), ("-17 2", "shr", "-5"), ("-17 100", "shr", "-1"),
    ("90", "d>r", "M_PI_2"), ("1", "r>d", "180 / M_PI"), ("37", "c>f", "98.6"), ("50", "f>c", "10"),
    ("10", "in>cm", "25.4"), ("127", "cm>in", "50"), ("2", "lb>kg", "0.90718474"), ("1", "kg>lb", "1 / 0.45359237"),
    ("2", "gal>l", "7.5708236"), ("1", "l>gal", "1 / 3.7854118"), ("-2.2625", "h>hms", "-2.1545"), ("1.15", "hms>h", "1.25"),
    ("1", "dup", "1; 1"), ("1 2", "drop", "1"), ("1 2", "swap", "1; 2"), ("1 2", "over", "1; 2; 1"),
    ("1 2 3", "rot", "1; 3; 2"), ("1 2", "nip", "2"), ("1 2", "tuck", "2; 1; 2"),
    ("2 2", "le", "1"), ("3 2", "le", "0"), ("2 2", "ge", "1"), ("1 2", "ge", "0"), ("2 2", "ne", "0"), ("1 2", "ne", "1"),
    ("", "pi", "M_PI"), ("", "twopi", "2 * M_PI"), ("", "halfpi", "M_PI_2"), ("", "ver", "19"), ("", "c", "299792458"),
    ("", "e", "1.60217653e-19"), ("", "g", "6.6742e-11"), ("", "g0", "9.80665"), ("", "h", "6.6260693e-34"),
    ("", "hbar", "1.05457168e-34"), ("", "mu0", "4e-7 * M_PI"), ("", "eps0", "1 / (4e-7 * M_PI * 299792458. * 299792458)"),
    ("", "me", "9.1093826e-31"), ("", "mp", "1.67262171e-27"), ("", "mn", "1.67492728e-27"), ("", "na", "6.0221415e23"),
    ("", "kb", "1.3806505e-23"), ("", "au", "1.4959787e11"), ("", "gmearth", "3.9860005e14"),
    ("", "gmsun", "1.32712438e20"), ("", "rearth", "6378140"),
];

/// Programs, their input and their output.
const BY_HAND: &[(&str, &str, &str)] = &[
    ("1 2 &clrstk 3 &!stk", "", "3\n"),
    ("( i. 1 + i: i. 5 < ^ i. 2 = [ &cont ] i. ! )", "", "134"),
    ("1 ! &exit 2 !", "", "1"),
    ("#A; 2 ! $A 1 ! &quit @", "", "1"),
    ("&grad 100 &sin ! &rev 1 &acos 1_ &acos + ! &deg 1 &atan ! &rad 0 &cos !", "", "10.5451"),
    ("7 16777215 &sto 16777214.5 &rcl ! 0.4_ &rcl !", "", "70"),
    ("2 &fix 1 ! 1 &sci 1500 ! 2 &gen 155 ! 5 &width 1 !", "", "1.001.5E+031.6E+02    1"),
    (
        "5 &width 42.9_ &!dec \" \" 255.9 &!hex \" \" 5 &wsize 1_ &!hex \" \" 1_ &!oct &beep",
        "",
        "-0042 000000FF 1F 37\x07",
    ),
    ("&?hex ! \" \" &?hex ! \" \" &?oct !", "fF -0x10\n17", "255 -16 15"),
    (
        "0 3 &fopen 1.5 0 &f! 0 &f\"  x!\" 66 0 &f!' 0 &fclose 0 2 &fopen 0 &f? ! 0 &f?' !' 0 &feof ! 0 &frewind 0 &f?' !'",
        "",
        "1.5x01",
    ),
    ("9 1 &fopen 9 0 &fopen 9 &f?' ! 9 &feof ! 9 &frewind 9 &feof !", "", "-110"),
    // SplitMix64's first output for the seed 0 is 0xE220A8397B1DCDAF, which is 0.8833108082… of 2^64.
    ("0 &seed 10 &gen &rand !", "", "0.8833108082"),
];

/// Programs that must fail, and a part of the message.
#[rustfmt::skip]
const OUT_OF_DOMAIN: &[(&str, &str)] = &[
    ("1_ &sqrt", "not negative"), ("1_ &cubert", "&cubert"), ("1_ &4thrt", "not negative"), ("0 &recip", "by zero"),
    ("0 0 &pow", "&pow"), ("0 1_ &pow", "&pow"), ("8_ 0.5 &pow", "&pow"), ("8 0 &root", "&root"), ("8_ 2 &root", "&root"),
    ("0 &ln", "&ln"), ("1_ &log", "&log"), ("0 &log2", "&log2"), ("0 &log10", "&log10"), ("1_ &fact", "&fact"),
    ("2 3 &cnr", "&cnr"), ("2 1_ &pnr", "&pnr"), ("999 &exp &sin", "&sin"), ("999 &exp &cos", "&cos"), ("999 &exp &tan", "&tan"),
    ("999 &exp 1 &p>r", "&p>r"), ("1.1 &asin", "&asin"), ("1.1_ &acos", "&acos"), ("0.9 &acosh", "&acosh"), ("1 &atanh", "&atanh"),
    ("99 &exp 1 &and", "&and"), ("1 99 &exp &or", "&or"), ("99 &exp 1 &xor", "&xor"), ("99 &exp &not", "&not"),
    ("1 1_ &shl", "&shl"), ("1 1_ &shr", "&shr"), ("33 &wsize", "&wsize"), ("0 &wsize", "&wsize"),
    ("999 &exp &h>hms", "&h>hms"), ("999 &exp &hms>h", "&hms>h"), ("1 0.5_ &sto", "index -1"), ("16777216 &rcl", "index 16777216"),
    ("1_ &fix", "&fix"), ("1001 &sci", "&sci"), ("1_ &gen", "&gen"), ("1_ &width", "&width"),
    ("99 &exp &!dec", "&!dec"), ("99 &exp &!hex", "&!hex"), ("99 &exp &!oct", "&!oct"), ("&?hex", "found `8g`"), ("&?oct", "found `8g`"),
    ("10 1 &fopen", "0 to 9"), ("1 4 &fopen", "0 to 3"), ("1 &fclose", "not open"), ("1 &frewind", "not open"), ("1 &feof", "not open"),
    ("1 &f?", "not open"), ("1 1 &fopen 1 &f?'", "not open for reading"), ("1 1 &f!", "not open"), ("1 &f\" x\"", "not open"),
    ("1 1 &fopen 1 0 &fopen 1 1 &f!'", "not open for writing"), ("1 1 &fopen 1 0 &fopen 1 &f?", "end of the input"),
    ("1 0.9 \\", "by zero"), ("999 &exp &dup - .", "out of range"), ("1 2 &rot", "underflow"),
];

const CLOCK: &str = "&time ! \" \" &year ! \" \" &month ! \" \" &dom ! \" \" &dow 1 - ! \" \" &doy ! \" \" &hour ! \" \" &min ! \" \" &sec !";

fn compiled(source: &str, input: &str) -> Outcome {
    Folder::with("p.m02", source).run(crate::support::MOUSEC, &["run", "p.m02"], input.as_bytes())
}

fn by_c(statements: &str) -> String {
    let folder =
        Folder::with("p.c", format!("#include <math.h>\n#include <stdio.h>\nint main(void) {{\n{statements}}}\n"));
    folder.shell("cc -fno-builtin p.c -lm && ./a.out").quiet()
}

#[test]
fn values_agree_with_c() {
    let (mut mouse, mut input, mut c) = ("13 &gen\n".to_owned(), String::new(), String::new());
    for (arguments, name, results) in BY_C {
        // Arguments come from the input, so that nothing is folded at compile time.
        mouse += &format!("{} &{name} \"!{name}\"", "? ".repeat(arguments.split_whitespace().count()));
        input += &format!("{arguments}\n");
        c += &format!("printf(\"\\n{name}\");\n");
        for result in results.split(';') {
            mouse += " \" \" !\n";
            c += &format!("printf(\" %.13G\", (double)({result}));\n");
        }
    }
    let (mouse, expected) = (mouse + "&!stk", by_c(&c) + "Stack empty");
    assert_eq!(compiled(&mouse, &input).quiet(), expected);
    let program = Program::parse("p.m02", mouse.as_bytes(), Dialect::Mouse2002, Limits::default()).unwrap();
    assert_eq!(Outcome::from(program.interpret(input.as_bytes(), u64::MAX)).quiet(), expected);
}

#[test]
fn numbers_print_as_printf_prints_them() {
    let numbers = "0 -0.0 1 -7 0.5 1.5 2.5 0.1 0.00001 0.0001 0.000099999 99999.5 999999999999999.9 1e15 123456789012 \
                   2147483648 1e100 1.7976931348623157e308 5e-324 -1234.5678 9.9999 1e-5 0.125";
    let (mut mouse, mut c, count) = (String::new(), String::new(), numbers.split(' ').count());
    for (function, style) in [("fix", 'f'), ("sci", 'E'), ("gen", 'G')] {
        for (width, digits) in [(0, 0), (0, 1), (12, 2), (0, 5), (0, 15), (30, 17), (0, 37), (0, 38), (0, 60)] {
            mouse +=
                &format!("{width} &width {digits} &{function} 0 i: ( i. {count} < ^ i. &rcl ! \"!\" i. 1 + i: )\n");
            c.extend(
                numbers
                    .split(' ')
                    .map(|number| format!("printf(\"%{width}.{digits}{style}\\n\", (double){number});\n")),
            );
        }
    }
    assert_eq!(compiled(&format!("( i. {count} < ^ ? i. &sto i. 1 + i: ) {mouse}"), numbers).quiet(), by_c(&c));
}

#[test]
fn effects_agree_with_arithmetic_by_hand() {
    for (source, input, output) in BY_HAND {
        assert_eq!(compiled(source, input).quiet(), *output, "{source}");
    }
}

#[test]
fn arguments_outside_a_domain_are_errors() {
    let choice = |(index, (source, _)): (usize, &(&str, &str))| format!("n. {index} = [ {source} ]\n");
    let folder =
        Folder::with("p.m02", format!("? n:\n{}", OUT_OF_DOMAIN.iter().enumerate().map(choice).collect::<String>()));
    folder.mousec(&["build", "p.m02"]).quiet();
    for (index, (_, words)) in OUT_OF_DOMAIN.iter().enumerate() {
        folder
            .run(folder.path("p"), &[], format!("{index} 8g").as_bytes())
            .fails(1, words)
            .fails(1, &format!("p.m02:{}:", index + 2));
    }
}

#[test]
fn the_clock_agrees_with_date() {
    // The second may tick during a run, but not in each of three.
    let line = "export TZ=XYZ-5:30; for try in 1 2 3; do set -- $(mousec run p.m02); now=$1; shift; \
                [ \"$*\" = \"$(date -d @$now '+%Y %-m %-d %w %-j %-H %-M %-S')\" ] && (( $(date +%s) - now < 600 )) && exit; done; echo $* >&2";
    Folder::with("p.m02", CLOCK).shell(line).quiet();
}

#[test]
fn unseeded_random_numbers_differ_from_run_to_run() {
    assert_ne!(compiled("&rand !", "").quiet(), compiled("&rand !", "").quiet());
}

#[test]
fn no_function_goes_untested() {
    let programs = BY_HAND.iter().map(|case| case.0).chain([CLOCK]);
    let named = programs.flat_map(str::split_whitespace).filter_map(|word| word.strip_prefix('&'));
    let tested: BTreeSet<&str> = named.chain(BY_C.iter().map(|case| case.1)).collect();
    let reference = Folder::new().mousec(&["functions"]).quiet();
    let all: BTreeSet<&str> =
        reference.lines().filter_map(|line| line.strip_prefix("| `&")?.split('`').next()).collect();
    assert_eq!(all, tested);
}
