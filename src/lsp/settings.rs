//! What the user has set in the editor.

use serde_json::Value;

use crate::front::Dialect;
use crate::warning::Warning;

#[derive(Default)]
pub struct Settings {
    /// As `--dialect`.
    pub dialect: Option<Dialect>,
    /// As `--allow`.
    pub allow: Vec<Warning>,
}

impl Settings {
    /// Takes on the settings that are given, by themselves or under the key `mouse`. The result
    /// says what is wrong with them.
    pub fn update(&mut self, given: &Value) -> Vec<String> {
        let given = given.get("mouse").unwrap_or(given);
        let mut problems = Vec::new();
        if let Some(dialect) = given.get("dialect") {
            let flag = dialect.as_str().map_or_else(|| dialect.to_string(), str::to_owned);
            self.dialect = Dialect::of_flag(&flag);
            if self.dialect.is_none() && !matches!(flag.as_str(), "auto" | "null" | "") {
                problems.push(format!("the setting `dialect` is {dialect}, but must be auto, 83, 79, cpm or 2002"));
            }
        }
        if let Some(allow) = given.get("allow") {
            self.allow.clear();
            for name in allow.as_array().map_or(std::slice::from_ref(allow), Vec::as_slice) {
                match name.as_str().and_then(Warning::named) {
                    Some(warning) => self.allow.push(warning),
                    None => problems.push(format!("the setting `allow` has {name}, which is the name of no warning")),
                }
            }
        }
        problems
    }
}
