//! How messages cross between JavaScript and either module. `playground/src/module.ts` is the other side.
//!
//! A message is JSON with any bytes attached. JavaScript calls `reserve`, writes its request there, and calls
//! `answer`. That gives the address of the reply: the lengths of its two parts, as 32-bit numbers, and then the parts.

use std::cell::RefCell;
use std::panic;

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static REPLY: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Gives the address of room for a request.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        *request = vec![0; length];
        request.as_mut_ptr()
    })
}

/// After a trap, gives the message of the panic in the form of a reply. If it is empty, there was no panic.
#[unsafe(no_mangle)]
pub extern "C" fn panic_message() -> *const u8 {
    publish(&PANIC.take(), &[])
}

/// Hands the request's two parts to `serve`, and gives the address of its reply.
pub fn exchange(json_length: usize, serve: impl FnOnce(&[u8], &[u8]) -> (String, Vec<u8>)) -> *const u8 {
    panic::set_hook(Box::new(|panic| PANIC.set(panic.to_string())));
    let request = REQUEST.take();
    let (json, attachment) = request.split_at(json_length);
    let (json, attachment) = serve(json, attachment);
    publish(&json, &attachment)
}

fn publish(text: &str, attachment: &[u8]) -> *const u8 {
    let [text_length, attachment_length] = [text.len(), attachment.len()].map(|length| (length as u32).to_le_bytes());
    REPLY.set([&text_length, &attachment_length, text.as_bytes(), attachment].concat());
    REPLY.with_borrow(|reply| reply.as_ptr())
}
