//! One offline page that shows what each pass of a pipeline did.
//!
//! The page is a fixed script and a JSON record of each version of each function, as IR with its
//! facts, and of each text of the whole program in its own format. The script makes only text nodes
//! of what the record holds, so nothing in a program can become markup.

mod facts;

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;

use optc_ir::{Declarations, Form, Function, Module};
use optc_pass::{Options, Pipeline, Stage};
use serde_json::{Value, json};

use crate::diff::{Diff, Pair, align};
use crate::listing::{Line, lines, with_stable_names};
use crate::words::visible;
use facts::facts;

/// The report of one run of a pipeline. Give it each stage of
/// [`Pipeline::run_observed`](optc_pass::Pipeline::run_observed), and then ask for its HTML.
#[derive(Debug)]
pub struct Page {
    title: String,
    only: Option<String>,
    /// The number of each distinct string, since most lines outlive most passes.
    strings: HashMap<String, usize>,
    versions: Vec<Value>,
    /// The latest version of each function, and its lines.
    latest: HashMap<String, (usize, Vec<usize>)>,
    /// The lines of each function of the input.
    inputs: HashMap<String, (usize, Vec<usize>)>,
    stages: Vec<Value>,
    /// The function that the page opens on.
    main: Option<String>,
    /// The input and the latest program in their own format, where that can say them.
    input_text: Option<String>,
    latest_text: Option<String>,
    /// A pipeline never changes, so a panic cannot leave it half-made.
    lowering: Option<AssertUnwindSafe<Pipeline>>,
}

impl Page {
    /// Starts with the `input`. If `only` names a function, the page leaves out the others.
    pub fn new(title: &str, input: &Module, only: Option<&str>) -> Page {
        let mut page = Page {
            title: title.to_owned(),
            only: only.map(str::to_owned),
            strings: HashMap::new(),
            versions: Vec::new(),
            latest: HashMap::new(),
            inputs: HashMap::new(),
            stages: Vec::new(),
            main: input.decls.entry.map(|id| input.decls.functions[id].name.clone()),
            input_text: None,
            latest_text: None,
            lowering: None,
        };
        let changes = page.changes(input);
        let text = page.new_text(input);
        page.inputs = page.latest.clone();
        page.input_text = page.latest_text.clone();
        page.stages
            .push(json!({ "pass": "input", "changes": changes, "text": text, "remarks": [] }));
        page
    }

    /// Shows a program that its format cannot say, such as one in SSA form, as `lowering` leaves a
    /// copy of it. Otherwise such a program is shown only as IR.
    #[must_use]
    pub fn lowered_by(self, lowering: Pipeline) -> Page {
        Page { lowering: Some(AssertUnwindSafe(lowering)), ..self }
    }

    /// Shows `source` as the input beside the result, for when their formats differ.
    #[must_use]
    pub fn with_source(self, source: &str) -> Page {
        Page { input_text: self.only.is_none().then(|| source.to_owned()), ..self }
    }

    /// Records a pass, and the module that it left.
    pub fn add(&mut self, stage: &Stage<'_>, module: &Module) {
        let changes = if stage.changed { self.changes(module) } else { Vec::new() };
        let shown = stage.remarks.iter().filter(|remark| self.shows(&remark.function));
        let remarks: Vec<_> = shown
            .map(|it| {
                json!([it.kind.to_string(), it.function, it.loc.map(|loc| loc.line()), it.message])
            })
            .collect();
        let ms = stage.time.as_secs_f64() * 1e3;
        let mut record =
            json!({ "pass": stage.pass, "ms": ms, "changes": changes, "remarks": remarks });
        if stage.changed {
            record["text"] = self.new_text(module);
        }
        self.stages.push(record);
    }

    /// The whole file.
    pub fn into_html(mut self) -> String {
        let whole = self.whole_run();
        let mut strings = vec![String::new(); self.strings.len()];
        self.strings.into_iter().for_each(|(text, number)| strings[number] = text);
        let Page { title, main, versions, stages, .. } = self;
        let record = json!({
            "title": title, "main": main, "strings": strings, "versions": versions, "stages": stages,
            "whole": whole,
        });
        format!(
            include_str!("page.html"),
            style = include_str!("page.css"),
            // Only a `<` can end a script element, and in JSON one stands only in a string.
            record = record.to_string().replace('<', "\\u003c"),
            graph = include_str!("graph.js"),
            script = include_str!("page.js"),
        )
    }

    /// The input, and the lines that the result has kept of it and of each function.
    fn whole_run(&mut self) -> Value {
        let mut functions = serde_json::Map::new();
        for (name, (_, old)) in &self.inputs {
            let new = self.latest.get(name).map_or(&[][..], |(_, lines)| lines);
            functions.insert(name.clone(), runs(&align(old, new)));
        }
        functions.sort_keys();
        let text = self.input_text.take().zip(self.latest_text.take()).map(|(input, result)| {
            let same = runs(Diff::of_texts(&input, &result).unchanged());
            json!({ "lines": self.intern_lines(&input), "same": same })
        });
        json!({ "text": text, "functions": functions })
    }

    /// `module` in its own format, with the lines that it has kept of the text before it.
    fn new_text(&mut self, module: &Module) -> Value {
        let old = self.latest_text.take().unwrap_or_default();
        let Some(new) = self.own_text(module) else { return Value::Null };
        let same = runs(Diff::of_texts(&old, &new).unchanged());
        let lines = self.intern_lines(&new);
        self.latest_text = Some(new);
        json!({ "lines": lines, "same": same })
    }

    /// A format writes only whole programs, so a page of one function has no such text.
    fn own_text(&self, module: &Module) -> Option<String> {
        let dialect = module.dialect.as_ref().filter(|_| self.only.is_none())?;
        let is_plain = module.bodies().all(|(_, func)| func.form == Form::Mutable);
        is_plain.then(|| dialect.write(module).ok()).flatten().or_else(|| {
            let (lowering, mut copy) = (self.lowering.as_ref()?, module.clone());
            lowering.run(&mut copy, &Options::default()).ok()?;
            dialect.write(&copy).ok()
        })
    }

    fn intern_lines(&mut self, text: &str) -> Vec<usize> {
        text.lines().map(|line| self.intern(&visible(&line.replace('\t', "    ")))).collect()
    }

    fn shows(&self, function: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only == function)
    }

    /// Each function that is new, different or gone, with its version and its unchanged lines.
    fn changes(&mut self, module: &Module) -> Vec<Value> {
        let (mut earlier, mut changes) = (std::mem::take(&mut self.latest), Vec::new());
        for (id, func) in module.bodies() {
            let name = &module.decls.functions[id].name;
            if !self.shows(name) {
                continue;
            }
            let func = &with_stable_names(func);
            let lines = lines(func, &module.decls);
            let numbers: Vec<_> = lines.iter().map(|line| self.intern(&line.text)).collect();
            let (mut version, old) = earlier.remove(name).unwrap_or_default();
            if old != numbers {
                version = self.add_version(func, &module.decls, &lines, &numbers);
                let same = runs(&align(&old, &numbers));
                changes.push(json!({ "name": name, "version": version, "same": same }));
            }
            self.latest.insert(name.clone(), (version, numbers));
        }
        let mut gone: Vec<_> = earlier.into_keys().collect();
        gone.sort();
        changes
            .extend(gone.iter().map(|name| json!({ "name": name, "version": null, "same": [] })));
        changes
    }

    fn add_version(
        &mut self,
        func: &Function,
        decls: &Declarations,
        lines: &[Line],
        numbers: &[usize],
    ) -> usize {
        let mut columns = serde_json::Map::new();
        for (analysis, words) in facts(func, decls, lines) {
            columns.insert(analysis.to_owned(), words.iter().map(|it| self.intern(it)).collect());
        }
        let starts: Vec<_> = (0..lines.len()).filter(|&at| lines[at].inst.is_none()).collect();
        let vars: Vec<_> = (defined_vars(func).map(|var| func.display_operand(var.into(), decls)))
            .map(|name| self.intern(&name.to_string()))
            .collect();
        let edges = successors(func);
        let version = json!({ "lines": numbers, "starts": starts, "edges": edges, "vars": vars, "facts": columns });
        self.versions.push(version);
        self.versions.len() - 1
    }

    fn intern(&mut self, text: &str) -> usize {
        self.strings.get(text).copied().unwrap_or_else(|| {
            self.strings.insert(text.to_owned(), self.strings.len());
            self.strings.len() - 1
        })
    }
}

/// Each run of consecutive `pairs`, as its first line on both sides and its length.
fn runs(pairs: &[Pair]) -> Value {
    let runs = pairs.chunk_by(|a, b| (a.0 + 1, a.1 + 1) == *b);
    runs.map(|run| json!([run[0].0, run[0].1, run.len()])).collect()
}

fn defined_vars(func: &Function) -> impl Iterator<Item = optc_ir::Var> {
    let params = func.layout.iter().flat_map(|&block| &func[block].params);
    params.chain(func.insts().flat_map(|inst| func.results(inst))).copied()
}

/// The targets of each block, all by their places in the layout.
fn successors(func: &Function) -> Vec<Vec<usize>> {
    let places: HashMap<_, _> = func.layout.iter().copied().zip(0..).collect();
    func.layout
        .iter()
        .map(|&block| func[block].successors().map(|to| places[&to]).collect())
        .collect()
}
