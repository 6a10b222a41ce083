//! The functions that a Windows program takes from the system's DLLs.
//!
//! The import directory names each DLL, and points to two lists of its functions. The loader
//! overwrites the second with their addresses. A call goes to a thunk, which jumps through that list.

use std::collections::BTreeSet;
use std::mem::offset_of;

use object::pe::ImageImportDescriptor;
use rustc_hash::FxHashMap;

use super::image::{CODE, CONSTANTS, Fixup, Image, Location, Symbol, Unsupported, VARIABLES};
use super::relocations::{DISTANCE, IMAGE_OFFSET};

/// All that the runtime calls. Both DLLs are part of every Windows, and only Mouse-2002 needs the second.
const LIBRARIES: [(&str, &str); 2] = [
    (
        "kernel32.dll",
        "CreateThread ExitProcess GetConsoleMode GetLastError GetStdHandle MultiByteToWideChar ReadConsoleW ReadFile \
         SetConsoleCtrlHandler SetConsoleMode SetLastError Sleep VirtualAlloc VirtualFree WriteConsoleW WriteFile",
    ),
    ("msvcrt.dll", "_errno _localtime64_s _time64 clock fclose ferror fflush fgetc fopen fwrite rewind"),
];

/// `jmp [rip + distance]`. The distance counts from the end of the instruction.
const THUNK: [u8; 6] = [0xFF, 0x25, 0, 0, 0, 0];
const LIST_ENTRY_BYTES: usize = 8;

/// Imports the `undefined` symbols, and gives the thunk of each.
pub fn add<'a>(
    undefined: &BTreeSet<&'a str>,
    image: &mut Image<'a>,
) -> Result<FxHashMap<&'a str, Location>, Unsupported> {
    let mut used = Vec::new();
    for (library, offered) in LIBRARIES {
        let functions: Vec<&str> = offered.split(' ').filter(|name| undefined.contains(name)).collect();
        if !functions.is_empty() {
            used.push((library, functions));
        }
    }
    // The directory and each list end in an entry of zeros.
    let directory_bytes = (used.len() + 1) * size_of::<ImageImportDescriptor>();
    let directory = image.append(VARIABLES, &vec![0; directory_bytes], 4);
    image.import_directory = Some((directory, directory_bytes));

    let mut thunks = FxHashMap::default();
    for (index, (library, functions)) in used.into_iter().enumerate() {
        let empty_list = vec![0; (functions.len() + 1) * LIST_ENTRY_BYTES];
        let names = image.append(VARIABLES, &empty_list, LIST_ENTRY_BYTES);
        let addresses = image.append(VARIABLES, &empty_list, LIST_ENTRY_BYTES);
        let library_name = image.append(CONSTANTS, format!("{library}\0").as_bytes(), 1);
        let entry = directory.plus(index * size_of::<ImageImportDescriptor>());
        point(image, entry.plus(offset_of!(ImageImportDescriptor, original_first_thunk)), names);
        point(image, entry.plus(offset_of!(ImageImportDescriptor, name)), library_name);
        point(image, entry.plus(offset_of!(ImageImportDescriptor, first_thunk)), addresses);

        for (index, function) in functions.into_iter().enumerate() {
            // Two bytes before the name may hint at where the DLL lists it.
            let name = image.append(CONSTANTS, format!("\0\0{function}\0").as_bytes(), 2);
            let address = addresses.plus(index * LIST_ENTRY_BYTES);
            point(image, names.plus(index * LIST_ENTRY_BYTES), name);
            point(image, address, name);
            let thunk = image.append(CODE, &THUNK, 2);
            image.fixups.push(Fixup { place: thunk.plus(2), target: Some(address), addend: -4, rule: DISTANCE });
            image.symbols.push(Symbol { name: function.as_bytes(), location: thunk, size: 0, is_global: true });
            thunks.insert(function, thunk);
        }
    }
    match undefined.iter().find(|name| !thunks.contains_key(*name)) {
        Some(name) => Err(Unsupported(format!("the undefined symbol `{name}`"))),
        None => Ok(thunks),
    }
}

fn point(image: &mut Image<'_>, place: Location, target: Location) {
    image.fixups.push(Fixup { place, target: Some(target), addend: 0, rule: IMAGE_OFFSET });
}
