; No node has two different captures, since editors disagree on which would win.

["func" "endfunc" "var" "array" "of"] @keyword
["if" "then" "else" "endif" "while" "do" "endwhile" "return"] @keyword.control
["read" "write"] @function.builtin
(basic_type) @type

["=" "+" "-" "*" "/" "%" "==" "!=" "<" "<=" ">" ">=" "and" "or" "not"] @operator
["(" ")" "[" "]"] @punctuation.bracket
["," ";" ":"] @punctuation.delimiter

[
  (parameter (name) @variable)
  (variables (name) @variable)
  (assignment (name) @variable)
  (read (name) @variable)
  (write (name) @variable)
  (return (name) @variable)
  (if (name) @variable)
  (while (name) @variable)
  (element (name) @variable)
  (parenthesized (name) @variable)
  (unary (name) @variable)
  (binary (name) @variable)
  (call "(" (name) @variable)
]
(function name: (name) @function)
(call function: (name) @function)
[(integer) (float) (boolean)] @number
[(character) (string)] @string
(comment) @comment
