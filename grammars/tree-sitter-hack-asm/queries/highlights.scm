; Where two patterns capture one node, the later one wins.

(symbol) @variable
((symbol) @variable.builtin
  (#match? @variable.builtin "^(SP|LCL|ARG|THIS|THAT|SCREEN|KBD|R[0-9]|R1[0-5])$"))
(label) @label
(label name: (symbol) @label)
(number) @number

"@" @operator
(destination) @type
(jump) @keyword.control
";" @punctuation.delimiter

(comment) @comment
(unexpected) @error
