//! A translator as the book describes it, with no comments. Its templates can be changed, to make it wrong or odd.
//!
//! In a template `%f` is the file, `%F` the function, `%1` and `%2` the command's words, `%P` a segment's pointer,
//! `%J` a comparison's jump, and `%n` a number of the command's own.

const TEMPLATES: &[(&str, &str)] = &[
    ("push constant", "@%2 D=A PUSH"),
    ("push static", "@%f.%2 D=M PUSH"),
    ("push temp", "@5 D=A @%2 A=D+A D=M PUSH"),
    ("push pointer", "@3 D=A @%2 A=D+A D=M PUSH"),
    ("push", "@%2 D=A @%P A=D+M D=M PUSH"),
    ("pop static", "POP @%f.%2 M=D"),
    ("pop temp", "@5 D=A @%2 D=D+A STORE"),
    ("pop pointer", "@3 D=A @%2 D=D+A STORE"),
    ("pop", "@%2 D=A @%P D=D+M STORE"),
    ("add", "POP A=A-1 M=D+M"),
    ("sub", "POP A=A-1 M=M-D"),
    ("and", "POP A=A-1 M=D&M"),
    ("or", "POP A=A-1 M=D|M"),
    ("neg", "@SP A=M-1 M=-M"),
    ("not", "@SP A=M-1 M=!M"),
    ("eq", "COMPARE"),
    ("lt", "COMPARE"),
    ("gt", "COMPARE"),
    ("label", "(%F$%1)"),
    ("goto", "@%F$%1 0;JMP"),
    ("if-goto", "POP @%F$%1 D;JNE"),
    (
        "function",
        "(%1) @%2 D=A (clear%n) @body%n D;JEQ @SP AM=M+1 A=A-1 M=0 @clear%n D=D-1;JMP (body%n)",
    ),
    (
        "call",
        "@back%n D=A PUSH SAVE @SP D=M @LCL M=D @5 D=D-A @%2 D=D-A @ARG M=D @%1 0;JMP (back%n)",
    ),
    (
        "return",
        "@LCL D=M @R13 M=D FETCH POP @ARG A=M M=D D=A+1 @SP M=D UNWIND @R14 A=M 0;JMP",
    ),
];

/// Each may use those after it.
const MACROS: &[(&str, &str)] = &[
    (
        "COMPARE",
        "POP A=A-1 D=M-D M=-1 @true%n D;%J @SP A=M-1 M=0 (true%n)",
    ),
    ("STORE", "@R13 M=D POP @R13 A=M M=D"),
    (
        "SAVE",
        "@LCL D=M PUSH @ARG D=M PUSH @THIS D=M PUSH @THAT D=M PUSH",
    ),
    ("FETCH", "@5 A=D-A D=M @R14 M=D"),
    (
        "UNWIND",
        "@R13 AM=M-1 D=M @THAT M=D @R13 AM=M-1 D=M @THIS M=D @R13 AM=M-1 D=M @ARG M=D @R13 A=M-1 D=M @LCL M=D",
    ),
    ("PUSH", "@SP A=M M=D @SP M=M+1"),
    ("POP", "@SP AM=M-1 D=M"),
];

/// `changes` replace templates and macros, the start-up code `START`, or the empty `END`.
pub fn translate(files: &[(&str, &str)], changes: &[(&str, &str)]) -> String {
    let changed = |name: &str, usual: &str| {
        changes
            .iter()
            .find(|(one, _)| *one == name)
            .map_or(usual, |one| one.1)
            .to_owned()
    };
    let mut function = "";
    let mut count = 0;
    let mut code = |file: &str, command| {
        let words: Vec<&str> = str::split_whitespace(command).chain(["", ""]).collect();
        let Some((name, usual)) = TEMPLATES.iter().find(|(name, _)| command.starts_with(name))
        else {
            return String::new();
        };
        count += 1;
        if words[0] == "function" {
            function = words[1];
        }
        let pointer = match words[1] {
            "local" => "LCL".into(),
            "argument" => "ARG".into(),
            other => other.to_uppercase(),
        };
        let text = MACROS
            .iter()
            .fold(changed(name, usual), |text, (name, usual)| {
                text.replace(name, &changed(name, usual))
            });
        text.replace("%f", file)
            .replace("%F", function)
            .replace("%1", words[1])
            .replace("%2", words[2])
            .replace("%P", &pointer)
            .replace("%J", &format!("J{}", words[0].to_uppercase()))
            .replace("%n", &count.to_string())
    };
    let mut pieces = Vec::new();
    let has_sys = files.iter().any(|(name, _)| *name == "Sys");
    let start = changed("START", if has_sys { "@256 D=A @SP M=D CALL" } else { "" });
    pieces.push(start.replace("CALL", &code("", "call Sys.init 0")));
    for (file, text) in files {
        pieces.extend(
            text.split(['\n', ';'])
                .map(|command| code(file, command.trim())),
        );
    }
    pieces.push(changed("END", ""));
    pieces
        .iter()
        .flat_map(|piece| piece.split_whitespace())
        .map(|word| word.to_owned() + "\n")
        .collect()
}
