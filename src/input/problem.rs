//! Why the reading of a file stops, and how a message shows the user's text.

/// The most characters of a user's text in a message, which must fit a line or two.
const MAX_QUOTED_CHARS: usize = 40;
/// The most texts that a message lists: enough for all columns of a usual tower file.
const MAX_LISTED: usize = 16;

/// What is wrong with a file. The reader that knows the file's name turns it into an error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Problem(pub String);

/// The result of a step that may find a [`Problem`].
pub(crate) type Fallible<T = ()> = Result<T, Problem>;

impl<E: std::error::Error> From<E> for Problem {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

/// Returns a [`Problem`] with a formatted message.
macro_rules! stop {
    ($($message:tt)*) => { return Err($crate::input::problem::Problem(format!($($message)*))) };
}
pub(crate) use stop;

/// A user's text for a one-line message: shortened, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(MAX_QUOTED_CHARS)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "'{shown}{}'",
        if text.chars().nth(MAX_QUOTED_CHARS).is_some() {
            "..."
        } else {
            ""
        }
    )
}

/// The first few of some texts, quoted.
pub(crate) fn listed<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> String {
    let mut texts = texts.into_iter();
    let shown: Vec<String> = texts
        .by_ref()
        .take(MAX_LISTED)
        .map(|text| quoted(text.as_ref()))
        .collect();
    if shown.is_empty() {
        "none".into()
    } else {
        shown.join(", ") + if texts.next().is_some() { ", ..." } else { "" }
    }
}

/// Runs another crate's parser, which may panic where a damaged file claims wrong sizes.
pub(crate) fn guarded(what: &str, parse: impl FnOnce() -> Fallible) -> Fallible {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    outcome.unwrap_or_else(|_| Err(Problem(format!("the {what} is damaged"))))
}
