//! What must hold on every target whose programs can run here.

use mousec::{Dialect, Limits, Program};

use crate::debugging::SOURCE;
use crate::support::generator::{self, Campaign, Kind};
use crate::support::{Folder, Outcome, Platform, cases, project, setting};

/// The cases, and generated programs. As in `properties`, two variables can ask for more of those.
pub fn programs(platform: Platform) {
    for case in cases::all().iter().filter(|case| case.runs()) {
        assert_eq!(case.compile(platform, "-O0"), case.compile(platform, "-O2"), "{}", case.name);
    }
    let (count, seed) = (setting("MOUSEC_PROGRAMS", 50), setting("MOUSEC_SEED", 2));
    generator::compare("83", platform, count * 2 / 5, seed);
    generator::compare("2002", platform, count * 2 / 5, seed);
    let narrow = [Kind::executable("83").with_cell_bits(32), Kind::executable("cpm").with_cell_bits(16)];
    Campaign { kinds: &narrow, platform, count: count / 5, seed }.run();
}

/// Each function that rounds, with 17 digits, for arguments of every size.
pub fn digits(platform: Platform) {
    let mut source = String::from("17 &gen &pi &sin ! 0.000001 x: ( x. 1000000000 < ^ x. 1 x. + / s:\n");
    for function in "sin cos tan atan exp 2x 10x ln log2 log10 cubert sinh cosh tanh asinh h>hms".split(' ') {
        source += &format!("x. &{function} ! \" \"\n");
    }
    source += "s. &asin ! s. &acos ! s. &atanh ! x. 1 + &acosh ! x. s. &pow ! s. x. &pow ! x. s. &atan2 !\n\
               x. s. &r>p ! ! x. &4th &4th 7 \\ ! x. &4th &4th &sin ! \"!\" x. 1.037 * x: )";
    let program = Program::parse("p.m02", source.as_bytes(), Dialect::Mouse2002, Limits::default()).unwrap();
    let expected = Outcome::from(program.interpret(b"", u64::MAX)).quiet();
    assert!(expected.starts_with("1.2246467991473532E-16") && expected.lines().count() > 900);

    let folder = Folder::with("p.m02", source);
    platform.build(&folder, &["p.m02"]).quiet();
    let printed = platform.run(&folder, b"").quiet();
    assert_eq!(printed.lines().zip(expected.lines()).find(|(printed, expected)| printed != expected), None);
    assert_eq!(printed.len(), expected.len());
}

/// mousec links by itself, and the binutils whose names begin with `prefix` understand the result.
pub fn executables(platform: Platform, prefix: &str) {
    let folder = Folder::with("hello.mou", "\"Hello!\"");
    platform.build(&folder, &["hello.mou"]).quiet();
    assert!(folder.read("program.exe").len() < 32 * 1024, "{}", folder.read("program.exe").len());

    folder.write("prog.mou", SOURCE);
    for dialect in ["83", "2002"] {
        let build = || {
            // With -v, any other program that ran would be named.
            platform.build(&folder, &["prog.mou", "-v", "-g", "-O0", "--dialect", dialect]).quiet();
            folder.read("program.exe")
        };
        assert!(build() == build());
        let lines = folder.shell(&format!("{prefix}objdump --dwarf=decodedline,info program.exe")).quiet();
        assert!(lines.lines().any(|line| line.split_whitespace().take(2).eq(["prog.mou", "10"])), "{lines}");
        let code = folder.shell(&format!("{prefix}objdump --disassemble=main program.exe")).quiet();
        assert!(code.contains("<mouse_rt_start>"), "{code}");
        let address = format!("$({prefix}nm program.exe | grep ' macro_B$' | cut -d' ' -f1)");
        let place = folder.shell(&format!("{prefix}addr2line -f -e program.exe {address}")).quiet();
        assert!(place.starts_with("macro_B\n") && place.contains("prog.mou:"), "{place}");

        assert_eq!(platform.run(&folder, b"").quiet(), "start\n1212end\n");
        folder.shell(&format!("{prefix}strip program.exe")).quiet();
        assert_eq!(platform.run(&folder, b"").quiet(), "start\n1212end\n");
    }
}

/// Object files and libraries, linked by a C compiler.
pub fn with_c_library(platform: Platform, compiler: &str) {
    let folder = Folder::with("p.m02", "0 &seed 10 &gen &rand !");
    let target = format!("--target {}", platform.target.unwrap());
    let link = format!("{compiler} -static -Wl,--fatal-warnings -o program.exe");
    folder
        .shell(&format!("mousec build p.m02 --emit obj {target} && mousec runtime {target} -o r.a && {link} p.o r.a"))
        .quiet();
    assert_eq!(platform.run(&folder, b"").quiet(), "0.8833108082");

    let libraries = format!("for name in maths greet; do mousec build $name.mou --emit lib {target}; done");
    let sources = project("tests/embedding");
    folder
        .shell(&format!("cp '{}'/* . && {libraries} && {link} client.c libmaths.a libgreet.a", sources.display()))
        .quiet();
    assert_eq!(platform.run(&folder, b"").quiet().trim_end(), "ok");
}
