use std::any::Any;
use std::ffi::{c_char, c_void, CStr, CString};
use std::fmt::Debug;
use std::panic::{catch_unwind, resume_unwind, AssertUnwindSafe};
use std::ptr::{self, null_mut};
use std::time::Duration;

use serde_json::Value as Json;

use super::class::{Classify, Method};
use super::{canonical_classifier, json, GraphClass, GraphClassifier, Pattern, Patterns, Policy, Record};
use crate::ffi::{c_text, call, call_for_text, parse_json, Handle};
use crate::options::encode;
use crate::value::Object;
use crate::{sys, Batches, CancelToken, Error, Graph, Options, Result, Table, Warning};

/// One of the six maps of a [`PatternGraph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Collection {
    /// Patterns of class `GNode`.
    Nodes = sys::GFQL_GNODE,
    /// Patterns of class `GRelationship`.
    Relationships = sys::GFQL_GRELATIONSHIP,
    /// Patterns of class `GAnnotation`.
    Annotations = sys::GFQL_GANNOTATION,
    /// Patterns of class `GWalk`.
    Walks = sys::GFQL_GWALK,
    /// Patterns of class `GOther`.
    Other = sys::GFQL_GOTHER,
    /// Patterns that could not be reconciled with the one in the graph.
    Conflicts = sys::GFQL_CONFLICTS,
}

/// Classified patterns by identity, each collection in the order of first insertion.
#[derive(Debug)]
pub struct PatternGraph<Extra = ()> {
    handle: Handle<sys::gfql_pattern_graph>,
    /// The library keeps the position of each tag here, plus one. It gives 0 for `canonical`.
    tags: Vec<Extra>,
    canonical: Option<Extra>,
}

impl<Extra: Debug> PatternGraph<Extra> {
    /// Builds a graph in which the last write wins.
    pub fn from_patterns<'a>(classifier: &GraphClassifier<Extra>, patterns: impl Into<Patterns<'a>>) -> Result<Self> {
        Self::from_patterns_with_policy(classifier, Policy::default(), patterns)
    }

    /// Builds a graph.
    pub fn from_patterns_with_policy<'a>(
        classifier: &GraphClassifier<Extra>,
        policy: impl Into<Policy>,
        patterns: impl Into<Patterns<'a>>,
    ) -> Result<Self> {
        let mut graph = Self::empty()?;
        graph.merge_with_policy(classifier, policy, patterns)?;
        Ok(graph)
    }

    /// Adds patterns; the last write wins.
    pub fn merge<'a>(&mut self, classifier: &GraphClassifier<Extra>, patterns: impl Into<Patterns<'a>>) -> Result<()> {
        self.merge_with_policy(classifier, Policy::default(), patterns)
    }

    /// Adds patterns, or on an error none. In tables, a tag appears in its `Debug` form.
    pub fn merge_with_policy<'a>(
        &mut self,
        classifier: &GraphClassifier<Extra>,
        policy: impl Into<Policy>,
        patterns: impl Into<Patterns<'a>>,
    ) -> Result<()> {
        self.merge_with_options(classifier, policy, patterns, &Options::new())
    }

    /// As [`merge_with_policy`](Self::merge_with_policy), under the timeout, memory limit and token of some options.
    pub fn merge_with_options<'a>(
        &mut self,
        classifier: &GraphClassifier<Extra>,
        policy: impl Into<Policy>,
        patterns: impl Into<Patterns<'a>>,
        options: &Options,
    ) -> Result<()> {
        let ((text, notation), cancel) = (patterns.into().encode()?, CancelToken::raw(&options.cancel));
        let options = encode(options.with_limits(policy.into().into(), Duration::ZERO))?;
        let merge = |classifier: sys::gfql_classifier, context: *mut c_void| {
            let (graph, text, options) = (self.handle.raw(), text.as_ptr(), options.as_ptr());
            // SAFETY: the texts outlive the call, and the context is what the classifier expects.
            unsafe {
                call(|error| {
                    sys::gfql_pattern_graph_merge(graph, text, notation, options, classifier, context, cancel, error)
                })
            }
        };
        match &classifier.0 {
            Method::Canonical(tag) => {
                self.canonical = Some(tag());
                merge(None, null_mut())
            }
            Method::Custom(classify) => {
                let tags_before = self.tags.len();
                let mut context = Context { classify, tags: &mut self.tags, tag_name: CString::default(), panic: None };
                let result = merge(Some(Context::<Extra>::trampoline), ptr::from_mut(&mut context).cast());
                let panic = context.panic;
                if result.is_err() {
                    self.tags.truncate(tags_before);
                }
                panic.map_or(result, |panic| resume_unwind(panic))
            }
        }
    }
}

/// What a custom classifier needs for the length of a merge.
struct Context<'a, Extra> {
    classify: &'a Classify<'a, Extra>,
    tags: &'a mut Vec<Extra>,
    /// Kept until the library has copied it.
    tag_name: CString,
    panic: Option<Box<dyn Any + Send>>,
}

impl<Extra: Debug> Context<'_, Extra> {
    /// A `gfql_classifier`, whose context is a `Self` that nothing else is using.
    unsafe extern "C" fn trampoline(
        context: *mut c_void,
        pattern: *const c_char,
        verdict: *mut sys::gfql_verdict,
    ) -> i32 {
        let (context, pattern, verdict) = (&mut *context.cast::<Self>(), CStr::from_ptr(pattern), &mut *verdict);
        // Unwinding through the library's frames would abort the process.
        match catch_unwind(AssertUnwindSafe(|| context.decide(pattern, verdict))) {
            Ok(result) => result.is_err().into(),
            Err(panic) => {
                context.panic = Some(panic);
                1
            }
        }
    }

    fn decide(&mut self, pattern: &CStr, verdict: &mut sys::gfql_verdict) -> Result<()> {
        let pattern = json::to_pattern(&parse_json(&pattern.to_string_lossy())?);
        let class = (self.classify)(&pattern, GraphClass::find(|class| class.raw() == verdict.graph_class));
        verdict.graph_class = class.raw();
        if let GraphClass::GOther(extra) = class {
            self.tag_name = c_text(format!("{extra:?}").replace('\0', "\\0"), "a tag")?;
            self.tags.push(extra);
            (verdict.tag, verdict.tag_name) = (self.tags.len() as u64, self.tag_name.as_ptr());
        }
        Ok(())
    }
}

impl<Extra> PatternGraph<Extra> {
    /// A graph whose six maps are empty.
    pub fn empty() -> Result<Self> {
        // SAFETY: the call takes nothing but its outputs.
        let handle =
            unsafe { Handle::new(sys::gfql_pattern_graph_free, |out, error| sys::gfql_pattern_graph_new(out, error)) }?;
        Ok(Self { handle, tags: Vec::new(), canonical: None })
    }

    fn entries(&self, collection: Collection, identity: *const c_char) -> Result<Json> {
        let graph = self.handle.raw();
        // SAFETY: the handle is live, and callers keep the identity so.
        parse_json(&unsafe {
            call_for_text(|out, error| {
                sys::gfql_pattern_graph_get(graph, collection as i32, identity, null_mut(), out, error)
            })
        }?)
    }

    fn list(&self, collection: Collection, identity: *const c_char) -> Result<Vec<Pattern>> {
        Ok(json::items(&self.entries(collection, identity)?).map(|entry| json::to_pattern(&entry["pattern"])).collect())
    }

    /// The nodes, those at the ends of relationships included.
    pub fn nodes(&self) -> Result<Vec<Pattern>> {
        self.list(Collection::Nodes, ptr::null())
    }

    /// The relationships, those of walks included.
    pub fn relationships(&self) -> Result<Vec<Pattern>> {
        self.list(Collection::Relationships, ptr::null())
    }

    /// The annotations.
    pub fn annotations(&self) -> Result<Vec<Pattern>> {
        self.list(Collection::Annotations, ptr::null())
    }

    /// The walks.
    pub fn walks(&self) -> Result<Vec<Pattern>> {
        self.list(Collection::Walks, ptr::null())
    }

    /// The patterns that could not be reconciled.
    pub fn conflicts(&self) -> Result<Vec<Pattern>> {
        self.list(Collection::Conflicts, ptr::null())
    }

    /// The patterns of class `GOther`, each after its tag.
    pub fn other(&self) -> Result<Vec<(&Extra, Pattern)>> {
        let tagged = |entry: &Json| {
            let tag = match entry["tag"].as_u64()? {
                0 => self.canonical.as_ref(),
                number => self.tags.get(number as usize - 1),
            };
            Some((tag?, json::to_pattern(&entry["pattern"])))
        };
        let entries = self.entries(Collection::Other, ptr::null())?;
        json::items(&entries).map(|entry| tagged(entry).ok_or_else(|| Error::internal("a tag was lost"))).collect()
    }

    /// The pattern with an identity; among conflicts, the first.
    pub fn get(&self, collection: Collection, identity: &str) -> Result<Option<Pattern>> {
        let identity = c_text(identity, "the identity")?;
        Ok(self.list(collection, identity.as_ptr())?.into_iter().next())
    }

    fn summary(&self) -> Result<Json> {
        // SAFETY: the handle is live.
        parse_json(&unsafe {
            call_for_text(|out, error| sys::gfql_pattern_graph_summary(self.handle.raw(), out, error))
        }?)
    }

    /// The number of patterns in a collection.
    pub fn count(&self, collection: Collection) -> Result<usize> {
        Ok(self.summary()?["counts"][collection as usize].as_u64().unwrap_or_default() as usize)
    }

    /// The records that opened the merged texts, as one.
    pub fn header(&self) -> Result<Record> {
        Ok(json::to_record(&self.summary()?["header"]))
    }

    /// The warnings from reading the merged texts.
    pub fn warnings(&self) -> Result<Vec<Warning>> {
        Ok(Warning::list(&self.summary()?["warnings"]))
    }

    /// A collection as a table, with a row for each pattern.
    pub fn table(&self, collection: Collection) -> Result<Table> {
        let graph = self.handle.raw();
        // SAFETY: the handle is live.
        unsafe {
            Batches::open(&None, |out, error| {
                sys::gfql_pattern_graph_export(graph, collection as i32, null_mut(), out, error)
            })
        }?
        .ok_or_else(|| Error::internal("the library gave no table"))?
        .into_table()
    }

    /// The nodes and relationships as they are now, ready for queries.
    pub fn to_graph(&self) -> Result<Graph> {
        // SAFETY: the handle is live.
        unsafe {
            Graph::new(None, |out, error| sys::gfql_graph_from_patterns(self.handle.raw(), null_mut(), out, error))
        }
    }
}

impl Graph {
    /// Reads a graph from gram notation. For other policies, use [`PatternGraph::to_graph`].
    pub fn from_gram(text: &str) -> Result<Self> {
        PatternGraph::from_patterns(&canonical_classifier(), text)?.to_graph()
    }

    /// The matches of the query that made this graph as walk patterns, up to a limit.
    /// As in gram, a match of one edge is that relationship, and one of none a node.
    pub fn walks(&self, limit: Option<u64>) -> Result<Vec<Pattern>> {
        let (options, cancel) = (encode(Object::default().with("limit", limit))?, CancelToken::raw(&self.cancel));
        // SAFETY: the handles and text outlive the call.
        let text = unsafe {
            call_for_text(|out, error| {
                sys::gfql_graph_walks(self.handle.raw(), options.as_ptr(), sys::GFQL_JSON, cancel, out, error)
            })
        }?;
        Ok(json::to_patterns(&parse_json(&text)?["patterns"]))
    }
}
