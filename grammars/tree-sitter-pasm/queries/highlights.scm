; Where two patterns capture one node, the later one wins.

(mnemonic) @keyword
((mnemonic) @keyword.control
  (#match? @keyword.control "^(?i)(j[a-z]+|call|return|exit)$"))
((mnemonic) @function.builtin
  (#match? @function.builtin "^(?i)(read|write)$"))
(suffix) @type

[(label) (name)] @label
(bp) @variable.builtin
(number) @number
[(mode) (sign)] @operator
(comma) @punctuation.delimiter

(comment) @comment
(unexpected) @error
