//! Each slip in t-code gets one error, at its place, that says what to write instead.

use crate::{Folder, in_main};

/// Each case is a text with its faulty place between `«` and `»`, and parts of the message and of the help.
#[track_caller]
fn check(wrap: fn(&str) -> String, cases: &[(&str, &str, &str)]) {
    let program = |text: &str| wrap(text).replace(['«', '»'], "");
    let folder = Folder::new(&[]);
    let mut arguments = "check --format json".to_owned();
    for (index, (text, ..)) in cases.iter().enumerate() {
        folder.write(format!("{index}.t"), program(text));
        arguments += &format!(" {index}.t");
    }
    let ran = folder.tdbg(&arguments);
    let errors: Vec<serde_json::Value> = ran
        .stderr
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();

    for (index, &(text, message, help)) in cases.iter().enumerate() {
        let errors: Vec<_> = errors
            .iter()
            .filter(|error| error["file"] == format!("{index}.t"))
            .collect();
        let [error] = errors[..] else {
            panic!("{text}: {errors:#?}")
        };
        let number = |key: &str| error[key].as_u64().unwrap() as usize - 1;
        let mut lines: Vec<Vec<char>> = program(text)
            .split('\n')
            .map(|line| line.chars().collect())
            .collect();
        lines[number("end_line")].insert(number("end_column"), '»');
        lines[number("line")].insert(number("column"), '«');
        assert_eq!(String::from_iter(lines.join(&'\n')), wrap(text));
        let says = |key: &str, part: &str| error[key].as_str().unwrap().contains(part);
        assert!(
            says("severity", "error") && says("message", message) && says("help", help),
            "{text}: {error:#}"
        );
    }
}

fn instruction(line: &str) -> String {
    in_main(&format!(
        "vars x integer i integer a integer 3 endvars\nlabel l :\nx = 1\n{line}\nx = 2"
    ))
}

#[test]
fn operators() {
    check(
        instruction,
        &[
            ("%1 = x «>» i", "no `>` operator", "`%1 = i < x`"),
            ("%1 = x «>=.» i", "no `>=.` operator", "`%1 = i <=. x`"),
            ("%1 = x «!=» i", "no `!=` operator", "`%1 = not %1`"),
            ("%1 = x «%» i", "no `%` operator", "`%1 = x - %q`"),
            ("%1 = x «&&» i", "no `&&` operator", "`%1 = x and i`"),
            ("%1 = x «||» i", "no `||` operator", "`%1 = x or i`"),
            ("%1 = x «mod» i", "no `mod` operator", "the operators are"),
            ("%1 = x «=<» i", "no `=<` operator", "the operators are"),
            ("%1 = «!»x", "no `!` operator", "`%1 = not x`"),
            ("%1 = «+» x", "no unary `+`", "`%1 = x`"),
            ("%1 = «int» x", "no `int` operator", "only conversion"),
            ("%1 = «x i»", "operator is missing", "the operators are"),
            ("x «+= 1»", "does not assign with `+=`", "`x = x + a`"),
        ],
    );
}

#[test]
fn assignments() {
    check(
        instruction,
        &[
            ("x = i «+»", "missing after `+`", "`d = a + b`"),
            ("x «=»", "missing after `=`", "`d = a`"),
            ("x = «/» 2", "missing before `/`", "`d = a + b`"),
            ("«=» 3", "nothing stands before", "`x = …`"),
            ("«3» = x", "only a variable or temporal", "`x = …`"),
            ("x = a«[]»", "index is missing", "`d = a[i]`"),
            ("«x = x + i + 1»", "too much", "into temporals"),
            ("«a[i] = a[x]»", "too much", "into temporals"),
            ("x = «(x + i)»", "no parentheses", "a temporal of its own"),
            ("x = float«(i)»", "no parentheses", "`x = float i`"),
            ("x = «main(i)»", "a call cannot", "`popparam x`"),
            ("x = i +. «-1.5»", "cannot have a sign", "`%n = -. 1.5`"),
            ("«label» = 3", "is a keyword", "`label_`"),
            ("*«x» = 3", "takes a temporal", "`%p = x`"),
            ("«x» = &a", "only be put in a temporal", "`%p = &a`"),
            ("%1 = &«%2»", "has no address", "just copy it"),
            ("a[«2»] = 1", "cannot be a literal", "`%i = 2`"),
        ],
    );
}

#[test]
fn statements() {
    check(
        instruction,
        &[
            ("«writei»", "missing after `writei`", "`writei %1`"),
            ("«writei \"hi\"»", "not how `writei`", "`writes \"text\"`"),
            (
                "readi «a[i]»",
                "plain variable",
                "`readi %1`, then `a[i] = %1`",
            ),
            (
                "pushparam «&a»",
                "plain variable",
                "`%1 = &a`, then `pushparam %1`",
            ),
            ("pushparam «-1»", "cannot have a sign", "`%n = - 1`"),
            ("«call main(x)»", "not how `call`", "`pushparam`"),
            ("call «halt»", "name of a function", "`halt_`"),
            ("«return x»", "not how `return`", "`_result = %1`"),
            (
                "«ifFalse x < 3 goto l»",
                "not how `ifFalse`",
                "computed into `%1`",
            ),
            ("«m:»", "starts with the word `label`", "`label m :`"),
            ("label «m»", "no colon", "`label m :`"),
            (
                "«iffalse» x goto l",
                "no instruction `iffalse`",
                "did you mean `ifFalse`?",
            ),
            (
                "«write» x",
                "no instruction `write`",
                "`writei` for integers",
            ),
            (
                "«visiting» node",
                "no instruction `visiting`",
                "debugging output",
            ),
        ],
    );
}

#[test]
fn literals_and_comments() {
    check(
        instruction,
        &[
            ("writes «\"abc»", "not closed", "end it with"),
            ("writec «'ab'»", "one character", "`writes \"text\"`"),
            ("writes «“»a — b”", "curly quote", "copied"),
            ("x = «\"hi\"»", "not a value", "`writes \"hi\"`"),
            ("writes «\"\\q\"»", "escape", "the escapes are"),
            ("x = «'\\0'»", "no such escape", "its code as an integer"),
            ("x = «0x10»", "not a number", "decimal"),
            ("x = «1e3»", "digits, a point", "`1000.0`"),
            ("x = 1«,»5", "`,` cannot", "a float has a point"),
            ("x = «2147483648»", "does not fit", "2147483647"),
            ("«$»1 = 3", "`$` cannot", "start with `%`"),
            ("x = 3«;»", "does not end in a semicolon", "remove it"),
            ("x = 3 «//» why", "three semicolons", "`;;;`"),
            ("«/*» why */", "three semicolons", "`;;;`"),
        ],
    );
}

#[test]
fn declarations() {
    check(
        |line| in_main(&format!("vars\n{line}\nendvars")),
        &[
            ("«x»", "has no type", "`x integer`"),
            ("x «int»", "no type `int`", "`integer`"),
            ("x «error»", "no type `error`", "the types are"),
            (
                "x «array<10,int> 10»",
                "type of its elements",
                "`a integer 10`",
            ),
            ("x integer «array»", "needs its size", "`a integer 10`"),
            ("«x, y integer»", "not a declaration", "one name a line"),
            ("«call» integer", "is a keyword", "`call_`"),
        ],
    );
    check(
        |line| {
            format!(
                "function f\nparams\n{line}\nendparams\nreturn\nendfunction\n{}",
                in_main("")
            )
        },
        &[
            ("n «bool»", "no type `bool`", "`boolean`"),
            (
                "_result «void»",
                "no type `void`",
                "leave this declaration out",
            ),
            ("v integer «10»", "has no size", "`a integer array`"),
        ],
    );
}

#[test]
fn a_wrong_opening_or_closing_is_one_error() {
    check(
        str::to_owned,
        &[
            (
                "«function main()»\nreturn\nendfunction",
                "not how a function starts",
                "`function NAME`",
            ),
            (
                "«func main»\nwriteln\nreturn\nendfunction",
                "not how a function starts",
                "`function NAME`",
            ),
            (
                "function main\nreturn\n«endfunc»",
                "does not close",
                "`endfunction`",
            ),
            (
                "function main return endfunction\n«endfunction»",
                "outside any function",
                "go between",
            ),
            (
                "«entering main»\nleaving main\nfunction main return endfunction",
                "outside any function",
                "go between",
            ),
            (
                "function «Main» return endfunction",
                "no function `main`",
                "`function main`",
            ),
            (
                "function main «params» endparams return endfunction",
                "cannot have a `params`",
                "only for functions",
            ),
            (
                "function main return endfunction\nfunction «main» return endfunction",
                "two functions",
                "another name",
            ),
        ],
    );
    check(
        in_main,
        &[
            (
                "vars\nx integer\n«endvar»\nx = 1",
                "does not close",
                "`endvars`",
            ),
            (
                "«var»\nx integer\nendvars\nx = 1",
                "no section `var`",
                "`vars`",
            ),
            (
                "«x integer»\ny integer\nendvars\nx = 1",
                "outside `params` and `vars`",
                "between `vars`",
            ),
            (
                "writeln\n«vars»\nx integer\nendvars\nx = 1",
                "after an instruction",
                "before the function's first",
            ),
            ("writeln\n«endvars»", "nothing to close", "leave this out"),
            (
                "vars endvars «vars» endvars",
                "cannot come here",
                "at most one",
            ),
        ],
    );
}
