//! A suite as JSON: for each model, what `check` writes, with a status for each property.

use serde_json::{Value as Json, json};

use super::errors;
use crate::report::json::{VERSION, diagnostic, results};
use crate::suite::{Status, Suite, Tested};

pub(crate) fn json(suite: &Suite) -> Json {
    let mut json = json!({"version": VERSION});
    for status in [Status::Passed, Status::Failed, Status::Unknown] {
        json[status.word()] = suite.count(status).into();
    }
    json["broken"] = suite.broken().into();
    json["filtered_out"] = suite.filtered_out.into();
    json["models"] = suite.models.iter().map(model).collect();
    json
}

fn model(tested: &Tested) -> Json {
    match &tested.outcome {
        Ok((found, sources)) => {
            let mut json = results(found, sources);
            for (index, answer) in found.answers.iter().enumerate() {
                json["properties"][index]["status"] = Status::of(answer).word().into();
            }
            json
        }
        Err(failure) => {
            let errors: Json = errors(failure).map(|error| diagnostic(error, &failure.sources)).collect();
            json!({"version": VERSION, "model": tested.name, "errors": errors, "properties": []})
        }
    }
}
