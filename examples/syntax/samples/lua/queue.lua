--[==[ A queue, with a ]] in its comment. ]==]
local Queue <const> = {first = 1, last = 0}

function Queue:push(...)
  for _, item in ipairs {...} do
    self.last = self.last + 1
    self[self.last] = item
  end
end

Queue:push("a\tb", [[c]], 0x1p4 // 3)
return Queue
