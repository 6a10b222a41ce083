//! What the linker must refuse. `tests/tools` runs what it accepts, on every target.

use object::write::{Object, Relocation, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, RelocationFlags, SymbolFlags, SymbolKind, SymbolScope, elf, pe};

/// Links an object whose entry has one relocation, to itself or to an undefined `name`.
fn refusal(target: &str, flags: RelocationFlags, name: &str, addend: i64) -> Option<String> {
    let format = if target.contains("windows") { BinaryFormat::Coff } else { BinaryFormat::Elf };
    let architecture = if target.contains("aarch64") { Architecture::Aarch64 } else { Architecture::X86_64 };
    let mut object = Object::new(format, architecture, Endianness::Little);
    let text = object.section_id(StandardSection::Text);
    object.append_section_data(text, &[0; 16], 4);
    let mut add_symbol = |name: &str, section| {
        let (kind, scope, flags) = (SymbolKind::Text, SymbolScope::Linkage, SymbolFlags::None);
        object.add_symbol(Symbol { name: name.into(), value: 0, size: 0, kind, scope, weak: false, section, flags })
    };
    let start = add_symbol("_start", SymbolSection::Section(text));
    let symbol = if name == "_start" { start } else { add_symbol(name, SymbolSection::Undefined) };
    object.add_relocation(text, Relocation { offset: 0, symbol, addend, flags }).unwrap();
    super::link(&[&object.write().unwrap()], target.parse().unwrap(), false).err().map(|refusal| refusal.0)
}

#[test]
fn an_unknown_relocation_is_refused() {
    let refusal_of = |r_type| refusal("x86_64-linux", RelocationFlags::Elf { r_type }, "_start", 0);
    assert_eq!(refusal_of(elf::R_X86_64_PC32), None);
    assert!(refusal_of(elf::R_X86_64_TPOFF32).unwrap().contains("relocation"));
}

#[test]
fn an_undefined_symbol_is_refused() {
    let linux = RelocationFlags::Elf { r_type: elf::R_X86_64_PLT32 };
    let windows = RelocationFlags::Coff { typ: pe::IMAGE_REL_AMD64_REL32 };
    assert!(refusal("x86_64-linux", linux, "Sleep", 0).unwrap().contains("`Sleep`"));
    assert_eq!(refusal("x86_64-windows", windows, "Sleep", 0), None);
    assert!(refusal("x86_64-windows", windows, "__udivti3", 0).unwrap().contains("`__udivti3`"));
}

#[test]
fn a_number_that_does_not_fit_is_refused() {
    let call = RelocationFlags::Elf { r_type: elf::R_AARCH64_CALL26 };
    for (distance, fits) in
        [((1 << 27) - 4, true), (1 << 27, false), (-(1 << 27), true), (-(1 << 27) - 4, false), (2, false)]
    {
        assert_eq!(refusal("aarch64-linux", call, "_start", distance).is_none(), fits, "{distance}");
    }
}
