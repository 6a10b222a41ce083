//! The commands that only print something.

use std::fmt::Write;

use clap::CommandFactory;
use clap_mangen::Man;

use super::arguments::Arguments;
use crate::driver;
use crate::runtime::decimal::FUNCTIONS;
use crate::target::Target;

pub fn targets() -> String {
    let mut text = format!("{:<34}{}\n", "TARGET", "CAN EMIT NOW");
    for target in Target::ALL {
        let (kinds, lacks) = driver::abilities(target);
        let name = if target.is_host() { format!("{target} (host)") } else { target.to_string() };
        text += &format!("{name:<34}{kinds}\n");
        for lack in lacks {
            text += &format!("    {lack}\n");
        }
    }
    text
}

/// Markdown, which is also the reference page in `docs/`.
pub fn functions() -> String {
    let mut text = String::from(
        "# The functions of Mouse-2002\n\n\
         `mousec functions` prints this page. In `y x → n`, x is on top of the stack. Names match in any letter case.\n\
         An argument outside the stated range is a run-time error.\n",
    );
    for rows in FUNCTIONS.chunk_by(|one, next| one.group == next.group) {
        let group = rows[0].group;
        let _ = write!(text, "\n## {group}\n\n| Function | Stack | Meaning |\n| --- | --- | --- |\n");
        for function in rows {
            let _ = writeln!(text, "| `&{}` | {} | {} |", function.name, function.effect, function.summary);
        }
    }
    text
}

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "mousec", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// One page, with a section for each command.
pub fn man_page() -> String {
    let render = || -> std::io::Result<Vec<u8>> {
        let mut root = Arguments::command().disable_help_subcommand(true);
        root.build();
        let (page, mut roff) = (Man::new(root.clone()), Vec::new());
        page.render_title(&mut roff)?;
        page.render_name_section(&mut roff)?;
        page.render_synopsis_section(&mut roff)?;
        for command in root.get_subcommands() {
            let (section, mut parts) = (Man::new(command.clone()), Vec::new());
            section.render_synopsis_section(&mut parts)?;
            section.render_description_section(&mut parts)?;
            section.render_options_section(&mut parts)?;
            roff.extend(format!(".SH \"MOUSEC {}\"\n", command.get_name().to_uppercase()).bytes());
            for line in String::from_utf8_lossy(&parts).lines() {
                roff.extend(if line.starts_with(".SH") { ".PP" } else { line }.bytes().chain(*b"\n"));
            }
        }
        let notes = root.get_after_help().map(ToString::to_string).unwrap_or_default();
        roff.extend(format!(".SH NOTES\n.nf\n{}\n.fi\n", notes.replace('-', "\\-").replace('\'', "\\(aq")).bytes());
        Ok(roff)
    };
    String::from_utf8_lossy(&render().expect("writing to memory cannot fail")).into_owned()
}
