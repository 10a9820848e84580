use std::ffi::CString;
use std::time::{Duration, Instant};

use crate::builders::Condition;
use crate::ffi::c_text;
use crate::value::Object;
use crate::{CancelToken, Query, Result, ToQuery, Value};

/// What a missing column is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// An error. This is the default, except for Cypher.
    Strict,
    /// Null, with a warning.
    Warn,
    /// Null.
    Quiet,
}

/// The parameters of a query, and how to run it.
///
/// The limits and token cover parsing too. With the threads, they also govern the gathering of the result's tables and paths.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    params: Object,
    settings: Object,
    conditions: Vec<Condition>,
    timeout: Option<Duration>,
    memory_limit: Option<u64>,
    pub(crate) cancel: Option<CancelToken>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives `$name` a value.
    pub fn param(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.params = self.params.with(name, value);
        self
    }

    /// Adds a same-path condition.
    pub fn condition(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }

    /// Chooses the binding of a `let` to return.
    pub fn output(self, binding: &str) -> Self {
        self.set("output", binding)
    }

    /// Says what a missing column is.
    pub fn strict(self, strictness: Strictness) -> Self {
        let name = match strictness {
            Strictness::Strict => "strict",
            Strictness::Warn => "warn",
            Strictness::Quiet => "quiet",
        };
        self.set("strict", name)
    }

    /// Names the steps `n0`, `e0`, `n1` and so on.
    pub fn track_vars(self, track: bool) -> Self {
        self.set("track_vars", track)
    }

    /// Sets the most threads to use.
    pub fn threads(self, threads: usize) -> Self {
        self.set("threads", threads)
    }

    /// Chooses `auto`, `cpu`, `cuda` or `cuda:N`.
    pub fn device(self, device: &str) -> Self {
        self.set("device", device)
    }

    /// Stops the query after this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Stops the query before it takes more than this many bytes.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Turns the planner's rewrites on or off.
    pub fn optimize(self, optimize: bool) -> Self {
        self.set("optimize", optimize)
    }

    /// Makes [`explain`](crate::Graph::explain) run the query, and show each operator's rows and time.
    pub fn analyze(self, analyze: bool) -> Self {
        self.set("analyze", analyze)
    }

    /// Lets a token stop the query.
    pub fn cancel(mut self, token: &CancelToken) -> Self {
        self.cancel = Some(token.clone());
        self
    }

    fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.settings = self.settings.with(key, value);
        self
    }

    /// The `options` of a call that takes nothing but limits.
    pub(crate) fn limits(&self) -> Result<CString> {
        encode(self.with_limits(Object::default(), Duration::ZERO))
    }

    /// Adds the limits to a call's settings, after some of the time has been spent.
    pub(crate) fn with_limits(&self, mut settings: Object, spent: Duration) -> Object {
        if let Some(timeout) = self.timeout {
            settings = settings.with("timeout", timeout.saturating_sub(spent).as_secs_f64());
        }
        if let Some(bytes) = self.memory_limit {
            settings = settings.with("memory_limit", bytes);
        }
        settings
    }

    /// The query, `params` and `options` of a call, which has what preparing has left of the timeout.
    pub(crate) fn request(&self, query: impl ToQuery) -> Result<(Query, CString, CString)> {
        let started = Instant::now();
        let (query, params) = (query.to_query_with(self)?, encode(self.params.clone())?);
        let mut settings = self.with_limits(self.settings.clone(), started.elapsed());
        if !self.conditions.is_empty() {
            settings = settings.with("where", self.conditions.clone());
        }
        Ok((query, params, encode(settings)?))
    }
}

pub(crate) fn encode(object: Object) -> Result<CString> {
    c_text(Value::from(object).to_string(), "an option")
}

/// Which paths and columns to list.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PathOptions(pub(crate) Object);

impl PathOptions {
    /// Every path, with the id of each node variable.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the columns that follow `nodes` and `edges`, each written `variable.column`.
    pub fn columns<'a>(self, columns: impl IntoIterator<Item = &'a str>) -> Self {
        Self(self.0.with("columns", Value::list(columns)))
    }

    /// Stops after this many paths.
    pub fn limit(self, paths: u64) -> Self {
        Self(self.0.with("limit", paths))
    }
}
