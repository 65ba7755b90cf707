; Where two patterns capture one node, the later one wins.

"proc" @keyword
(mnemonic) @keyword
(call (mnemonic) @keyword.control)
(jump (mnemonic) @keyword.control)
(branch (mnemonic) @keyword.control)
((mnemonic) @keyword.control (#eq? @keyword.control "ret"))

[(label) (name)] @label
(procedure name: (name) @function)
(call target: (name) @function.call)
(call target: (name) @function.builtin (#any-of? @function.builtin "iget" "iput" "mem" "rel"))

(register) @variable.builtin
(integer) @number
(comment) @comment

[(invalid_mnemonic) (invalid_operand)] @error
