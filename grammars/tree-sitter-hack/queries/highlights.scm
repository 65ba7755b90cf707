; No node has two different captures, since editors disagree on which would win.

["push" "pop" "label" "function"] @keyword
["goto" "if-goto" "call" "return"] @keyword.control
(arithmetic operator: _ @operator)

(segment) @type
(number) @number
(function name: (name) @function)
(call name: (name) @function.call)
(label name: (name) @label)
(goto name: (name) @label)
(if_goto name: (name) @label)

(comment) @comment
[(unknown) (spare) (unclosed_comment)] @error
