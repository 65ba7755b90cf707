;;; Recursion and input: the greatest common divisor of two numbers.
function gcd
  params
    _result integer
    a integer
    b integer
  endparams

  %1 = b == 0
  ifFalse %1 goto recurse
  _result = a
  return
label recurse :
  %2 = a / b
  %3 = %2 * b
  %4 = a - %3
  pushparam
  pushparam b
  pushparam %4
  call gcd
  popparam
  popparam
  popparam %5
  _result = %5
  return
endfunction

function main
  writes "two numbers: "
  readi %1
  readi %2
  pushparam
  pushparam %1
  pushparam %2
  call gcd
  popparam
  popparam
  popparam %3
  writei %3
  writeln
  return
endfunction
