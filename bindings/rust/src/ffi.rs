//! What every call into the library needs: errors, text and handles.

use std::ffi::{c_char, CStr, CString};
use std::{fmt, ptr};

use crate::{sys, Error, Result};

/// Makes a call whose last argument is an error.
///
/// # Safety
/// `function` must be sound to call, and must return the status of the call that it gives the error to.
pub(crate) unsafe fn call(function: impl FnOnce(*mut sys::gfql_error) -> sys::gfql_status) -> Result<()> {
    let mut error = std::mem::zeroed();
    match function(&mut error) {
        sys::GFQL_OK => Ok(()),
        _ => Err(Error::take(&mut error)),
    }
}

/// Makes a call that gives text. NULL reads as empty.
///
/// # Safety
/// As for [`call`]; the text must be the caller's to free.
pub(crate) unsafe fn call_for_text(
    function: impl FnOnce(*mut *mut c_char, *mut sys::gfql_error) -> sys::gfql_status,
) -> Result<String> {
    let mut text = ptr::null_mut();
    call(|error| function(&mut text, error))?;
    if text.is_null() {
        return Ok(String::new());
    }
    let copy = CStr::from_ptr(text).to_string_lossy().into_owned();
    sys::gfql_text_free(text);
    Ok(copy)
}

/// Parses JSON from the library, which bounds its depth. Empty text is null.
pub(crate) fn parse_json(text: &str) -> Result<serde_json::Value> {
    let mut parser = serde_json::Deserializer::from_str(text);
    parser.disable_recursion_limit();
    Ok(parser.into_iter().next().transpose().map_err(Error::internal)?.unwrap_or_default())
}

pub(crate) fn c_text(text: impl Into<Vec<u8>>, what: &str) -> Result<CString> {
    CString::new(text).map_err(|error| {
        Error::invalid_argument(format_args!("{what} has a NUL character at byte {}", error.nul_position()))
    })
}

/// Owns one of the library's handles.
pub(crate) struct Handle<T> {
    token: *mut T,
    free: unsafe extern "C" fn(*mut T) -> sys::gfql_status,
}

// SAFETY: a handle points to nothing, and gfql.h lets any thread use or free one.
unsafe impl<T> Send for Handle<T> {}
// SAFETY: as above; the library does its own locking.
unsafe impl<T> Sync for Handle<T> {}

impl<T> Handle<T> {
    /// Makes a call that gives a handle.
    ///
    /// # Safety
    /// As for [`call`]; the handle must be the caller's to free with `free`.
    pub(crate) unsafe fn new(
        free: unsafe extern "C" fn(*mut T) -> sys::gfql_status,
        function: impl FnOnce(*mut *mut T, *mut sys::gfql_error) -> sys::gfql_status,
    ) -> Result<Self> {
        let mut token = ptr::null_mut();
        call(|error| function(&mut token, error))?;
        Ok(Self { token, free })
    }

    pub(crate) fn raw(&self) -> *mut T {
        self.token
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.token.fmt(f)
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and this is its destructor.
        unsafe { (self.free)(self.token) };
    }
}
