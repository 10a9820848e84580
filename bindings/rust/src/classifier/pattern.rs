use std::collections::BTreeMap;
use std::ffi::CString;
use std::ptr;

use super::json;
use crate::ffi::{c_text, call_for_text, parse_json};
use crate::{sys, Result};

/// A subject and a list of patterns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pattern {
    /// What the pattern says about itself.
    pub value: Subject,
    /// What it is made of.
    pub elements: Vec<Pattern>,
    /// Links occurrences of a pattern that has no identity, like the middle node of `()-->()-->()`:
    /// within one top-level pattern, those with the same number are one.
    pub anonymous: Option<std::num::NonZeroI64>,
}

impl Pattern {
    /// A pattern with elements.
    pub fn new(value: impl Into<Subject>, elements: impl IntoIterator<Item = Self>) -> Self {
        Self { value: value.into(), elements: elements.into_iter().collect(), anonymous: None }
    }

    /// A pattern without any.
    pub fn point(value: impl Into<Subject>) -> Self {
        Self::new(value, [])
    }
}

/// The value of a pattern. Text converts to a subject with that identity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Subject {
    /// Empty in an anonymous subject.
    pub identity: String,
    /// A set, in the order written.
    pub labels: Vec<String>,
    /// Values by key.
    pub properties: Record,
}

impl Subject {
    /// Whether the subject has a label.
    pub fn has_label(&self, label: &str) -> bool {
        self.labels.iter().any(|other| other == label)
    }
}

impl From<&str> for Subject {
    fn from(identity: &str) -> Self {
        Self { identity: identity.into(), ..Self::default() }
    }
}

/// Values by key.
pub type Record = BTreeMap<String, Property>;

/// The value of a property.
#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    /// An item of a list that is missing. A record leaves such a value out.
    Null,
    /// `true`
    Boolean(bool),
    /// `42`
    Integer(i64),
    /// `4.2`
    Decimal(f64),
    /// `"text"`
    String(String),
    /// `word`
    Symbol(String),
    /// ``date`2024-04-05` ``: the tag, then the content.
    Tagged(String, String),
    /// `168cm`
    Measurement(f64, String),
    /// `1..10`, `1...` or `...10`
    Range(Option<f64>, Option<f64>),
    /// `[1, 2]`
    List(Vec<Property>),
    /// `{city: "Oslo"}`
    Map(Record),
}

/// Patterns, as the classifier takes them. References to text and to lists of [`Pattern`] convert to it.
#[derive(Clone, Copy, Debug)]
pub enum Patterns<'a> {
    /// Gram notation.
    Gram(&'a str),
    /// Patterns as JSON.
    Json(&'a str),
    /// Patterns that are already built.
    List(&'a [Pattern]),
}

impl Patterns<'_> {
    pub(super) fn encode(self) -> Result<(CString, sys::gfql_notation)> {
        let (text, notation) = match self {
            Self::Gram(text) => (text.to_owned(), sys::GFQL_GRAM),
            Self::Json(text) => (text.to_owned(), sys::GFQL_JSON),
            Self::List(patterns) => (json::from_patterns(patterns, 0)?.to_string(), sys::GFQL_JSON),
        };
        Ok((c_text(text, "the text of the patterns")?, notation))
    }

    fn convert(self, to: sys::gfql_notation) -> Result<String> {
        let (text, from) = self.encode()?;
        // SAFETY: the text outlives the call.
        unsafe {
            call_for_text(|out, error| sys::gfql_patterns_convert(text.as_ptr(), from, to, ptr::null_mut(), out, error))
        }
    }
}

macro_rules! patterns_from {
    ($([$($generics:tt)*] $source:ty => $variant:ident,)*) => {$(
        impl<'a, $($generics)*> From<&'a $source> for Patterns<'a> {
            fn from(source: &'a $source) -> Self {
                Self::$variant(source)
            }
        }
    )*};
}

patterns_from! {
    [] str => Gram,
    [] String => Gram,
    [] [Pattern] => List,
    [] Vec<Pattern> => List,
    [const N: usize] [Pattern; N] => List,
}

impl<'a> From<&'a Pattern> for Patterns<'a> {
    fn from(pattern: &'a Pattern) -> Self {
        Self::List(std::slice::from_ref(pattern))
    }
}

/// Reads the patterns of a text in gram notation. For the record that may open it, see
/// [`PatternGraph::header`](super::PatternGraph::header).
pub fn parse_gram(text: &str) -> Result<Vec<Pattern>> {
    Ok(json::to_patterns(&parse_json(&Patterns::Gram(text).convert(sys::GFQL_JSON)?)?["patterns"]))
}

/// Writes patterns in gram notation, one a line.
pub fn to_gram<'a>(patterns: impl Into<Patterns<'a>>) -> Result<String> {
    patterns.into().convert(sys::GFQL_GRAM)
}
