; Where two patterns capture one node, the later one wins.

"block" @keyword
["ifz" "else" "goto" "exit" "abort"] @keyword.control
["malloc" "free" "print" "array"] @function.builtin

["=" "+" "-" "*" "/" "%" "==" "<"] @operator
["{" "}" "(" ")"] @punctuation.bracket
["," ";"] @punctuation.delimiter

(register) @variable.builtin
(integer) @number
(block number: (integer) @function)
(goto (integer) @label)
(string) @string
(comment) @comment

[(invalid_operator) (later_operator)] @error
