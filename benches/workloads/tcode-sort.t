function fill
  params
    v integer array
    n integer
    seed integer
  endparams

  vars
    i integer
  endvars

     %1 = 0
     i = %1
  label while1 :
     %2 = i < n
     ifFalse %2 goto endwhile1
     %3 = 75
     %4 = seed * %3
     %5 = 74
     %6 = %4 + %5
     %7 = 65537
     %8 = %6 / %7
     %9 = %7 * %8
     %10 = %6 - %9
     seed = %10
     %11 = v
     %12 = i * 1
     %11[%12] = seed
     %13 = 1
     %14 = i + %13
     i = %14
     goto while1
  label endwhile1 :
     return
endfunction

function sort
  params
    v integer array
    n integer
  endparams

  vars
    i integer
    j integer
    t integer
  endvars

     %1 = 0
     i = %1
  label while1 :
     %2 = 1
     %3 = n - %2
     %4 = i < %3
     ifFalse %4 goto endwhile1
     %5 = 0
     j = %5
  label while2 :
     %6 = 1
     %7 = n - %6
     %8 = %7 - i
     %9 = j < %8
     ifFalse %9 goto endwhile2
     %10 = v
     %11 = j * 1
     %12 = %10[%11]
     %13 = v
     %14 = 1
     %15 = j + %14
     %16 = %15 * 1
     %17 = %13[%16]
     %18 = %17 < %12
     ifFalse %18 goto endif3
     %19 = v
     %20 = j * 1
     %21 = %19[%20]
     t = %21
     %22 = v
     %23 = j * 1
     %24 = v
     %25 = 1
     %26 = j + %25
     %27 = %26 * 1
     %28 = %24[%27]
     %22[%23] = %28
     %29 = v
     %30 = 1
     %31 = j + %30
     %32 = %31 * 1
     %29[%32] = t
  label endif3 :
     %33 = 1
     %34 = j + %33
     j = %34
     goto while2
  label endwhile2 :
     %35 = 1
     %36 = i + %35
     i = %36
     goto while1
  label endwhile1 :
     return
endfunction

function main
  vars
    v integer 500
    total integer
    rounds integer
  endvars

     %1 = 0
     total = %1
     readi rounds
  label while1 :
     %2 = 0
     %3 = %2 < rounds
     ifFalse %3 goto endwhile1
     %4 = &v
     pushparam %4
     %5 = 500
     pushparam %5
     pushparam rounds
     call fill
     popparam
     popparam
     popparam
     %6 = &v
     pushparam %6
     %7 = 500
     pushparam %7
     call sort
     popparam
     popparam
     %8 = 250
     %9 = %8 * 1
     %10 = v[%9]
     %11 = total + %10
     total = %11
     %12 = 1
     %13 = rounds - %12
     rounds = %13
     goto while1
  label endwhile1 :
     writei total
     writes "\n"
     return
endfunction
