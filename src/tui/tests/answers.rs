//! The columns and folds of a `why` tree.

use super::*;
use crate::debugger::describe;

/// Counts `i` up to its input, and prints it.
const COUNT: &str = "function main vars i integer n integer endvars\nreadi n\ni = 0\nlabel again :\n%1 = i + 1\n\
                     i = %1\n%2 = i == n\nifFalse %2 goto again\nwritei i\nreturn endfunction";

/// The search meets the `a` of line 4 first, and a reader that of line 3.
const TWICE: &str = "function main vars a integer b integer c integer endvars\nreadi b a = b + 1\nb = a * 2\n\
                     c = b + a\nwritei c\nreturn endfunction";

#[test]
fn a_loop_is_one_row_with_its_count() {
    let mut screen = Screen::new(COUNT, "300");
    assert_snapshot!(
        screen
            .keys("c:why i<enter>")
            .shows("i = 299  ↻ 299 rounds")
            .text()
    );
    screen.keys("jj<right>").lacks("↻").shows("i = 298");
    screen.keys("<left>").shows("↻ 299 rounds");

    let mut short = Screen::new(COUNT, "4");
    short
        .keys("c:why i<enter>")
        .shows("i = 3  ↻ 3 rounds")
        .shows("i = 0");
}

#[test]
fn a_count_that_may_fall_short_says_so() {
    let mut screen = Screen::new(COUNT, "9000");
    screen.keys("c:why i<enter>").shows("↻ 2,506+ rounds");
}

#[test]
fn a_value_is_explained_where_it_is_first_met() {
    let mut screen = Screen::new(TWICE, "5");
    let reply = screen.keys("c").app.stage.session.execute("why c").unwrap();
    assert_eq!(
        describe::reply(screen.app.stage.debugger(), &reply).0[2..],
        [
            "    a = 6  <- step 1, line 2: a = b + 1",
            "      b = 5  <- step 0, line 2: readi b (from the input)",
            "  a = 6  <- step 1, line 2: a = b + 1 (explained elsewhere)",
        ]
    );

    screen
        .keys("c:why c<enter>")
        .shows("└ a = 6  explained above");
    // Once the first is folded away, the causes come to the second.
    screen
        .keys("j<left>")
        .lacks("explained above")
        .shows("b = 5  from the input");
}

#[test]
fn the_sentence_about_a_skipped_write_is_whole_in_a_small_window() {
    let program = "function main vars found integer endvars\nreadi %1\nfound = 0\nifFalse %1 goto a_long_label\n\
                   found = 1\nlabel a_long_label :\nreturn endfunction";
    Screen::new(program, "0")
        .keys("c:why found<enter>")
        .shows("line 5 would have set found, but was skipped");
}

#[test]
fn a_tree_of_one_row_has_its_headings() {
    Screen::new(GCD, "84 36")
        .keys(":until 15<enter>:why _result<enter>")
        .shows("step  line  instruction");
}
