//! How a probabilistic answer was reached, and what it guarantees.

use abccheck_stochastic::{Bounds, Engine, Size};
use serde_json::{Value as Json, json};

use super::counted;
use super::numbers::{percent, rough, rounded};
use crate::verify::Estimate;

pub(crate) fn size_text(size: Size) -> String {
    format!("{}, {}", counted(size.states, "state"), counted(size.transitions, "transition"))
}

pub(crate) fn size_json(size: Size) -> Json {
    json!({"states": size.states, "transitions": size.transitions})
}

impl Estimate {
    /// The value, with the digits that mean something.
    pub fn value_text(&self) -> Option<String> {
        let found = &self.found;
        let error = found.interval.map_or(0.5 / (found.runs as f64).sqrt(), Bounds::radius);
        found.value.map(|value| rounded(value, error))
    }

    /// The engine with its guarantee, and then any remarks.
    pub fn lines(&self, is_query: bool) -> Vec<String> {
        let (found, settings) = (&self.found, &self.settings);
        let mut parts: Vec<String> = self.value_text().filter(|_| !is_query).into_iter().collect();
        match (found.interval, found.confidence) {
            (Some(bounds), None) if found.value.is_some() && bounds.radius() == 0.0 => parts.push("exact".into()),
            (Some(bounds), None) if found.value.is_some() => {
                parts.push(format!("error at most {}", rough(bounds.radius() * 1.05)))
            }
            (Some(bounds), confidence) => {
                let [low, high] = [bounds.low, bounds.high].map(|end| rounded(end, bounds.radius()));
                let level = confidence.map_or(String::new(), |level| format!(" with {} confidence", percent(level)));
                parts.push(format!("between {low} and {high}{level}"));
            }
            _ => {}
        }
        if found.is_sequential {
            parts.push(format!("sequential test with alpha {} and beta {}", settings.alpha, settings.beta));
        }
        if found.runs > 0 {
            parts.push(counted(found.runs, "run"));
            parts.extend((found.undecided > 0).then(|| format!("{} undecided", super::grouped(found.undecided))));
            parts.push(format!("seed {}", settings.seed));
        }
        parts.extend(found.lumped.map(|size| format!("minimised to {}", size_text(size))));
        let engine = if found.engine == Engine::Numerical { "numerical" } else { "statistical" };
        let first = if parts.is_empty() { engine.into() } else { format!("{engine}: {}", parts.join(", ")) };
        let fallback = found.fallback.iter().map(|why| format!("simulated because {why}"));
        [first].into_iter().chain(fallback).chain(found.notes.iter().cloned()).collect()
    }

    /// Adds its keys to a property's.
    pub fn add_to(&self, json: &mut Json) {
        let (found, settings) = (&self.found, &self.settings);
        json["value"] = found.value.into();
        json["interval"] = found.interval.map(|bounds| vec![bounds.low, bounds.high]).into();
        if let Some(confidence) = found.confidence {
            json["confidence"] = confidence.into();
        }
        if found.is_sequential {
            json["test"] = json!({"alpha": settings.alpha, "beta": settings.beta, "delta": settings.delta});
        }
        if found.engine == Engine::Statistical || found.runs > 0 {
            json["runs"] = found.runs.into();
            json["undecided"] = found.undecided.into();
            json["seed"] = settings.seed.into();
        }
        if let Some(size) = found.lumped {
            json["minimised"] = size_json(size);
        }
        if let Some(why) = &found.fallback {
            json["fallback"] = why.as_str().into();
        }
        if !found.notes.is_empty() {
            json["notes"] = found.notes.clone().into();
        }
    }
}
