; No node has two different captures, since editors disagree on which would win.

; Both cases are spelt out, since Vim's patterns and Rust's share no flag for ignoring case.
((mnemonic) @keyword
  (#not-match? @keyword "^([Jj][A-Za-z]+|[Cc][Aa][Ll][Ll]|[Rr][Ee][Tt][Uu][Rr][Nn]|[Ee][Xx][Ii][Tt])$")
  (#not-match? @keyword "^([Rr][Ee][Aa][Dd]|[Ww][Rr][Ii][Tt][Ee])$"))
((mnemonic) @keyword.control
  (#match? @keyword.control "^([Jj][A-Za-z]+|[Cc][Aa][Ll][Ll]|[Rr][Ee][Tt][Uu][Rr][Nn]|[Ee][Xx][Ii][Tt])$"))
((mnemonic) @function.builtin
  (#match? @function.builtin "^([Rr][Ee][Aa][Dd]|[Ww][Rr][Ii][Tt][Ee])$"))
(suffix) @type

[(label) (name)] @label
(bp) @variable.builtin
(number) @number
[(mode) (sign)] @operator
(comma) @punctuation.delimiter

(comment) @comment
(unexpected) @error
