//! Links libgfql: the one in `GFQL_LIB_DIR`, else the one that pkg-config knows, else one built here.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const SONAME: &str = "libgfql.so.1";

fn main() {
    if let Err(message) = link() {
        println!("cargo::error={message}");
    }
}

fn link() -> Result<(), String> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    println!("cargo::rustc-link-search=native={}", out.display());
    match variable("GFQL_LIB_DIR").map(PathBuf::from).or_else(ask_pkg_config) {
        Some(folder) => link_installed(&folder, &out),
        None => build_and_link(&out),
    }
}

fn variable(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn ask_pkg_config() -> Option<PathBuf> {
    println!("cargo::rerun-if-env-changed=PKG_CONFIG_PATH");
    println!("cargo::rerun-if-env-changed=PKG_CONFIG_LIBDIR");
    let recent_enough = format!("gfql >= {}", env!("CARGO_PKG_VERSION"));
    let output = Command::new(variable("PKG_CONFIG").unwrap_or("pkg-config".into()))
        .args(["--variable=libdir", &recent_enough])
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().into())
}

fn link_installed(folder: &Path, out: &Path) -> Result<(), String> {
    let library = folder.join("libgfql.so");
    let found = library.canonicalize().map_err(|error| {
        let library = library.display();
        format!("cannot find {library}: {error}. Set GFQL_LIB_DIR to the absolute path of its folder")
    })?;
    // Cargo puts only folders beneath its own on the loader's path, for `cargo run` and `cargo test`.
    for name in ["libgfql.so", SONAME] {
        let link = out.join(name);
        let _ = fs::remove_file(&link);
        std::os::unix::fs::symlink(&found, &link)
            .map_err(|error| format!("cannot make {}: {error}", link.display()))?;
    }
    println!("cargo::rustc-link-lib=dylib=gfql");
    println!("cargo::metadata=libdir={}", folder.display());
    Ok(())
}

/// Links statically, so that the program needs nothing from cargo's folders once it is built.
fn build_and_link(out: &Path) -> Result<(), String> {
    const OR_INSTALL: &str = "or install libgfql and set GFQL_LIB_DIR or PKG_CONFIG_PATH";
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    if !root.join("capi").is_dir() {
        return Err(format!("libgfql's source is missing: depend on its repository, {OR_INSTALL}"));
    }
    if env::var_os("HOST") != env::var_os("TARGET") {
        return Err("to cross-compile, set GFQL_LIB_DIR to a libgfql built for the target".into());
    }
    for source in ["go.mod", "include", "capi", "engine", "classifier", "cuda"] {
        let source = root.join(source);
        if source.exists() {
            println!("cargo::rerun-if-changed={}", source.display());
        }
    }
    let status = Command::new(variable("GO").unwrap_or("go".into()))
        .args(["build", "-buildmode=c-archive", "-buildvcs=false", "-trimpath", "-ldflags=-w", "-o"])
        .arg(out.join("libgfql.a"))
        .current_dir(root.join("capi"))
        .env("CGO_ENABLED", "1")
        .status()
        .map_err(|error| format!("cannot run go ({error}): install Go 1.26 or later, {OR_INSTALL}"))?;
    if !status.success() {
        return Err(format!("go could not build libgfql: it needs Go 1.26 and a C compiler; {OR_INSTALL}"));
    }
    println!("cargo::rustc-link-lib=static:-bundle=gfql");
    Ok(())
}
