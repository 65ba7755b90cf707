// The sum of the squares up to n.
func square(x : int) : int
  return x * x;
endfunc

func main()
  var n, i, sum : int
  read n;
  i = 1;
  while i <= n do
    sum = sum + square(i);
    i = i + 1;
  endwhile
  write "sum: ";
  write sum;
  write "\n";
endfunc
