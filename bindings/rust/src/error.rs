use std::ffi::{c_char, CStr};
use std::fmt;

use crate::sys;

/// The result of any call into the library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The query or the patterns are malformed, or do not fit the tables.
    InvalidQuery,
    /// A table is not valid Arrow.
    InvalidData,
    /// An argument or option is wrong.
    InvalidArgument,
    /// A [`CancelToken`](crate::CancelToken) stopped the call.
    Cancelled,
    /// The call ran past its timeout.
    Timeout,
    /// The memory limit, or another of the documented limits.
    Limit,
    /// The process was forked after the library was loaded.
    Forked,
    /// The GPU that was asked for is missing, or has failed.
    Device,
    /// A fault in libgfql.
    Internal,
}

/// A place in a query's text, in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    /// From 0.
    pub offset: usize,
    /// From 1.
    pub line: usize,
    /// From 1.
    pub column: usize,
    /// The text around the place, above a line with a caret.
    pub excerpt: String,
}

/// Something to know about a call that did get its answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// Unique and stable.
    pub reason: String,
    /// For people.
    pub message: String,
}

impl Warning {
    pub(crate) fn list(json: &serde_json::Value) -> Vec<Self> {
        let text = |warning: &serde_json::Value, key| warning[key].as_str().unwrap_or_default().to_owned();
        let warnings = json.as_array().into_iter().flatten();
        warnings.map(|warning| Self { reason: text(warning, "reason"), message: text(warning, "message") }).collect()
    }
}

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    code: String,
    reason: String,
    message: String,
    suggestion: String,
    position: Option<Position>,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The specification's number, such as `E301`. Several faults share one.
    pub fn code(&self) -> &str {
        &self.0.code
    }

    /// Unique and stable, such as `column-not-found`: branch on this.
    pub fn reason(&self) -> &str {
        &self.0.reason
    }

    /// What went wrong, for people.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to mend it.
    pub fn suggestion(&self) -> Option<&str> {
        Some(self.0.suggestion.as_str()).filter(|text| !text.is_empty())
    }

    /// Where in the text it is.
    pub fn position(&self) -> Option<&Position> {
        self.0.position.as_ref()
    }

    fn new(kind: ErrorKind, code: &str, reason: &str, message: impl fmt::Display) -> Self {
        let (code, reason, message) = (code.into(), reason.into(), message.to_string());
        Self(Box::new(Details { kind, code, reason, message, suggestion: String::new(), position: None }))
    }

    pub(crate) fn invalid_argument(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::InvalidArgument, "E505", "invalid-argument", message)
    }

    pub(crate) fn missing_table(message: &str) -> Self {
        Self::new(ErrorKind::InvalidQuery, "E304", "missing-table", message)
    }

    pub(crate) fn limit(message: &str) -> Self {
        Self::new(ErrorKind::Limit, "E504", "limit-exceeded", message)
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Internal, "E599", "internal", message)
    }

    /// Copies and releases an error.
    ///
    /// # Safety
    /// A call that failed must have filled it.
    pub(crate) unsafe fn take(raw: &mut sys::gfql_error) -> Self {
        let text = |text: *const c_char| CStr::from_ptr(text).to_string_lossy().into_owned();
        let kind = match raw.status {
            sys::GFQL_INVALID_QUERY => ErrorKind::InvalidQuery,
            sys::GFQL_INVALID_DATA => ErrorKind::InvalidData,
            sys::GFQL_INVALID_ARGUMENT => ErrorKind::InvalidArgument,
            sys::GFQL_CANCELLED => ErrorKind::Cancelled,
            sys::GFQL_TIMEOUT => ErrorKind::Timeout,
            sys::GFQL_LIMIT => ErrorKind::Limit,
            sys::GFQL_DEVICE => ErrorKind::Device,
            sys::GFQL_FORKED => ErrorKind::Forked,
            _ => ErrorKind::Internal,
        };
        let mut error = Self::new(kind, &text(raw.code), &text(raw.reason), text(raw.message));
        error.0.suggestion = text(raw.suggestion);
        error.0.position = (raw.line > 0).then(|| Position {
            offset: raw.offset as usize,
            line: raw.line as usize,
            column: raw.column as usize,
            excerpt: text(raw.excerpt),
        });
        if let Some(release) = raw.release {
            release(raw);
        }
        error
    }
}

impl From<arrow_schema::ArrowError> for Error {
    fn from(error: arrow_schema::ArrowError) -> Self {
        Self::new(ErrorKind::InvalidData, "E305", "invalid-arrow", error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}: {}", self.code(), self.reason(), self.message())?;
        if let Some(Position { line, column, .. }) = self.position() {
            write!(f, " (line {line}, column {column})")?;
        }
        self.suggestion().map_or(Ok(()), |suggestion| write!(f, ". {suggestion}"))
    }
}

impl std::error::Error for Error {}
