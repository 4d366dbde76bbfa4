-- Acts as a user would, through Neovim's own client, and writes down what it sees.

local function await(what, has_come)
  assert(vim.wait(100000, has_come, 10), "still waiting for " .. what)
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function act(file, steps)
  vim.cmd("edit " .. vim.fn.fnameescape(file))
  await("the server", function()
    local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
    return client and client.initialized
  end)

  local right = vim.fn.getline(steps.line)
  vim.fn.setline(steps.line, steps.wrong)
  await("the error", function() return #errors() > 0 end)
  local found = errors()[1]
  local marked = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col)
  io.write(("error on line %d at %s: %s\n"):format(found.lnum + 1, marked, found.message:match("[^\n]*")))

  vim.fn.setline(steps.line, right)
  await("the error to go", function() return #errors() == 0 end)
  io.write("no error\n")

  local start = vim.fn.search("\\V" .. steps.from)
  vim.api.nvim_feedkeys("gd", "x", false)
  await("the jump", function() return vim.fn.line(".") ~= start end)
  io.write(("jumped to %d:%d\n"):format(vim.fn.line("."), vim.fn.col(".")))
end

-- The test adds its call.
local function try(file, steps) -- luacheck: ignore try
  local has_worked, why = pcall(act, file, steps)
  if not has_worked then io.stderr:write(why, "\n") end
  vim.cmd(has_worked and "qall!" or "cquit")
end
