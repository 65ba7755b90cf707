//! What `check` and the sanitizer find. A finding is written as its code and the commands that it
//! points at, its own first.

use super::main_of;
use crate::machines::hack::KIND;
use crate::machines::hack::sample::sources;
use crate::source::Diagnostic;
use crate::vm::{Program, Running, Saver, Stop};

const NONE: [&str; 0] = [];
const NEW: &str = "Array.new(2); pop local 0";
const DISPOSE: &str = "Array.dispose(local 0); pop temp 0";

fn load(body: &str) -> Program {
    Program::new(&KIND, sources(&[("Main", &main_of(body))]))
}

fn summary(program: &Program, finding: &Diagnostic) -> String {
    let places = finding
        .labels
        .iter()
        .map(|label| program.sources.excerpt(label.span));
    format!(
        "{}: {}",
        finding.code,
        places.collect::<Vec<_>>().join(", ")
    )
}

fn checked(body: &str) -> Vec<String> {
    let program = load(body);
    let found = program.diagnostics().iter();
    found.map(|one| summary(&program, one)).collect()
}

fn findings(running: &mut Running) -> Vec<String> {
    let mut found = Vec::new();
    while let Stop::Finding(finding) = running.run_to(1000) {
        found.push(summary(&running.program, &finding));
    }
    found
}

fn sanitized(body: &str) -> Vec<String> {
    findings(&mut Running::new(load(body), "", true))
}

#[test]
fn the_count_of_the_stack_finds_each_mistake_once() {
    for (body, finding) in [
        ("push constant 2; add", "stack-underflow: add"),
        ("pop temp 0; push constant 0", "stack-underflow: pop temp 0"),
        (
            "push constant 2; call Math.max 2",
            "stack-underflow: call Math.max 2",
        ),
        (
            "Main.f(); return; function Main.f 0",
            "stack-underflow: return",
        ),
        (
            "push constant 1; if-goto A; push constant 2; label A; neg",
            "stack-underflow: neg",
        ),
        (
            "push local 0; push local 1; neg; pop local 0; push constant 0",
            "unused-value: push local 0, return",
        ),
        (
            "push local 0; if-goto A; push local 1; label A; push constant 0",
            "unused-value: push local 1, return",
        ),
        (
            "Math.abs(1); label L; Output.println(); push local 0; if-goto L; push constant 0",
            "unused-value: call Output.println 0, if-goto L",
        ),
    ] {
        assert_eq!(checked(body), [finding], "{body}");
        assert_eq!(sanitized(body), [finding], "{body}");
    }
}

#[test]
fn the_sanitizer_goes_by_the_path_that_the_run_takes() {
    let other_path = "push constant 0; if-goto A; push constant 2; label A; neg";
    assert_eq!(sanitized(other_path), NONE);

    let drain = "push constant 0; push constant 1; label L; if-goto L; neg";
    assert_eq!(checked(drain), NONE);
    assert_eq!(sanitized(drain), ["stack-underflow: neg"]);
}

#[test]
fn a_missing_result_stops_the_run_only_if_it_is_used() {
    let missing = ["stack-underflow: return"];
    for body in [
        "Output.println(); pop temp 0",
        "Main.f(); pop temp 0; push constant 0; return; function Main.f 0",
    ] {
        assert_eq!(checked(body), missing, "{body}");
        assert_eq!(sanitized(body), NONE, "{body}");
    }
    let stored = "push constant 8000; Main.f(); pop temp 0; pop pointer 1; push temp 0; pop that 0";
    let body = format!("{stored}; push constant 0; return; function Main.f 0");
    assert_eq!(sanitized(&body), missing);
}

#[test]
fn sound_uses_of_the_stack_are_no_findings() {
    for body in [
        "Output.println(); push local 0; if-goto A; Output.println(); label A; push constant 0",
        "push local 0; if-goto A; push constant 1; goto B; label A; Math.abs(2); label B",
        "push constant 7; push local 0; if-goto A; push constant 0; return; label A",
        "push constant 7; label END; goto END",
        "push constant 0; return; add",
        "push local 0; if-goto A; Sys.halt(); add; label A; push constant 0",
        "label L; push constant 7; push local 0; not; pop local 0; push local 0; if-goto L; add",
        "push constant 5; push constant 0; push constant 1; label L; if-goto L",
    ] {
        assert_eq!(checked(body), NONE, "{body}");
        assert_eq!(sanitized(body), NONE, "{body}");
    }
}

#[test]
fn a_misused_block_is_shown_with_its_history() {
    let made = "call Array.new 1";
    let history = "call Array.new 1, call Array.dispose 1";
    let element = |index: &str| format!("push local 0; push constant {index}; pop pointer 1");
    for (body, finding) in [
        (
            format!("{DISPOSE}; Memory.deAlloc(local 0); pop temp 0"),
            format!("double-free: call Memory.deAlloc 1, {history}"),
        ),
        (
            "Memory.deAlloc(2051); pop temp 0".into(),
            format!("bad-free: call Memory.deAlloc 1, {made}"),
        ),
        (
            format!("{DISPOSE}; push local 0; pop pointer 0; push this 1; pop temp 0"),
            format!("use-after-free: push this 1, {history}"),
        ),
        (
            format!(
                "{DISPOSE}; {}; push constant 1; pop that 0",
                element("1; add")
            ),
            format!("use-after-free: pop that 0, {history}"),
        ),
        (
            format!("{DISPOSE}; String.length(local 0); pop temp 0"),
            format!("use-after-free: call String.length 1, {history}"),
        ),
        (
            format!("{}; push constant 1; pop that 0", element("2; add")),
            format!("heap-overflow: pop that 0, {made}"),
        ),
        (
            format!("{}; push constant 1; pop that 0", element("1; sub")),
            format!("heap-overflow: pop that 0, {made}"),
        ),
        (
            "push local 0; pop pointer 0; push constant 1; pop this 9".into(),
            format!("heap-overflow: pop this 9, {made}"),
        ),
        (
            "Memory.poke(2052,1); pop temp 0".into(),
            format!("heap-overflow: call Memory.poke 2, {made}"),
        ),
    ] {
        let body = format!("{NEW}; {body}; push constant 0");
        assert_eq!(sanitized(&body), [finding], "{body}");
        assert_eq!(findings(&mut Running::new(load(&body), "", false)), NONE);
    }
}

#[test]
fn sound_uses_of_the_heap_are_no_findings() {
    let write = "push local 0; pop pointer 1; push constant 1; pop that";
    for body in [
        format!("{write} 1; push that 2; pop temp 0"),
        format!("{DISPOSE}; Array.new(5); pop local 0; {write} 2; {DISPOSE}"),
        format!("{DISPOSE}; Memory.init(); pop temp 0; {write} 0"),
        format!("{DISPOSE}; String.new(1); pop local 0; String.setInt(local 0,7); pop temp 0"),
        format!("push constant 8000; pop local 0; {write} 0; Memory.poke(8001,1); pop temp 0"),
    ] {
        let body = format!("{NEW}; {body}; push constant 0");
        assert_eq!(sanitized(&body), NONE, "{body}");
    }
}

#[test]
fn the_record_of_the_heap_goes_back_with_a_snapshot() {
    let body = format!("{NEW}; push local 0; pop pointer 1; push that 0; {DISPOSE}");
    let mut running = Running::new(load(&body), "", true);
    running.run_to(5);
    let mut saver = Saver::sharing_with(None);
    running.machine.save(&mut saver);
    let snapshot = saver.finish();
    for _ in 0..2 {
        running.machine.restore(&mut snapshot.loader());
        assert_eq!(findings(&mut running), NONE);
    }
}
