// The price of n tickets.
func main()
  var n : int
  var total : float
  read n;
  total = n * 2.5;
  write total;
  write "\n";
endfunc
