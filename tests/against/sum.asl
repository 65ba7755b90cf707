func square(n: int): int
  return n * n;
endfunc

func main()
  var i, last, sum: int
  read last;
  i = 1;
  while i <= last do
    if i != 3 then
      sum = sum + square(i);
    endif
    i = i + 1;
  endwhile
  write sum;
endfunc
