//! UCTL verdicts and their evidence.
