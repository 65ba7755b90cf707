;;; Floats and a loop: a square root by Newton's method.
function main
  vars
    x float
    guess float
    round integer
  endvars

  writes "a number: "
  readf x
  guess = 1.0
label improve :
  %1 = round < 8
  ifFalse %1 goto done
  %2 = x /. guess
  %3 = guess +. %2
  guess = %3 /. 2.0
  round = round + 1
  goto improve
label done :
  writef guess
  writeln
  return
endfunction
