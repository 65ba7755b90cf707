local function fill(v, n, seed)
  local i
  i = 0
  while i < n do
    seed = (seed * 75 + 74) % 65537
    v[i] = seed
    i = i + 1
  end
end
local function sort(v, n)
  local i, j, t
  i = 0
  while i < n - 1 do
    j = 0
    while j < n - 1 - i do
      if v[j] > v[j + 1] then
        t = v[j]
        v[j] = v[j + 1]
        v[j + 1] = t
      end
      j = j + 1
    end
    i = i + 1
  end
end
local function main()
  local v, total, rounds
  v = {}
  total = 0
  rounds = io.read("n")
  while rounds > 0 do
    fill(v, 500, rounds)
    sort(v, 500)
    total = total + v[250]
    rounds = rounds - 1
  end
  print(total)
end
main()
