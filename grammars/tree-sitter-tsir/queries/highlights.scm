; No node has two different captures, since editors disagree on which would win.

"proc" @keyword
(operation (mnemonic) @keyword (#not-eq? @keyword "ret"))
(call (mnemonic) @keyword.control)
(jump (mnemonic) @keyword.control)
(branch (mnemonic) @keyword.control)
(operation (mnemonic) @keyword.control (#eq? @keyword.control "ret"))

(label) @label
(jump (name) @label)
(branch (name) @label)
(procedure name: (name) @function)
(call target: (name) @function.call (#not-any-of? @function.call "iget" "iput" "mem" "rel"))
(call target: (name) @function.builtin (#any-of? @function.builtin "iget" "iput" "mem" "rel"))

(register) @variable.builtin
(integer) @number
(comment) @comment

[(invalid_mnemonic) (invalid_operand)] @error
