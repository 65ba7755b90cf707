local function ack(m, n)
  if m == 0 then
    return n + 1
  end
  if n == 0 then
    return ack(m - 1, 1)
  end
  return ack(m - 1, ack(m, n - 1))
end
local function main()
  local rounds, result
  rounds = io.read("n")
  while rounds > 0 do
    result = ack(3, 7)
    rounds = rounds - 1
  end
  print(result)
end
main()
