//! Why there is no plan.

/// Why there is no plan.
#[derive(Debug, thiserror::Error)]
#[error("{}", reasons.join("\n"))]
pub struct Error {
    /// At least one. Each names the row where there is one; the caller names the file.
    pub reasons: Vec<String>,
}

impl Error {
    pub(super) fn new(reason: impl std::fmt::Display) -> Self {
        Self {
            reasons: vec![reason.to_string()],
        }
    }
}
