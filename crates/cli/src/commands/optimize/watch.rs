//! Running a pipeline while showing what each pass does.

use std::path::PathBuf;

use optc::OptLevel;
use optc::formats::Format;
use optc::ir::{Form, Module};
use optc::pass::{Options, Pipeline, Report, Stage};
use optc::report::{Diff, Page, remark_json, remark_text, stable_text};

use super::emit::Emit;
use super::figures::{Sizes, show_stats};
use super::{pass_name, usage};
use crate::failure::Failure;
use crate::input::Program;
use crate::{output, terminal};

#[derive(clap::Args)]
#[command(next_help_heading = "Seeing what the passes do")]
pub struct WatchArgs {
    /// Show a diff after each pass that changed something
    #[arg(long)]
    print_changed: bool,
    /// Show the program after each run of these passes
    #[arg(long, value_name = "PASS", value_delimiter = ',', value_parser = pass_name)]
    print_after: Vec<&'static str>,
    /// Write the input, and the program after each pass that changed it, to numbered files
    #[arg(long, value_name = "DIR")]
    dump_dir: Option<PathBuf>,
    /// Explain each rewrite, and each notable miss
    #[arg(long, value_name = "FORM", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    remarks: Option<RemarkForm>,
    /// Write one HTML page with all of that
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Show only this function in dumps, remarks and the report; all are still optimized
    #[arg(long, value_name = "NAME")]
    filter_fn: Option<String>,
    /// Show how many rewrites each pass made, and the size before and after
    #[arg(long)]
    stats: bool,
    /// Show how long reading, each pass and writing took
    #[arg(long)]
    pub time_passes: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RemarkForm {
    Text,
    Json,
}

impl WatchArgs {
    pub fn writes_files(&self) -> bool {
        self.dump_dir.is_some() || self.report.is_some()
    }

    pub fn run(
        &self,
        pipeline: &Pipeline,
        program: &mut Program,
        mut options: Options,
    ) -> Result<Report, Failure> {
        let only = self
            .filter_fn
            .as_deref()
            .map(|name| find_function(&program.module, name))
            .transpose()?;
        let before = self.stats.then(|| Sizes::of(&program.module));
        options.remarks = self.remarks.is_some() || self.report.is_some();
        let report = if options.remarks
            || self.print_changed
            || self.writes_files()
            || !self.print_after.is_empty()
        {
            let mut watcher = Watcher::new(self, program, only)?;
            let report = pipeline.run_observed(&mut program.module, &options, |stage, module| {
                watcher.see(stage, module);
            });
            // What led up to a fault is worth keeping.
            watcher.finish()?;
            report
        } else {
            pipeline.run(&mut program.module, &options)
        };
        let report = report.map_err(Failure::internal)?;
        if let Some(before) = before {
            show_stats(&report, &before, &Sizes::of(&program.module));
        }
        Ok(report)
    }
}

/// The function that `name` means, which may have Bril's `@`.
fn find_function(module: &Module, name: &str) -> Result<String, Failure> {
    const MAX_LISTED: usize = 12;
    let names = module.bodies().map(|(id, _)| module.decls.functions[id].name.as_str());
    let found = names.clone().find(|&known| known == name || name.strip_prefix('@') == Some(known));
    found.map(str::to_owned).ok_or_else(|| {
        let some = names.take(MAX_LISTED).collect::<Vec<_>>().join(", ");
        usage(format!("--filter-fn: there is no function `{name}`; the program has {some}"))
    })
}

struct Watcher<'a> {
    args: &'a WatchArgs,
    file: String,
    only: Option<String>,
    stages: usize,
    /// The module as it was last shown, for `--print-changed`.
    previous: Option<Module>,
    page: Option<Page>,
    written: Result<(), Failure>,
}

impl<'a> Watcher<'a> {
    fn new(args: &'a WatchArgs, program: &Program, only: Option<String>) -> Result<Self, Failure> {
        let (file, module) = (program.name().to_owned(), &*program.module);
        let page = args.report.as_ref().map(|_| {
            let page =
                Page::new(&file, module, only.as_deref()).lowered_by(OptLevel::O0.pipeline());
            let keeps_format = module.is_in_format(program.format.name());
            if keeps_format { page } else { page.with_source(program.text()) }
        });
        let previous = args.print_changed.then(|| module.clone());
        let watcher = Watcher { args, file, only, stages: 0, previous, page, written: Ok(()) };
        args.dump_dir.as_deref().map_or(Ok(()), output::make_folder)?;
        watcher.dump("input", module)?;
        Ok(watcher)
    }

    fn see(&mut self, stage: &Stage<'_>, module: &Module) {
        self.stages += 1;
        for remark in stage.remarks {
            match self.args.remarks {
                _ if self.only.as_ref().is_some_and(|only| *only != remark.function) => {}
                Some(RemarkForm::Text) => terminal::say(remark_text(remark, &self.file)),
                Some(RemarkForm::Json) => terminal::say(remark_json(remark, &self.file)),
                None => {}
            }
        }
        if let Some(previous) = self.previous.take_if(|_| stage.changed) {
            let names = ["before", "after"].map(|when| format!("{when} {}", stage.pass));
            let diff = self
                .diff(&previous, module)
                .render_for_reading([&names[0], &names[1]], terminal::has_colour());
            if let Some(diff) = diff.strip_suffix('\n') {
                terminal::say(diff);
            }
            self.previous = Some(module.clone());
        }
        if self.args.print_after.contains(&stage.pass) {
            terminal::say(format!("# after {}\n{}", stage.pass, self.text(module).trim_end()));
        }
        if stage.changed && self.written.is_ok() {
            self.written = self.dump(stage.pass, module);
        }
        self.page.iter_mut().for_each(|page| page.add(stage, module));
    }

    fn text(&self, module: &Module) -> String {
        self.only
            .as_deref()
            .map_or_else(|| module.to_string(), |only| stable_text(module, Some(only)))
    }

    /// In the user's own dialect, where that can say both and shows the change.
    fn diff(&self, before: &Module, after: &Module) -> Diff {
        let is_plain = |module: &Module| {
            module.bodies().all(|(_, func)| func.form == Form::Mutable)
                && module.dialect.as_ref().is_some_and(|dialect| dialect.write(module).is_ok())
        };
        let own = (self.only.is_none() && is_plain(before) && is_plain(after))
            .then(|| Diff::of_modules(before, after));
        own.filter(|diff| !diff.is_empty()).unwrap_or_else(|| {
            let [before, after] = [before, after].map(|it| stable_text(it, self.only.as_deref()));
            Diff::of_texts(&before, &after)
        })
    }

    fn dump(&self, pass: &str, module: &Module) -> Result<(), Failure> {
        let Some(folder) = &self.args.dump_dir else { return Ok(()) };
        let text = self.text(module);
        let extension = if self.only.is_some() {
            "txt"
        } else {
            Emit::Program(Format::detect(&text)).extension()
        };
        output::save(&folder.join(format!("{:03}-{pass}.{extension}", self.stages)), &text)
    }

    fn finish(self) -> Result<(), Failure> {
        self.written?;
        let report = self.args.report.as_ref().zip(self.page);
        report.map_or(Ok(()), |(path, page)| output::save(path, &page.into_html()))
    }
}
