//! A remark as one line, for people or for programs.

use optc_pass::Remark;
use serde_json::json;

use crate::words::visible;

/// `remark` in the manner of a compiler's message about `file`.
pub fn remark_text(remark: &Remark, file: &str) -> String {
    let Remark { kind, pass, function, loc, message, .. } = remark;
    let place = loc.map(|loc| format!(":{}:{}", loc.line(), loc.column())).unwrap_or_default();
    visible(&format!("{file}{place}: {kind}: {message} [{pass} in {function}]")).into_owned()
}

/// `remark` as a JSON object. Its line and column are `null` if the place is unknown.
pub fn remark_json(remark: &Remark, file: &str) -> String {
    let Remark { kind, pass, function, loc, message, .. } = remark;
    let (line, column) = loc.map(|loc| (loc.line(), loc.column())).unzip();
    let object = json!({
        "kind": kind.to_string(), "pass": pass, "function": function,
        "file": file, "line": line, "column": column, "message": message,
    });
    object.to_string()
}
