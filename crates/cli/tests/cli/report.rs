//! The page of `--report`, as a browser shows it.

use crate::{Folder, finish, succeeds, tool};

/// The page for `program`, opened at `fragment`, after the `user`'s script has acted on it.
fn open(program: &str, fragment: &str, user: &str) -> Option<String> {
    let folder = Folder::new();
    succeeds(&["--passes", "cse,dce", "--report", &folder.path("page.html")], program);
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
