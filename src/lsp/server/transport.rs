//! The protocol's framing: headers, an empty line, and so many bytes of JSON.
//!
//! `lsp_server` has this too, but gives up at the first malformed message. This goes on to the next.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, RequestId, Response, ResponseError};
use serde_json::{Value, json};

use super::surrogates;
use crate::source::SIZE_LIMIT;

/// Enough for the largest source, even if JSON spells each of its bytes with six.
const MESSAGE_LIMIT: u64 = 8 * SIZE_LIMIT as u64;
const HEADER_LIMIT: u64 = 4096;

/// Something that is no message, and what to answer.
pub struct Malformed {
    id: Value,
    code: ErrorCode,
    problem: String,
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Malformed>>> {
    let unreadable = |problem: String| Malformed { id: Value::Null, code: ErrorCode::ParseError, problem };
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.take(HEADER_LIMIT).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let is_empty = line.trim_ascii().is_empty();
        if is_empty && has_header {
            break;
        }
        has_header |= !is_empty;
        // After a wrong length, the rest of that message stands before the next one's header.
        if let Some((_, digits)) = String::from_utf8_lossy(&line).to_lowercase().rsplit_once("content-length:") {
            length = digits.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else {
        return Ok(Some(Err(unreadable("the headers have no valid Content-Length".into()))));
    };
    if length > MESSAGE_LIMIT {
        return Ok(Some(Err(unreadable(format!("a message may have at most {MESSAGE_LIMIT} bytes")))));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(match serde_json::from_str(&surrogates::replace_lone(body)) {
        Ok(value) => message(value),
        Err(error) => Err(unreadable(format!("the message is not JSON: {error}"))),
    }))
}

fn message(value: Value) -> Result<Message, Malformed> {
    let id = value.get("id").cloned();
    let is_object = value.is_object();
    match serde_json::from_value(value) {
        // A request whose id has the wrong type would pass for a notification, and get no answer.
        Ok(Message::Notification(_)) if id.is_some() => {}
        Ok(message) if is_object => return Ok(message),
        _ => {}
    }
    Err(Malformed {
        id: id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
        code: ErrorCode::InvalidRequest,
        problem: "the message is neither a request, a response nor a notification".into(),
    })
}

impl Malformed {
    /// Writes the error reply. Its id may be null, which `lsp_server::Response` cannot say.
    pub fn answer(self, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.problem });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        write_frame(output, &body)
    }
}

/// Writes a response whose result is JSON text already. A tree of a long file's tokens would be slow to build.
pub fn respond(output: &mut impl Write, id: RequestId, result: Result<String, ResponseError>) -> io::Result<()> {
    match result {
        Ok(result) => write_frame(output, &format!(r#"{{"jsonrpc":"2.0","id":{},"result":{result}}}"#, json!(id))),
        Err(error) => Message::from(Response { id, response_result: Err(error) }).write(output),
    }
}

fn write_frame(output: &mut impl Write, body: &str) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
