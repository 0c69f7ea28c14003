//! Each format, on tables that are built by hand.

use optc::formats::{ReadOptions, Source};
use optc_report::{Format, control_flow_graph, render};
use optc_textbook::table::{Column, Fact, Row, Section, Table};
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

fn state(values: &[(&str, &str)]) -> Fact {
    Fact::State(values.iter().map(|&(name, value)| (name.into(), value.into())).collect())
}

fn row(label: &str, text: &str, columns: Vec<Column>) -> Row {
    let mut row = Row::default();
    (row.label, row.text, row.columns) = (label.into(), text.into(), columns);
    row
}

fn table(rows: Vec<Row>) -> Table {
    let (mut table, mut section) = (Table::default(), Section::default());
    (section.name, section.rows) = ("main".into(), rows);
    (table.analysis, table.sections) = ("zero".into(), vec![section]);
    table
}

/// A test whose edges have their own states, in a context, with a note, a summary and statistics.
fn branching() -> Table {
    let x = |value| state(&[("x", value), ("数", "bot")]);
    let edges = [("after_true", x("Z")), ("after_false", x("N"))];
    let test = [("before", x("top")), ("after", x("top"))].into_iter().chain(edges).collect();
    let mut rows = vec![
        row("1", "x = 0", test),
        row("2", "数 := x", vec![("before", x("Z")), ("after", x("Z"))]),
    ];
    rows[0].successors = vec![(1, Some(true))];
    let mut table = table(rows);
    table.notes = vec!["Integers are unbounded.".into()];
    table.stats = vec![("visits", Fact::Number(3))];
    table.sections[0].context = Some(vec!["9".into()]);
    table.sections[0].summary = vec![("is_reducible", Fact::Flag(true))];
    table
}

/// A table whose one statement is `text`.
fn quoting(text: &str, format: Format) -> String {
    render(&table(vec![row("1", text, vec![])]), format)
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in\n{text}");
}

#[test]
fn a_terminal_table_aligns_wide_characters_and_gives_each_variable_a_column() {
    let expected = "\
Analysis: zero
  Integers are unbounded.

main, in context [9]
        |              | before   | after
  label | statement    | x    数  | x    数
  ------+--------------+----------+---------
  1     | x = 0        | top  bot | top  bot
        |   (if true)  |          | Z    bot
        |   (if false) |          | N    bot
  2     | 数 := x      | Z    bot | Z    bot

  is reducible: yes

Statistics
  visits: 3
";
    assert_eq!(render(&branching(), Format::Table), expected);
}

#[test]
fn a_state_over_many_variables_takes_one_cell() {
    let values = ('a'..='z').map(|name| (name.into(), "Z".into())).collect();
    let table = table(vec![row("1", "skip", vec![("before", Fact::State(values))])]);
    assert_has(&render(&table, Format::Table), "| {a: Z, b: Z, c: Z,");
}

#[test]
fn a_column_that_only_later_rows_have_keeps_its_place() {
    let number = |key| (key, Fact::Number(0));
    let rows = vec![row("1", "", vec![number("b")]), row("2", "", vec![number("a"), number("b")])];
    assert_has(
        &render(&table(rows), Format::Markdown),
        "| a | b |\n|---|---|---|---|\n| 1 |  |  | 0 |",
    );
}

#[test]
fn json_has_a_key_for_every_fact() {
    let x = |value| json!({"x": value, "数": "bot"});
    let expected = json!({
        "analysis": "zero",
        "notes": ["Integers are unbounded."],
        "functions": [{"name": "main", "context": ["9"], "is_reducible": true, "points": [
            {"label": "1", "text": "x = 0", "before": x("top"), "after": x("top"),
                "after_true": x("Z"), "after_false": x("N")},
            {"label": "2", "text": "数 := x", "before": x("Z"), "after": x("Z")},
        ]}],
        "stats": {"visits": 3},
    });
    assert_eq!(
        serde_json::from_str::<Value>(&render(&branching(), Format::Json)).unwrap(),
        expected
    );
}

#[test]
fn latex_groups_the_variables_and_uses_symbols() {
    let latex = render(&branching(), Format::Latex);
    assert_has(&latex, "\\begin{tabular}{|l|l|ll|ll|}");
    assert_has(&latex, " &  & \\multicolumn{2}{c|}{before} & \\multicolumn{2}{c|}{after} \\\\");
    assert_has(&latex, "1 & x = 0 & $\\top$ & $\\bot$ & $\\top$ & $\\bot$ \\\\");
}

#[test]
fn latex_wraps_a_wide_column_and_breaks_a_long_table() {
    let wrapped = r"\begin{longtable}[l]{|l|>{\raggedright\arraybackslash}p{652pt}|}";
    assert_has(&quoting(&"x + ".repeat(100), Format::Latex), wrapped);
    assert_has(&quoting(&"x".repeat(200), Format::Latex), r"x\allowbreak{}x");
    let tall = quoting(&"x + ".repeat(2000), Format::Latex);
    assert_eq!(tall.matches("x +").count(), 2000);
    assert!(tall.lines().all(|row| row.len() < 2000), "a row must fit on a page");
    assert_has(&render(&table(vec![Row::default(); 100]), Format::Latex), "\\endhead");
}

#[test]
fn dot_puts_a_state_on_its_edge_or_else_in_the_box() {
    let dot = render(&branching(), Format::Dot);
    assert_has(&dot, r#"n0_0 -> n0_1 [label="true: {x: Z, 数: bot}\l"];"#);
    assert_has(&dot, r#"\l[1] x = 0\lafter: {x: top, 数: bot}\lafter false: {x: N, 数: bot}\l"];"#);
}

#[test]
fn a_programs_text_stays_text() {
    let text = "*p_ \"\\N\" <b>&lt; a|b [c](d) `$%#{}~^--\n\u{1b}λ";
    let json: Value = serde_json::from_str(&quoting(text, Format::Json)).unwrap();
    assert_eq!(json["functions"][0]["points"][0]["text"], text);
    assert_has(&quoting(text, Format::Table), r"^--\n\u{1b}λ");
    assert_has(
        &quoting(text, Format::Markdown),
        r#"| \*p\_ "\\N" \<b>\&lt; a\|b [c\](d) \`\$%\#{}\~^--\\n\\u{1b}λ |"#,
    );
    assert_has(&quoting(text, Format::Dot), r#"*p_ \"\\N\" <b>&amp;lt; a|b"#);
    let latex = quoting(text, Format::Latex);
    assert_has(
        &latex,
        r#"{*}p\_ "\textbackslash{}N" \textless{}b\textgreater{}\&lt; a\textbar{}b"#,
    );
    assert_has(&latex, r"\$\%\#\{\}\textasciitilde{}\textasciicircum{}-{}-\textbackslash{}n");
    assert_has(&latex, "[U+03BB]");
}

#[test]
fn markdown_leaves_plain_arithmetic_alone() {
    assert_has(&quoting("a_1 * b <= c < d[i]", Format::Markdown), "| a_1 * b <= c < d[i] |");
}

#[test]
fn the_control_flow_graph_has_a_box_for_each_block() {
    let source = Source::new("test", "top: x := x - 1\nif x > 0 goto top\ndone: print x\n");
    let module = optc::formats::read(&source, &ReadOptions::default()).unwrap().module;
    let dot = control_flow_graph(&module);
    assert_has(&dot, r#"[label="top:\l  x := x - 1\l  if x > 0 goto top else goto done\l"];"#);
    let edges: Vec<_> = dot.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    assert_eq!(
        edges,
        [
            "n0_0 -> n0_1;",
            r#"n0_1 -> n0_1 [label="true\l"];"#,
            r#"n0_1 -> n0_2 [label="false\l"];"#
        ]
    );
}
