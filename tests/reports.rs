//! Reports as the program writes them: their tables, and the figures that studies declare.

use crate::common::{CONE, Desk, FLAT};

fn study(sweep: &str, figures: &str) -> String {
    format!(
        r#"(case: ({FLAT}, tau: 0.05), schemes: ["p1", "rt0"],
            sweeps: [(name: "h", vary: H([0.25, 0.125]), keep: [0.05], {sweep})],
            figures: [{figures}])"#
    )
}

#[test]
fn tables_set_published_errors_beside_those_of_results_csv() {
    let sweep = r#"published: [(measure: surface_l1, scheme: "rt0", at: 0.125, value: 0.018)],
        expect: [Order(measure: surface_l1, scheme: "p1", min: 9)]"#;
    let desk = Desk::with("s.ron", &study(sweep, ""));
    desk.sandflux("study s.ron", 1);
    let number = |text: &str| text.parse::<f64>().unwrap();
    let (results, table) = (desk.table("out/s/results.csv"), desk.table("out/s/tables/h.csv"));
    assert_eq!(table.len(), 4);
    for (result, line) in results.iter().zip(&table) {
        assert_eq!(number(&line["surface, L¹ (%)"]), 100.0 * number(&result["surface_l1"]));
        assert_eq!(line["surface, L¹ (%): order"], result["surface_l1_order"]);
    }
    let [line] = &desk.table("out/s/tables/published.csv")[..] else { panic!() };
    assert_eq!(line["surface, L¹ (%)"], table[3]["surface, L¹ (%)"]);
    assert_eq!(line["surface, L¹ (%): published (%)"], "1.8");
    let latex = desk.read("out/s/tables/h.tex");
    assert!(latex.contains("\\label{tab:h}") && desk.read("out/s/tables.tex").contains(&latex));
    assert!(latex.contains("\\caption{The sweep $h$. Relative errors against the exact"));
    let page = desk.read("out/s/report.html");
    assert!(page.contains("Failed runs and missed expectations") && page.contains(">Missed<"));
    for name in ["h-errors.svg", "h-errors.png", "h-errors.pdf", "h-cost.svg"] {
        assert!(desk.path(&format!("out/s/figures/{name}")).is_file(), "{name}");
    }
}

#[test]
fn a_panel_shows_the_run_and_the_time_that_it_names() {
    let figure = |name: &str, keys: &str| {
        format!(r#"(name: "{name}", scheme: "rt0", panels: [(view: Radial, title: "", {keys})]),"#)
    };
    let figures = [
        figure("default", ""),
        figure("same", r#"sweep: "h", at: 0.125, time: 0.1"#),
        figure("coarse", "at: 0.25"),
        figure("early", "time: 0.05"),
        figure("other", r#"scheme: "p1""#),
    ];
    let desk = Desk::with("s.ron", &study("against: Exact", &figures.concat()));
    desk.sandflux("study s.ron", 0);
    let svg = |name: &str| desk.read(&format!("out/s/figures/{name}.svg"));
    assert!(svg("default") == svg("same") && svg("default").contains(">exact<"));
    assert!(["coarse", "early", "other"].into_iter().all(|name| svg(name) != svg("default")));
    assert!(desk.read("out/s/report.html").contains(&svg("early")));
}

#[test]
fn a_wrong_figure_is_refused_before_any_solving() {
    for (keys, words) in [
        ("panels: [(view: Map)]", "say which `scheme`"),
        (r#"scheme: "rto", panels: [(view: Map)]"#, "did you mean `rt0`"),
        (r#"scheme: "rt0", at: 0.3, panels: [(view: Map)]"#, "it has 0.25, 0.125"),
        (r#"scheme: "rt0", panels: [(view: Map, time: 0.07)]"#, "add it to `keep`"),
        (r#"scheme: "rt0", panels: [(view: Map, arows: true)]"#, "did you mean `arrows`"),
    ] {
        let desk = Desk::with("s.ron", &study("", &format!(r#"(name: "f", {keys})"#)));
        let ending = desk.sandflux("study s.ron", 2);
        assert!(ending.stderr.contains(words) && ending.stderr.contains("s.ron:4"), "{ending:?}");
        assert!(!desk.path("out/s/results.csv").exists());
    }
}

#[test]
fn a_failed_run_costs_the_report_only_its_own_figure() {
    let broken = r#"schemes: ["p1", (scheme: "rt0", label: "B", options: (max_iterations: 1))]"#;
    let figures = r#"(name: "a", scheme: "p1", panels: [(view: Relief)]),
        (name: "b", scheme: "B", panels: [(view: Relief)])"#;
    let desk = Desk::with("s.ron", &study(broken, figures));
    desk.sandflux("study s.ron", 1);
    let page = desk.read("out/s/report.html");
    assert!(page.contains("2 of 4") && page.contains("Figures not drawn"));
    assert!(page.contains("figures/a.svg") && !page.contains("figures/b.svg"));
    assert_eq!(desk.table("out/s/tables/h.csv")[3]["status"], "failed");
}

#[test]
fn a_report_removes_the_figures_and_tables_of_the_last_and_no_others() {
    let desk = Desk::with("s.ron", &study("", ""));
    desk.sandflux("study s.ron", 0);
    desk.write("out/s/figures/mine.svg", "");
    desk.write("s.ron", &study("", "").replace(r#"name: "h""#, r#"name: "size""#));
    desk.sandflux("study s.ron", 0);
    let exists = |name: &str| desk.path("out/s").join(name).exists();
    assert!(
        ["figures/mine.svg", "figures/size-errors.png", "tables/size.tex"].map(exists) == [true; 3]
    );
    assert!(
        ["figures/h-errors.png", "figures/h-cost.svg", "tables/h.tex"].map(exists) == [false; 3]
    );
}

#[test]
fn a_sweep_does_not_warn_of_the_error_that_it_measures() {
    let study = |sweep: &str| {
        let keys = format!(
            r#"case: ({FLAT}, {CONE}, h: 0.12, tau: 0.05, epsilon: 0.1), schemes: ["rt0"],
            sweeps: [({sweep}, against: Exact)]"#
        );
        crate::common::study(&keys).notices().iter().filter(|notice| notice.code == "film").count()
    };
    assert_eq!(study("vary: Epsilon([0.1, 0.05])"), 0);
    assert_eq!(study("vary: Tau([0.1, 0.05])"), 2);
}
