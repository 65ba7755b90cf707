func fib(n : int) : int
  if n < 2 then
    return n;
  endif
  return fib(n - 1) + fib(n - 2);
endfunc

func main()
  var n : int
  read n;
  write fib(n);
  write "\n";
endfunc
