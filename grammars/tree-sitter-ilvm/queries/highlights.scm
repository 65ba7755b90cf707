; No node has two different captures, since editors disagree on which would win.

"block" @keyword
["ifz" "else" "goto" "exit" "abort"] @keyword.control
["malloc" "free" "print" "array"] @function.builtin

["=" "+" "-" "*" "/" "%" "==" "<"] @operator
["{" "}" "(" ")"] @punctuation.bracket
["," ";"] @punctuation.delimiter

(register) @variable.builtin
[
  (copy (integer) @number)
  (unary (integer) @number)
  (binary (integer) @number)
  (load (integer) @number)
  (store (integer) @number)
  (malloc (integer) @number)
  (print (integer) @number)
  (print_array (integer) @number)
  (ifz (integer) @number)
  (exit (integer) @number)
  (ERROR (integer) @number)
]
(block number: (integer) @function)
(goto (integer) @label)
(string) @string
(comment) @comment

[(invalid_operator) (later_operator)] @error
