;;; The price of n tickets, from price.asl. Its compiler made one mistake.
function main
  vars
    n integer
    total float
  endvars

  readi n
  %1 = 2.5
  %2 = n *. %1
  total = %2
  writef total
  writes "\n"
  return
endfunction
