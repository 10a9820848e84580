use std::{fmt, ptr};

use super::{json, Pattern, Patterns};
use crate::ffi::{call_for_text, parse_json};
use crate::{sys, Error, Result};

/// The five structural categories. Their names are shared with every other port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GraphClass<Extra = ()> {
    /// No elements.
    GNode,
    /// Two nodes.
    GRelationship,
    /// One element.
    GAnnotation,
    /// Relationships that chain end to end, in either direction.
    GWalk,
    /// Anything else, with a tag of the classifier's choosing.
    GOther(Extra),
}

impl<Extra> GraphClass<Extra> {
    /// Converts the tag of `GOther`.
    pub fn map_other<B>(self, convert: impl FnOnce(Extra) -> B) -> GraphClass<B> {
        match self {
            Self::GNode => GraphClass::GNode,
            Self::GRelationship => GraphClass::GRelationship,
            Self::GAnnotation => GraphClass::GAnnotation,
            Self::GWalk => GraphClass::GWalk,
            Self::GOther(extra) => GraphClass::GOther(convert(extra)),
        }
    }

    pub(super) fn raw(&self) -> sys::gfql_class {
        match self {
            Self::GNode => sys::GFQL_GNODE,
            Self::GRelationship => sys::GFQL_GRELATIONSHIP,
            Self::GAnnotation => sys::GFQL_GANNOTATION,
            Self::GWalk => sys::GFQL_GWALK,
            Self::GOther(_) => sys::GFQL_GOTHER,
        }
    }
}

impl GraphClass {
    /// The class that passes a test, else `GOther`.
    pub(super) fn find(test: impl FnMut(&Self) -> bool) -> Self {
        [Self::GNode, Self::GRelationship, Self::GAnnotation, Self::GWalk]
            .into_iter()
            .find(test)
            .unwrap_or(Self::GOther(()))
    }
}

/// Classifies each top-level pattern by its shape.
pub fn classify<'a>(patterns: impl Into<Patterns<'a>>) -> Result<Vec<GraphClass>> {
    let (text, notation) = patterns.into().encode()?;
    // SAFETY: the text outlives the call.
    let names = unsafe {
        call_for_text(|out, error| sys::gfql_classify(text.as_ptr(), notation, ptr::null_mut(), out, error))
    }?;
    Ok(json::items(&parse_json(&names)?).map(|name| GraphClass::find(|class| *name == format!("{class:?}"))).collect())
}

/// Classifies one pattern by its shape.
pub fn classify_by_shape(pattern: &Pattern) -> Result<GraphClass> {
    classify(pattern)?.pop().ok_or_else(|| Error::internal("the library gave no class"))
}

pub(super) type Classify<'a, Extra> = dyn Fn(&Pattern, GraphClass) -> GraphClass<Extra> + 'a;

/// Decides the class of each pattern that goes into a [`PatternGraph`](super::PatternGraph).
pub struct GraphClassifier<'a, Extra = ()>(pub(super) Method<'a, Extra>);

pub(super) enum Method<'a, Extra> {
    /// Runs inside the library. It has the tag of every `GOther`.
    Canonical(fn() -> Extra),
    Custom(Box<Classify<'a, Extra>>),
}

impl<'a, Extra> GraphClassifier<'a, Extra> {
    /// Wraps a closure, which gets each pattern and the class of its shape.
    ///
    /// It runs on the thread that merges. If it panics, the merge changes nothing, and the panic resumes
    /// once the library has returned.
    pub fn new(classify: impl Fn(&Pattern, GraphClass) -> GraphClass<Extra> + 'a) -> Self {
        Self(Method::Custom(Box::new(classify)))
    }
}

impl<Extra> fmt::Debug for GraphClassifier<'_, Extra> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GraphClassifier").finish_non_exhaustive()
    }
}

/// The standard classifier, which goes by shape.
pub fn canonical_classifier() -> GraphClassifier<'static> {
    GraphClassifier(Method::Canonical(|| ()))
}

/// A classifier of two classes: `GNode` where the test holds, and `GOther` elsewhere.
pub fn from_test_node<'a>(is_node: impl Fn(&Pattern) -> bool + 'a) -> GraphClassifier<'a> {
    GraphClassifier::new(move |pattern, _| if is_node(pattern) { GraphClass::GNode } else { GraphClass::GOther(()) })
}
