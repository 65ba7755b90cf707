-- tdbg for Neovim 0.11 with nvim-dap. docs/editors.md says how to install it.

--- The folder that holds `editors` and the grammars. This file is a link into it.
---@type string
local root = vim.fn.fnamemodify(vim.fn.resolve(debug.getinfo(1, "S").source:sub(2)), ":p:h:h:h")

--- Each filetype, with the folder of its grammar.
---@type table<string, string>
local grammars = {
  tcode = "tree-sitter-tcode",
  asl = "grammars/tree-sitter-asl",
  tsir = "grammars/tree-sitter-tsir",
  ilvm = "grammars/tree-sitter-ilvm",
  pasm = "grammars/tree-sitter-pasm",
  hack = "grammars/tree-sitter-hack",
  hack_asm = "grammars/tree-sitter-hack-asm",
}

--- Two machines use .asm. Only the Pascal machine has types after its mnemonics, as in `jump.i`.
---@param _ string
---@param buffer integer
---@return string
local function assembly_filetype(_, buffer)
  for _, line in ipairs(vim.api.nvim_buf_get_lines(buffer, 0, 200, false)) do
    if line:match("^[^@(/]*%a%.[irIR]%s") then
      return "pasm"
    end
  end
  return "hack_asm"
end

vim.filetype.add({
  extension = { t = "tcode", asl = "asl", tsir = "tsir", ilvm = "ilvm", pasm = "pasm", vm = "hack", tst = "hack_test", asm = assembly_filetype },
})

--- Compiles the grammar if it is new or has changed.
---@param buffer integer
---@param name string
local function highlight(buffer, name)
  local folder = root .. "/" .. grammars[name]
  local parser = folder .. "/src/parser.c"
  local library = vim.fn.stdpath("cache") .. "/tdbg-" .. name .. ".so"
  if vim.fn.getftime(library) <= vim.fn.getftime(parser) then
    vim.fn.mkdir(vim.fs.dirname(library), "p")
    local compiled = vim.system({ "cc", "-shared", "-fPIC", "-I", folder .. "/src", parser, "-o", library }):wait()
    assert(compiled.code == 0, compiled.stderr)
  end
  assert(vim.treesitter.language.add(name, { path = library }))
  vim.treesitter.query.set(name, "highlights", table.concat(vim.fn.readfile(folder .. "/queries/highlights.scm"), "\n"))
  vim.treesitter.start(buffer, name)
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = vim.tbl_keys(grammars),
  callback = function(event)
    if event.match == "tcode" then
      -- So that a hover on `%3` asks for the temporal, and not for the number.
      vim.opt_local.iskeyword:append("%")
    end
    local succeeded, problem = pcall(highlight, event.buf, event.match)
    if not succeeded then
      vim.notify("tdbg: no highlighting: " .. problem, vim.log.levels.WARN)
    end
  end,
})

-- Highlighting works without nvim-dap.
local has_dap, dap = pcall(require, "dap")
if not has_dap then
  return
end

dap.adapters.tdbg = { type = "executable", command = "tdbg", args = { "dap" } }

for _, filetype in ipairs(vim.list_extend(vim.tbl_keys(grammars), { "hack_test" })) do
  dap.configurations[filetype] = dap.configurations[filetype] or {}
  table.insert(
    dap.configurations[filetype],
    { type = "tdbg", request = "launch", name = "Debug this file", program = "${file}", stopOnEntry = true, stopAtEnd = true }
  )
end

-- The console has the program's output, and takes its input.
dap.listeners.after.event_initialized.tdbg = function(session)
  if session.config.type == "tdbg" then
    dap.repl.open({ height = 8 })
  end
end
