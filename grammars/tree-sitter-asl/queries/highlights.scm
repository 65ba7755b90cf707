; Where two patterns capture one node, the later one wins.

["func" "endfunc" "var" "array" "of"] @keyword
["if" "then" "else" "endif" "while" "do" "endwhile" "return"] @keyword.control
["read" "write"] @function.builtin
(basic_type) @type

["=" "+" "-" "*" "/" "%" "==" "!=" "<" "<=" ">" ">=" "and" "or" "not"] @operator
["(" ")" "[" "]"] @punctuation.bracket
["," ";" ":"] @punctuation.delimiter

(name) @variable
(function name: (name) @function)
(call function: (name) @function)
[(integer) (float) (boolean)] @number
[(character) (string)] @string
(comment) @comment
