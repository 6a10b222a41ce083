//! Random programs that go where an optimiser can be wrong, and the check that it is not.
//!
//! Few letters are used, so that they alias. Addresses fall on letters, on frames that are live or
//! left over, and out of range. Macros A to C leave a value, D to F leave none, G works on the
//! stack, H does as it likes, and I looks at a parameter before and after changing things.

use std::cell::Cell;

use mousec::{Ending, Limits, Program};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::Union;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{Folder, Outcome, Platform, cases};

type Text = BoxedStrategy<String>;

/// Which kinds of trouble a program may hold. Without some, more of the optimiser gets to work.
#[derive(Clone, Copy, Debug)]
struct Features {
    decimal: bool,
    pointers: bool,
    uneven: bool,
    effects_in_parameters: bool,
    in_macro: bool,
}

fn any_of(words: &'static str) -> Text {
    select(words.split('¦').collect::<Vec<_>>()).prop_map(String::from).boxed()
}

fn weighted(choices: Vec<(u32, Text)>) -> Text {
    Union::new_weighted(choices.into_iter().filter(|(weight, _)| *weight > 0).collect()).boxed()
}

/// The strategies for one depth of nesting. Each is a hole in a template: `E` an expression, `P` a
/// parameter that leaves a value, `S` statements, `L` an address, `V` a letter and `N` a small number.
#[derive(Clone)]
struct Level {
    expression: Text,
    parameter: Text,
    statements: Text,
    address: Text,
    letter: Text,
}

impl Level {
    /// One of the templates, in which `‹X›` is a hole. Every `‹v›` is the same letter.
    fn fill(&self, templates: &'static str) -> Text {
        let fill_one = |template: &'static str| {
            let part = |(index, text): (usize, &'static str)| match (index % 2, text) {
                (0, _) => Just(text.to_owned()).boxed(),
                (_, "E") => self.expression.clone(),
                (_, "P") => self.parameter.clone(),
                (_, "S") => self.statements.clone(),
                (_, "L") => self.address.clone(),
                (_, "V") => self.letter.clone(),
                (_, "N") => (0..6_u8).prop_map(|number| number.to_string()).boxed(),
                (_, "v") => Just("\0".to_owned()).boxed(),
                (_, words) => select(words.split(' ').collect::<Vec<_>>()).prop_map(String::from).boxed(),
            };
            let parts: Vec<Text> = template.split(['‹', '›']).enumerate().map(part).collect();
            (parts, any_of("i¦j¦k¦i¦j¦k¦a")).prop_map(|(parts, letter)| parts.concat().replace('\0', &letter)).boxed()
        };
        Union::new(templates.split('¦').map(fill_one)).boxed()
    }

    fn leaves(features: Features) -> Self {
        let letter =
            any_of(if features.decimal { "a¦b¦c¦n¦a¦b¦i¦j¦A¦B¦z" } else { "a¦b¦c¦n¦a¦b¦i¦j¦z" });
        let nothing = Just(String::new()).boxed();
        let mut level = Self {
            expression: nothing.clone(),
            parameter: nothing.clone(),
            statements: nothing,
            address: letter.clone(),
            letter,
        };
        let extremes = match features.decimal {
            true => "0.5¦2.5¦1.5_¦0.49999999999999994¦0_¦9223372036854775808¦1 300 &eex &sqr ¦4503599627370497",
            false => "9223372036854775807¦0 9223372036854775807 - 1 -¦4294967296¦4294967295¦0 1 -¦0 7 -",
        };
        level.expression = weighted(vec![
            (12, level.fill("‹N›¦‹N›¦‹7 26 27 52 100›")),
            (20, level.fill("‹V›.")),
            (1, any_of(extremes)),
            (1, level.fill("‹V›¦?¦?'")),
            (12 * u32::from(features.in_macro), any_of("1%¦1%¦2%")),
        ]);
        level.parameter = level.expression.clone();
        level.statements = level.fill("‹E› ‹V›:¦‹E› ‹V›:¦‹E› ! \" \"¦‹v›. 1 + ‹v›:");
        level
    }

    fn deeper(&self, features: Features) -> Self {
        let only = |feature: bool, weight: u32| u32::from(feature) * weight;
        let Features { decimal, pointers, uneven, effects_in_parameters, in_macro } = features;
        let address = weighted(vec![
            (6, self.letter.clone()),
            (only(pointers, 4), self.fill("‹V› ‹N› +¦‹0 1 26 27 28 52 53 78 104 1000›¦‹V›. 3 \\ ‹2 26 28 54 80 1000› +¦‹i j k›. ‹0 24 50 1000› +")),
            (only(pointers, 1), self.fill("‹E› 40 \\ 40 +¦‹V›.¦‹V› 26 +¦‹V› ‹i j›. +")),
        ]);
        let arithmetic =
            self.fill("‹E› ‹E› ‹+ - * < = > + -›¦‹E› ‹N› ‹+ - * < = >›¦‹E› ‹1 2 3 4 7 10› ‹/ \\›¦‹E› ‹2 3 7› \\ 0 =");
        let expression = weighted(vec![
            (16, self.expression.clone()),
            (16, arithmetic.clone()),
            (1, self.fill("‹E› ‹E› ‹/ \\›¦‹E› ‹E› 2 * 1 + ‹/ \\›")),
            (4, self.fill("‹L› .")),
            (4, self.fill("#‹A B C›,‹P›,‹P›,‹S›;¦#‹A B C›,‹N›,‹P›;¦‹E› #G,‹P›,‹P›;")),
            (2, self.fill("‹E› [ ‹E› | ‹E› ]¦‹v›. ‹v›. * ‹2 7 16› ‹/ \\›")),
            (2, self.fill("‹E› ‹N› ‹< = >› ‹E› ‹E› ‹< = >› ‹+ *›¦‹V›. ‹N› < ‹V›. ‹N› > ‹+ *› ‹E› ‹N› = ‹+ *› ‹0 1› =")),
            (only(decimal, 5), self.fill("‹E› ‹_ &abs &int &frac &round &sqr &atan› ¦‹E› ‹E› ‹&le &ge &ne &nip› ¦‹E› &abs &sqrt ¦‹N› &rcl ¦‹E› ‹E› &swap -")),
        ]);
        let parameter = weighted(vec![
            (6, self.expression.clone()),
            (4, arithmetic),
            (only(in_macro, 4), any_of("1% 1 -¦2% 1 +¦1%¦2%¦n. 1 -¦1% 2% +")),
            (only(effects_in_parameters, 3), self.fill("‹S› ‹E›¦#‹A B C›,‹P›,‹P›;¦‹L› .")),
        ]);
        let statement = weighted(vec![
            (10, self.fill("‹E› ‹L› :¦‹E› ‹V›:¦‹v›. ‹E› + ‹v›:")),
            (5, self.fill("‹E› ! \" \"¦‹E› ! \"!\"¦\"text of some length\"¦‹E› !'")),
            (5, self.fill("‹E› [ ‹S› ]¦‹E› [ ‹S› | ‹S› ]¦‹v›. 0 = [ ‹S› ] ‹v›. [ ‹S› ]")),
            (5, self.fill("0 ‹v›: ( ‹v›. ‹N› < ^ ‹S› ‹v›. 1 + ‹v›: )¦‹N› ‹v›: ( ‹S› ‹v›. 1 - ‹v›: ‹v›. ^ )¦‹N› ‹v›: ( ‹v›. ^ ‹v›. 1 - ‹v›: ‹E› [ ‹S› ‹E› ^ ] ‹S› )")),
            (2, self.fill("0 ‹v›: ( ‹v›. ‹N› < ‹E› ‹N› ‹< >› * ^ ‹S› ‹v›. 1 + ‹v›: )¦0 ‹v›: ( ‹v›. ‹N› > ‹E› ‹N› = + 0 = ^ ‹S› ‹v›. 1 + ‹v›: )")),
            (1, self.fill("‹N› ‹v›: ‹E› [ ( ‹S› ] ‹v›. 1 - ‹v›: ‹v›. ^ )¦‹E› 5 = [ $ ]¦‹N› ‹v›: ( ‹S› ‹v›. 1 - ‹v›: ‹v›. [ ) ]")),
            (4, self.fill(if effects_in_parameters { "#‹D E F›,‹P›,‹P›,‹S›;¦#‹D E F›,‹N›,‹L›,‹S›;" } else { "#‹D E F›,‹P›,‹P›;" })),
            (only(pointers, 3), self.fill(
                "‹E› 9 \\ ‹v›: ( ‹v›. ‹E› 20 \\ < ^ ‹v›. ‹v›. ‹b c n›. * ‹0 20 60 1000 1090› + : ‹v›. ‹a b›. + ‹30 1000› + . ! ‹v›. ‹1 2 3› + ‹v›: )¦\
                 ‹E› 30 \\ ‹v›: ( ‹v›. ‹N› > ^ ‹E› ‹40 100 1005› ‹v›. - : ‹v›. ‹1 2› - ‹v›: )¦\
                 ‹E› ‹b n›: 0 ‹v›: ( ‹v›. 6 < ^ ‹b n›. ‹N› - ‹2 3› ‹/ \\› ‹7 40› * ‹v›. + ‹40 80 1060› + . ! ‹v›. ‹b n i›. 2 \\ 30 * ‹v›. + ‹30 1080› + : ‹v›. 1 + ‹v›: )¦\
                 0 ‹v›: ( ‹v›. 9 < ^ ‹v›. ‹b c›. ‹+ -› ‹50 1000› + . ‹E› + ‹v›. ‹24 1001› + : ‹v›. n. 3 \\ 3 + + ‹v›: )",
            )),
            // Sweeps that begin in a harmless place, and end on the letters or out of range.
            (only(pointers, 2), self.fill(
                "0 ‹v›: ( ‹v›. ? 5 * < ^ ‹N› ‹28 33 56 33554420› ‹v›. - : ‹v›. 1 + ‹v›: ) a. ! n. ! z. !¦\
                 0 ‹v›: ( ‹v›. ? 2 * < ^ ‹v›. ‹1090 33554425› + . ! ‹v›. 1 + ‹v›: )",
            )),
            // A parameter whose value changes between its uses.
            (2, self.fill(if effects_in_parameters { "#I,‹v›. ‹N› +,‹P›,‹v›. 1 + ‹v›:;¦#I,1 ‹v›. -,‹v›,‹S›;" } else { "#I,‹a b n›.,‹P›;" })),
            (only(in_macro, 3), any_of("3%")),
            (only(in_macro && pointers, 1), self.fill("‹E› 2% :")),
            (only(uneven, 4), self.fill("‹E›¦‹E› [ ‹E› ]¦‹E› ‹E› [ ! ]¦#H,‹S›,‹E› +;¦‹N› ‹v›: ( ‹v›. ^ ‹E› ‹v›. 1 - ‹v›: )¦‹V›:")),
            (only(uneven && in_macro, 1), self.fill("‹E› 4 \\ %")),
            (only(decimal, 1), self.fill("‹E› ‹N› &sto ¦‹E› &dup ‹V›: &drop ¦‹N› ‹v›: ( ‹v›. ^ ‹v›. 1 - ‹v›: ‹E› [ &cont ] ‹S› )")),
            (only(decimal && uneven, 1), any_of("&clrstk ¦&!stk ¦1 2 &rot ¦1 &tuck ¦1 2 &r>p ")),
        ]);
        let statements = vec(statement, 1..4).prop_map(|statements| statements.join(" ")).boxed();
        Self { expression, parameter, statements, address, letter: self.letter.clone() }
    }

    /// Nested as deeply as a program goes, and less deeply for the arguments of a recursion.
    fn top(features: Features) -> (Self, Self) {
        let shallow = Self::leaves(features).deeper(features);
        (shallow.deeper(features), shallow)
    }
}

fn source(features: Features) -> Text {
    let (main, _) = Level::top(features);
    let (body, small) = Level::top(Features { in_macro: true, ..features });
    let mixed = |templates| weighted(vec![(1, body.fill(templates)), (2, small.fill(templates))]);
    let function = mixed(
        "1% n: n. 1 < [ ‹E› @ ] #‹A B C›,n. 1 -,‹P›,3%; ‹E› ‹+ * -› @¦\
         1% n: 2% b: n. 2 < [ n. b. + @ ] #‹A B›,n. 1 -,b.; #‹A B›,n. ‹1 2› -,b.; + @¦\
         1% n: 2% a: n. [ #‹A B C›,n. 1 -,‹P›; @ ] a. @¦\
         1% n: 2% b: n. 1 < [ b. 1 + @ ] b. 1 < [ #A,n. 1 -,1; @ ] #A,n. 1 -,#A,n.,b. 1 -; 4 \\; @¦\
         1% n: 2% b: n. 1 < b. ‹N› = + [ b. @ ] #‹A B C›,n. 1 -,b. ‹N› +; @¦\
         1% n: n. [ n. #‹A B C›,n. 1 -,1; ‹+ *› @ ] 1 @¦\
         1% [ ‹S› #‹A B C›,1% 1 -,‹P›,3%; 2% + @ ] 2% @¦\
         1% a: ‹S› ‹E› @¦‹E› @¦‹S› ‹E› [ ‹E› @ ] ‹E› @",
    );
    let procedure = mixed(
        "1% n: n. [ ‹S› #‹D E F›,n. 1 -,2%,3%; ‹S› ] @¦1% [ #‹D E F›,1% 1 -,‹P›,3% ‹S›; ‹S› ] @¦\
         0 i: ( i. 1% < i. 4 < * ^ 3% ‹S› i. 1 + i: ) @¦‹S› @¦1% a: 2% b: ‹S› @",
    );
    let on_stack = mixed("n: n. 1 < [ ‹E› @ ] n. 1 - #G,1%,2%; ‹E› + @¦‹E› + @¦[ ‹E› | ‹E› ] @");
    let changes = if features.pointers {
        "3%¦‹E› 2% :¦‹E› ‹0 1 13 26 27› :"
    } else {
        "3%¦3% 3%¦‹E› ‹0 1 13› :"
    };
    let watcher = (small.fill(changes), any_of("¦1% 9 < [ #I,1% 4 +,2%,3%; ]"))
        .prop_map(|(change, deeper)| format!("1% ! {change} 1% ! {deeper} @"));
    let free = mixed("‹S› @¦1% ‹E› 2% @¦‹E› [ ‹E› #H,1%,2%; ] @¦‹S›");
    // A long main program gets cut into pieces, perhaps in the middle of a loop.
    let long = (vec(main.statements.clone(), 30..60), any::<bool>()).prop_map(|(parts, in_loop)| {
        if in_loop { format!("2 y: ( y. ^ y. 1 - y: {} )", parts.join("\n")) } else { parts.join("\n") }
    });
    let start = weighted(vec![
        (3, Just(String::new()).boxed()),
        (3, any_of("? a: ? b: ? n:")),
        // This leaves 27 values, at a depth that the compiler cannot know.
        (2, any_of("? 9 * i: ( i. ^ i. i. 1 - i: )")),
        (u32::from(features.uneven) * 6, any_of("1 2 3 4 5 6")),
    ]);
    let program = weighted(vec![
        (30, main.fill("‹S›\n‹S›\n#‹A B C›,‹N›,‹P›,‹S›; !\n‹S›")),
        (1, long.boxed()),
        (1, main.fill("‹S› { ‹S› } ‹S›")),
    ]);
    let finish = weighted(vec![
        (3, any_of("\" \" a. ! \" \" b. ! \" \" c. !¦\" \" a. ! #Y;¦")),
        (u32::from(features.pointers) * 2, any_of("0 z: ( z. 130 < ^ z.. ! \",\" z. 1 + z: )")),
    ]);
    let macros = (vec(function, 3), vec(procedure, 3), on_stack, free, watcher).prop_map(
        |(functions, procedures, on_stack, free, watcher)| {
            let bodies = functions.into_iter().chain(procedures).chain([on_stack, free, watcher]);
            ('A'..).zip(bodies).map(|(letter, body)| format!("\n${letter} {body}")).collect::<String>()
        },
    );
    let whole = |(start, program, finish, macros)| {
        format!("{start}\n{program}\n{finish} ${macros}\n$Y a. ! n. ! #Z; @ $Z b. ! n. ! @\n")
    };
    (start, program, finish, macros).prop_map(whole).boxed()
}

/// Small limits let programs reach them, and check that each strikes at the same symbol.
fn limits() -> impl Strategy<Value = Limits> {
    let Limits { memory, stack, calls } = Limits::default();
    let mostly = |usual: u64, range: std::ops::Range<u64>| prop_oneof![6 => Just(usual), 1 => range];
    let apart = (mostly(memory, 20..1100), mostly(stack, 2..40), mostly(calls, 1..30));
    let nearly_full = (Just(memory), 28..36_u64, 3..8_u64);
    prop_oneof![6 => apart, 1 => nearly_full].prop_map(|(memory, stack, calls)| Limits { memory, stack, calls })
}

const INPUT: &[u8] = b"3 1 4\n-1 5 9 2 0 6 5 3 5 8 -9 7 9 3 2 3 8 4 6 2 6 4 3 3 8 3 2 7 9 5 0 2 8 8 4 1 9 7\n";
const STEPS: u64 = 100_000;

/// Holds `-O0` and optimised code to the interpreter's output, status and error, on `count` programs.
pub fn compare(dialect: &str, platform: Platform, count: u32, seed: u64) {
    let kinds = (0..8).map(|bits| Features {
        decimal: dialect == "2002",
        pointers: bits & 1 != 0,
        uneven: bits & 6 == 6,
        effects_in_parameters: bits & 2 != 0,
        in_macro: false,
    });
    let strategy = (Union::new(kinds.map(source)), limits());
    let config = Config {
        cases: count,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 1500,
        max_global_rejects: u32::MAX,
        ..Config::default()
    };
    let finished = Cell::new(0);
    let verdict = TestRunner::new(config).run(&strategy, |(source, limits)| {
        let run = Program::parse("case.mou", source.as_bytes(), cases::dialect(dialect), limits)
            .unwrap()
            .interpret(INPUT, STEPS);
        prop_assume!(run.ending != Ending::OutOfSteps);
        finished.set(finished.get() + u32::from(run.ending == Ending::Finished));
        let (expected, folder, [memory, stack, calls]) =
            (Outcome::from(run), Folder::with("case.mou", &source), cases::limit_flags(limits));
        for level in ["-O2", "-O0"] {
            let built = platform.build(&folder, &["case.mou", level, "--dialect", dialect, &memory, &stack, &calls]);
            prop_assert_eq!(built.status, Some(0), "at {}: {}", level, built.stderr);
            prop_assert_eq!(&platform.run(&folder, INPUT), &expected, "at {}", level);
        }
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, (source, limits))) = &verdict {
        panic!("{reason}\n{limits:?}\n{source}");
    }
    verdict.unwrap();
    println!("{dialect}: {count} programs agree; {} ran to their end, and the others to an error", finished.get());
    assert!(finished.get() >= count / 5, "too few programs get far enough to test much");
}
