; No node has two different captures, since editors disagree on which would win.

(address (symbol) @variable.builtin
  (#match? @variable.builtin "^(SP|LCL|ARG|THIS|THAT|SCREEN|KBD|R[0-9]|R1[0-5])$"))
(address (symbol) @variable
  (#not-match? @variable "^(SP|LCL|ARG|THIS|THAT|SCREEN|KBD|R[0-9]|R1[0-5])$"))
(label) @label
(label name: (symbol) @label)
(number) @number

"@" @operator
(destination) @type
(jump) @keyword.control
";" @punctuation.delimiter

(comment) @comment
(unexpected) @error
