use std::sync::Arc;

use crate::ffi::Handle;
use crate::{sys, Result};

/// Stops the calls that it is given to, from any thread. Its clones are the same token.
#[derive(Clone, Debug)]
pub struct CancelToken(Arc<Handle<sys::gfql_cancel>>);

impl CancelToken {
    /// Makes a token that has not been cancelled.
    pub fn new() -> Result<Self> {
        // SAFETY: the call takes nothing but its outputs.
        let handle = unsafe { Handle::new(sys::gfql_cancel_free, |out, error| sys::gfql_cancel_new(out, error)) }?;
        Ok(Self(Arc::new(handle)))
    }

    /// Makes every running and later call that has this token fail with [`Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        // SAFETY: the handle is live.
        unsafe { sys::gfql_cancel_trigger(self.0.raw()) };
    }

    pub(crate) fn raw(token: &Option<Self>) -> *mut sys::gfql_cancel {
        token.as_ref().map_or(std::ptr::null_mut(), |token| token.0.raw())
    }
}
