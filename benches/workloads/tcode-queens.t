function safe
  params
    _result integer
    cols integer array
    row integer
    col integer
  endparams

  vars
    r integer
    c integer
  endvars

     %1 = 0
     r = %1
  label while1 :
     %2 = r < row
     ifFalse %2 goto endwhile1
     %3 = cols
     %4 = %3[r]
     c = %4
     %5 = c == col
     %6 = c - r
     %7 = col - row
     %8 = %6 == %7
     %9 = %5 or %8
     %10 = c + r
     %11 = col + row
     %12 = %10 == %11
     %13 = %9 or %12
     ifFalse %13 goto endif2
     %14 = 0
     _result = %14
     return
  label endif2 :
     %15 = 1
     %16 = r + %15
     r = %16
     goto while1
  label endwhile1 :
     %17 = 1
     _result = %17
     return
     return
endfunction

function place
  params
    _result integer
    cols integer array
    row integer
    n integer
  endparams

  vars
    count integer
    col integer
  endvars

     %1 = row == n
     ifFalse %1 goto endif1
     %2 = 1
     _result = %2
     return
  label endif1 :
     %3 = 0
     count = %3
     %4 = 0
     col = %4
  label while2 :
     %5 = col < n
     ifFalse %5 goto endwhile2
     pushparam
     pushparam cols
     pushparam row
     pushparam col
     call safe
     popparam
     popparam
     popparam
     popparam %6
     ifFalse %6 goto endif3
     %7 = cols
     %7[row] = col
     pushparam
     pushparam cols
     %8 = 1
     %9 = row + %8
     pushparam %9
     pushparam n
     call place
     popparam
     popparam
     popparam
     popparam %10
     %11 = count + %10
     count = %11
  label endif3 :
     %12 = 1
     %13 = col + %12
     col = %13
     goto while2
  label endwhile2 :
     _result = count
     return
     return
endfunction

function main
  vars
    cols integer 16
    rounds integer
    count integer
  endvars

     readi rounds
  label while1 :
     %1 = 0
     %2 = rounds <= %1
     %2 = not %2
     ifFalse %2 goto endwhile1
     pushparam
     %3 = &cols
     pushparam %3
     %4 = 0
     pushparam %4
     %5 = 11
     pushparam %5
     call place
     popparam
     popparam
     popparam
     popparam %6
     count = %6
     %7 = 1
     %8 = rounds - %7
     rounds = %8
     goto while1
  label endwhile1 :
     writei count
     writes "\n"
     return
endfunction
