;;; An array passed by reference: five numbers, reversed in place.
function reverse
  params
    a integer array
    last integer
  endparams
  vars
    first integer
  endvars

label swap :
  %1 = first < last
  ifFalse %1 goto done
  %2 = a
  %3 = %2[first]
  %4 = %2[last]
  %2[first] = %4
  %2[last] = %3
  first = first + 1
  last = last - 1
  goto swap
label done :
  return
endfunction

function main
  vars
    numbers integer 5
    i integer
  endvars

label read :
  readi %1
  numbers[i] = %1
  i = i + 1
  %2 = i == 5
  ifFalse %2 goto read

  %3 = &numbers
  pushparam %3
  pushparam 4
  call reverse
  popparam
  popparam

  i = 0
label write :
  %4 = numbers[i]
  writei %4
  writeln
  i = i + 1
  %5 = i == 5
  ifFalse %5 goto write
  return
endfunction
