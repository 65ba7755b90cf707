; No node has two different captures, since editors disagree on which would win.

[
  (variable (identifier) @variable)
  (push (identifier) @variable)
  (pop (identifier) @variable)
  (copy (identifier) @variable)
  (unary (identifier) @variable)
  (binary (identifier) @variable)
  (address (identifier) @variable)
  (load_element (identifier) @variable)
  (store_element (identifier) @variable)
  (load (identifier) @variable)
  (store (identifier) @variable)
  (read (identifier) @variable)
  (write (identifier) @variable)
  (if_false value: (identifier) @variable)
]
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

["=" "&" "+" "-" "*" "/" "==" "<" "<=" "+." "-." "*." "/." "==." "<." "<=." "and" "or" "not"] @operator
(unary "float" @operator)
["[" "]"] @punctuation.bracket
":" @punctuation.delimiter

[(integer) (real)] @number
(character) @character
(string) @string
(comment) @comment

[(invalid_operator) (invalid_real) (invalid_character) (invalid_comment)] @error
