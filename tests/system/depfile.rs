//! `--depfile`, read by real make.

use crate::support::Folder;

#[test]
fn make_rebuilds_when_a_chained_file_changes() {
    for subfolder in ["src", "two words", "$(touch x) #1: 50% [a]*|'é"] {
        let folder = Folder::with("Makefile", "game:\n\tmousec build */game.mse --depfile game.d\n-include game.d\n");
        std::fs::create_dir(folder.path(subfolder)).unwrap();
        for (name, text) in [("game.mse", "&score&"), ("SCORE.MSE", "?' [ &game& ]"), ("unread.mse", "")] {
            folder.write(&format!("{subfolder}/{name}"), text);
        }
        let rebuilds_after = |change: &str| {
            let line = format!("make -s && touch -d '1 minute ago' game */* && {change} && make");
            folder.shell(&line).quiet().contains("mousec build")
        };
        assert!(!rebuilds_after("touch */unread.mse"), "{subfolder}");
        assert!(rebuilds_after("touch */game.mse") && rebuilds_after("touch */SCORE.MSE"), "{subfolder}");
        assert!(rebuilds_after("rm */SCORE.MSE && echo 1 > */game.mse"), "{subfolder}");
        assert!(!folder.path("x").exists());
    }
}

#[test]
fn the_rule_names_all_outputs_and_no_stream() {
    let folder = Folder::with("p.mse", "$A &q& @");
    folder.write("q.mse", "1 !");
    assert_eq!(folder.shell("mousec build p.mse --emit lib --depfile -").quiet(), "libp.a p.h: p.mse q.mse\nq.mse:\n");
    assert_eq!(folder.shell("mousec build - -o out --depfile - < q.mse").quiet(), "out:\n");
}

#[test]
fn a_depfile_that_cannot_be_written_fails_the_whole_build() {
    let folder = Folder::with("p.mou", "1 !");
    folder.write("p", "precious");
    folder.write("a=b.mou", "1 !");
    for (arguments, status, words) in [
        ("p.mou --depfile gone/p.d", 1, "name another with --depfile"),
        ("p.mou --depfile /dev/full", 1, "no space left"),
        ("p.mou --depfile p.mou", 1, "would overwrite the source: name another with --depfile"),
        ("p.mou --depfile ./p", 1, "writes `./p` already"),
        ("a=b.mou -o p --depfile p.d", 1, "make cannot read the `=`"),
        ("p.mou --emit asm --depfile p.d", 2, "needs an output file"),
    ] {
        folder.shell(&format!("mousec build {arguments}")).fails(status, words);
    }
    assert_eq!((folder.read("p"), folder.list("").len()), (b"precious".to_vec(), 3));
}
