function twice
  params
    _result integer
    n integer
  endparams
  _result = n + n
  return
endfunction

function main
  readi %1
  pushparam       ;;; room for the result
  pushparam %1
  call twice
  popparam
  popparam %2
  writei %2
  writeln
  return
endfunction
