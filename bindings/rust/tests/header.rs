//! Holds the raw layer against `include/gfql.h`: each declaration there is translated to Rust, and
//! `src/sys.rs` must say exactly that. A failure prints the lines to add and to remove.

use std::collections::BTreeSet;

const HEADER: &str = include_str!("../../../include/gfql.h");
const RAW_LAYER: &str = include_str!("../src/sys.rs");

fn without_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, rest)) = text.split_once("/*") {
        kept += before;
        text = rest.split_once("*/").expect("a comment is closed").1;
    }
    kept + text
}

/// Splits at a separator that is outside all brackets, dropping empty parts.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let at_separator = |c| {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        c == separator && depth == 0
    };
    text.split(at_separator).map(str::trim).filter(|part| !part.is_empty()).collect()
}

fn rust_type(c: &str) -> String {
    let c = c.trim();
    if let Some(pointee) = c.strip_suffix('*').map(str::trim) {
        let constant = pointee.ends_with("const") || pointee.starts_with("const ") && !pointee.contains('*');
        return format!("*{} {}", if constant { "const" } else { "mut" }, rust_type(pointee));
    }
    if let Some(pointer) = c.strip_suffix("const") {
        return rust_type(pointer);
    }
    match c.trim_start_matches("const ").trim_start_matches("struct ") {
        name @ ("char" | "void" | "int") => format!("c_{name}"),
        "double" => "f64".into(),
        "size_t" => "usize".into(),
        name => match name.strip_suffix("_t").and_then(|name| name.split_once("int")) {
            Some((sign, bits)) => format!("{}{bits}", if sign == "u" { 'u' } else { 'i' }),
            None => name.into(),
        },
    }
}

/// Translates a declarator to its name, which is empty if it has none, and its type.
fn declarator(c: &str) -> (String, String) {
    if let Some((result, rest)) = c.split_once("(*") {
        let (name, parameters) = rest.split_once(')').expect("a function pointer");
        return (name.into(), format!("Option<unsafe extern \"C\" fn{}>", signature(parameters, result)));
    }
    let (kind, name) = c.split_at(c.rfind([' ', '*']).map_or(c.len(), |at| at + 1));
    let keyword = ["type", "ref", "in", "where", "match"].contains(&name);
    (format!("{}{name}", if keyword { "r#" } else { "" }), rust_type(kind))
}

fn signature(parameters: &str, result: &str) -> String {
    let parameters = parameters.trim();
    let parameters = split(&parameters[1..parameters.len() - 1], ',').into_iter().filter(|c| *c != "void");
    let parameters =
        parameters.map(declarator).map(|(name, kind)| format!("{name}: {kind}").trim_start_matches(": ").into());
    let result = if result.trim() == "void" { String::new() } else { format!(" -> {}", rust_type(result)) };
    format!("({}){result}", parameters.collect::<Vec<String>>().join(", "))
}

fn declaration(c: &str) -> Option<String> {
    if let Some(function) = c.strip_prefix("GFQL_API ") {
        let (head, parameters) = function.split_at(function.find('(').expect("a function"));
        let (result, name) = head.split_at(head.rfind([' ', '*']).expect("a result") + 1);
        return Some(format!("pub fn {name}{};", signature(parameters, result)));
    }
    // Arrow's own structs come from arrow-rs.
    if c.starts_with("struct Arrow") {
        return None;
    }
    let defined = c.strip_prefix("typedef ").unwrap_or_else(|| panic!("cannot translate `{c}`"));
    if let Some((fields, name)) = defined.split_once('{').and_then(|(_, rest)| rest.rsplit_once('}')) {
        let fields = split(fields, ';').into_iter().map(declarator).map(|(name, kind)| format!("pub {name}: {kind}"));
        return Some(format!("#[repr(C)] pub struct {} {{ {} }}", name.trim(), fields.collect::<Vec<_>>().join(", ")));
    }
    let (name, kind) = declarator(defined);
    Some(match defined.starts_with("struct ") {
        true => format!("#[repr(C)] pub struct {name}(Opaque);"),
        false => format!("pub type {name} = {kind};"),
    })
}

fn constant(line: &str) -> Option<String> {
    let (name, value) = line.strip_prefix("#define GFQL_")?.trim().split_once(' ')?;
    let kind = match name {
        "API" => return None,
        "ABI_VERSION" => "u32",
        _ if value.trim().starts_with('"') => "&str",
        _ => "i32",
    };
    Some(format!("pub const GFQL_{name}: {kind} = {};", value.trim()))
}

fn translated_header() -> Vec<String> {
    let header = without_comments(HEADER);
    let is_code = |line: &&str| !line.starts_with('#') && !["extern \"C\" {", "}"].contains(line);
    let code = header.lines().filter(is_code).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    header.lines().filter_map(constant).chain(split(&code, ';').into_iter().filter_map(declaration)).collect()
}

/// The public items of the raw layer, one a string.
fn raw_items() -> Vec<String> {
    let ignored = ["//", "#![", "#[derive", "use ", "pub use ", "type Opaque", "extern \"C\" {"];
    let mut lines: Vec<_> = RAW_LAYER.lines().map(str::trim).collect();
    lines.retain(|line| !line.is_empty() && !ignored.iter().any(|start| line.starts_with(start)));
    assert_eq!(lines.pop(), Some("}"), "sys.rs ends with its one extern block");
    let code = lines.join(" ").replace('}', "};");
    split(&code, ';').into_iter().map(|item| format!("{item};").replace("};", "}")).collect()
}

/// Removes what rustfmt may change.
fn normal(item: &str) -> String {
    item.replace(' ', "").replace(",)", ")").replace(",}", "}").replace(",>", ">")
}

fn lacking(wanted: &[String], present: &[String]) -> String {
    let present: BTreeSet<_> = present.iter().map(|item| normal(item)).collect();
    wanted.iter().filter(|item| !present.contains(&normal(item))).map(|item| format!("    {item}\n")).collect()
}

#[test]
fn the_raw_layer_says_what_the_header_does() {
    let (header, raw) = (translated_header(), raw_items());
    let (add, remove) = (lacking(&header, &raw), lacking(&raw, &header));
    assert!(
        add.is_empty() && remove.is_empty(),
        "bindings/rust/src/sys.rs differs from gfql.h.\nAdd:\n{add}Remove:\n{remove}"
    );
}

#[test]
fn the_versions_agree() {
    // SAFETY: the call takes nothing.
    assert_eq!(unsafe { gfql::sys::gfql_abi_version() }, gfql::sys::GFQL_ABI_VERSION);
    assert_eq!([gfql::version(), env!("CARGO_PKG_VERSION")], [gfql::sys::GFQL_VERSION; 2]);
    assert!(include_str!("../build.rs").contains(&format!("\"libgfql.so.{}\"", gfql::sys::GFQL_ABI_VERSION)));
}
