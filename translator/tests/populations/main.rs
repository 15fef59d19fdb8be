//! PALOMA and PEPA against naive semantics that list every agent, on seeded random models.

mod oracle;
mod paloma;
mod pepa;
