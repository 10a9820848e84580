use crate::value::Object;

/// What happens when a pattern meets another of its class and identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    /// Which of the two stays.
    pub rule: Rule,
    /// Whether a bare identity, like the `a` of `(a)-->(b)`, only mentions what is defined elsewhere.
    /// It does by default; otherwise it is a write like any other.
    pub references: bool,
}

impl Default for Policy {
    fn default() -> Self {
        Rule::LastWriteWins.into()
    }
}

impl From<Rule> for Policy {
    fn from(rule: Rule) -> Self {
        Self { rule, references: true }
    }
}

/// The kind of a [`Policy`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The newcomer replaces the pattern in the graph.
    LastWriteWins,
    /// The pattern in the graph stays.
    FirstWriteWins,
    /// It stays too, and a newcomer that differs goes to the conflicts.
    Strict,
    /// The two are combined.
    Merge(ElementStrategy, LabelStrategy, PropertyStrategy),
}

/// How [`Rule::Merge`] combines elements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ElementStrategy {
    /// Adds those whose identity is not there yet.
    #[default]
    Union,
    /// Adds them all.
    Append,
    /// Takes the newcomer's.
    Replace,
}

/// How [`Rule::Merge`] combines labels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LabelStrategy {
    /// Keeps those of either.
    #[default]
    Union,
    /// Keeps those of both.
    Intersect,
    /// Takes the newcomer's.
    Replace,
}

/// How [`Rule::Merge`] combines properties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PropertyStrategy {
    /// Keeps every key, with its latest value.
    #[default]
    Shallow,
    /// Does the same within values that are maps.
    Deep,
    /// Takes the newcomer's.
    Replace,
}

impl From<Policy> for Object {
    fn from(policy: Policy) -> Self {
        let options = Self::default().with("references", policy.references);
        let name = |strategy: &dyn std::fmt::Debug| format!("{strategy:?}").to_lowercase();
        match policy.rule {
            Rule::LastWriteWins => options.with("policy", "last_write_wins"),
            Rule::FirstWriteWins => options.with("policy", "first_write_wins"),
            Rule::Strict => options.with("policy", "strict"),
            Rule::Merge(elements, labels, properties) => options
                .with("policy", "merge")
                .with("elements", name(&elements))
                .with("labels", name(&labels))
                .with("properties", name(&properties)),
        }
    }
}
