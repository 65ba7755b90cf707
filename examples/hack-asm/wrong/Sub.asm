// From Sub.vm. Its translator made one mistake.
// push constant 9
@9
D=A
@SP
M=M+1
A=M-1
M=D
// push constant 4
@4
D=A
@SP
M=M+1
A=M-1
M=D
// sub
@SP
AM=M-1
D=M
A=A-1
M=D-M
(END)
@END
0;JMP
