//! What the web page in `playground/` asks of mousec. It is no part of the public interface.
//!
//! The page has two WebAssembly modules, so that it can run a program before the code generator has arrived.
//! One calls [`Workbench::answer`] and the other [`compiler::answer`], and the linker leaves out of each what
//! it does not reach. Requests and replies are JSON, which `playground/src/protocol.ts` describes.

mod calculator;
pub mod compiler;
mod files;
mod picture;
mod program;
mod session;
mod surroundings;
mod transcript;

use gen_lsp_types::Position;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::files::Files;
use self::program::Program;
use self::session::{Advance, Session};
use crate::lsp::page as editor;

/// The error is text for the visitor, such as the program's compile errors.
type Answer<T = Value> = Result<T, String>;

#[derive(Deserialize)]
#[serde(tag = "method", content = "parameters", rename_all = "camelCase")]
enum Request {
    /// The file's bytes come with the request.
    Open {
        name: String,
    },
    Check {
        program: Program,
    },
    Hover {
        program: Program,
        position: Position,
    },
    Complete {
        program: Program,
        position: Position,
    },
    Start {
        program: Program,
        input: Option<String>,
    },
    Advance(Advance),
    Convert {
        infix: String,
        dialect: String,
    },
}

/// Serves the editor and the calculator, and runs one program at a time.
#[derive(Default)]
pub struct Workbench {
    session: Option<Session>,
    /// They outlast a run, so that one program can read what another wrote.
    files: Files,
}

impl Workbench {
    /// Gives the reply to a request.
    pub fn answer(&mut self, request: &[u8], attachment: &[u8]) -> String {
        reply(decode(request).and_then(|request| self.serve(request, attachment)))
    }

    fn serve(&mut self, request: Request, attachment: &[u8]) -> Answer {
        match request {
            Request::Open { name } => program::open(&name, attachment),
            Request::Check { program } => Ok(editor::overview(&program.document()?)),
            Request::Hover { program, position } => Ok(editor::hover(&program.document()?, position)),
            Request::Complete { program, position } => Ok(editor::complete(&program.document()?, position)),
            Request::Start { program, input } => {
                // The last run's memory is freed first.
                self.session = None;
                self.session = Some(Session::new(&program, input, self.files.clone())?);
                Ok(Value::Null)
            }
            Request::Advance(advance) => {
                Ok(self.session.as_mut().ok_or("no program has been started")?.advance(advance))
            }
            Request::Convert { infix, dialect } => calculator::convert(&infix, program::dialect(&dialect)?),
        }
    }
}

fn decode<T: DeserializeOwned>(request: &[u8]) -> Answer<T> {
    serde_json::from_slice(request).map_err(|error| format!("the request is malformed: {error}"))
}

fn reply(answer: Answer) -> String {
    match answer {
        Ok(result) => json!({ "result": result }).to_string(),
        Err(error) => json!({ "error": error }).to_string(),
    }
}
