func main()
  var composite : array[200000] of bool
  var rounds, i, j, count : int
  read rounds;
  while 0 < rounds do
    i = 0;
    while i < 200000 do
      composite[i] = false;
      i = i + 1;
    endwhile
    count = 0;
    i = 2;
    while i < 200000 do
      if not composite[i] then
        count = count + 1;
        j = i + i;
        while j < 200000 do
          composite[j] = true;
          j = j + i;
        endwhile
      endif
      i = i + 1;
    endwhile
    rounds = rounds - 1;
  endwhile
  write count;
  write "\n";
endfunc
