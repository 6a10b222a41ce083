//! The module that checks, runs and steps through programs. A first visit loads only this one.

use std::cell::RefCell;

use mousec::playground::Workbench;

thread_local! {
    static WORKBENCH: RefCell<Workbench> = RefCell::default();
}

#[unsafe(no_mangle)]
extern "C" fn answer(json_length: usize) -> *const u8 {
    mousec_wasm::exchange(json_length, |request, attachment| {
        (WORKBENCH.with_borrow_mut(|workbench| workbench.answer(request, attachment)), Vec::new())
    })
}
