; Where two patterns capture one node, the later one wins.

(identifier) @variable
(temporal) @variable.builtin
(parameter name: (identifier) @variable.parameter)

(function name: (identifier) @function)
(call function: (identifier) @function.call)

(label name: (identifier) @label)
(goto label: (identifier) @label)
(if_false label: (identifier) @label)

["function" "endfunction" "params" "endparams" "vars" "endvars" "label" "pushparam" "popparam"] @keyword
["goto" "ifFalse" "call" "halt" (return)] @keyword.control
["readi" "readf" "readc" "writei" "writef" "writec" "writes" (write_line)] @function.builtin
[(type) "array"] @type

["=" "&" "*"] @operator
(unary operator: _ @operator)
(binary operator: _ @operator)
["[" "]"] @punctuation.bracket
":" @punctuation.delimiter

[(integer) (real)] @number
(character) @character
(string) @string
(comment) @comment

[(invalid_operator) (invalid_real) (invalid_character) (invalid_comment)] @error
