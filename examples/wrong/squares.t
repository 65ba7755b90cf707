;;; The sum of the squares up to n, from squares.asl.
;;; Its compiler made one mistake.
function square
  params
    _result integer
    x integer
  endparams

  ;;; return x * x
  %1 = x + x
  _result = %1
  return
endfunction

function main
  vars
    n integer
    i integer
    sum integer
  endvars

  readi n
  i = 1
label while1 :
  %1 = i <= n
  ifFalse %1 goto endwhile1
  pushparam
  pushparam i
  call square
  popparam
  popparam %2
  sum = sum + %2
  i = i + 1
  goto while1
label endwhile1 :
  writes "sum: "
  writei sum
  writeln
  return
endfunction
