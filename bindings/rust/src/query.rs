use std::sync::Arc;

use crate::ffi::{c_text, Handle};
use crate::{sys, Result};

/// A query that has been parsed and planned. It belongs to no graph, and threads may share it.
#[derive(Clone, Debug)]
pub struct Query(pub(crate) Arc<Handle<sys::gfql_query>>);

impl Query {
    /// Prepares Cypher, GFQL's text form or wire JSON. For builders, see [`ToQuery::to_query`].
    pub fn new(text: &str) -> Result<Self> {
        let text = c_text(text, "the query")?;
        // SAFETY: the text outlives the call.
        let handle =
            unsafe { Handle::new(sys::gfql_query_free, |out, error| sys::gfql_prepare(text.as_ptr(), out, error)) }?;
        Ok(Self(Arc::new(handle)))
    }
}

/// Whatever can be run: text, a builder, or a [`Query`] prepared earlier.
pub trait ToQuery {
    /// Prepares the query, unless it has been already.
    fn to_query(&self) -> Result<Query>;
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
}

impl ToQuery for String {
    fn to_query(&self) -> Result<Query> {
        Query::new(self)
    }
}

impl<T: ToQuery + ?Sized> ToQuery for &T {
    fn to_query(&self) -> Result<Query> {
        (**self).to_query()
    }
}
