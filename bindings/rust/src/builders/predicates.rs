use crate::value::Object;
use crate::Value;

/// A test on one column. A plain value converts to a test of equality. Null fails all but the null checks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Predicate(Object);

impl<T: Into<Value>> From<T> for Predicate {
    fn from(value: T) -> Self {
        eq(value)
    }
}

/// Tests by column, all of which must pass.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Filter(Vec<(String, Vec<Predicate>)>);

impl Filter {
    pub(super) fn add(&mut self, column: &str, test: Predicate) {
        match self.0.iter_mut().find(|(name, _)| name == column) {
            Some((_, tests)) => tests.push(test),
            None => self.0.push((column.into(), vec![test])),
        }
    }

    /// Sets a key of a step to this filter, if it tests anything.
    pub(super) fn store(self, key: &str, step: Object) -> Object {
        if self.0.is_empty() {
            return step;
        }
        let joined = |mut tests: Vec<Predicate>| if tests.len() == 1 { tests.remove(0) } else { all_of(tests) };
        step.with(key, Value::map(self.0.into_iter().map(|(column, tests)| (column, joined(tests).0))))
    }
}

/// Passes every one of the tests.
pub fn all_of(tests: impl IntoIterator<Item = Predicate>) -> Predicate {
    Predicate(Object::typed("AllOf").with("predicates", Value::list(tests.into_iter().map(|test| test.0))))
}

/// From `lower` to `upper`, both included.
pub fn between(lower: impl Into<Value>, upper: impl Into<Value>) -> Predicate {
    Predicate(Object::typed("Between").with("lower", lower).with("upper", upper).with("inclusive", true))
}

/// Which occurrence of a value [`duplicated`] lets go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// The first.
    First,
    /// The last.
    Last,
    /// None of them.
    None,
}

/// A value that occurs more than once, apart from the occurrence that is kept.
pub fn duplicated(keep: Keep) -> Predicate {
    let keep: Value = match keep {
        Keep::First => "first".into(),
        Keep::Last => "last".into(),
        Keep::None => false.into(),
    };
    Predicate(Object::typed("Duplicated").with("keep", keep))
}

/// A column of an earlier step, written `variable.column`, as the value of a filter or comparison.
pub fn var_ref(column: &str) -> Value {
    Object::typed("VarRef").with("ref", column).into()
}

/// A test on text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct TextPredicate(Object);

impl TextPredicate {
    /// Disregards case.
    pub fn ignore_case(self) -> Self {
        Self(self.0.with("case", false))
    }

    /// Sets the answer for null.
    pub fn na(self, answer: bool) -> Self {
        Self(self.0.with("na", answer))
    }
}

impl From<TextPredicate> for Predicate {
    fn from(test: TextPredicate) -> Self {
        Self(test.0)
    }
}

/// Text that has `part` in it, character for character.
pub fn contains_literal(part: &str) -> TextPredicate {
    TextPredicate(contains(part).0.with("regex", false))
}

macro_rules! text_tests {
    ($($doc:literal $name:ident $wire:literal,)*) => {$(
        #[doc = $doc]
        pub fn $name(pattern: &str) -> TextPredicate {
            TextPredicate(Object::typed($wire).with("pat", pattern))
        }
    )*};
}

text_tests! {
    "Text in which the regular expression is found." contains "Contains",
    "Text that starts with a match of the regular expression." matches "Match",
    "Text that is all one match of the regular expression." fullmatch "Fullmatch",
    "Text that starts with these characters." startswith "Startswith",
    "Text that ends with these characters." endswith "Endswith",
}

macro_rules! comparisons {
    ($($doc:literal $name:ident $wire:literal,)*) => {$(
        #[doc = $doc]
        pub fn $name(value: impl Into<Value>) -> Predicate {
            Predicate(Object::typed($wire).with("val", value))
        }
    )*};
}

comparisons! {
    "Equal to the value." eq "EQ",
    "Neither null nor equal to the value." ne "NE",
    "Less than the value." lt "LT",
    "At most the value." le "LE",
    "Greater than the value." gt "GT",
    "At least the value." ge "GE",
}

macro_rules! memberships {
    ($($doc:literal $name:ident $wire:literal,)*) => {$(
        #[doc = $doc]
        pub fn $name(options: impl IntoIterator<Item = impl Into<Value>>) -> Predicate {
            Predicate(Object::typed($wire).with("options", Value::list(options)))
        }
    )*};
}

memberships! {
    "Equal to one of the options." is_in "IsIn",
    "Neither null nor equal to any of the options." is_not_in "IsNotIn",
    "A list that has at least one of the options." contains_any "ContainsAny",
    "A list that has every one of the options." contains_all "ContainsAll",
}

macro_rules! checks {
    ($($doc:literal $name:ident $wire:literal,)*) => {$(
        #[doc = $doc]
        pub fn $name() -> Predicate {
            Predicate(Object::typed($wire))
        }
    )*};
}

checks! {
    "Null or NaN." isnull "IsNull",
    "Neither null nor NaN." notnull "NotNull",
    "Text of letters only." isalpha "IsAlpha",
    "Text of letters and numerals only." isalnum "IsAlnum",
    "Text of decimal digits only." isdecimal "IsDecimal",
    "Text of digits only, superscripts included." isdigit "IsDigit",
    "Text of numerals only, fractions included." isnumeric "IsNumeric",
    "Text whose cased letters are all lower case." islower "IsLower",
    "Text whose cased letters are all upper case." isupper "IsUpper",
    "Text in which each word starts with its only capital." istitle "IsTitle",
    "Text of white space only." isspace "IsSpace",
    "The first day of a month." is_month_start "IsMonthStart",
    "The last day of a month." is_month_end "IsMonthEnd",
    "The first day of a quarter." is_quarter_start "IsQuarterStart",
    "The last day of a quarter." is_quarter_end "IsQuarterEnd",
    "The first of January." is_year_start "IsYearStart",
    "The last of December." is_year_end "IsYearEnd",
    "A day in a leap year." is_leap_year "IsLeapYear",
}
