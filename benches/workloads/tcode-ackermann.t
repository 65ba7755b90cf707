function ack
  params
    _result integer
    m integer
    n integer
  endparams

     %1 = 0
     %2 = m == %1
     ifFalse %2 goto endif1
     %3 = 1
     %4 = n + %3
     _result = %4
     return
  label endif1 :
     %5 = 0
     %6 = n == %5
     ifFalse %6 goto endif2
     %7 = 1
     %8 = m - %7
     %9 = 1
     pushparam
     pushparam %8
     pushparam %9
     call ack
     popparam
     popparam
     popparam %10
     _result = %10
     return
  label endif2 :
     %11 = 1
     %12 = m - %11
     %13 = 1
     %14 = n - %13
     pushparam
     pushparam m
     pushparam %14
     call ack
     popparam
     popparam
     popparam %15
     pushparam
     pushparam %12
     pushparam %15
     call ack
     popparam
     popparam
     popparam %16
     _result = %16
     return
     return
endfunction

function main
  vars
    rounds integer
    result integer
  endvars

     readi rounds
  label while1 :
     %1 = 0
     %2 = rounds <= %1
     %3 = not %2
     ifFalse %3 goto endwhile1
     %4 = 3
     %5 = 7
     pushparam
     pushparam %4
     pushparam %5
     call ack
     popparam
     popparam
     popparam %6
     result = %6
     %7 = 1
     %8 = rounds - %7
     rounds = %8
     goto while1
  label endwhile1 :
     writei result
     writes "\n"
     return
endfunction
