//! Random programs for the property tests.

use fastrand::Rng;

use crate::vm::Sample;

const BLOCKS: usize = 6;
/// Random statements use the registers below this. r20 and r21 point at blocks, and r30 counts the rounds.
const SCRATCH: usize = 6;

/// Each block goes to a later one, and the last goes round again a few times.
pub fn sample(random: &mut Rng) -> Sample {
    let rounds = random.usize(3..20);
    let mut text =
        format!("block 0 {{\nr20 = malloc(8);\nr21 = malloc(3);\nr30 = {rounds};\ngoto(1);\n}}\n");
    for block in 1..BLOCKS {
        text += &format!("block {block} {{\n{}}}\n", body(random, block, 0));
    }
    text += &format!(
        "block {BLOCKS} {{\nr30 = r30 - 1;\nifz r30 {{\nexit(r1);\n}} else {{\ngoto(1);\n}}\n}}\n"
    );
    Sample {
        text,
        input: String::new(),
    }
}

fn body(random: &mut Rng, block: usize, depth: usize) -> String {
    let statements: String = (0..random.usize(..6))
        .map(|_| statement(random) + "\n")
        .collect();
    let next = random.usize(block + 1..=BLOCKS.min(block + 2));
    let end = match random.u8(..4) {
        0 | 1 if depth < 3 => {
            let [then, otherwise] = [(); 2].map(|()| body(random, block, depth + 1));
            let test = format!(
                "{} {} {}",
                register(random),
                pick(random, &["<", "=="]),
                value(random)
            );
            format!("r10 = {test};\nifz r10 {{\n{then}}} else {{\n{otherwise}}}")
        }
        2 => format!("r11 = {next} + 0;\ngoto(r11);"),
        _ => format!("goto({next});"),
    };
    statements + &end + "\n"
}

fn statement(random: &mut Rng) -> String {
    let (d, a, b, number) = (
        register(random),
        value(random),
        value(random),
        random.usize(1..8),
    );
    match random.u8(..12) {
        0 => format!("{d} = {a};"),
        1 => format!("{d} = {a} {} {number};", pick(random, &["/", "%"])),
        2 | 3 => format!("r22 = r20 + {number};\n*r22 = {a};"),
        4 => format!(
            "r22 = {} + {number};\n{d} = *r22;",
            pick(random, &["r20", "r20", "r21", "900"])
        ),
        5 => format!("free(r21);\nr21 = malloc({number});\n*r21 = {a};"),
        6 => format!(
            "print({});",
            pick(random, &[&a, &d, "\"word\"", "array(r20, 2)"])
        ),
        7 if random.u8(..20) == 0 => {
            pick(random, &["r1 = *r2;", "r1 = 7 / r2;", "free(r20);"]).into()
        }
        _ => format!(
            "{d} = {a} {} {b};",
            pick(random, &["+", "+", "-", "*", "<", "=="])
        ),
    }
}

fn register(random: &mut Rng) -> String {
    format!("r{}", random.usize(..SCRATCH))
}

fn value(random: &mut Rng) -> String {
    if random.u8(..3) == 0 {
        random.i32(-9..30).to_string()
    } else {
        register(random)
    }
}

fn pick<'a>(random: &mut Rng, words: &[&'a str]) -> &'a str {
    words[random.usize(..words.len())]
}
