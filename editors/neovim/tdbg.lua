-- tdbg for Neovim 0.11 with nvim-dap. Paste this into init.lua, and set `checkout`.
---@type string
local checkout = vim.fn.expand("~/tdbg")

---@type table<string, { extension: string, folder: string }>
local languages = {
  tcode = { extension = "t", folder = "tree-sitter-tcode" },
  tsir = { extension = "tsir", folder = "grammars/tree-sitter-tsir" },
  ilvm = { extension = "ilvm", folder = "grammars/tree-sitter-ilvm" },
  hack = { extension = "vm", folder = "grammars/tree-sitter-hack" },
  -- Both use .asm; `:set filetype=pasm` chooses the other.
  hack_asm = { extension = "asm", folder = "grammars/tree-sitter-hack-asm" },
  pasm = { extension = "pasm", folder = "grammars/tree-sitter-pasm" },
}

--- Compiles a grammar the first time that it is needed.
---@param name string
---@param folder string
local function highlight(name, folder)
  local library = vim.fn.stdpath("cache") .. "/tdbg-" .. name .. ".so"
  if not vim.uv.fs_stat(library) then
    vim.system({ "cc", "-shared", "-fPIC", "-I", folder .. "/src", folder .. "/src/parser.c", "-o", library }):wait()
  end
  vim.treesitter.language.add(name, { path = library })
  vim.treesitter.query.set(name, "highlights", table.concat(vim.fn.readfile(folder .. "/queries/highlights.scm"), "\n"))
  vim.treesitter.start(0, name)
end

local dap = require("dap")
dap.adapters.tdbg = { type = "executable", command = "tdbg", args = { "dap" } }

for name, language in pairs(languages) do
  vim.filetype.add({ extension = { [language.extension] = name } })
  dap.configurations[name] = {
    { type = "tdbg", request = "launch", name = "Debug this file", program = "${file}", stopOnEntry = true, stopAtEnd = true },
  }
  vim.api.nvim_create_autocmd("FileType", {
    pattern = name,
    callback = function()
      highlight(name, checkout .. "/" .. language.folder)
    end,
  })
end
