function square
  params
    _result integer
    n integer
  endparams
  %1 = n * n
  _result = %1
  return
endfunction

function main
  vars
    i integer
    last integer
    sum integer
  endvars
  readi last
  i = 1
label while1 :
  %1 = i <= last
  ifFalse %1 goto endwhile1
  %2 = i == 3
  %2 = not %2
  ifFalse %2 goto endif1
  pushparam
  pushparam i
  call square
  popparam
  popparam %3
  %4 = sum + %3
  sum = %4
label endif1 :
  %5 = i + 1
  i = %5
  goto while1
label endwhile1 :
  writei sum
  return
endfunction
