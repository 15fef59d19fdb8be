//! Property syntax and resolved formulas.
