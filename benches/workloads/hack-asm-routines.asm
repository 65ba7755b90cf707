// hack-fib for 20 rounds, from `tdbg translate`: calls and returns are routines, and the top word stays in D.
// start-up: SP = 256, call Sys.init 0
    @256
    D=A
    @SP
    M=D
    @_$start$ret.0
    D=A
    @$call.Sys.init.0
    0;JMP
(_$start$ret.0)
    @$end
    0;JMP
// function Main.fib 0
(Main.fib)
// push argument 0
    @ARG
    A=M
    D=M
// push constant 2
    @SP
    AM=M+1
    A=A-1
    M=D
    @2
    D=A
// lt
    @R13
    M=D
    @Main.fib$compared.0
    D=A
    @$lt
    0;JMP
(Main.fib$compared.0)
// if-goto SMALL
    @Main.fib$SMALL
    D;JNE
// push argument 0
    @ARG
    A=M
    D=M
// push constant 1
// sub
    D=D-1
// call Main.fib 1
    @SP
    AM=M+1
    A=A-1
    M=D
    @Main.fib$ret.0
    D=A
    @$call.Main.fib.1
    0;JMP
(Main.fib$ret.0)
// push argument 0
    @ARG
    A=M
    D=M
// push constant 2
// sub
    @2
    D=D-A
// call Main.fib 1
    @SP
    AM=M+1
    A=A-1
    M=D
    @Main.fib$ret.1
    D=A
    @$call.Main.fib.1
    0;JMP
(Main.fib$ret.1)
// add
    @SP
    AM=M-1
    D=M
    @SP
    AM=M-1
    D=D+M
// return
    @$return
    0;JMP
// label SMALL
(Main.fib$SMALL)
// push argument 0
    @ARG
    A=M
    D=M
// return
    @$return
    0;JMP
// function Sys.init 0
(Sys.init)
// push constant 3000
    @3000
    D=A
// pop pointer 0
    @THIS
    M=D
// label ROUND
(Sys.init$ROUND)
// push constant 23
    @23
    D=A
// call Main.fib 1
    @SP
    AM=M+1
    A=A-1
    M=D
    @Sys.init$ret.0
    D=A
    @$call.Main.fib.1
    0;JMP
(Sys.init$ret.0)
// pop this 0
    @SP
    AM=M-1
    D=M
    @THIS
    A=M
    M=D
// push this 2
    @THIS
    A=M+1
    A=A+1
    D=M
// push this 0
    @SP
    AM=M+1
    A=A-1
    M=D
    @THIS
    A=M
    D=M
// add
    @SP
    AM=M-1
    D=D+M
// pop this 2
    @THIS
    A=M+1
    A=A+1
    M=D
// push this 1
    @THIS
    A=M+1
    D=M
// push constant 1
// add
    D=D+1
// pop this 1
    @THIS
    A=M+1
    M=D
// push this 1
    @THIS
    A=M+1
    D=M
// push constant 20
    @SP
    AM=M+1
    A=A-1
    M=D
    @20
    D=A
// lt
    @R13
    M=D
    @Sys.init$compared.0
    D=A
    @$lt
    0;JMP
(Sys.init$compared.0)
// if-goto ROUND
    @Sys.init$ROUND
    D;JNE
// push constant 1
    D=1
// pop this 3
    @THIS
    A=M+1
    A=A+1
    A=A+1
    M=D
// label END
(Sys.init$END)
// goto END
    @Sys.init$END
    0;JMP
// the end of the program
($end)
    @$end
    0;JMP
// every call: save the caller's pointers, set ARG and LCL, and go to R13
($call)
    @R14
    M=D
    @LCL
    D=M
    @SP
    AM=M+1
    M=D
    @ARG
    D=M
    @SP
    AM=M+1
    M=D
    @THIS
    D=M
    @SP
    AM=M+1
    M=D
    @THAT
    D=M
    @SP
    AM=M+1
    M=D
    @SP
    MD=M+1
    @LCL
    M=D
    @R14
    D=D-M
    @5
    D=D-A
    @ARG
    M=D
    @R13
    A=M
    0;JMP
// every call of Main.fib with 1 pushed
($call.Main.fib.1)
    @SP
    A=M
    M=D
    @Main.fib
    D=A
    @R13
    M=D
    D=1
    @$call
    0;JMP
// every call of Sys.init with 0 pushed
($call.Sys.init.0)
    @SP
    A=M
    M=D
    @Sys.init
    D=A
    @R13
    M=D
    D=0
    @$call
    0;JMP
// every return, with the result in D
($return)
    @R13
    M=D
    @5
    D=A
    @LCL
    A=M-D
    D=M
    @R14
    M=D
    @R13
    D=M
    @ARG
    A=M
    M=D
    D=A+1
    @SP
    M=D
    @LCL
    AM=M-1
    D=M
    @THAT
    M=D
    @LCL
    AM=M-1
    D=M
    @THIS
    M=D
    @LCL
    AM=M-1
    D=M
    @ARG
    M=D
    @LCL
    A=M-1
    D=M
    @LCL
    M=D
    @R14
    A=M
    0;JMP
// compare the top with R13; only numbers of one sign are subtracted
($lt)
    @R15
    M=D
    @R13
    D=M
    @$lt.negative
    D;JLT
    @SP
    AM=M-1
    D=M
    @$lt.decide
    D;JLT
($lt.subtract)
    @R13
    D=D-M
($lt.decide)
    @$lt.true
    D;JLT
    D=0
    @R15
    A=M
    0;JMP
($lt.true)
    D=-1
    @R15
    A=M
    0;JMP
($lt.negative)
    @SP
    AM=M-1
    D=M
    @$lt.subtract
    D;JLT
    @$lt.decide
    D=1;JMP
