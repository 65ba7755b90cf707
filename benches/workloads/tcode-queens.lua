local function safe(cols, row, col)
  local r, c
  r = 0
  while r < row do
    c = cols[r]
    if c == col or c - r == col - row or c + r == col + row then
      return false
    end
    r = r + 1
  end
  return true
end
local function place(cols, row, n)
  local count, col
  if row == n then
    return 1
  end
  count = 0
  col = 0
  while col < n do
    if safe(cols, row, col) then
      cols[row] = col
      count = count + place(cols, row + 1, n)
    end
    col = col + 1
  end
  return count
end
local function main()
  local cols, rounds, count
  cols = {}
  rounds = io.read("n")
  while rounds > 0 do
    count = place(cols, 0, 11)
    rounds = rounds - 1
  end
  print(count)
end
main()
