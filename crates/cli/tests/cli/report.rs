//! The page of `--report`, as a browser shows it.

use crate::{Folder, finish, succeeds, tool};

/// The page for `program`, opened at `fragment`, after the `user`'s script has acted on it.
fn open(program: &str, fragment: &str, user: &str) -> Option<String> {
    open_after("cse,dce", program, fragment, user)
}

fn open_after(passes: &str, program: &str, fragment: &str, user: &str) -> Option<String> {
    let folder = Folder::new();
    succeeds(&["--passes", passes, "--report", &folder.path("page.html")], program);
    let page =
        folder.read("page.html").replace("</body>", &format!("<script>{user}</script></body>"));
    let address = format!("file://{}#{fragment}", folder.write("page.html", &page));

    let mut browser = tool("chromium")?;
    browser.args(["--headless", "--disable-gpu", "--no-first-run", "--disable-sync"]);
    browser.args(["--disable-background-networking", "--disable-component-update"]);
    // The sandbox cannot start as root, or in most containers. The page is our own.
    browser.args(["--no-sandbox", &format!("--user-data-dir={}", folder.path("profile"))]);
    let shown = finish(browser.args(["--dump-dom", &address]));
    assert_eq!(shown.status, 0, "{}", shown.stderr);
    // What follows is the record, and the scripts' own text.
    Some(shown.stdout.split("<noscript>").next().unwrap().to_owned())
}

const LOOP: &str = "L: x := a + b\ny := a + b\nprint x, y\na := a - 1\nif a > 0 goto L\n";

#[test]
fn a_click_shows_a_pass_and_another_follows_a_variable() {
    let user = "byId('stages').children[1].click(); document.querySelector('[data-var=y]').click()";
    let Some(page) = open(LOOP, "", user) else { return };
    for part in ["class=\"gone\"", "class=\"new\"", "is available from line 1", " ms<"] {
        assert!(page.contains(part), "no {part} in {page}");
    }
    assert!(page.contains("[data-var=\"y\"] { background"), "{page}");
}

/// What a reader sees of `page`'s code, without the markup.
fn code(page: &str) -> String {
    let body = page.split_once("id=\"body\"").unwrap().1;
    body.split('<').filter_map(|piece| Some(piece.split_once('>')?.1)).collect()
}

const BRIL: &str = "@twice(a: int): int {\n  b: int = add a a;\n  ret b;\n}\n@main(n: int) {\n  \
                    x: int = mul n n;\n  y: int = mul n n;\n  z: int = call @twice y;\n  print x z;\n}\n";

#[test]
fn it_opens_on_main_with_the_input_beside_the_result() {
    let Some(page) = open_after("gvn", BRIL, "", "") else { return };
    assert!(code(&page).contains("inputresult"), "{page}");
    let chosen = page.split_once("class=\"row chosen\"").unwrap().1;
    assert!(chosen.split("class=\"row").next().unwrap().contains("@main("), "{chosen}");
    for line in ["y: int = mul n n;", "z: int = call @twice y;", "z: int = call @twice x;"] {
        assert!(code(&page).contains(line), "no {line} in {}", code(&page));
    }
}

#[test]
fn a_pass_in_ssa_form_is_shown_in_the_program_s_format_and_its_facts_on_the_ir() {
    let gvn = "choose({ stage: stages.findIndex((it) => it.pass === 'gvn') });";
    let Some(page) = open_after("gvn", BRIL, "", gvn) else { return };
    assert!(code(&page).contains("call @twice x;") && page.contains("data-var=\"x\""), "{page}");
    let page = open_after("gvn", BRIL, "facts=live+variables", gvn).unwrap();
    assert!(code(&page).contains("after (IR)") && code(&page).contains("{x, z}"), "{page}");
}

#[test]
fn a_while_program_stands_beside_its_listing() {
    let Some(page) = open("while x > 0 do x := x - 1", "", "") else { return };
    assert!(code(&page).contains("while x &gt; 0 do") && code(&page).contains("goto"), "{page}");
}

#[test]
fn idle_passes_are_folded_away_until_asked_for() {
    let hidden = |page: String| page.matches("class=\"idle\" hidden").count();
    let Some(page) = open_after("cse,cse,cse", LOOP, "", "") else { return };
    assert!(hidden(page) >= 2);
    assert_eq!(hidden(open_after("cse,cse,cse", LOOP, "", "byId('idle').click()").unwrap()), 0);
}

#[test]
fn the_graph_has_edges_and_facts() {
    let user = "const facts = byId('facts'); facts.value = 'live variables'; facts.onchange()";
    let Some(page) = open(LOOP, "stage=1&view=graph", user) else { return };
    assert!(page.matches("<path ").count() >= 6, "{page}");
    assert!(
        page.matches("class=\"fact\"></span>").count() < page.matches("class=\"fact\"").count(),
        "{page}"
    );
}

#[test]
fn the_page_has_what_the_optimizer_s_analyses_say() {
    let folder = Folder::new();
    let program = "i := 0; L: u[0] := i; x := u[0]; print x; i := i + 2; if i < 10 goto L";
    succeeds(&["--passes", "ssa", "--report", &folder.path("page.html")], program);
    let page = folder.read("page.html");
    for words in
        ["i from 0 by 2", "must alias: {u[0] := i}", "clobber: M2, exactly", "back edges: {L -> L}"]
    {
        assert!(page.contains(words), "no {words}");
    }
}

#[test]
fn names_and_strings_stay_text() {
    let program = "`<i>` := a + b\ny := a + b\nprint \"</script><img src=x>\", `<i>`, y\n";
    let Some(page) = open(program, "stage=1", "") else { return };
    assert!(page.contains("&lt;/script&gt;&lt;img src=x&gt;"), "{page}");
    assert!(!page.contains("<img") && !page.contains("><i>"), "{page}");
}

#[test]
fn five_thousand_instructions_are_drawn() {
    let step =
        |n| format!("x := a + {n}\ny := a + {n}\nif x < b goto L{n}\nprint y\nL{n}: a := y\n");
    let program: String = (0..1000).map(step).collect();
    let Some(page) = open(&program, "stage=1&view=graph", "") else { return };
    assert!(page.matches("class=\"box\"").count() >= 4000);
}
