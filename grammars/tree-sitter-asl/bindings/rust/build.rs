// `src/parser.c` is for editors, and has an older ABI that cannot reserve the keywords.
fn main() {
    println!("cargo::rerun-if-changed=src/parser_reserved.c");
    cc::Build::new()
        .std("c11")
        .include("src")
        .file("src/parser_reserved.c")
        .compile("tree-sitter-asl");
}
