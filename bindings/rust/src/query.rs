use std::sync::Arc;

use crate::ffi::{c_text, Handle};
use crate::{sys, CancelToken, Options, Result};

/// A query that has been parsed and planned. It belongs to no graph, and threads may share it.
#[derive(Clone, Debug)]
pub struct Query(pub(crate) Arc<Handle<sys::gfql_query>>);

impl Query {
    /// Prepares Cypher, GFQL's text form or wire JSON. For builders, see [`ToQuery::to_query`].
    pub fn new(text: &str) -> Result<Self> {
        Self::new_with(text, &Options::new())
    }

    /// As [`new`](Self::new), under the timeout, memory limit and token of the options that it will run with.
    pub fn new_with(text: &str, options: &Options) -> Result<Self> {
        let (text, limits, cancel) = (c_text(text, "the query")?, options.limits()?, CancelToken::raw(&options.cancel));
        // SAFETY: the token and texts outlive the call.
        let handle = unsafe {
            Handle::new(sys::gfql_query_free, |out, error| {
                sys::gfql_prepare_with(text.as_ptr(), limits.as_ptr(), cancel, out, error)
            })
        }?;
        Ok(Self(Arc::new(handle)))
    }
}

/// Whatever can be run: text, a builder, or a [`Query`] prepared earlier.
pub trait ToQuery {
    /// Prepares the query, unless it has been already.
    fn to_query(&self) -> Result<Query>;

    /// The same, under the timeout, memory limit and token of some options.
    fn to_query_with(&self, _options: &Options) -> Result<Query> {
        self.to_query()
    }
}

impl ToQuery for Query {
    fn to_query(&self) -> Result<Query> {
        Ok(self.clone())
    }
}

impl ToQuery for str {
    fn to_query(&self) -> Result<Query> {
        Query::new(self)
    }

    fn to_query_with(&self, options: &Options) -> Result<Query> {
        Query::new_with(self, options)
    }
}

impl ToQuery for String {
    fn to_query(&self) -> Result<Query> {
        Query::new(self)
    }

    fn to_query_with(&self, options: &Options) -> Result<Query> {
        Query::new_with(self, options)
    }
}

impl<T: ToQuery + ?Sized> ToQuery for &T {
    fn to_query(&self) -> Result<Query> {
        (**self).to_query()
    }

    fn to_query_with(&self, options: &Options) -> Result<Query> {
        (**self).to_query_with(options)
    }
}
