func multiply(a : array[3600] of float, b : array[3600] of float, c : array[3600] of float)
  var i, j, k : int
  var sum : float
  i = 0;
  while i < 60 do
    j = 0;
    while j < 60 do
      sum = 0;
      k = 0;
      while k < 60 do
        sum = sum + a[i * 60 + k] * b[k * 60 + j];
        k = k + 1;
      endwhile
      c[i * 60 + j] = sum;
      j = j + 1;
    endwhile
    i = i + 1;
  endwhile
endfunc

func main()
  var a, b, c : array[3600] of float
  var i, rounds : int
  var total : float
  read rounds;
  i = 0;
  while i < 3600 do
    a[i] = i % 7 / 8.0;
    b[i] = i % 5 / 4.0;
    i = i + 1;
  endwhile
  total = 0;
  while 0 < rounds do
    multiply(a, b, c);
    total = total + c[rounds % 3600];
    rounds = rounds - 1;
  endwhile
  write total;
  write "\n";
endfunc
